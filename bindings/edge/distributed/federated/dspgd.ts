// Distributed stochastic proximal gradient descent. With eta = 1 / t, round t finds the eigenpairs of
//   R = (1 - eta) Z + (eta / D) A A^T = W W^T
// above eta lambda, and lowers them by that to give the next Z. Z tends to the kernel matrix with its
// eigenvalues lowered by lambda.

import {
  type DenseMatrix,
  allocateMatrix,
  loadMatrix,
  storeMatrix,
  valuesOf,
} from '../../../core/data/dense.js';
import { countKept } from '../../../methods/federated/factor.js';
import { multiply, productOf } from '../../../core/linalg/product.js';
import type { Random } from '../../../core/linalg/random.js';
import { combine, rowRange } from '../../../core/linalg/vectors.js';
import { CentroidalError } from '../../../core/runtime/errors.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import type { Federation } from './federation.js';
import { type Eigenpairs, type LanczosPlan, lanczos } from './lanczos.js';
import { expandStep, gramStep, projectStep } from './product-steps.js';

/** The least lambda, as a share of the largest eigenvalue. It matters where the rank is low. */
const LEAST_SHRINKAGE = 1e-6;

export interface DspgdPlan {
  cem: boolean;
  rounds: number;
  /** The columns wanted. */
  dimensions: number;
  /** Lambda. Without it, eigenvalue number `place` of round 1, counted from 1. */
  shrinkage?: number | undefined;
  place: number;
  tolerance: number;
  random: Random;
  report(round: number): void;
}

export interface Spectrum {
  eigenvalues: number[];
  shrinkage: number;
  rank: number;
  converged: boolean;
}

/** The two ways to the same eigenpairs. */
interface Variant {
  /** `directions` has the eigenvectors of W^T W as its rows. */
  solve(plan: LanczosPlan): Work<Eigenpairs & { directions: DenseMatrix }>;
  /** Keeps W * mix, whose columns are the eigenvectors of R with these lengths. */
  keep(mix: Float64Array, pairs: Eigenpairs, lengths: Float64Array): Work;
  /** Gives the clients the embedding. */
  finish(mixes: Float64Array[]): void;
}

/** In the order of the clients, so that the bits never depend on who answered first. */
function addUp(parts: Float64Array[]): Float64Array {
  return parts[0].map((_, j) => parts.reduce((sum, part) => sum + part[j], 0));
}

function* scaleRows(scope: Scope, matrix: DenseMatrix, factors: Float64Array): Work {
  for (const [i, factor] of factors.entries()) {
    const row = rowRange(scope, matrix, i, 1);
    yield* combine(scope, row, 0, [factor, row]);
  }
}

/** The clients keep their rows of W, and the server works on W^T W. */
function withCem(scope: Scope, clients: Federation): Variant {
  return {
    *solve(plan) {
      const order = clients.history.features + countKept(clients.history);
      function* apply(vector: Float64Array) {
        return addUp(yield* clients.ask(gramStep, { vector }));
      }
      const pairs = yield* lanczos(scope, { order, rank: order, apply }, plan);
      return { ...pairs, directions: pairs.vectors };
    },
    *keep(mix) {
      yield;
      clients.advance(mix);
    },
    finish: (mixes) => clients.advance(mixes[mixes.length - 1]),
  };
}

/** The server holds the kept columns of W for all rows, and works on W W^T. */
function withoutCem(scope: Scope, clients: Federation): Variant {
  let order = 0;
  const starts = [0, ...clients.rows.map((rows) => (order += rows))];
  const { features } = clients.history;
  /** A row for each column. */
  let held: Float64Array = new Float64Array(0);
  return {
    *solve(plan) {
      const kept = storeMatrix(scope, held, order);
      const rank = features + kept.fields.rows;
      // W^T c for each vector c. They give W^T u, and so the mix, with no more traffic.
      const projections: number[][] = [];
      function* apply(vector: Float64Array) {
        const sliceOf = (m: number) => ({ vector: vector.subarray(starts[m], starts[m + 1]) });
        const sum = addUp(yield* clients.ask(projectStep, sliceOf));
        const parts = yield* clients.ask(expandStep, { vector: sum });
        const product = allocateMatrix(scope, order, 1);
        parts.forEach((part, m) => valuesOf(scope, product).set(part, starts[m]));
        const own = yield* productOf(scope, kept, storeMatrix(scope, vector, 1));
        yield* multiply(scope, kept, own, product, { transposeLeft: true, keep: 1 });
        projections.push([...sum, ...valuesOf(scope, own)]);
        return loadMatrix(scope, product);
      }
      const pairs = yield* lanczos(scope, { order, rank, apply }, plan);
      const projected = storeMatrix(scope, Float64Array.from(projections.flat()), rank);
      const directions = yield* productOf(scope, pairs.combinations, projected);
      yield* scaleRows(
        scope,
        directions,
        pairs.values.map((value) => 1 / Math.sqrt(value)),
      );
      return { ...pairs, directions };
    },
    *keep(_, { vectors }, lengths) {
      yield* scaleRows(scope, vectors, lengths);
      held = loadMatrix(scope, vectors);
      clients.advance(new Float64Array(0));
    },
    finish: (mixes) => clients.replace(mixes),
  };
}

/** What takes W to columns of these lengths. W v has the length sqrt(value). */
function mixOf(scope: Scope, directions: DenseMatrix, values: Float64Array, lengths: Float64Array) {
  const rows = valuesOf(scope, directions);
  const { cols: order } = directions.fields;
  const mix = new Float64Array(order * lengths.length);
  lengths.forEach((length, i) => {
    const scale = length / Math.sqrt(values[i]);
    for (let j = 0; j < order; j++) mix[j * lengths.length + i] = scale * rows[i * order + j];
  });
  return mix;
}

/** Leaves each client with its rows of the embedding. */
export function* runDspgd(scope: Scope, clients: Federation, plan: DspgdPlan): Work<Spectrum> {
  const { rounds, dimensions, place, tolerance, random } = plan;
  const variant = plan.cem ? withCem(scope, clients) : withoutCem(scope, clients);
  const mixes: Float64Array[] = [];
  let lambda = plan.shrinkage;
  let converged = true;
  for (let round = 1; ; round++) {
    const release = scope.mark();
    const thresholdOf = (values: Float64Array) =>
      (lambda ?? Math.max(values[place - 1] ?? 0, LEAST_SHRINKAGE * values[0])) / round;
    const pairs = yield* variant.solve({ thresholdOf, tolerance, random });
    const { values, directions, threshold } = pairs;
    const shrinkage = (lambda ??= threshold);
    converged &&= pairs.converged;
    plan.report(round);
    if (round < rounds) {
      // The next round's 1 - eta is part of the mix.
      const lengths = values.map((value) => Math.sqrt(((value - threshold) * round) / (round + 1)));
      mixes.push(mixOf(scope, directions, values, lengths));
      yield* variant.keep(mixes[round - 1], pairs, lengths);
      release();
      continue;
    }
    if (values.length === 0) {
      const message = `No eigenvalue of the kernel is above the shrinkage, ${shrinkage}. Lower option shrinkage or gamma.`;
      throw new CentroidalError('INVALID_OPTION', message);
    }
    const restored = values.slice(0, dimensions).map((value) => value - threshold + shrinkage);
    variant.finish([...mixes, mixOf(scope, directions, values, restored.map(Math.sqrt))]);
    release();
    return { eigenvalues: Array.from(restored), shrinkage, rank: values.length, converged };
  }
}

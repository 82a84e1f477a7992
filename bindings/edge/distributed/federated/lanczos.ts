// Lanczos's method with full reorthogonalization, for all the eigenpairs above a threshold. Every
// product is an exchange with the clients, so it takes one vector at a time and never restarts.

import {
  type DenseMatrix,
  allocateMatrix,
  loadMatrix,
  storeMatrix,
  valuesOf,
} from '../../../core/data/dense.js';
import { multiply, productOf } from '../../../core/linalg/product.js';
import type { Random } from '../../../core/linalg/random.js';
import { symmetricEigen } from '../../../core/linalg/symmetric-eigen.js';
import { combine, reshaped, rowRange } from '../../../core/linalg/vectors.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';

/** A new direction this small beside the operator is rounding error. */
const BREAKDOWN = 1e-13;
/** Without rounding, one step more than the rank is enough. */
const SPARE_STEPS = 8;

/** Symmetric, with no negative eigenvalue. */
export interface Operator {
  order: number;
  /** At most this. */
  rank: number;
  apply(vector: Float64Array): Work<Float64Array>;
}

export interface LanczosPlan {
  /** It may depend on the Ritz values, which descend. */
  thresholdOf(values: Float64Array): number;
  /** On each residual, as a share of the largest eigenvalue. */
  tolerance: number;
  random: Random;
}

interface RitzPairs {
  /** Those above the threshold, descending. */
  values: Float64Array;
  /** A row for each value, which combines the vectors that the operator was given. */
  combinations: DenseMatrix;
  threshold: number;
  converged: boolean;
}

export interface Eigenpairs extends RitzPairs {
  /** A unit row for each value. */
  vectors: DenseMatrix;
}

/** Takes the rows of `basis` out of a column, twice. Returns the last one's part, and what is left. */
function* orthogonalize(scope: Scope, basis: DenseMatrix, column: DenseMatrix) {
  let alpha = 0;
  for (let pass = 0; pass < 2 && basis.fields.rows > 0; pass++) {
    const parts = yield* productOf(scope, basis, column);
    alpha += valuesOf(scope, parts)[basis.fields.rows - 1];
    yield* multiply(scope, basis, parts, column, { transposeLeft: true, scale: -1, keep: 1 });
  }
  const square = yield* productOf(scope, column, column, { transposeLeft: true });
  return { alpha, beta: Math.sqrt(valuesOf(scope, square)[0]) };
}

function* findRitzPairs(
  scope: Scope,
  alphas: number[],
  betas: number[],
  order: number,
  { thresholdOf, tolerance }: LanczosPlan,
): Work<RitzPairs> {
  const steps = alphas.length;
  const tridiagonal = new Float64Array(steps * steps);
  alphas.forEach((alpha, q) => {
    tridiagonal[q * steps + q] = alpha;
    if (q > 0) tridiagonal[q * steps + q - 1] = betas[q - 1];
  });
  const matrix = storeMatrix(scope, tridiagonal, steps);
  const values = yield* symmetricEigen(scope, matrix);
  const threshold = thresholdOf(values);
  const above = values.filter((value) => value > threshold);
  const rows = valuesOf(scope, matrix);
  const residual = (i: number) => Math.abs(betas[steps - 1] * rows[(i + 1) * steps - 1]);
  // The first value below has to settle too. The start holds about 1 / sqrt(order) of an eigenvector
  // that is yet to be found, which would leave that share of its eigenvalue in the residual.
  const isSettled =
    above.length < steps &&
    values.subarray(0, above.length + 1).every((_, i) => residual(i) <= tolerance * values[0]) &&
    residual(above.length) * Math.sqrt(order) <= threshold;
  const combinations = rowRange(scope, matrix, 0, above.length);
  return { values: above, combinations, threshold, converged: isSettled || steps === order };
}

/** The caller releases its memory. */
export function* lanczos(scope: Scope, operator: Operator, plan: LanczosPlan): Work<Eigenpairs> {
  const { order } = operator;
  const mostSteps = Math.min(order, operator.rank + SPARE_STEPS);
  scope.requireRoom(
    8 * order * mostSteps,
    `Lanczos's method on vectors of ${order}`,
    'Leave option cem on, or use fewer features.',
  );
  const basis = allocateMatrix(scope, mostSteps, order);
  const column = allocateMatrix(scope, order, 1);
  const [alphas, betas]: number[][] = [[], []];
  let [largest, nextCheck] = [0, 1];
  for (let steps = 1; ; steps++) {
    const release = scope.mark();
    let length = betas[steps - 2];
    if (!length) {
      const values = valuesOf(scope, column);
      for (let i = 0; i < order; i++) values[i] = plan.random.uniform() - 0.5;
      length = (yield* orthogonalize(scope, rowRange(scope, basis, 0, steps - 1), column)).beta;
    }
    const next = rowRange(scope, basis, steps - 1, 1);
    yield* combine(scope, next, 0, [1 / length, reshaped(scope, column, 1, order)]);
    const product = yield* operator.apply(loadMatrix(scope, next));
    valuesOf(scope, column).set(product);
    const known = rowRange(scope, basis, 0, steps);
    const { alpha, beta } = yield* orthogonalize(scope, known, column);
    largest = Math.max(largest, alpha, beta);
    alphas.push(alpha);
    betas.push(beta > BREAKDOWN * largest ? beta : 0);

    // A check costs the cube of the steps, so they thin out.
    if (steps >= nextCheck || steps === mostSteps) {
      nextCheck = steps + Math.ceil(steps / 32);
      const pairs = yield* findRitzPairs(scope, alphas, betas, order, plan);
      if (pairs.converged || steps === mostSteps) {
        return { ...pairs, vectors: yield* productOf(scope, pairs.combinations, known) };
      }
    }
    release();
  }
}

// Prototypes as sums over a few points in feature space, and the rows that each wins.

import { type DenseMatrix, allocateMatrix, blockOf, storeMatrix } from '../../core/data/dense.js';
import { indexRange } from '../../core/data/rows.js';
import { addKernelTerms, pickPrototypes } from '../../generated/kernel-kmeans.js';
import { KernelTermsTask, PrototypePickTask } from '../../generated/structs.js';
import type { FeatureSpace, Points } from '../../core/linalg/feature-space.js';
import { kernelOverflow } from '../../core/linalg/kernel-function.js';
import { multiply } from '../../core/linalg/product.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { GivenFields } from '../../core/runtime/struct.js';

/** The squared length of a cluster without rows: it wins nothing, and JSON can hold it. */
export const NOWHERE = Number.MAX_VALUE;

export interface Prototypes {
  /** The training rows that the sums run over. */
  support: Int32Array;
  /** If given, the one prototype that each of them serves. */
  owners?: Int32Array;
  /** One for each row of the support: in all if it has owners, or else for each prototype. */
  coefficients: Float64Array;
  /** Each prototype's squared length. */
  squares: Float64Array;
  /** In competitive learning, the wins that multiply each prototype's costs. */
  counts?: Float64Array;
}

export interface Assignment {
  labels: Int32Array;
  /** Each row's squared distance from its prototype, and their sum. */
  costs: Float64Array;
  inertia: number;
}

export interface Terms {
  lines: ArrayLike<number>;
  owners: ArrayLike<number>;
  factors: ArrayLike<number>;
}

/** For each term: products[owner] += factor * values[line]. */
export function* addTerms(
  scope: Scope,
  values: DenseMatrix,
  { lines, owners, factors }: Terms,
  products: DenseMatrix,
): Work {
  const release = scope.mark();
  const task = scope.struct(KernelTermsTask, {
    values,
    count: lines.length,
    lines: scope.arrayOf(Int32Array, lines),
    owners: scope.arrayOf(Int32Array, owners),
    factors: scope.arrayOf(Float64Array, factors),
    products,
  });
  const cost = 6 * lines.length;
  yield job(addKernelTerms, task, values.fields.cols, cost, chunkSize(cost, 64));
  release();
}

export function zeroMatrix(scope: Scope, rows: number, cols: number): DenseMatrix {
  const matrix = allocateMatrix(scope, rows, cols);
  blockOf(scope, matrix).clear();
  return matrix;
}

/** Labels the rows behind the columns of `products`. */
export function* pickWinners(
  { scope, geometry }: FeatureSpace,
  fields: Omit<GivenFields<PrototypePickTask>, 'noise'>,
): Work {
  const release = scope.mark();
  const task = scope.struct(PrototypePickTask, { ...fields, noise: geometry.wide ? 1e-14 : 1e-6 });
  const { rows, cols } = fields.products.fields;
  const cost = 16 * rows + 50;
  yield job(pickPrototypes, task, cols, cost, chunkSize(cost, 16));
  release();
}

export function readAssignment(labels: Block<Int32Array>, stored: Block<Float64Array>): Assignment {
  const costs = stored.load();
  let inertia = 0;
  for (let i = 0; i < costs.length; i++) inertia += costs[i];
  if (!Number.isFinite(inertia)) throw kernelOverflow();
  return { labels: labels.load(), costs, inertia };
}

/** Gives every row of a space its prototype. `given` stands in for a support that is not among them. */
export function* assignRows(
  space: FeatureSpace,
  prototypes: Prototypes,
  given?: Points,
): Work<Assignment> {
  const { scope, rows } = space;
  const { owners, coefficients } = prototypes;
  const k = prototypes.squares.length;
  const release = scope.mark();
  const support = given ?? (yield* space.pick(prototypes.support));
  const [labels, costs] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
  const squares = scope.arrayOf(Float64Array, prototypes.squares);
  const counts = prototypes.counts ? scope.arrayOf(Float64Array, prototypes.counts) : 0;
  const sums = owners
    ? { lines: indexRange(0, support.count), owners, factors: coefficients }
    : storeMatrix(scope, coefficients, support.count);
  for (const [first, count] of space.blocks(support.count + k)) {
    const values = yield* space.compare(support, yield* space.range(first, count));
    const products = zeroMatrix(scope, k, count);
    yield* 'owners' in sums
      ? addTerms(scope, values, sums, products)
      : multiply(scope, sums, values, products);
    yield* pickWinners(space, {
      products,
      diagonal: space.diagonal.part(first),
      squares,
      scales: 0,
      counts,
      labels: labels.part(first),
      costs: costs.part(first),
    });
  }
  const assignment = readAssignment(labels, costs);
  release();
  return assignment;
}

/** Each of these rows is a prototype. */
export function singleRows(space: FeatureSpace, rows: Int32Array): Prototypes {
  const diagonal = space.diagonal.view();
  return {
    support: rows,
    owners: indexRange(0, rows.length),
    coefficients: new Float64Array(rows.length).fill(1),
    squares: Float64Array.from(rows, (row) => diagonal[row]),
  };
}

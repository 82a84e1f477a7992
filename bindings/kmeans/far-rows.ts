// Telling the few rows that lie far out from the bulk, so that they set no scale and no sample misses them.

import type { Dataset } from '../core/data/dataset.js';
import { type DenseMatrix, spacedRows, storeMatrix } from '../core/data/dense.js';
import { pickRows } from '../core/data/rows.js';
import { type Summary, summarize } from '../core/data/summary.js';
import { copyWeights } from '../core/data/weights.js';
import type { Work } from '../core/runtime/job.js';
import { type Rule, flag, withDefault } from '../core/runtime/options.js';
import type { Scope } from '../core/runtime/scope.js';
import { type Warning, warnOfFarRows, warnOfSizes } from '../core/model/warnings.js';
import { measureCost } from './means.js';

/** A far row is this many times as far from the middle as nine rows in ten are. */
const FAR_RATIO = 10;
const BULK_SHARE = 0.9;

/** The rows that the middle is the median of, and those that the bulk's reach is read from. */
const MIDDLE_ROWS = 63;
const REACH_ROWS = 2048;

export interface RobustOption {
  /** Whether to use the repairs for awkward data that the method's paper lacks. Default true. */
  robust?: boolean | undefined;
}

export function robustRule(): Rule<boolean> {
  return withDefault(flag(), true);
}

/** The value past which a distance, or its `power`, is far. Infinity if nearly all are 0. */
export function farLimit(distances: Float64Array, power = 1): number {
  const count = Math.min(distances.length, REACH_ROWS);
  const sample = new Float64Array(count).map(
    (_, i) => distances[Math.floor((i * distances.length) / count)],
  );
  return FAR_RATIO ** power * sample.sort()[Math.floor(BULK_SHARE * count)] || Infinity;
}

/** Each row's squared distance from the columns' medians. */
export function* measureFromMiddle(scope: Scope, matrix: DenseMatrix): Work<Float64Array> {
  const { rows, cols } = matrix.fields;
  const count = Math.min(rows, MIDDLE_ROWS);
  const sample = spacedRows(scope, matrix, count);
  const column = new Float64Array(count);
  const middle = new Float64Array(cols).map((_, j) => {
    for (let i = 0; i < count; i++) column[i] = sample[i * cols + j];
    return column.sort()[count >> 1];
  });
  const release = scope.mark();
  const squares = scope.array(Float64Array, rows);
  yield* measureCost(scope, {
    rows: matrix,
    centres: storeMatrix(scope, middle, cols),
    labels: scope.zeroed(Int32Array, rows + 4),
    weights: 0,
    squares,
  });
  const result = squares.load();
  release();
  return result;
}

/** The far rows, in order. */
export function* findFarRows(scope: Scope, matrix: DenseMatrix): Work<Int32Array> {
  const squares = yield* measureFromMiddle(scope, matrix);
  const limit = farLimit(squares, 2);
  const far = [];
  for (let row = 0; row < squares.length; row++) if (squares[row] > limit) far.push(row);
  return Int32Array.from(far);
}

/** The numbers below `count` that the rising list `far` lacks. */
export function rowsBesides(far: Int32Array, count: number): Int32Array {
  const near = new Int32Array(count - far.length);
  for (let row = 0, passed = 0; row < count; row++) {
    if (row === far[passed]) passed++;
    else near[row - passed] = row;
  }
  return near;
}

/** A copy of the rows that are not far, or the matrix itself if none is. */
export function* pickBulk(scope: Scope, matrix: DenseMatrix): Work<DenseMatrix> {
  const far = yield* findFarRows(scope, matrix);
  if (far.length === 0) return matrix;
  const near = rowsBesides(far, matrix.fields.rows);
  return yield* pickRows(scope, matrix, scope.arrayOf(Int32Array, near));
}

/** The mean and variance of unweighted rows without the far ones; `summary` itself if none is. */
export function* summarizeBulk(
  scope: Scope,
  { matrix, summary }: Pick<Dataset, 'matrix' | 'summary'>,
): Work<Summary> {
  const far = yield* findFarRows(scope, matrix);
  if (far.length === 0) return summary;
  const { rows } = matrix.fields;
  const counts = new Uint8Array(rows).fill(1);
  for (const row of far) counts[row] = 0;
  const release = scope.mark();
  const { mean, variance } = yield* summarize(
    scope,
    matrix,
    'data',
    copyWeights(scope, counts, rows),
  );
  release();
  return { ...summary, mean, variance };
}

/** The clusters that hold far rows alone, and the far rows that share a cluster with others. */
export function* placeFarRows(
  scope: Scope,
  matrix: DenseMatrix,
  labels: Int32Array,
  sizes: number[],
): Work<{ apart: number[]; mixed: Int32Array }> {
  const far = yield* findFarRows(scope, matrix);
  const others = [...sizes];
  for (const row of far) others[labels[row]]--;
  return {
    apart: [...sizes.keys()].filter((c) => sizes[c] > 0 && others[c] === 0),
    mixed: far.filter((row) => others[labels[row]] > 0),
  };
}

/** The warnings of a clustering's sizes, and of what became of its far rows. */
export function* warnOfPlaces(
  scope: Scope,
  matrix: DenseMatrix,
  labels: Int32Array,
  sizes: number[],
): Work<Warning[]> {
  const { apart, mixed } = yield* placeFarRows(scope, matrix, labels, sizes);
  return [
    ...warnOfSizes(sizes, apart),
    ...warnOfFarRows(mixed, 'They have been put in clusters of ordinary rows.'),
  ];
}

// Rows scaled to unit length. A row of zeros has no direction, and stays as it is.

import type { Dataset } from './dataset.js';
import { type DenseMatrix, copyDense, copyWide, valuesOf } from './dense.js';
import { type DenseSource, invalidData } from './input.js';
import { listFlagged } from './rows.js';
import { type SparseMatrix, type ValueRange, canonicalize, meanLength } from './sparse.js';
import { summarize } from './summary.js';
import { type Weights, copyWeights } from './weights.js';
import { DIVISOR_VALUES, findDivisors, normalizeRows } from '../../generated/unit.js';
import { DivisorTask, NormalizeTask } from '../../generated/structs.js';
import type { Block, Floats } from '../runtime/block.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';

/** Narrower rows take little memory as float64, and may go into a kd-tree. */
export const LEAST_DIVIDED_COLS = 16;

/** Runs a job that flags the rows of zeros, and returns those. */
function* findZeroRows(
  scope: Scope,
  rows: number,
  flagging: (zeros: Block<Uint8Array>) => Job,
): Work<number[]> {
  const release = scope.mark();
  const zeros = scope.array(Uint8Array, rows);
  yield flagging(zeros);
  const zeroRows = listFlagged(zeros.view());
  release();
  return zeroRows;
}

function normalize(
  scope: Scope,
  fields: Omit<NormalizeTask, 'zeros'>,
  rows: number,
  length: number,
): Work<number[]> {
  return findZeroRows(scope, rows, (zeros) =>
    job(normalizeRows, scope.struct(NormalizeTask, { ...fields, zeros }), rows, 40 * length + 200),
  );
}

/** Copies rows for `normalizeDense`. Wide rows of float32 stay float32, and get divisors. */
export function copyForCosines(scope: Scope, source: DenseSource): DenseMatrix {
  return source.cols < LEAST_DIVIDED_COLS ? copyWide(scope, source) : copyDense(scope, source);
}

/** Returns the zero rows. `summarize` then finds values that are not finite. */
export function normalizeDense(scope: Scope, matrix: DenseMatrix): Work<number[]> {
  const { data: values, rows, cols, wide } = matrix.fields;
  if (wide) return normalize(scope, { values, indptr: 0, cols }, rows, cols);
  matrix.set('divisors', scope.array(Float64Array, DIVISOR_VALUES * rows));
  return findZeroRows(scope, rows, (zeros) =>
    job(findDivisors, scope.struct(DivisorTask, { rows: matrix, zeros }), rows, 16 * cols + 200),
  );
}

/** Checks a fresh float64 copy, and makes it canonical first. */
export function* normalizeSparse(
  scope: Scope,
  matrix: SparseMatrix,
  name: string,
): Work<ValueRange & { zeroRows: number[] }> {
  yield* canonicalize(scope, matrix, name);
  const { data: values, indptr, rows } = matrix.fields;
  const zeroRows = yield* normalize(
    scope,
    { values, indptr, cols: 0 },
    rows,
    meanLength(scope, matrix),
  );
  return { ...(yield* canonicalize(scope, matrix, name)), zeroRows };
}

/**
 * A zero row is equally far from every unit centre, which no screen or bound can settle. So it stands
 * in for a copy of another row, and the caller sets its results afterwards.
 */
function coverZeroRows(scope: Scope, matrix: DenseMatrix, zeroRows: number[], model: number): void {
  const { rows, cols, divisors } = matrix.fields;
  const cover = (values: Floats, width: number) => {
    for (const row of zeroRows) values.copyWithin(row * width, model * width, (model + 1) * width);
  };
  cover(valuesOf(scope, matrix), cols);
  if (divisors)
    cover(scope.blockAt(Float64Array, divisors, DIVISOR_VALUES * rows).view(), DIVISOR_VALUES);
}

export function refuseZeroCentres(zeroRows: number[]): void {
  if (zeroRows.length === 0) return;
  const message = `Option init has only zeros in row ${zeroRows[0]}; a centre needs a direction.`;
  throw new CentroidalError('INVALID_OPTION', message);
}

/** Weights in which the zero rows count for nothing, and the weight that those had. */
export function withoutZeroRows(
  scope: Scope,
  weights: Weights,
  rows: number,
  zeroRows: number[],
): [weights: Weights, zeroWeight: number] {
  if (zeroRows.length === 0) return [weights, 0];
  const values = weights.values?.load() ?? new Float64Array(rows).fill(1);
  const zeroWeight = zeroRows.reduce((sum, row) => sum + values[row], 0);
  for (const row of zeroRows) values[row] = 0;
  if (values.some((weight) => weight > 0)) return [copyWeights(scope, values, rows), zeroWeight];
  throw invalidData('data has no direction to cluster: every row with weight is all zeros.');
}

/** The rows without a direction, and the weight that they were given. */
export interface ZeroRows {
  zeroRows: number[];
  zeroWeight: number;
}

/** Checks a fresh copy of rows to fit by cosine. Its zero rows are covered, and weigh nothing. */
export function* unitDatasetOf(
  scope: Scope,
  matrix: DenseMatrix,
  givenWeights: Weights,
): Work<Dataset & ZeroRows> {
  const { rows, cols } = matrix.fields;
  const zeroRows = yield* normalizeDense(scope, matrix);
  const [weights, zeroWeight] = withoutZeroRows(scope, givenWeights, rows, zeroRows);
  const summary = yield* summarize(scope, matrix, 'data', weights);
  coverZeroRows(scope, matrix, zeroRows, weights.heaviestRow);
  return { matrix, rows, cols, weights, summary, zeroRows, zeroWeight };
}

/** Turns a fit of unit rows by distance into one by cosine, in which a zero row has label 0. */
export function asCosineFit<Fit extends { labels: Int32Array; sizes: number[]; inertia: number }>(
  fit: Fit,
  { zeroRows, zeroWeight }: ZeroRows,
): Fit {
  for (const row of zeroRows) {
    fit.sizes[fit.labels[row]]--;
    fit.sizes[0]++;
    fit.labels[row] = 0;
  }
  return { ...fit, inertia: fit.inertia / 2 + zeroWeight };
}

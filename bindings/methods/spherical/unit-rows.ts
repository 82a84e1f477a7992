// Rows scaled to unit length. A row of zeros has no direction, and stays as it is.

import { type DenseMatrix, valuesOf } from '../../core/data/dense.js';
import { invalidData } from '../../core/data/input.js';
import {
  type SparseMatrix,
  type ValueRange,
  canonicalize,
  meanLength,
} from '../../core/data/sparse.js';
import { type Weights, copyWeights } from '../../core/data/weights.js';
import { normalizeRows } from '../../generated/spherical.js';
import { NormalizeTask } from '../../generated/structs.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

/** Returns the rows that are all zeros. */
function* normalize(
  scope: Scope,
  fields: Omit<NormalizeTask, 'zeros'>,
  rows: number,
  length: number,
): Work<number[]> {
  const release = scope.mark();
  const zeros = scope.array(Uint8Array, rows);
  yield job(
    normalizeRows,
    scope.struct(NormalizeTask, { ...fields, zeros }),
    rows,
    40 * length + 200,
  );
  const flags = zeros.view();
  const zeroRows = [];
  for (let row = flags.indexOf(1); row >= 0; row = flags.indexOf(1, row + 1)) zeroRows.push(row);
  release();
  return zeroRows;
}

/** For a float64 matrix. Returns its zero rows. `summarize` then finds values that are not finite. */
export function normalizeDense(scope: Scope, { fields }: DenseMatrix): Work<number[]> {
  const { data: values, rows, cols } = fields;
  return normalize(scope, { values, indptr: 0, cols }, rows, cols);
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
export function coverZeroRows(
  scope: Scope,
  matrix: DenseMatrix,
  zeroRows: number[],
  model: number,
): void {
  const { cols } = matrix.fields;
  const values = valuesOf(scope, matrix);
  for (const row of zeroRows) values.copyWithin(row * cols, model * cols, (model + 1) * cols);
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

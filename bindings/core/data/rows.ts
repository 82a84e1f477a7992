// Copies of chosen rows.

import { gatherRows } from '../../generated/gather.js';
import { GatherTask } from '../../generated/structs.js';
import { DIVISOR_VALUES } from '../../generated/unit.js';
import type { Block } from '../runtime/block.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { concatenate } from './concatenate.js';
import { type DenseMatrix, allocateMatrix, matrixAt, valuesOf } from './dense.js';
import type { CsrMatrix } from './sparse-input.js';

type Values = Float32Array | Float64Array;

/** Up to this width a loop is quicker than making a view of each row. */
const NARROW_COLS = 32;

export function indexRange(first: number, count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let i = 0; i < count; i++) indices[i] = first + i;
  return indices;
}

/** The indices of the flags that are 1. */
export function listFlagged(flags: Uint8Array): number[] {
  const rows = [];
  for (let row = flags.indexOf(1); row >= 0; row = flags.indexOf(1, row + 1)) rows.push(row);
  return rows;
}

/** A new matrix with the rows that `picks` lists. */
export function* pickRows(
  scope: Scope,
  source: DenseMatrix,
  picks: Block<Int32Array>,
): Work<DenseMatrix> {
  const count = picks.length;
  const { rows, cols, wide, divisors } = source.fields;
  const target = allocateMatrix(scope, count, cols, wide);
  yield job(gatherRows, scope.struct(GatherTask, { source, picks, target }), count, 4 * cols + 200);
  if (divisors) {
    const picked = yield* pickRows(scope, matrixAt(scope, divisors, rows, DIVISOR_VALUES), picks);
    target.set('divisors', picked.fields.data);
  }
  return target;
}

/** Writes the chosen rows of row-major `values` to `target`, one after another. */
export function copyRowsTo(
  target: Values,
  values: Values,
  cols: number,
  rows: ArrayLike<number>,
): void {
  for (let i = 0; i < rows.length; i++) {
    const start = rows[i] * cols;
    if (cols > NARROW_COLS) target.set(values.subarray(start, start + cols), i * cols);
    else for (let j = 0; j < cols; j++) target[i * cols + j] = values[start + j];
  }
}

export function copyRows(values: Values, cols: number, rows: ArrayLike<number>): Float64Array {
  const copy = new Float64Array(rows.length * cols);
  copyRowsTo(copy, values, cols, rows);
  return copy;
}

/** A float64 copy of some rows of a matrix, one after another. */
export function readRows(scope: Scope, matrix: DenseMatrix, rows: ArrayLike<number>): Float64Array {
  return copyRows(valuesOf(scope, matrix), matrix.fields.cols, rows);
}

export function pickCsr(from: CsrMatrix<Values>, picks: Int32Array): CsrMatrix {
  const indptr = new Int32Array(picks.length + 1);
  picks.forEach((row, i) => (indptr[i + 1] = indptr[i] + from.indptr[row + 1] - from.indptr[row]));
  const slices = (values: Values | Int32Array) =>
    Array.from(picks, (row) => values.subarray(from.indptr[row], from.indptr[row + 1]));
  const data = concatenate(Float64Array, slices(from.data));
  const indices = concatenate(Int32Array, slices(from.indices));
  return { data, indices, indptr, rows: picks.length, cols: from.cols };
}

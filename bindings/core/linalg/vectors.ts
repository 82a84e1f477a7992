// Views, copies and sums of dense matrices. A dot product is `multiply` with a 1 x 1 result.

import { type DenseMatrix, blockOf, matrixAt } from '../data/dense.js';
import { TRANSPOSE_TILE, combineValues, transposeTiles } from '../../generated/linalg.js';
import { CombineTask, Matrix, TransposeTask } from '../../generated/structs.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';

/** The start of a matrix's memory under another shape. */
export function reshaped(
  scope: Scope,
  matrix: DenseMatrix,
  rows: number,
  cols: number,
): DenseMatrix {
  return scope.struct(Matrix, { ...matrix.fields, rows, cols });
}

/** `rows` rows from `first` on, sharing the matrix's memory. */
export function rowRange(
  scope: Scope,
  matrix: DenseMatrix,
  first: number,
  rows: number,
): DenseMatrix {
  const { cols, wide } = matrix.fields;
  const data = blockOf(scope, matrix).part(first * cols);
  return matrixAt(scope, data, rows, cols, wide);
}

type Term = [factor: number, matrix: DenseMatrix];

/** out = keep * out + one or two terms, all float64 and of one size. A term may be `out` itself. */
export function* combine(
  scope: Scope,
  out: DenseMatrix,
  keep: number,
  [a, x]: Term,
  [b, y]: Term = [0, x],
): Work {
  const { data: z, rows, cols } = out.fields;
  const release = scope.mark();
  const task = scope.struct(CombineTask, { x: x.fields.data, y: y.fields.data, z, a, b, c: keep });
  yield job(combineValues, task, rows * cols, 16);
  release();
}

/** The two matrices have one precision, and do not overlap. */
export function* transpose(scope: Scope, source: DenseMatrix, target: DenseMatrix): Work {
  const { rows, cols } = source.fields;
  const release = scope.mark();
  const task = scope.struct(TransposeTask, { source, target });
  const tiles = Math.ceil(rows / TRANSPOSE_TILE) * Math.ceil(cols / TRANSPOSE_TILE);
  yield job(transposeTiles, task, tiles, (20 * rows * cols) / Math.max(tiles, 1));
  release();
}

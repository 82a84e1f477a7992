import { get } from '../../runtime/arrays';
import { assertArrays, assertRange } from '../../runtime/asserts';

/**
 * Compressed sparse rows: row i has the entries from `indptr[i]` up to `indptr[i + 1]`. Once
 * canonical, its columns ascend strictly and its values are finite and not zero.
 */
@unmanaged
export class SparseMatrix {
  /** A value and an int32 column per entry. */
  data: usize;
  indices: usize;
  /** Int32 per row, and one more. */
  indptr: usize;
  rows: i32;
  cols: i32;
  /** Float64 if set, else float32. */
  wide: bool;
}

export function assertSparse(matrix: SparseMatrix): void {
  assert(matrix.rows >= 0 && matrix.cols >= 0);
  assertArrays<i32>(matrix.indices, matrix.indptr);
  if (matrix.wide) assertArrays<f64>(matrix.data);
  else assertArrays<f32>(matrix.data);
}

export function assertSparseRows(matrix: SparseMatrix, begin: i32, end: i32): void {
  assertSparse(matrix);
  assertRange(begin, end, matrix.rows);
}


@inline
export function rowStart(matrix: SparseMatrix, row: i32): i32 {
  return get<i32>(matrix.indptr, row);
}

/** Hot loops lift `data` and `wide` out of the struct; the branch is always predicted. */
@inline
export function valueAt(data: usize, wide: bool, entry: i32): f64 {
  if (wide) return get<f64>(data, entry);
  return <f64>get<f32>(data, entry);
}

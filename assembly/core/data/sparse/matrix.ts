import { get } from '../../runtime/arrays';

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

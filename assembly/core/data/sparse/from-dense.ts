import { set } from '../../runtime/arrays';
import { assertArrays } from '../../runtime/asserts';
import { Matrix, assertRows, rowAt } from '../matrix';
import { SparseMatrix, rowStart, valueAt } from './matrix';

/**
 * Lists the values that are not zero in rows `begin` up to `end`, in the same float type. While
 * `sparse` has no `indices`, only its `indptr` is written.
 */
export function listEntries(dense: Matrix, sparse: SparseMatrix, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertRows(dense, begin, end);
    assertArrays<i32>(sparse.indptr);
    assert(sparse.rows == dense.rows && sparse.cols == dense.cols && sparse.wide == dense.wide);
  }
  const wide = dense.wide;
  let out = rowStart(sparse, begin);
  for (let row = begin; row < end; row++) {
    const values = rowAt(dense, row);
    for (let column = 0; column < dense.cols; column++) {
      const value = valueAt(values, wide, column);
      if (sparse.indices) {
        set<i32>(sparse.indices, out, column);
        if (wide) set<f64>(sparse.data, out, value);
        else set<f32>(sparse.data, out, <f32>value);
      }
      out += <i32>(value != 0);
    }
    set<i32>(sparse.indptr, row + 1, out);
  }
}

import { at, get, weightOf } from '../../runtime/arrays';
import { assertArrays } from '../../runtime/asserts';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from './matrix';

/**
 * `moments` has four float64 per column: a pivot, then the weight of the column's entries, their
 * weighted sum about the pivot and their weighted squares about it. The pivot is its first entry.
 */
export function addColumnMoments(
  matrix: SparseMatrix,
  weights: usize,
  begin: i32,
  end: i32,
  moments: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(matrix, begin, end);
    assertArrays<f64>(moments);
  }
  const data = matrix.data;
  const wide = matrix.wide;
  const indices = matrix.indices;
  for (let row = begin; row < end; row++) {
    const weight = weightOf(weights, row);
    if (weight == 0) continue;
    for (let p = rowStart(matrix, row), last = rowStart(matrix, row + 1); p < last; p++) {
      const column = at<f64>(moments, 4 * get<i32>(indices, p));
      const value = valueAt(data, wide, p);
      if (load<u64>(column) == 0) store<f64>(column, value);
      const offset = value - load<f64>(column);
      store<f64>(column, load<f64>(column, 8) + weight, 8);
      store<f64>(column, load<f64>(column, 16) + weight * offset, 16);
      store<f64>(column, load<f64>(column, 24) + weight * offset * offset, 24);
    }
  }
}

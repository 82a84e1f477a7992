// Cholesky's method for small float64 matrices, row-major. Other kernels may call these in batches.

import { at, get, set } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { addMultiple, dotValues } from './vectors';

/**
 * Overwrites the lower triangle with L, where L L^T is the matrix; the upper is not touched.
 * Returns false if a pivot is not above `tolerance` times its diagonal element.
 */
export function factorLower(matrix: usize, size: i32, tolerance: f64): bool {
  if (!ASC_NO_ASSERT) {
    assert(size >= 0);
    assertArrays<f64>(matrix);
  }
  for (let i = 0; i < size; i++) {
    const row = at<f64>(matrix, i * size);
    substituteForward(matrix, size, i, row);
    const diagonal = get<f64>(row, i);
    const pivot = diagonal - dotValues<f64>(row, row, i);
    if (!(pivot > tolerance * abs(diagonal))) return false;
    set<f64>(row, i, sqrt(pivot));
  }
  return true;
}

/** x = L^-1 x, over the first `count` rows of L. */
function substituteForward(factor: usize, size: i32, count: i32, x: usize): void {
  for (let i = 0; i < count; i++) {
    const row = at<f64>(factor, i * size);
    set<f64>(x, i, (get<f64>(x, i) - dotValues<f64>(row, x, i)) / get<f64>(row, i));
  }
}

/** x = (L L^T)^-1 x. */
export function solveFactored(factor: usize, size: i32, x: usize): void {
  if (!ASC_NO_ASSERT) {
    assert(size >= 0);
    assertArrays<f64>(factor, x);
  }
  substituteForward(factor, size, size, x);
  for (let i = size - 1; i >= 0; i--) {
    const row = at<f64>(factor, i * size);
    const value = get<f64>(x, i) / get<f64>(row, i);
    set<f64>(x, i, value);
    addMultiple<f64>(x, -value, row, i);
  }
}

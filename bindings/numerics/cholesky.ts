// Cholesky's method for float64 matrices of up to a few hundred rows, on the calling thread.

import type { DenseMatrix } from '../data/dense.js';
import { factorLower, solveFactored } from '../generated/linalg.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';

/**
 * Overwrites the lower triangle with its factor. Returns false, with the triangle spoilt, if the
 * matrix is not positive definite: if a pivot is not above `tolerance` times its diagonal element.
 */
export function factorCholesky(
  scope: Scope,
  matrix: DenseMatrix,
  tolerance = 4 * matrix.fields.rows * Number.EPSILON,
): boolean {
  return scope.call(factorLower, matrix.fields.data, matrix.fields.rows, tolerance) !== 0;
}

/** Replaces each row b of the float64 matrix `sides` by the x that solves A x = b. */
export function* solveCholesky(scope: Scope, factor: DenseMatrix, sides: DenseMatrix): Work {
  const { data, rows, cols } = sides.fields;
  for (let i = 0; i < rows; i++) {
    scope.call(solveFactored, factor.fields.data, cols, data + 8 * i * cols);
    if (i % 16 === 15) yield;
  }
}

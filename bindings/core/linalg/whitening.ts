// Inverse roots of a kernel matrix, which is often singular and need not be positive.

import { type DenseMatrix, valuesOf } from '../data/dense.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { symmetricEigen } from './symmetric-eigen.js';
import { rowRange } from './vectors.js';

/**
 * Overwrites a symmetric float64 matrix with its eigenvectors, each over `divisor(eigenvalue)`, and
 * returns those rows whose eigenvalue is above `leastShare` of the largest. The rest would magnify
 * rounding. With square roots the rows P whiten, and P^T P is the pseudo-inverse.
 */
export function* scaledEigenvectors(
  scope: Scope,
  matrix: DenseMatrix,
  divisor: (eigenvalue: number) => number,
  leastShare = 1e-10,
): Work<DenseMatrix> {
  const size = matrix.fields.rows;
  const values = yield* symmetricEigen(scope, matrix);
  // The sigmoid has negative eigenvalues too, which no features could reproduce.
  const least = leastShare * Math.max(values[0], -values[size - 1]);
  const rank = values.filter((value) => value > least).length;
  const vectors = valuesOf(scope, matrix);
  for (let i = 0; i < rank; i++) {
    const factor = 1 / divisor(values[i]);
    for (let j = i * size; j < (i + 1) * size; j++) vectors[j] *= factor;
  }
  return rowRange(scope, matrix, 0, rank);
}

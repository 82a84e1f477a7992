// Nyström features: each row's projection on the span of some landmarks, in orthonormal coordinates.

import { type DenseMatrix, allocateMatrix, valuesOf } from '../../core/data/dense.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { multiply, productOf } from '../../core/linalg/product.js';
import type { Random } from '../../core/linalg/random.js';
import { rowRange } from '../../core/linalg/vectors.js';
import { scaledEigenvectors } from '../../core/linalg/whitening.js';
import type { Work } from '../../core/runtime/job.js';
import type { KernelFitSettings } from './fit.js';
import { type Prototypes, zeroMatrix } from './prototypes.js';

/** The share of a fit's progress that the features stand for. */
export const MAPPING_SHARE = 0.4;

export interface Features {
  /** A row for each row of the data. */
  matrix: DenseMatrix;
  /** Writes float64 vectors of features as sums over the landmarks. */
  expand(vectors: DenseMatrix): Work<Prototypes>;
}

export function countLandmarks(rows: number, { k, landmarks }: KernelFitSettings): number {
  return Math.min(rows, landmarks ?? Math.max(256, 2 * k));
}

export function featureBytes({ rows, geometry }: FeatureSpace, landmarks: number): number {
  return rows * landmarks * (geometry.wide ? 8 : 4) + 32 * landmarks * landmarks;
}

export function* mapFeatures(space: FeatureSpace, count: number, random: Random): Work<Features> {
  const { scope, rows } = space;
  scope.requireRoom(
    featureBytes(space, count),
    `Mapping ${rows} rows to ${count} landmarks`,
    "Use fewer landmarks, or kernelKmeans with algorithm 'cats', which stores no features.",
  );
  scope.report('mapping', 0, 0);
  const support = random.distinct(count, rows);
  const landmarks = yield* space.pick(support);
  const among = yield* space.compareAmong(landmarks);
  let basis = yield* scaledEigenvectors(scope, among, Math.sqrt, space.leastEigenvalue);
  if (basis.fields.rows === 0) basis = zeroMatrix(scope, 1, count);
  const rank = basis.fields.rows;
  const matrix = allocateMatrix(scope, rows, rank, space.geometry.wide);
  for (const [first, size] of space.blocks(count)) {
    const values = yield* space.compare(landmarks, yield* space.range(first, size));
    const out = rowRange(scope, matrix, first, size);
    yield* multiply(scope, values, basis, out, { transposeLeft: true, transposeRight: true });
    scope.report('mapping', 0, (MAPPING_SHARE * (first + size)) / rows);
  }
  return {
    matrix,
    *expand(vectors) {
      const release = scope.mark();
      const sums = yield* productOf(scope, vectors, basis);
      const coefficients = Float64Array.from(valuesOf(scope, sums));
      release();
      const squares = new Float64Array(vectors.fields.rows);
      valuesOf(scope, vectors).forEach((x, i) => (squares[Math.floor(i / rank)] += x * x));
      return { support, coefficients, squares };
    },
  };
}

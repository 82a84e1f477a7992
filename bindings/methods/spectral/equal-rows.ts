import { type DenseMatrix, valuesOf, matrixAt } from '../../core/data/dense.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { listDistinct } from '../../core/kd-tree/distinct.js';

/**
 * With at most k distinct points, the last eigenvectors can only tell equal points apart. Each then
 * takes the coordinates of the first that it equals.
 */
export function* tieEqualRows(scope: Scope, points: DenseMatrix, embedding: DenseMatrix): Work {
  const { data, rows, cols, wide } = points.fields;
  const k = embedding.fields.cols;
  const words = matrixAt(scope, data, rows, wide ? 2 * cols : cols, false);
  // The first few rows nearly always show that there are more.
  for (let count = Math.min(2 * k + 16, rows); ; count = Math.min(8 * count, rows)) {
    const release = scope.mark();
    const distinct = yield* listDistinct(scope, words, count);
    const isFew = distinct.read('found') <= k;
    if (isFew && count === rows) {
      const values = valuesOf(scope, embedding);
      const firsts: number[] = [];
      scope
        .blockAt(Int32Array, distinct.fields.places, rows)
        .view()
        .forEach((place, row) => {
          const first = (firsts[place] ??= row);
          values.copyWithin(row * k, first * k, (first + 1) * k);
        });
    }
    release();
    if (!isFew || count === rows) return;
  }
}

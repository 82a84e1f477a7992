// CATS beside exact kernel k-means from the same starts, on one kernel matrix.

import { describeDense } from '../../bindings/core/data/input.ts';
import { indexRange } from '../../bindings/core/data/rows.ts';
import { kernelKmeans, normalizedMutualInformation } from '../../bindings/index.ts';
import { runExact } from '../../bindings/methods/kernel-kmeans/exact.ts';
import { openSpace } from '../../bindings/methods/kernel-kmeans/fit.ts';
import { addTerms, zeroMatrix } from '../../bindings/methods/kernel-kmeans/prototypes.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { clusterEntropy } from './entropy.js';
import { seeds } from './kernel-methods.js';

export const SOURCE = 'Kang, Lim and Jung, "Scalable kernel k-means via centroid approximation"';
export const SIGMOID = { kernel: 'sigmoid', gamma: 0.0045, offset: 0.11 };
const K = 10;

/** The paper divides the mutual information by the larger entropy. */
function agreementOf(a, b) {
  const [first, second] = [a, b].map((labels) => clusterEntropy(new Int32Array(a.length), labels));
  return (normalizedMutualInformation(a, b) * (first + second)) / 2 / Math.max(first, second);
}

/** The distortion around the clusters' true centroids. */
function* trueDistortion(space, values, { labels, sizes }) {
  const { scope, rows } = space;
  const sums = zeroMatrix(scope, K, rows);
  const factors = Array.from(labels, (c) => 1 / sizes[c]);
  yield* addTerms(scope, values, { lines: indexRange(0, rows), owners: labels, factors }, sums);
  const means = scope.blockAt(Float64Array, sums.fields.data, K * rows).view();
  return space.diagonal.view().reduce((sum, own, i) => sum + own - means[labels[i] * rows + i], 0);
}

export function compareWithExact(matrix, options, starts) {
  function* work(scope) {
    const space = yield* openSpace(scope, describeDense(matrix, 'data'), { degree: 1, ...options });
    const values = yield* space.wholeMatrix();
    const runs = [];
    for (const seed of seeds(starts)) {
      const init = new Random(seed).distinct(K, matrix.rows);
      const cats = kernelKmeans(matrix, { k: K, ...options, algorithm: 'cats', init, seed });
      const stop = { maxIterations: 300, tolerance: 0 };
      const { assignment } = yield* runExact(space, values, init, stop, () => {});
      runs.push({
        exact: assignment.inertia,
        approximate: cats.inertia,
        distortion: yield* trueDistortion(space, values, cats),
        agreement: agreementOf(cats.labels, assignment.labels),
        saving: matrix.rows ** 2 / (cats.stats.kernelValues / cats.iterations),
      });
    }
    return (name) => runs.map((run) => run[name]);
  }
  return drive({ options: {}, work });
}

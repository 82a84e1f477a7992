import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { lowerBounds, openSeed } from '../../bindings/generated/seeding.ts';
import { seedCentroids } from '../../bindings/index.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { plusPlusChances } from '../reference/multi-tree.js';

/** Runs a generator on a k-means problem of its own. */
export function onProblem(input, k, work, weights) {
  return drive({
    options: {},
    *work(scope) {
      const data = yield* loadDataset(scope, describeDense(input, 'data'), weights);
      return yield* work(new DenseProblem(scope, data, k));
    },
  });
}

/** Makes a row a seed of the multi-tree sampler. */
export function openRow(scope, sampler, row) {
  scope.call(openSeed, sampler, row);
  while (scope.call(lowerBounds, sampler));
}

/** Pearson's statistic for `runs` seedings against plain k-means++, in deviations above its mean. */
export function chiSquare(data, options, runs) {
  const chances = plusPlusChances(data, options.k, options.weights);
  const rowOf = new Map(data.map((row, i) => [row[0], i]));
  const counts = new Map();
  for (let seed = 0; seed < runs; seed++) {
    const key = String(seedCentroids(data, { ...options, seed }).map(([x]) => rowOf.get(x)));
    if (!chances.has(key)) return Infinity;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  let statistic = 0;
  for (const [key, chance] of chances) {
    statistic += ((counts.get(key) ?? 0) - runs * chance) ** 2 / (runs * chance);
  }
  const freedom = chances.size - 1;
  return (statistic - freedom) / Math.sqrt(2 * freedom);
}

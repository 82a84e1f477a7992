import { expect, test } from 'vitest';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { kmeans } from '../../bindings/index.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { seedPlusPlus } from '../../bindings/kmeans/seeding/plus-plus.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { referencePlusPlus } from '../reference/lloyd.js';
import { randomRows } from '../support/generate.js';
import { inScope } from '../support/run.js';

function seedRows(data, k, random, weights) {
  return inScope(function* (scope) {
    const dataset = yield* loadDataset(scope, describeDense(data, 'data'), weights);
    return Array.from(yield* seedPlusPlus(new DenseProblem(scope, dataset, k), random, () => {}));
  });
}

test.each([
  [127, 3, 5],
  [128, 8, 9],
  [129, 21, 12],
  [4500, 2, 8],
])('k-means++ picks the rows that its plain twin picks: %d x %d, k = %d', (rows, cols, k) => {
  const data = randomRows(rows, cols);
  for (const weights of [undefined, data.map((_, i) => i % 4)]) {
    const expected = referencePlusPlus(data, k, new Random(rows), weights);
    expect(seedRows(data, k, new Random(rows), weights)).toEqual(expected);
  }
});

test('k-means++ with more candidates than one panel holds picks k different rows', () => {
  expect(new Set(seedRows(randomRows(1200, 2), 1200, new Random(1))).size).toBe(1200);
});

test.each([1 - 2 ** -53, 0])('a draw of %d still finds a row with weight', (value) => {
  const random = Object.assign(new Random(0), { uniform: () => value });
  const data = randomRows(5000, 2);
  const weights = data.map((_, i) => (i > 2100 && i < 2900 ? 0.1 : 0));
  const seeds = seedRows(data, 10, random, weights);
  expect(seeds.map((row) => weights[row])).toEqual(Array(10).fill(0.1));
  expect(new Set(seeds).size).toBe(10);
});

test('random seeds are different rows, drawn in proportion to weight', () => {
  const seedsOf = (options) =>
    kmeans([0, 1, 2, 3], { init: 'random', maxIterations: 0, ...options }).centroids.flat();
  const counts = [0, 0, 0, 0];
  for (let seed = 0; seed < 2000; seed++) {
    expect(seedsOf({ k: 4, seed }).sort()).toEqual([0, 1, 2, 3]);
    counts[seedsOf({ k: 1, seed, weights: [1, 2, 3, 4] })[0]]++;
  }
  counts.forEach((count, row) => expect(Math.abs(count - 200 * (row + 1))).toBeLessThan(70));
});

import { expect, test } from 'vitest';
import { STEP_PLACES, drawByBound, visitBuckets } from '../../bindings/generated/seeding.ts';
import { seedCentroids } from '../../bindings/index.ts';
import { embedRows } from '../../bindings/kmeans/seeding/grid-trees.ts';
import { makeSeedIndex } from '../../bindings/kmeans/seeding/multi-tree.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { squaredDistance } from '../reference/distance.js';
import { referenceTreeSquares } from '../reference/multi-tree.js';
import { randomRows } from '../support/generate.js';
import { expectClose } from '../support/run.js';
import { chiSquare, onProblem, openRow } from '../support/seeding.js';

const VARIANTS = [
  { init: 'multi-tree' },
  { init: 'rejection' },
  { init: 'rejection', query: 'lsh' },
];

test.each([
  [40, 1, Number],
  [64, 2, Math.fround],
  [65, 3, Math.fround],
  [50, 31, Number],
  [50, 32, Math.fround],
  [50, 33, Number],
  [30, 70, Math.fround],
  [STEP_PLACES + 2000, 2, Number],
])('after each seed, the bounds are the least tree distances: %d x %d', (rows, cols, round) => {
  const distinct = randomRows(Math.ceil(0.8 * rows), cols).map((row) => row.map(round));
  const data = Array.from({ length: rows }, (_, i) => distinct[i % distinct.length]);
  const weights = data.map((_, i) => (i + 1) % 4);
  const k = rows > 100 ? 3 : 15;
  function* work(problem) {
    const { scope } = problem;
    const random = new Random(rows);
    const { sampler, trees } = yield* embedRows(problem, 0, random);
    const { unit, leaves } = sampler.fields;
    const twins = trees.map(({ fields }) => {
      const shifts = scope
        .blockAt(Float64Array, fields.offsets, cols)
        .load()
        .map((x) => 2 * (x - 1.25));
      return referenceTreeSquares(data, 0, shifts);
    });
    let [expected, exact] = [0, 1].map(() => data.map(() => Infinity));
    for (let count = 0, seed = 0; count < k; count++) {
      openRow(scope, sampler, seed);
      expected = expected.map((old, row) => Math.min(old, ...twins.map((twin) => twin(row, seed))));
      exact = exact.map((old, row) => Math.min(old, squaredDistance(data[row], data[seed])));
      const bounds = scope.blockAt(Float64Array, sampler.fields.bounds, rows).load();
      expectClose(
        bounds.map((bound) => bound * unit),
        expected,
      );
      expect(bounds.every((bound, row) => bound * unit >= exact[row])).toBe(true);
      expect(bounds[seed]).toBe(0);
      const sums = scope.blockAt(Float64Array, sampler.fields.sums, 2 * leaves).load();
      const sumAt = (node) =>
        node < leaves
          ? sums[2 * node] + sums[2 * node + 1]
          : bounds[node - leaves] * weights[node - leaves] || 0;
      expect(sums.every((sum, node) => node === 0 || sum === sumAt(node))).toBe(true);
      seed = scope.call(drawByBound, sampler, [0, 1 - 2 ** -53, random.uniform()][count % 3]);
      expect(sums[leaves + seed]).toBeGreaterThan(0);
    }
  }
  onProblem(data, k, work, weights);
});

test('rejection draws as k-means++ does, and accepting every draw does not', () => {
  const [data, weights] = [randomRows(6, 2), [1, 2, 1, 0, 3, 1]];
  expect(chiSquare(data, { k: 3, init: 'rejection', weights }, 4000)).toBeLessThan(4);
  expect(chiSquare(data, { k: 3, init: 'multi-tree', weights }, 4000)).toBeGreaterThan(10);
});

test('a hashed query finds a seed that is nearly the nearest, and never a farther one later', () => {
  const data = randomRows(400, 5);
  onProblem(data, 100, function* (problem) {
    const { scope } = problem;
    const random = new Random(1);
    const index = makeSeedIndex(problem, yield* embedRows(problem, 0, random), 0, random);
    let found = data.map(() => Infinity);
    for (let seed = 0; seed < 100; seed++) {
      scope.call(visitBuckets, index, seed, -1);
      const next = data.map((_, row) => scope.call(visitBuckets, index, row, 0));
      expect(next.every((square, row) => square <= found[row])).toBe(true);
      found = next;
    }
    const ratios = data.slice(100).map((row, i) => {
      const squares = data.slice(0, 100).map((seed) => squaredDistance(row, seed));
      return found[100 + i] / Math.min(...squares);
    });
    expect(Math.min(...ratios)).toBeCloseTo(1, 12);
    expect(ratios.filter((ratio) => ratio > 1.2 ** 2).length).toBeLessThan(15);
  });
});

test.each(VARIANTS)('a smaller k gives the first seeds of a larger: %j', (variant) => {
  const data = randomRows(2000, 6);
  const seeds = seedCentroids(data, { k: 300, ...variant });
  expect(seedCentroids(data, { k: 40, ...variant })).toEqual(seeds.slice(0, 40));
});

test.each(VARIANTS)('rows too close for the trees to part are still found: %j', (variant) => {
  const data = [0, 0, 1, 2, 2, 3, 1e30, -1e30];
  for (let seed = 0; seed < 20; seed++) {
    expect(new Set(seedCentroids(data, { k: 6, seed, ...variant }).flat()).size).toBe(6);
  }
});

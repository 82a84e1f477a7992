import fc from 'fast-check';
import { expect, test } from 'vitest';
import { learningAugmented } from '../../../bindings/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import {
  clipAround,
  distanceSum,
  geometricMedian,
  tightestMean,
} from '../../reference/learning-augmented.js';
import { scatterOf } from '../../reference/distance.js';
import { meanOf, sum } from '../../reference/linalg.js';
import { blobs, makeRows, normalSource, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const cycle = (rows, k) => Int32Array.from({ length: rows }, (_, i) => i % k);
const objective = 'k-medians';
const centreOf = (rows, options) =>
  learningAugmented(rows, { labels: cycle(rows.length, 1), ...options }).centroids[0];

test('each column drops rows of its own, whatever their order', () => {
  const rows = [[0, 50], [1, 10], [2, 11], [4, 12], [100, 14]]; // prettier-ignore
  expect(centreOf(rows, { alpha: 0.2 })).toEqual([1.75, 11.75]);
  expect(centreOf(rows.toReversed(), { alpha: 0.2 })).toEqual([1.75, 11.75]);
  expectClose(centreOf(rows, { alpha: 0 }), meanOf(rows));
  expect(centreOf([0, 1, 2, 3, 4], { alpha: 0.4 })).toEqual([1]);
  expect(centreOf([-1e100, 1, 2, 6, 1e100], { alpha: 0.4 })).toEqual([3]);
  expect(centreOf([...Array(100).keys()], { alpha: 0.29 })).toEqual([35]);
});

test('the run is the best of all subsets of its size (Lemma 4)', () => {
  const values = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 10 });
  const property = fc.property(values, fc.constantFrom(0.1, 0.25, 0.49), (list, alpha) => {
    const width = list.length - Math.floor(alpha * list.length + 1e-9);
    const subsets = Array.from({ length: 2 ** list.length }, (_, bits) =>
      list.filter((_, i) => (bits >> i) & 1),
    );
    const least = Math.min(
      ...subsets.filter((s) => s.length === width).map((s) => scatterOf(s.map((v) => [v]))),
    );
    const [centre] = centreOf(list, { alpha });
    const squares = list.map((value) => (value - centre) ** 2).sort((a, b) => a - b);
    expectClose([sum(squares.slice(0, width))], [least], 1e-10);
  });
  fc.assert(property, { seed: 1 });
});

test.each([1, 2, 3, 48, 49, 301])('groups of %i rows match the plain twins', (size) => {
  for (const [Type, cols] of [
    [Float32Array, 3],
    [Float64Array, 2],
    [Float32Array, 9],
    [Int8Array, 1],
  ]) {
    const rows = rowsOf(blobs({ rows: 3 * size, cols, Type, spread: 9 }));
    const groups = [0, 1, 2].map((g) => rows.filter((_, i) => i % 3 === g));
    const options = { labels: cycle(3 * size, 3), alpha: 0.3 };
    const expected = groups.flatMap((group) =>
      group[0].map((_, j) =>
        tightestMean(
          group.map((row) => row[j]),
          0.3,
        ),
      ),
    );
    expectClose(learningAugmented(rows, options).centroids.flat(), expected, 1e-11, 1e-12);

    const { centroids } = learningAugmented(rows, {
      ...options,
      objective,
      rounds: 2,
      tolerance: 1e-12,
    });
    const random = new Random(0);
    const clipped = [0, 1].map(() =>
      groups.map((group) => clipAround(group, group[random.below(size)], 0.3)),
    );
    groups.forEach((_, g) => {
      const least = Math.min(
        ...clipped.map((round) => distanceSum(round[g], geometricMedian(round[g]))),
      );
      expectClose(
        [Math.min(...clipped.map((round) => distanceSum(round[g], centroids[g])))],
        [least],
        1e-6,
      );
    });
  }
});

test('geometric medians, on a row or not', () => {
  const options = { objective, alpha: 0 };
  expectClose(centreOf([[0, 0], [2, 0], [1, Math.sqrt(3)]], options), [1, 1 / Math.sqrt(3)]); // prettier-ignore
  expect(centreOf([[1, 2], [1, 2], [1, 2], [9, 2], [4, 7]], options)).toEqual([1, 2]); // prettier-ignore
  // The mean is a row, but not the median.
  expect(centreOf([0, 1, 1, 1, -3], options)).toEqual([1]);
});

test.each([0.1, 0.2, 0.4])('far clusters with a share %f of wrong labels', (alpha) => {
  const normal = normalSource(5);
  const rows = makeRows(3000, 20, (i, j) => normal() + (j === i % 10 ? 1000 : 0));
  const truth = cycle(3000, 10);
  const labels = truth.map((label, i) => (i < alpha * 3000 ? (label + 1) % 10 : label));
  for (const options of [{}, { objective }, { objective, rounds: 10 }]) {
    const best = learningAugmented(rows, { ...options, labels: truth, alpha: 0 }).inertia;
    expect(learningAugmented(rows, { ...options, labels, alpha }).inertia / best).toBeLessThan(
      1.02,
    );
  }
  const searched = learningAugmented(rows, { labels });
  expect(searched.alpha).toBeGreaterThanOrEqual(alpha);
  expect(searched.labels).toEqual(truth);
  expect(learningAugmented(rows, { labels, alpha: 0 }).inertia / searched.inertia).toBeGreaterThan(
    900,
  );
});

test('Theorem 7 bounds the cost against any partition that the labels are near', () => {
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 1, max: 9 }),
    fc.nat(50),
    (seed, wrong, gap) => {
      const rows = randomRows(60, 3, seed).map((row, i) => row.map((v) => v ** 3 + gap * (i % 3)));
      const labels = cycle(60, 3).map((label, i) => (i < 3 * wrong ? (label + 1) % 3 : label));
      const alpha = wrong / 20;
      const reference = sum([0, 1, 2].map((g) => scatterOf(rows.filter((_, i) => i % 3 === g))));
      const factor = 1 + (5 * alpha - 2 * alpha ** 2) / ((1 - 2 * alpha) * (1 - alpha));
      expect(learningAugmented(rows, { labels, alpha }).inertia).toBeLessThanOrEqual(
        factor * reference,
      );
    },
  );
  fc.assert(property, { seed: 1 });
});

test('labels of any kind give centres in their order, and misuse is refused', () => {
  const fit = learningAugmented([1, 2, 3, 4], { labels: ['b', 10, 'a', 9] });
  expect([fit.groups, fit.centroids.flat()]).toEqual([[9, 10, 'a', 'b'], [4, 2, 3, 1]]); // prettier-ignore
  const call = (options) => () => learningAugmented([1, 2], { labels: [0, 1], ...options });
  expectError(call({ labels: undefined }), 'INVALID_OPTION', /labels/);
  expectError(call({ labels: [0] }), 'INVALID_DATA', /expected 2/);
  expectError(call({ labels: [0, NaN] }), 'INVALID_VALUE', /row 1/);
  expectError(call({ alpha: [0.1, 0.5] }), 'INVALID_OPTION', /under 0.5/);
  expectError(call({ k: 3 }), 'INVALID_OPTION', /different labels, 2/);
  expectError(call({ weights: [1, 1] }), 'UNKNOWN_OPTION', /weights/);
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as library from '../../../bindings/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import * as plain from '../../reference/scores.js';
import { blobs, makeRows, randomRows, rowsOf, uniformSource } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const { silhouette, daviesBouldin, calinskiHarabasz } = library;
const SEPARATION = ['silhouette', 'daviesBouldin', 'calinskiHarabasz'];
const AGREEMENT = ['adjustedRandIndex', 'normalizedMutualInformation'];

function labelled(rows, cols, k, gap = 2) {
  const uniform = uniformSource(rows);
  const labels = Array.from({ length: rows }, (_, i) => (i < 2 ? i : Math.floor(k * uniform())));
  const data = randomRows(rows, cols).map((row, i) => row.map((x) => x + gap * labels[i]));
  return [data, labels];
}

describe.each(SEPARATION)('%s', (name) => {
  test.each([
    [3, 1, 2],
    [40, 7, 30],
    [511, 2, 3],
    [512, 3, 2],
    [513, 8, 200],
    [1100, 5, 4],
  ])('matches its twin on %i x %i with %i labels', (rows, cols, k) => {
    const [data, labels] = labelled(rows, cols, k);
    for (const form of [data, data.map((row) => row.map(Math.fround))]) {
      expectClose([library[name](form, labels)], [plain[name](form, labels)], 1e-9);
    }
  });

  test('keeps its digits far from the origin', () => {
    const [data, labels] = labelled(200, 3, 4);
    const far = data.map((row) => row.map((x) => x + 1e8));
    expectClose([library[name](far, labels)], [library[name](data, labels)], 1e-6);
  });

  test('takes any numbers or strings as labels', () => {
    const [data, labels] = labelled(60, 2, 6);
    const names = labels.map((label) => [-1, 1, '1', 0.5, 1e12, 'b'][label]);
    expect(library[name](data, names)).toBe(library[name](data, labels));
  });

  test('gives the same bits on any threads, and in slices', async () => {
    const data = blobs({ rows: 2500, cols: 70 });
    const labels = Int32Array.from({ length: 2500 }, (_, i) => i % 7);
    const alone = library[name](data, labels, { threads: 1 });
    const pending = library[name].async(data, labels, { threads: 3 });
    data.data.fill(0);
    labels.fill(0);
    expect(await pending).toBe(alone);
  });

  test('refuses what cannot be scored', () => {
    const score =
      (labels, data = [1, 2, 3]) =>
      () =>
        library[name](data, labels);
    expectError(score([0, 0, 0]), 'INVALID_DATA', /at least 2 different/);
    expectError(score([0, 1, 2]), 'INVALID_DATA', /fewer than the 3 rows/);
    expectError(score([0, 1]), 'INVALID_DATA', /2 values; expected 3/);
    expectError(score('aab'), 'INVALID_DATA', /must be an array/);
    expectError(score([0, NaN, 0]), 'INVALID_VALUE', /NaN at row 1/);
    expectError(score([0, 1, 0], [1, 2, NaN]), 'INVALID_VALUE', /row 2/);
  });
});

test('rows that coincide score as in scikit-learn', () => {
  const scores = (data) => SEPARATION.map((name) => library[name](data, [0, 0, 1, 1]));
  expect(scores([5, 5, 5, 5])).toEqual([0, 0, 1]);
  expect(scores([0.1, 0.1, 7, 7])).toEqual([1, 0, 1]);
  expect(daviesBouldin([-1, 1, -2, 2], [0, 0, 1, 1])).toBe(0);
  expect(calinskiHarabasz([-1, 1, -2, 2], [0, 0, 1, 1])).toBe(0);
});

test('the silhouette tells close clusters apart beside a far one', () => {
  const labels = Array.from({ length: 90 }, (_, i) => i % 3);
  const data = randomRows(90, 4).map((row, i) => row.map((x) => x + [1e9, 0, 1e9 + 2][i % 3]));
  expectClose([silhouette(data, labels)], [plain.silhouette(data, labels)], 1e-10);
});

test('float32 products keep the silhouette within 1e-7, at any scale', () => {
  const [data, labels] = labelled(2049, 65, 9, 0.5);
  const expected = plain.silhouette(data, labels);
  for (const scale of [1, 1e-100, 1e100]) {
    const scaled = data.map((row) => row.map((x) => x * scale));
    expectClose([silhouette(scaled, labels)], [expected], 0, 1e-7);
  }
});

test.each([64, 71])(
  'so do int16 products of whole numbers in %i columns, and larger numbers',
  (cols) => {
    const [data, labels] = labelled(2049, cols, 9, 0.5);
    const whole = data.map((row) => row.map((x, j) => (j % 9 < 3 ? 5 : Math.round(40 * x))));
    const expected = plain.silhouette(whole, labels);
    for (const scale of [1, 1000]) {
      const scaled = whole.map((row) => row.map((x) => x * scale));
      expectClose([silhouette(scaled, labels)], [expected], 0, 1e-7);
    }
    const mixed = whole.with(2048, whole[2048].with(cols - 1, 0.5));
    expect(silhouette(mixed, labels)).not.toBe(
      silhouette(whole.with(2048, whole[2048].with(cols - 1, 0)), labels),
    );
  },
);

test('a sampled silhouette is that of the rows drawn', () => {
  const [data, labels] = labelled(900, 3, 4);
  const pick = (list) => Array.from(new Random(5).distinct(100, 900), (row) => list[row]);
  const sampled = silhouette(data, labels, { sampleSize: 100, seed: 5 });
  expectClose([sampled], [plain.silhouette(pick(data), pick(labels))], 1e-10);
  expect(silhouette(data, labels, { sampleSize: 5000 })).toBe(silhouette(data, labels));
  const lone = labels.map((_, i) => Number(i === 0));
  expectClose([silhouette(data, lone, { sampleSize: 600 })], [silhouette(data, lone)], 0, 0.03);
});

describe.each(AGREEMENT)('%s', (name) => {
  test('matches its twin', () => {
    const label = fc.constantFrom(0, 1, -1, 2.5, 'a', '1');
    const property = fc.property(fc.array(fc.tuple(label, label), { maxLength: 40 }), (pairs) => {
      const [a, b] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
      expectClose([library[name](a, b)], [plain[name](a, b)], 0, 1e-12);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('is 1 for the same split, and 0 against no split', async () => {
    const apart = Int32Array.from({ length: 100_000 }, (_, i) => i);
    expect(library[name](apart, apart.toReversed())).toBe(1);
    expect(library[name]([], [])).toBe(1);
    expect(library[name]([3, 3], ['a', 'a'])).toBe(1);
    expect(await library[name].async(apart, new Uint8Array(100_000))).toBe(0);
  });

  test('refuses lists that differ in length or hold no labels', () => {
    expectError(() => library[name]([1, 2], [1]), 'INVALID_DATA', /b has 1 values/);
    expectError(() => library[name]([1, null], [1, 2]), 'INVALID_VALUE', /null at row 1/);
  });
});

describe('chooseK', () => {
  const { chooseK } = library;
  const noise = randomRows(2400, 2);
  const grid = makeRows(2400, 2, (i, j) => 9 * (j ? i % 4 : (i >> 2) % 3) + noise[i][j]);

  test.each([
    ['silhouette', 'silhouette'],
    ['calinski-harabasz', 'calinskiHarabasz'],
    ['davies-bouldin', 'daviesBouldin'],
  ])('finds a grid of twelve by %s', (criterion, name) => {
    const { k, scores } = chooseK(grid, { min: 3, max: 16, criterion });
    expect(k).toBe(12);
    expect(scores.map((entry) => entry.k)).toEqual(Array.from({ length: 14 }, (_, i) => i + 3));
    const fit = library.kmeans(grid, { k, restarts: 5, tolerance: 0 });
    expectClose(
      [scores[9].score, scores[9].inertia],
      [library[name](grid, fit.labels), fit.inertia],
      1e-9,
    );
  });

  test('needs no options, and is the same on any threads', async () => {
    const data = rowsOf(blobs({ rows: 600, cols: 12, clusters: 5, spread: 0.1 }));
    const fractions = [];
    const result = chooseK(data);
    expect(result.k).toBe(5);
    const onProgress = ({ fraction }) => fractions.push(fraction);
    expect(await chooseK.async(data, { threads: 1, onProgress })).toEqual(result);
    expect(fractions.at(-1)).toBe(1);
  });

  test('stops at the number of different rows', () => {
    for (const criterion of ['silhouette', 'calinski-harabasz', 'davies-bouldin']) {
      const { k, scores } = chooseK([1, 1, 5, 5, 9, 9, 9], { max: 50, criterion });
      expect([k, scores.length]).toEqual([3, 2]);
    }
  });

  test('refuses a range that cannot be scored', () => {
    expectError(() => chooseK(grid, { min: 5, max: 4 }), 'INVALID_OPTION', /max/);
    expectError(() => chooseK(grid, { min: 1 }), 'INVALID_OPTION', /min/);
    expectError(() => chooseK([1, 2]), 'TOO_FEW_ROWS', /3 rows/);
    expectError(() => chooseK([1, 1, 1, 1]), 'INVALID_DATA', /different rows/);
  });
});

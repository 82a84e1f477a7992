import { afterEach, describe, expect, test } from 'vitest';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { approximateKmeans, kmeans, sphericalKmeans } from '../../../bindings/index.ts';
import { approximateWithin } from '../../../bindings/methods/approximate/approximate-kmeans.ts';
import { blobs, embeddings, makeRows, rowRange, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const K = 120;
const wide = embeddings({ rows: 10_000, cols: 160, rank: 8 });
const narrow = blobs({ rows: 10_000, cols: 12, clusters: 30 });
const streamed = approximateWithin({ heldBytes: 0, windowBytes: 2 ** 20, prefixBytes: 2 ** 30 });

const batchesOf = (matrix, size) =>
  function* () {
    for (let row = 0; row < matrix.rows; row += size) {
      yield rowRange(matrix, row, Math.min(row + size, matrix.rows));
    }
  };
const changed = (matrix, change) => ({
  ...matrix,
  data: Float64Array.from(matrix.data, (x, i) =>
    change(x, Math.floor(i / matrix.cols), i % matrix.cols),
  ),
});
const answer = ({ labels, centroids, inertia }) => ({ labels, centroids, inertia });

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

describe.each([
  ['wide', wide],
  ['narrow', narrow],
])('on %s rows', (_, data) => {
  const weights = Array.from({ length: data.rows }, (_, i) => (i % 5) ** 2 / 3);

  test.each([
    ['euclidean', kmeans, undefined],
    ['euclidean', kmeans, weights],
    ['cosine', sphericalKmeans, undefined],
    ['cosine', sphericalKmeans, weights],
  ])(
    'by %s distance it is within 4%% of the exact fit, and says so truly',
    (metric, exact, weights) => {
      const options = { k: K, weights };
      const best = exact(data, options).inertia;
      for (const method of [approximateKmeans, streamed]) {
        const fit = method(data, { ...options, metric });
        expect(fit.stats.algorithm).toBe('nearby');
        expect(fit.stats.trainedColumns).toBeLessThanOrEqual(
          data === wide && method === streamed ? 32 : data.cols,
        );
        expect(fit.inertia).toBeLessThan(1.04 * best);
        expect(fit.sizes).not.toContain(0);
        const checked = exact(data, { ...options, init: fit.centroids, maxIterations: 0 });
        expect(fit.labels).toEqual(fit.predict(data));
        expect(fit.sizes).toEqual(checked.sizes);
        expectClose([fit.inertia], [checked.inertia], 1e-9);
      }
    },
  );

  test('threads, .async and the cuts between batches change no bit', async () => {
    const expected = answer(streamed(batchesOf(data, 10_000), { k: K, threads: 1 }));
    async function* slowly() {
      yield [];
      for (const batch of batchesOf(data, 777)()) yield await batch;
    }
    expect(answer(await streamed.async(slowly, { k: K, threads: 3 }))).toEqual(expected);
    expect(answer(approximateKmeans(data, { k: K, threads: 3 }))).toEqual(
      answer(approximateKmeans(data, { k: K, threads: 1 })),
    );
  });

  test.each([
    ['an offset', (x) => x + 1e9],
    ['a column of two far values', (x, i, j) => (j === 3 ? 1e7 * (i % 2) : x)],
    [
      'far rows in a column that is otherwise constant',
      (x, i, j) => (j === 5 ? (i % 1999 === 7) * i * 1e3 : x),
    ],
    ['one vast cell', (x, i, j) => (i === 4321 && j === 2 ? 1e30 : x)],
    ['half the rows equal', (x, i, j) => (i % 2 ? j : x)],
  ])('%s does no harm', (_, change) => {
    const odd = changed(data, change);
    expect(streamed(odd, { k: K }).inertia).toBeLessThan(1.06 * kmeans(odd, { k: K }).inertia);
  });
});

test('more effort lowers the inertia', () => {
  const inertias = [0.1, 1, 10].map(
    (effort) => approximateKmeans(narrow, { k: 400, effort }).inertia,
  );
  expect(inertias).toEqual(inertias.toSorted((a, b) => b - a));
});

test('without exact labels, the centres are the means of labels that are nearly those', () => {
  const fit = approximateKmeans(narrow, { k: 400, exactLabels: false });
  const predicted = fit.predict(narrow);
  expect(fit.labels.filter((label, i) => label !== predicted[i]).length).toBeLessThan(
    0.03 * narrow.rows,
  );
  const members = rowsOf(narrow).filter((_, i) => fit.labels[i] === 7);
  const mean = members[0].map(
    (_, j) => members.reduce((sum, row) => sum + row[j], 0) / members.length,
  );
  expectClose(fit.centroids[7], mean, 1e-12, 1e-14);
});

test('small k and few rows get the exact fit', () => {
  const few = rowRange(wide, 0, 600);
  expect(answer(approximateKmeans(narrow, { k: 9, seed: 3 }))).toEqual(
    answer(kmeans(narrow, { k: 9, seed: 3 })),
  );
  expect(answer(approximateKmeans(batchesOf(few, 99), { k: K }))).toEqual(
    answer(kmeans(few, { k: K })),
  );
  expect(answer(approximateKmeans(few, { k: K, metric: 'cosine' }))).toEqual(
    answer(sphericalKmeans(few, { k: K })),
  );
});

test.each([true, false])(
  'no cluster is empty while there are distinct rows: exactLabels %s',
  (exactLabels) => {
    for (const distinct of [K - 5, K, K + 5]) {
      // Most differ from one another only in a column of their own, which no prefix holds.
      const rows = makeRows(1500, 160, (i, j) =>
        j < 40 ? 50 * Math.sin(j * ((i % distinct) % 45)) : Number(j - 40 === i % distinct),
      );
      const { sizes, inertia } = streamed(rows, { k: K, exactLabels });
      expect(sizes.filter(Boolean).length).toBe(Math.min(distinct, K));
      expect(inertia === 0).toBe(distinct <= K);
    }
  },
);

test('imbalance is 1 for equal sizes, and rises with the sum of their squares', () => {
  expect(approximateKmeans([0, 1, 10, 11], { k: 2 }).stats.imbalance).toBe(1);
  expect(approximateKmeans([0, 1, 2, 11], { k: 2 }).stats.imbalance).toBe(1.25);
});

test('by cosine, rows of zeros get label 0 and cost 1 each', () => {
  const holed = changed(wide, (x, i) => (i < 900 ? 0 : x));
  const rest = streamed(rowRange(holed, 900, 10_000), { k: K, metric: 'cosine' });
  const fit = streamed(holed, { k: K, metric: 'cosine' });
  expect(new Set(fit.labels.subarray(0, 900))).toEqual(new Set([0]));
  expectClose([fit.inertia - 900], [rest.inertia], 0.03);
});

describe('a source', () => {
  const rows = rowsOf(narrow, 300);
  const later = (other) => {
    let passes = 0;
    return () => (passes++ ? other : [rows]);
  };

  test.each([
    ['a value', [rows.with(299, rows[299].with(11, 5))]],
    ['the order', [rows.with(0, rows[1]).with(1, rows[0])]],
    ['fewer rows', [rows.slice(1)]],
    ['more rows', [rows, rows]],
    ['no rows', []],
  ])('that changes is an error: %s', (_, other) => {
    expectError(
      () => approximateKmeans(later(other), { k: 3 }),
      'INVALID_DATA',
      /changed between two passes/,
    );
  });

  test('that is bad is named', () => {
    const fit = (batches, options) => () => approximateKmeans(() => batches, { k: 3, ...options });
    expectError(fit([rows, [[1, 2]]]), 'WRONG_WIDTH', /batch 1 of data has 2 columns/);
    expectError(fit([rows, [rows[0].with(4, NaN)]]), 'INVALID_VALUE', /row 300, column 4/);
    expectError(fit([[], []]), 'INVALID_DATA', /no rows/);
    expectError(fit(7), 'INVALID_DATA', /iterable of batches/);
    expectError(fit([rows], { weights: [1, 2] }), 'INVALID_OPTION', /2 values.*300 rows/);
    expectError(fit([rows], { k: 301 }), 'TOO_FEW_ROWS', /300 rows/);
    expectError(fit((async function* () {})()), 'UNSUPPORTED_INPUT', /\.async/);
  });

  test('that fails gives its own error, and one that is left half read is closed', async () => {
    const failure = new Error('the disk is gone');
    async function* failing() {
      yield rows;
      throw failure;
    }
    await expect(approximateKmeans.async(failing, { k: 3 })).rejects.toBe(failure);
    let isClosed = false;
    async function* ragged() {
      try {
        yield* [rows, [[1]], rows];
      } finally {
        isClosed = true;
      }
    }
    await expect(approximateKmeans.async(ragged, { k: 3 })).rejects.toMatchObject({
      code: 'WRONG_WIDTH',
    });
    expect(isClosed).toBe(true);
  });
});

test('separate clusters each get a centre, though the groups cut through some', () => {
  const data = blobs({ rows: 10_000, cols: 8, clusters: 250, spread: 0.01 });
  expect(approximateKmeans(data, { k: 250 }).inertia / (10_000 * 8 * 0.01 ** 2)).toBeLessThan(1.05);
});

test('rows that are not batches, and batches without their function, are explained', () => {
  const batches = batchesOf(narrow, 1000);
  expectError(() => approximateKmeans(() => rowsOf(narrow), { k: K }), 'INVALID_DATA', /\[row\]/);
  for (const data of [batches(), [...batches()]]) {
    expectError(() => approximateKmeans(data, { k: K }), 'INVALID_DATA', /must be a function/);
  }
});

test('an abort ends a call whose source has stalled', async () => {
  const controller = new AbortController();
  async function* stalling() {
    yield narrow;
    setTimeout(() => controller.abort('enough'), 20);
    await new Promise(() => {});
  }
  await expect(approximateKmeans.async(stalling, { k: K, signal: controller.signal })).rejects.toBe(
    'enough',
  );
});

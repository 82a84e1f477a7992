import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kmeans, nearestNeighbors, pairwiseDistances } from '../../../bindings/index.ts';
import {
  isRoundingTie,
  nearestCentre,
  nearestRows,
  squaredDistance,
} from '../../reference/distance.js';
import { KIND_NAMES, hardRows } from '../../support/arbitraries.js';
import { blobs, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const kinds = fc.constantFrom(...KIND_NAMES);
const widths = fc.integer({ min: 1, max: 35 });

test('pairwiseDistances equals plain differences at sizes around its tile', () => {
  for (const rows of [1, 2, 3, 15, 16, 17, 33]) {
    for (const others of [1, 7, 8, 9, 41]) {
      const kind = KIND_NAMES[(rows + others) % KIND_NAMES.length];
      const [a, b] = [rows, others].map((count, i) => hardRows(kind, count, 1 + (rows % 6), i));
      const expected = a.flatMap((x) => b.map((y) => Math.sqrt(squaredDistance(x, y))));
      const data = Float64Array.from(expected);
      expect(pairwiseDistances(a, b)).toEqual({ data, rows, cols: others });
    }
  }
});

test('pairwiseDistances of one matrix spans blocks and threads', async () => {
  const data = randomRows(1100, 5);
  const expected = data.flatMap((x) => data.map((y) => Math.sqrt(squaredDistance(x, y))));
  expectClose(pairwiseDistances(data, { threads: 2 }).data, expected, 0);
  expectClose((await pairwiseDistances.async(data)).data, expected, 0);
});

test('pairwiseDistances refuses a result that cannot fit, and mismatched widths', () => {
  const line = new Float32Array(200_000);
  expectError(
    () => pairwiseDistances(line),
    'OUT_OF_MEMORY',
    /320000000000 bytes.*nearestNeighbors/,
  );
  expectError(() => pairwiseDistances([[1, 2]], [[1]]), 'WRONG_WIDTH', /others has 1 columns/);
});

test('nearestNeighbors equals a sort of all distances', () => {
  const sizes = fc.integer({ min: 2, max: 150 });
  const property = fc.property(kinds, sizes, widths, fc.nat(), fc.boolean(), (...drawn) => {
    const [kind, rows, cols, seed, hasQueries] = drawn;
    const data = hardRows(kind, rows, cols, seed);
    const queries = hasQueries ? hardRows(kind, 9, cols, seed + 5) : undefined;
    const k = 1 + (seed % (rows - 1));
    const found = nearestNeighbors(data, { k, queries });
    const expected = (queries ?? data).flatMap((query, i) =>
      nearestRows(query, data, k, queries ? -1 : i),
    );
    expectClose(
      found.distances,
      expected.map(({ distance }) => distance),
      1e-14,
    );
    // A far outlier is equally far, to rounding, from all ordinary rows.
    if (kind === 'farOutliers') return;
    expect(Array.from(found.indices)).toEqual(expected.map(({ index }) => index));
  });
  fc.assert(property, { numRuns: 150 });
});

test('nearestNeighbors carries its heaps across passes', () => {
  const data = blobs({ rows: 70_000, cols: 9 });
  const all = rowsOf(data);
  const queries = randomRows(5, 9);
  const expected = queries.flatMap((query) => nearestRows(query, all, 6).map(({ index }) => index));
  expect(Array.from(nearestNeighbors(data, { k: 6, queries }).indices)).toEqual(expected);
});

test('nearestNeighbors refuses more neighbours than there are', () => {
  expectError(() => nearestNeighbors([1, 2, 3], { k: 3 }), 'TOO_FEW_ROWS', /only 2 others/);
  expect(nearestNeighbors([1, 2, 3], { k: 3, queries: [3] }).indices).toEqual(
    Int32Array.of(2, 1, 0),
  );
});

test('predict finds the nearest centre for rows unlike those that were fitted', () => {
  const property = fc.property(kinds, kinds, widths, fc.nat(), (fitted, asked, cols, seed) => {
    const model = kmeans(hardRows(fitted, 60, cols, seed), { k: 1 + (seed % 20) });
    const rows = hardRows(asked, 40, cols, seed + 3);
    const labels = model.predict(rows);
    const isWrong = (row, i) =>
      labels[i] !== nearestCentre(row, model.centroids) && !isRoundingTie(row, model.centroids);
    expect(rows.findIndex(isWrong)).toBe(-1);
  });
  fc.assert(property, { numRuns: 300 });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundingBox, takeColumns } from '../../../bindings/core/data/columns.ts';
import { copyDense, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import {
  chooseColumns,
  scoreColumns,
  splitColumns,
} from '../../../bindings/tools/select-features/relevance.ts';
import { loadModel, saveModel, selectFeatures } from '../../../bindings/index.ts';
import { nearestCentre, scatterOf, squaredDistance } from '../../reference/distance.js';
import { meanOf, sum } from '../../reference/linalg.js';
import { boxOf } from '../../reference/rpkm-bwkm.js';
import { blobs, makeRows, normalSource, rowsOf } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const range = (count) => [...Array(count).keys()];
const pick = (rows, columns) => rows.map((row) => columns.map((j) => row[j]));
const rows = rowsOf(blobs({ rows: 400, cols: 23, clusters: 4 }));

test.each([
  [1, 1],
  [31, 3],
  [32, 4],
  [33, 5],
  [20_001, 9],
])('ranges and copies of %i rows of %i columns', (count, cols) => {
  for (const Type of [Float32Array, Float64Array]) {
    const values = rowsOf(blobs({ rows: count, cols, Type }));
    const columns = range(cols).reverse();
    inScope(function* (scope) {
      const matrix = copyDense(scope, describeDense(values, 'data'));
      const { low, high } = yield* boundingBox(scope, matrix);
      expect({ low: [...low], high: [...high] }).toEqual(boxOf(values));
      expectClose(
        valuesOf(scope, yield* takeColumns(scope, matrix, columns)),
        pick(values, columns).flat(),
        0,
      );
    });
  }
});

test('chunks differ in size by at most one', () => {
  const sizes = (cols, most) => splitColumns(range(cols), most).map((chunk) => chunk.length);
  expect(sizes(64, 10)).toEqual([9, 9, 9, 9, 9, 9, 10]);
  expect(sizes(76, 25)).toEqual([19, 19, 19, 19]);
  expect(splitColumns(range(23), 5).flat()).toEqual(range(23));
});

test("a chunk's error and relevances add up to its sum of squares, even when cut short", () => {
  for (const maxIterations of [0, 300]) {
    const weights = rows.map((_, i) => i % 3);
    const repeated = rows.flatMap((row, i) => Array(weights[i]).fill(row));
    const fit = selectFeatures(rows, { k: 4, count: 6, weights, maxIterations });
    expect(fit.chunks).toHaveLength(4);
    for (const { columns, inertia } of fit.chunks) {
      expectClose(
        [inertia + sum(columns.map((j) => fit.relevance[j]))],
        [scatterOf(pick(repeated, columns))],
      );
    }
    expect(fit.predict(rows)).toEqual(fit.labels);
  }
});

test('dropping columns costs at most their relevance (Theorem 5), and centres are whole means', () => {
  const tight = rowsOf(blobs({ rows: 400, cols: 23, clusters: 4, spread: 0.1 }));
  const fit = selectFeatures(tight, { k: 4, count: 23 });
  expectClose([fit.chunks[0].inertia], [fit.inertia]);
  const mean = meanOf(tight);
  const property = fc.property(fc.subarray(range(23)), (dropped) => {
    const centres = fit.centroids.map((centre) =>
      centre.map((v, j) => (dropped.includes(j) ? mean[j] : v)),
    );
    const error = sum(
      tight.map((row) => squaredDistance(row, centres[nearestCentre(row, centres)])),
    );
    expect(error).toBeLessThanOrEqual(
      fit.inertia + sum(dropped.map((j) => fit.relevance[j])) + 1e-8,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
  const { centroids, labels } = selectFeatures(rows, { k: 4, count: 3 });
  expectClose(
    centroids.flat(),
    range(4).flatMap((c) => meanOf(rows.filter((_, i) => labels[i] === c))),
    1e-10,
  );
});

function choose(relevance, errors, count) {
  const chunks = splitColumns(range(6), 3).map((columns, i) => ({ columns, inertia: errors[i] }));
  return chooseColumns(scoreColumns(chunks, relevance), relevance, { count });
}

test('the choice minimises the largest increase over the chunks', () => {
  expect(choose([4, 5, 6, 10, 55, 70], [10, 100], 3)).toEqual({
    columns: [1, 2, 5],
    increase: 0.65,
  });
  const list = (length) =>
    fc.array(fc.integer({ min: 1, max: 30 }), { minLength: length, maxLength: length });
  const property = fc.property(
    list(6),
    list(2),
    fc.integer({ min: 1, max: 6 }),
    (relevance, errors, count) => {
      const increaseOf = (kept) =>
        Math.max(
          ...errors.map(
            (error, c) =>
              sum(relevance.filter((_, j) => Math.floor(j / 3) === c && !kept.includes(j))) / error,
          ),
        );
      const subsets = range(64).map((bits) => range(6).filter((j) => (bits >> j) & 1));
      const least = Math.min(...subsets.filter((kept) => kept.length === count).map(increaseOf));
      const { columns, increase } = choose(relevance, errors, count);
      expect([increase, increaseOf(columns)]).toEqual([least, least]);
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each([0.05, 0.3, 1])('maxIncrease %f drops all that each chunk can spare', (maxIncrease) => {
  const fit = selectFeatures(rows, { k: 4, maxIncrease, chunkColumns: 12 });
  for (const { columns, inertia } of fit.chunks) {
    const relevances = (isKept) =>
      columns.filter((j) => fit.columns.includes(j) === isKept).map((j) => fit.relevance[j]);
    expect(sum(relevances(false))).toBeLessThanOrEqual(maxIncrease * inertia);
    expect(sum(relevances(false)) + Math.min(...relevances(true))).toBeGreaterThan(
      maxIncrease * inertia,
    );
  }
});

test('planted columns are found although the noise has more variance', () => {
  const normal = normalSource(3);
  const data = makeRows(2000, 100, (i, j) =>
    j < 10 ? (i % 2 ? 1.2 : -1.2) + 0.2 * normal() : 1.3 * normal(),
  );
  expect(selectFeatures(data, { k: 2, count: 10, layout: 'contiguous' }).columns).toEqual(
    range(10),
  );
  const scatters = range(100).map((j) => scatterOf(pick(data, [j])));
  expect(Math.max(...scatters.slice(0, 10))).toBeLessThan(Math.min(...scatters.slice(10)));
});

test('constant columns come last, one column always stays, and misuse is refused', () => {
  const fit = selectFeatures(
    rows.map((row) => [5, row[0], 0, row[1]]),
    { k: 3, count: 2 },
  );
  expect(fit.columns).toEqual([1, 3]);
  expect(selectFeatures(rows, { k: 3, maxIncrease: 1e9 }).columns).toHaveLength(1);
  expectError(
    () => selectFeatures(rows, { k: 2, count: 2, maxIncrease: 1 }),
    'INVALID_OPTION',
    /not both/,
  );
  expectError(
    () => fit.predict({ data: [1], indices: [0], indptr: [0, 1], rows: 1, cols: 4 }),
    'UNSUPPORTED_INPUT',
    /dense/,
  );
  expectError(
    () => loadModel(saveModel(fit).replace('[1,3]', '[1,4]')),
    'INVALID_MODEL',
    /columns/,
  );
});

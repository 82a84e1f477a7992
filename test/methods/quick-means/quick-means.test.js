import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kmeans, loadModel, palm4msa, quickMeans, saveModel } from '../../../bindings/index.ts';
import { denseOf, productOfAll, squaredGap } from '../../reference/quick-means.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const BRIEF = { maxSweeps: 10, maxIterations: 3 };

function bruteForce(rows, centroids) {
  return Int32Array.from(rows, (row) => {
    const squares = centroids.map((centre) => squaredGap(row, centre));
    return squares.indexOf(Math.min(...squares));
  });
}

test.each([
  [5, 35],
  [16, 16],
  [40, 6],
  [1, 3],
  [4, 1],
])('k = %i in %i columns: all comes from the factors', (k, cols) => {
  for (const Type of [Float32Array, Float64Array]) {
    const rows = rowsOf(blobs({ rows: 203, cols, Type }));
    const model = quickMeans(rows, { k, ...BRIEF });
    const centres = productOfAll(model.factors.map(denseOf)).map((row) =>
      row.map((x, j) => x + model.origin[j]),
    );
    expectClose(model.centroids.flat(), centres.flat(), 1e-10, 1e-12);
    expect(model.labels).toEqual(bruteForce(rows, centres));
    const inertia = rows.reduce(
      (sum, row, i) => sum + squaredGap(row, centres[model.labels[i]]),
      0,
    );
    expectClose([model.inertia], [inertia], 1e-10);
    for (const count of [0, 1, 31, 32, 33]) {
      expect(model.predict(rows.slice(0, count))).toEqual(model.labels.slice(0, count));
    }
  }
});

test('labels are those of brute force at any scale, with ties and far rows', () => {
  const shape = fc.record({
    k: fc.integer({ min: 1, max: 12 }),
    cols: fc.integer({ min: 1, max: 7 }),
    size: fc.constantFrom(2 ** -300, 2 ** -120, 1, 2 ** 120, 2 ** 300),
    shift: fc.constantFrom(0, 1000),
    center: fc.boolean(),
    seed: fc.nat(),
  });
  const holds = ({ k, cols, size, shift, center, seed }) => {
    const rows = randomRows(30, cols, seed).map((row) =>
      row.map((x) => (Math.round(x) + shift) * size),
    );
    const model = quickMeans(rows, { k, center, ...BRIEF });
    const queries = [...rows, ...rows.map((row) => row.map((x) => x * 2 ** 140))];
    const labels = model.predict(queries);
    bruteForce(queries, model.centroids).forEach((best, i) => {
      const squareTo = (c) => squaredGap(queries[i], model.centroids[c]);
      expect(squareTo(labels[i])).toBeLessThanOrEqual(squareTo(best) * (1 + 1e-14));
    });
  };
  fc.assert(fc.property(shape, holds), { seed: 1, numRuns: 100 });
});

test.each([
  [8, 24],
  [12, 8],
])('with unequal clusters the inertia never rises: k = %i, %i columns', (k, cols) => {
  const init = randomRows(k, cols).map((row) => row.map((x) => 4 * x));
  const rows = init.flatMap((centre, c) =>
    randomRows(c < 2 ? 300 : 4, cols, c + 2).map((row) => row.map((x, j) => x + centre[j])),
  );
  const options = { k, init, sparsity: 2, maxSweeps: 30 };
  const fits = [0, 1, 2, 3, 4, 5].map((maxIterations) =>
    quickMeans(rows, { ...options, maxIterations }),
  );
  fits.slice(1).forEach(({ inertia }, i) => {
    expect(fits[i].sizes).not.toContain(0);
    expect(inertia).toBeLessThanOrEqual(fits[i].inertia * (1 + 1e-12));
  });
  // Without weights the large clusters would be served no better than the small ones.
  const baseline = quickMeans(rows, { ...options, algorithm: 'kmeans-palm4msa' });
  expect(fits[5].inertia).toBeLessThan(0.9 * baseline.inertia);
});

test('with no sparsity it reaches the answer of Lloyd', () => {
  const data = blobs({ rows: 400, cols: 8, clusters: 5, spread: 0.05 });
  const [ours, lloyd] = [quickMeans(data, { k: 5, sparsity: 8 }), kmeans(data, { k: 5 })];
  expect(ours.labels).toEqual(lloyd.labels);
  expectClose([ours.inertia], [lloyd.inertia], 1e-4);
  expect(ours.compression).toBeLessThan(1);
  expect(ours.converged).toBe(true);
});

test('the baseline is k-means, then hierarchical palm4MSA', () => {
  const data = blobs({ rows: 300, cols: 20 });
  const model = quickMeans(data, {
    k: 8,
    algorithm: 'kmeans-palm4msa',
    center: false,
    maxSweeps: 10,
  });
  expect(model.factors).toEqual(
    palm4msa(kmeans(data, { k: 8 }).centroids, { maxSweeps: 10 }).factors,
  );
  expect(model.labels).toEqual(bruteForce(rowsOf(data), model.centroids));
});

test('a weight counts as that many copies', () => {
  const rows = rowsOf(blobs({ rows: 90, cols: 10, Type: Float64Array }));
  const weights = rows.map((_, i) => i % 4);
  const options = { k: 6, init: rows.slice(0, 6), ...BRIEF };
  const copies = quickMeans(
    rows.flatMap((row, i) => new Array(weights[i]).fill(row)),
    options,
  );
  expectClose(
    quickMeans(rows, { ...options, weights }).centroids.flat(),
    copies.centroids.flat(),
    1e-6,
    1e-6,
  );
});

test('empty clusters are refilled, even from centres that are all zero', () => {
  const data = blobs({ rows: 200, cols: 6, clusters: 4, spread: 0.05 });
  expect(
    quickMeans(data, { k: 4, center: false, init: makeRows(4, 6, () => 0) }).sizes,
  ).not.toContain(0);
  expect(
    quickMeans(
      makeRows(9, 3, () => 2),
      { k: 3 },
    ),
  ).toMatchObject({ inertia: 0, sizes: [9, 0, 0] });
});

test('threads, async and saving change no bit', async () => {
  const data = blobs({ rows: 8000, cols: 64 });
  const model = quickMeans(data, { k: 20, ...BRIEF, threads: 1 });
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction);
  const other = await quickMeans.async(data, { k: 20, ...BRIEF, threads: 3, onProgress });
  expect({ ...other, stats: 0 }).toEqual({ ...model, stats: 0 });
  expect(fractions.at(-1)).toBe(1);
  const loaded = loadModel(saveModel(model));
  expect(loaded.centroids).toEqual(model.centroids);
  expect(await loaded.predict.async(data)).toEqual(model.labels);
});

test('bad input and damaged models are refused', () => {
  const rows = randomRows(20, 3);
  const model = quickMeans(rows, { k: 3, ...BRIEF });
  expectError(() => quickMeans(rows, { k: 21 }), 'TOO_FEW_ROWS', /21/);
  expectError(() => quickMeans(rows, { k: 2, sparsity: 0 }), 'INVALID_OPTION', /sparsity/);
  expectError(() => model.predict([[1, 2]]), 'WRONG_WIDTH', /expected 3/);
  for (const bad of [NaN, Infinity, -Infinity]) {
    expectError(() => model.predict([rows[0], [0, 0, bad]]), 'INVALID_VALUE', /row 1, column 2/);
  }
  expectError(() => model.predict([[1e200, 0, 0]]), 'OUT_OF_RANGE', /too large/);
  const saved = JSON.parse(saveModel(model));
  saved.factors[1].indices[0] = 99;
  expectError(() => loadModel(JSON.stringify(saved)), 'INVALID_MODEL', /factors/);
});

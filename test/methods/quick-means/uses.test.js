import { describe, expect, test } from 'vitest';
import { toRows } from '../../../bindings/core/data/dense.ts';
import {
  cellSearch,
  kmeans,
  loadModel,
  nearestNeighbors,
  nystroem,
  quickMeans,
  saveModel,
} from '../../../bindings/index.ts';
import { frobenius, kernelOf, squaredGap } from '../../reference/quick-means.js';
import { dot } from '../../reference/linalg.js';
import { blobs, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const all = rowsOf(blobs({ rows: 633, cols: 13 })).map((row) => row.map((x) => x + 1));
const [rows, queries] = [all.slice(0, 600), all.slice(600)];
const denseModel = (init) => kmeans(rows, { k: init.length, init, maxIterations: 0 });
const factored = quickMeans(rows, { k: 9, maxSweeps: 20, maxIterations: 3 });
const dense = denseModel(factored.centroids);
const featuresOf = (map, data) => toRows(map.transform(data).data, 9);
const pairs = (list, value) => list.map((x) => list.map((y) => value(x, y)));

describe.each([
  ['factored', factored],
  ['dense', dense],
  ['loaded', loadModel(saveModel(factored))],
])('with a %s model', (_, model) => {
  test('a row finds itself, and probing every cell is exact search', async () => {
    const index = await cellSearch.async(rows, { model });
    expect(index.labels).toEqual(factored.labels);
    const { indices, distances } = index.search(rows);
    expect(Array.from(indices)).toEqual([...rows.keys()]);
    expect(Math.max(...distances)).toBe(0);
    expect(await index.search.async(queries, { k: 5, probes: 99 })).toEqual(
      nearestNeighbors(rows, { k: 5, queries }),
    );
    expect(index.search([]).rows).toBe(0);
  });

  test.each([1, 3])(
    'a query scans its %i nearest cells that have rows, and no others',
    (probes) => {
      const few = rows.filter((_, i) => factored.labels[i] % 3 > 0).slice(0, 20);
      const { labels, search } = cellSearch(few, { model });
      const expected = queries.flatMap((query) => {
        const by = (points) => (a, b) =>
          squaredGap(query, points[a]) - squaredGap(query, points[b]);
        const cells = [...new Set(labels)].sort(by(model.centroids)).slice(0, probes);
        const found = [...few.keys()].filter((i) => cells.includes(labels[i])).sort(by(few));
        return [...found, ...new Array(20 - found.length).fill(-1)];
      });
      expect(Array.from(search(queries, { k: 20, probes }).indices)).toEqual(expected);
    },
  );

  test.each(['gaussian', 'polynomial', 'linear'])(
    '%s features reproduce the kernel with the landmarks',
    (kernel) => {
      const map = nystroem(rows, { model, kernel });
      const landmarks = featuresOf(map, model.centroids);
      const points = [...model.centroids, ...queries];
      expectClose(
        featuresOf(map, points).flatMap((x) => landmarks.map((y) => dot(x, y))),
        points.flatMap((x) => model.centroids.map((y) => kernelOf(map)(x, y))),
        1e-5,
      );
    },
  );

  test('a saved map gives the same features', async () => {
    const map = nystroem(rows, { model, kernel: 'sigmoid', offset: 0 });
    expect(await loadModel(saveModel(map)).transform.async(queries)).toEqual(
      map.transform(queries),
    );
    expect(map.transform([]).rows).toBe(0);
  });
});

test.each(['gaussian', 'polynomial', 'sigmoid', 'linear'])(
  'both forms give the same %s features',
  (kernel) => {
    const [a, b] = [factored, dense].map((model) => nystroem(rows, { model, kernel }));
    for (const count of [1, 15, 16, 17]) {
      const part = queries.slice(0, count);
      expectClose(a.transform(part).data, b.transform(part).data, 1e-7, 1e-7);
    }
  },
);

test('Gaussian features are no longer than 1, and their error is as defined', () => {
  const map = nystroem(rows, { model: factored });
  const squares = pairs(rows, squaredGap).flat();
  expectClose([1 / map.gamma], [squares.reduce((sum, x) => sum + x) / squares.length], 1e-9);
  const features = featuresOf(map, rows);
  expect(Math.max(...features.map((x) => dot(x, x)))).toBeLessThanOrEqual(1 + 1e-9);
  const exact = pairs(rows, kernelOf(map));
  const gap = Math.sqrt(squaredGap(exact.flat(), pairs(features, dot).flat()));
  expectClose([map.approximationError(rows)], [gap / frobenius(exact)], 1e-9);
});

test('repeated landmarks lower the rank and keep the features finite', () => {
  const map = nystroem(rows, { model: denseModel([rows[0], rows[1], rows[0]]) });
  expect(map.rank).toBe(2);
  const { data } = map.transform([rows[0]]);
  expect(dot(data, data)).toBeCloseTo(1, 9);
  const zero = nystroem(rows, { model: denseModel([rows[0].map(() => 0)]), kernel: 'linear' });
  expect(Array.from(zero.transform([rows[0]]).data)).toEqual([0]);
});

test('bad input is refused', () => {
  const broken = [rows[0].with(2, NaN)];
  for (const method of [cellSearch, nystroem]) {
    expectError(() => method(rows, {}), 'INVALID_OPTION', /model/);
    expectError(() => method(rows, { model: { ...dense } }), 'INVALID_OPTION', /model/);
    expectError(() => method([[1, 2]], { model: factored }), 'WRONG_WIDTH', /13/);
    expectError(() => method([], { model: dense }), 'INVALID_DATA', /no rows/);
    expectError(() => method(broken, { model: factored }), 'INVALID_VALUE', /column 2/);
  }
  expectError(() => cellSearch(rows, { model: dense }).search(broken), 'INVALID_VALUE', /queries/);
  expectError(() => nystroem(rows, { model: dense, gamma: 0 }), 'INVALID_OPTION', /gamma/);
  expectError(
    () => nystroem(rows, { model: dense, kernel: 'polynomial', gamma: 1e200 }),
    'OUT_OF_RANGE',
    /finite/,
  );
  const saved = JSON.parse(saveModel(nystroem(rows, { model: dense })));
  for (const change of [{ gamma: -1 }, { whitening: [[1]] }, { model: null }, { rank: 10 }]) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...change })),
      'INVALID_MODEL',
      /damaged/,
    );
  }
});

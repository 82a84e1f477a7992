import { afterEach, describe, expect, test } from 'vitest';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import * as library from '../../../bindings/index.ts';
import { tableModel } from '../../../bindings/tools/tables/model.ts';
import { nearestRows } from '../../reference/distance.js';
import { blobs, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { toCsr } from '../../support/sparse.js';

const { cellSearch, kmeans, loadModel, nearestNeighbors, saveModel, sphericalKmeans } = library;

const all = rowsOf(blobs({ rows: 800, cols: 19 }));
const [rows, queries] = [all.slice(0, 600), all.slice(600)];
const k = 12;
const model = kmeans(rows, { k });
const unit = (row) => row.map((x) => x / Math.hypot(...row));

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

test.each([
  ['rpkm', () => library.rpkm(rows, { k })],
  ['divisive', () => library.divisiveClustering(rows, { k })],
  ['sparse', () => kmeans(toCsr(rows), { k })],
  ['streaming', () => library.streamingKmeans({ k }).partialFit(rows)],
  ['table', () => tableModel(model, { columns: rows[0].map((_, j) => `${j}`) })],
])('the centres of a %s model serve as cells, also once the index is saved', (_, fit) => {
  const index = cellSearch(rows, { model: fit() });
  const loaded = loadModel(saveModel(index));
  expect(index.sizes).toHaveLength(k);
  expect({ ...loaded }).toEqual({ ...index });
  expect(loaded.search(queries, { k: 4, probes: k })).toEqual(
    nearestNeighbors(rows, { k: 4, queries }),
  );
  expect(loaded.search(queries, { k: 4 })).toEqual(index.search(queries, { k: 4 }));
});

test('a model without centres is refused', () => {
  const spectral = library.spectralClustering(rows, { k: 2 });
  expectError(() => cellSearch(rows, { model: spectral }), 'INVALID_OPTION', /with centroids/);
});

test('one query gets the answer that it gets in a batch, whatever the caches hold', () => {
  const index = cellSearch(rows, { model });
  const { indices } = index.search(queries, { k: 3, probes: 2 });
  const { cache, cellCache } = currentEngine();
  queries.slice(0, 12).forEach((query, i) => {
    if (i % 3) [cache, cellCache][(i % 3) - 1].trim(0);
    model.predict(queries.slice(i));
    expect(index.search([query], { k: 3, probes: 2 }).indices).toEqual(
      indices.slice(3 * i, 3 * i + 3),
    );
  });
});

test('a query or a row far beyond the centres is measured exactly', () => {
  const [far, farther] = [1e9, 1e30].map((factor) => rows[0].map((x) => x * factor));
  const data = [...rows, far];
  const index = cellSearch(data, { model });
  for (const asked of [[far, rows[1]], [farther, far, rows[1]], [rows[2]]]) {
    expect(index.search(asked, { k: 2, probes: k })).toEqual(
      nearestNeighbors(data, { k: 2, queries: asked }),
    );
  }
});

describe.each([1, 1.1])('by cosine, with rows times %f', (factor) => {
  const scaled = rows.map((row, i) => row.map((x) => x * factor * 2 ** (i % 5)));
  const cosine = sphericalKmeans(scaled, { k });

  test.each([1, 1.1])('and queries times %f, distances are 1 - cosine', (other) => {
    const index = loadModel(saveModel(cellSearch(scaled, { model: cosine })));
    expect(index.labels).toEqual(cosine.labels);
    const asked = queries.slice(0, 20).map((row) => row.map((x) => x * other));
    const found = index.search(asked, { k: 3, probes: k });
    const expected = asked.flatMap((query) => nearestRows(unit(query), scaled.map(unit), 3));
    expect(Array.from(found.indices)).toEqual(expected.map(({ index }) => index));
    expectClose(
      found.distances,
      expected.map(({ distance }) => distance ** 2 / 2),
      1e-9,
    );
  });

  test('a row of zeros is never found, and finds nothing', () => {
    const zeros = rows[0].map(() => 0);
    const index = loadModel(
      saveModel(cellSearch([zeros, ...scaled.slice(0, 2)], { model: cosine })),
    );
    const { indices } = index.search([scaled[1], zeros], { k: 3, probes: k });
    expect(Array.from(indices)).toEqual([2, 1, -1, -1, -1, -1]);
    expect(index.labels[0]).toBe(0);
  });
});

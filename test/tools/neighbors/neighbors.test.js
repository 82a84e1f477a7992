import { describe, expect, test } from 'vitest';
import {
  adjustedRandIndex,
  kmeans,
  nearestNeighbors,
  spectralClustering,
} from '../../../bindings/index.ts';
import { distance, nearestRows } from '../../reference/distance.js';
import {
  blobs,
  embeddings,
  makeRows,
  randomRows,
  rowRange,
  rowsOf,
} from '../../support/generate.js';
import { expectClose } from '../../support/run.js';

const listOf = (values, k, query) => Array.from(values.subarray(query * k, (query + 1) * k));

describe.each([1, 2, 3, 4])('through the kd-tree, in %i columns', (cols) => {
  test.each([
    ['distinct rows', randomRows(2600, cols)],
    ['ties and repeats', randomRows(2600, cols).map((row) => row.map(Math.round))],
    ['equal rows', makeRows(2600, cols, () => 0.1)],
  ])('the neighbours of %s are exact', (_, rows) => {
    const k = 7;
    const queries = [...rows.slice(0, 200), ...randomRows(300, cols, 5)];
    const own = nearestNeighbors(rows, { k });
    const others = nearestNeighbors(rows, { k, queries });
    for (let i = 0; i < 500; i += 23) {
      for (const [found, expected] of [
        [own, nearestRows(rows[i], rows, k, i)],
        [others, nearestRows(queries[i], rows, k)],
      ]) {
        expect(listOf(found.indices, k, i)).toEqual(expected.map(({ index }) => index));
        expectClose(
          listOf(found.distances, k, i),
          expected.map((it) => it.distance),
        );
      }
    }
    // So few queries go through the tile.
    const few = nearestNeighbors(rows, { k, queries: queries.slice(150, 250) });
    expect(few.distances).toEqual(others.distances.slice(150 * k, 250 * k));
  });
});

/** Checks the form and the distances of some lists, and returns the share of true neighbours in them. */
function recallOf(found, data, queries) {
  const k = found.cols;
  const rowAt = (matrix, i) => rowsOf(rowRange(matrix, i, i + 1))[0];
  const picks = Array.from({ length: 300 }, (_, i) => 13 * i);
  const asked = picks.map((i) => rowAt(queries ?? data, i));
  const count = queries ? k : k + 1;
  const truth = nearestNeighbors(data, { k: count, queries: asked });
  let hits = 0;
  picks.forEach((query, i) => {
    const [indices, distances] = [
      listOf(found.indices, k, query),
      listOf(found.distances, k, query),
    ];
    expect(new Set(queries ? indices : [query, ...indices]).size).toBe(count);
    expect(distances).toEqual(distances.toSorted((a, b) => a - b));
    expectClose(
      distances,
      indices.map((row) => distance(asked[i], rowAt(data, row))),
    );
    hits += distances.filter((it) => it <= truth.distances[(i + 1) * count - 1]).length;
  });
  return hits / picks.length / k;
}

describe('approximate neighbours', () => {
  const all = embeddings({ rows: 12_000, cols: 160, rank: 12, noise: 1 });
  const wide = rowRange(all, 0, 8000);
  const narrow = blobs({ rows: 8000, cols: 13, clusters: 20 });

  test.each([
    ['wide rows', wide, 10],
    ['wide rows, one each', wide, 1],
    ['narrow rows', narrow, 15],
    ['narrow rows, many each', narrow, 40],
    ['other queries', wide, 5, rowRange(all, 8000, 12_000)],
  ])(
    'of %s are over nine in ten of the true ones, on any number of threads',
    async (_, data, k, queries) => {
      const options = { k, queries, approximate: true };
      const found = nearestNeighbors(data, { ...options, threads: 1 });
      expect(recallOf(found, data, queries)).toBeGreaterThan(0.9);
      expect(await nearestNeighbors.async(data, { ...options, threads: 3 })).toEqual(found);
      expect(nearestNeighbors(data, { ...options, seed: 1 }).indices).not.toEqual(found.indices);
    },
  );

  test.each([
    ['mostly equal', (x, i, j) => (i % 4 ? j : x)],
    ['with outliers', (x, i) => (i % 130 ? x : x * i * i)],
    ['in two far clumps', (x, i) => x + 1e6 * (i % 2)],
  ])('hold on rows that are %s', (_, change) => {
    const data = {
      ...narrow,
      data: Float64Array.from(narrow.data, (x, i) => change(x, Math.floor(i / 13), i % 13)),
    };
    expect(recallOf(nearestNeighbors(data, { k: 10, approximate: true }), data)).toBeGreaterThan(
      0.9,
    );
  });

  test('are exact where the rows are few, or have no structure', () => {
    for (const data of [rowRange(wide, 0, 500), randomRows(8000, 60)]) {
      expect(nearestNeighbors(data, { k: 3, approximate: true })).toEqual(
        nearestNeighbors(data, { k: 3 }),
      );
    }
  });

  test('serve spectral clustering, which says what it used', () => {
    const data = blobs({ rows: 8000, cols: 13, clusters: 4 });
    const [exact, approximate] = [undefined, true].map((approximate) =>
      spectralClustering(data, { k: 4, approximate }),
    );
    expect(exact.stats.neighborSearch).toBe('exact');
    expect(approximate.stats.neighborSearch).toBe('approximate');
    expect(
      adjustedRandIndex(approximate.labels, kmeans(data, { k: 4, restarts: 5 }).labels),
    ).toBeGreaterThan(0.98);
  });
});

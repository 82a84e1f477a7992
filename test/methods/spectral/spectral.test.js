import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  adjustedRandIndex,
  kmeans,
  loadModel,
  saveModel,
  spectralClustering,
} from '../../../bindings/index.ts';
import { eigenvalues, product, transposed } from '../../reference/linalg.js';
import { gaussianGraph, laplacianOf, neighborGraph } from '../../reference/spectral.js';
import { makeRows, randomRows, rowsOf, uniformSource } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { evenBlobs, twoRings } from '../../support/shapes.js';
import { toCsr } from '../../support/sparse.js';

const PAPER = { affinity: 'gaussian', laplacian: 'unnormalized' };
const GIVEN = { affinity: 'precomputed' };
const rings = twoRings(1000);
const triangles = makeRows(9, 9, (i, j) => Number(i !== j && i % 3 === j % 3));
const expectSame = (a, b) => expect(adjustedRandIndex(a, b)).toBe(1);
const smallest = (matrix, count) => eigenvalues(matrix).reverse().slice(0, count);

describe('shapes', () => {
  test.each([
    {},
    { laplacian: 'unnormalized' },
    { neighbors: 40 },
    { ...PAPER, sigma: 0.05, seedPower: 1 },
    { ...PAPER, sigma: 0.1 },
    { ...PAPER, sigma: 0.1, exponential: 'accurate' },
  ])('two rings are found with %j', (options) => {
    const result = spectralClustering(rings.rows, { k: 2, ...options });
    expectSame(result.labels, rings.labels);
    expect(result).toMatchObject({ sizes: [500, 500], converged: true, solverConverged: true });
  });

  test('three separate triangles are the clusters', () => {
    for (const graph of [triangles, toCsr(triangles)]) {
      const fit = (k) => spectralClustering(graph, { k, ...GIVEN });
      expectSame(fit(3).labels, [0, 1, 2, 0, 1, 2, 0, 1, 2]);
      expect(fit(3)).toMatchObject({ components: 3, eigenvalues: [0, 0, 0] });
      expect([fit(2).components, fit(2).sizes.toSorted()]).toEqual([3, [3, 6]]);
      expectClose(fit(9).eigenvalues.slice(3), Array(6).fill(1.5), 1e-6);
    }
  });

  test('pieces of a broken graph are linked across the narrowest gaps', () => {
    const starts = [200, 0, 1000, 50, 230, 20, 1090];
    const rows = starts.flatMap((start) => [start, start + 1, start + 2]);
    const expected = { 1: '0000000', 2: '0010001', 3: '1020102', 4: '1020103' };
    for (const [k, groups] of Object.entries(expected)) {
      const { labels, components } = spectralClustering(rows, { k: Number(k), neighbors: 2 });
      expect(components).toBe(7);
      expectSame(
        labels,
        rows.map((_, i) => groups[Math.floor(i / 3)]),
      );
    }
  });

  test('rings without noise are found, though chance gaps break them', () => {
    const uniform = uniformSource(1);
    const rows = rings.labels.map((ring) => {
      const angle = 2 * Math.PI * uniform();
      return [Math.cos(angle) / (1 + ring), Math.sin(angle) / (1 + ring)];
    });
    const { labels, components } = spectralClustering(rows, { k: 2, neighbors: 5 });
    expect(components).toBeGreaterThan(2);
    expectSame(labels, rings.labels);
  });

  test('a handful of rows needs no settings', () => {
    expectSame(spectralClustering([1, 2, 3, 11, 12, 13], { k: 2 }).labels, [0, 0, 0, 1, 1, 1]);
  });

  test('a far outlier does not take a cluster of the normalised Gaussian graph', () => {
    const options = { k: 2, affinity: 'gaussian', sigma: 0.07 };
    const { labels, components } = spectralClustering([...rings.rows, [1.9, 0]], options);
    expect(components).toBe(1);
    expectSame(labels.slice(0, -1), rings.labels);
  });

  test('small data with repeated rows always fits', () => {
    const cases = fc.record({
      rows: fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 1, maxLength: 14 }),
      share: fc.double({ min: 0.01, max: 1, noNaN: true }),
      affinity: fc.constantFrom('nearest-neighbors', 'gaussian'),
      laplacian: fc.constantFrom('normalized', 'unnormalized'),
      seedPower: fc.constantFrom(1, 2),
    });
    const property = fc.property(cases, ({ rows, share, ...options }) => {
      const k = Math.ceil(share * rows.length);
      const result = spectralClustering(rows, { k, ...options });
      expect(result.solverConverged).toBe(true);
      expect(result.embedding.data.every(Number.isFinite)).toBe(true);
      expect(result.sizes.reduce((a, b) => a + b)).toBe(rows.length);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('with fewer than k distinct rows, equal rows stay together', () => {
    const labels = Array.from({ length: 60 }, (_, i) => i % 2);
    const rows = makeRows(60, 2, (i) => 0.1 * labels[i]);
    for (const affinity of ['nearest-neighbors', 'gaussian']) {
      const result = spectralClustering(rows, { k: 4, affinity });
      expectSame(result.labels, labels);
      expect([result.inertia, result.sizes.toSorted()]).toEqual([0, [0, 0, 30, 30]]);
    }
  });
});

describe('with default options, a connected graph needs the eigen-solver', () => {
  function expectSolved({ rows, labels }, k, least) {
    const model = spectralClustering(rows, { k });
    expect(model).toMatchObject({ components: 1, converged: true });
    expect(model.stats.eigenIterations).toBeGreaterThan(0);
    expect(adjustedRandIndex(model.labels.slice(0, labels.length), labels)).toBeGreaterThan(least);
  }

  test('rings with a bridge, which k-means cuts across', () => {
    const bridge = makeRows(12, 2, (i, j) => (j ? 0 : 0.5 + i / 24));
    expectSolved({ ...rings, rows: [...rings.rows, ...bridge] }, 2, 0.95);
    expect(adjustedRandIndex(kmeans(rings.rows, { k: 2 }).labels, rings.labels)).toBeLessThan(0.1);
  });

  test('five blobs that touch', () => {
    const labels = Array.from({ length: 1000 }, (_, i) => i % 5);
    expectSolved(
      { rows: randomRows(1000, 2).map(([x, y], i) => [x + 5 * labels[i], y]), labels },
      5,
      0.9,
    );
  });

  test('three overlapping clusters in 30 columns', () => {
    const labels = Array.from({ length: 600 }, (_, i) => i % 3);
    expectSolved(
      {
        rows: randomRows(600, 30).map((row, i) => row.with(labels[i], row[labels[i]] + 4.5)),
        labels,
      },
      3,
      0.9,
    );
  });
});

describe('eigenvectors', () => {
  const rows = randomRows(60, 3);

  test('they match a dense solver, meet the tolerance and are orthonormal', () => {
    const result = spectralClustering(rows, { k: 5, ...PAPER, sigma: 1, exponential: 'accurate' });
    const laplacian = laplacianOf(gaussianGraph(rows, 1));
    expectClose(result.eigenvalues, smallest(laplacian, 5), 1e-5, 1e-12);
    const vectors = rowsOf(result.embedding);
    const bound = 2.1e-6 * Math.max(...laplacian.flat());
    transposed(product(laplacian, vectors)).forEach((image, j) => {
      const residual = image.map((x, i) => x - result.eigenvalues[j] * vectors[i][j]);
      expect(Math.hypot(...residual)).toBeLessThan(bound);
    });
    const identity = makeRows(5, 5, (i, j) => Number(i === j));
    expectClose(product(transposed(vectors), vectors).flat(), identity.flat(), 0, 1e-5);
  });

  test("the normalised ones are the random walk's", () => {
    const { eigenvalues: values, embedding } = spectralClustering(rows, { k: 4 });
    const graph = neighborGraph(rows, 10);
    expectClose(values, smallest(laplacianOf(graph, true), 4), 1e-6, 1e-12);
    const [laplacian, vectors] = [laplacianOf(graph), rowsOf(embedding)];
    const expected = vectors.map((row, i) => row.map((x, j) => values[j] * laplacian[i][i] * x));
    expectClose(product(laplacian, vectors).flat(), expected.flat(), 0, 1e-5);
  });

  test.each([1e-100, 7, 1e100])('affinities times %d scale the eigenvalues', (factor) => {
    const graph = triangles.map((row) => row.map((x) => x * factor));
    for (const data of [graph, toCsr(graph)]) {
      const result = spectralClustering(data, { k: 4, ...GIVEN, laplacian: 'unnormalized' });
      expectClose(result.eigenvalues, [0, 0, 0, 3 * factor], 1e-6);
    }
  });

  test('all six zeros of six blobs are found, also when faint edges join them', () => {
    const blobs = evenBlobs(300, 300, 6);
    for (const sigma of [10, 20]) {
      const result = spectralClustering(blobs.rows, { k: 7, ...PAPER, sigma });
      expect(result.eigenvalues.filter((value) => value < 1e-5).length).toBe(6);
      expect(result.components === 1).toBe(sigma === 20);
    }
  });

  test('a solver that runs out of iterations says so', () => {
    const result = spectralClustering(rows, { k: 4, maxEigenIterations: 1 });
    expect(result).toMatchObject({ converged: false, solverConverged: false });
  });

  test("the labels are Lloyd's on the embedding, with fewer distances", () => {
    const ours = spectralClustering(randomRows(600, 2), { k: 8, restarts: 1 });
    const lloyd = kmeans(ours.embedding, { k: 8, algorithm: 'lloyd' });
    expect([ours.labels, ours.iterations]).toEqual([lloyd.labels, lloyd.iterations]);
    expect(ours.stats.distances).toBeLessThan(lloyd.stats.distances);
  });
});

describe('running', () => {
  test.each([{}, PAPER])('threads and slices change no bit with %j', async (options) => {
    const rows = randomRows(900, 9);
    const one = spectralClustering(rows, { k: 4, ...options, threads: 1 });
    const seen = [];
    const onProgress = ({ phase }) => seen.push(phase);
    const pending = spectralClustering.async(rows, { k: 4, ...options, threads: 3, onProgress });
    rows.forEach((row) => row.fill(0));
    const three = await pending;
    expect({ ...three, stats: undefined }).toEqual({ ...one, stats: undefined });
    expect([...new Set(seen)]).toEqual(['linking', 'embedding', 'seeding', 'iterating', 'done']);
  });

  const negative = triangles.with(4, triangles[4].with(2, -1));
  test.each([
    [[1, 2], { k: 3 }, 'TOO_FEW_ROWS', /only 2 rows/],
    [[1, 2], { neighbors: 2 }, 'TOO_FEW_ROWS', /neighbors is 2/],
    [[1, NaN], {}, 'INVALID_VALUE', /row 1/],
    [[1, 2], { weights: [1, 1] }, 'UNKNOWN_OPTION', /weights/],
    [[1, 2], { sigma: 1 }, 'INVALID_OPTION', /sigma needs affinity 'gaussian'/],
    [[1, 2], { ...PAPER, sigma: 0 }, 'INVALID_OPTION', /above 0/],
    [[1, 2], GIVEN, 'INVALID_DATA', /square; got 2 x 1/],
    [toCsr(triangles), {}, 'UNSUPPORTED_INPUT', /sparse/],
    [negative, GIVEN, 'INVALID_VALUE', /negative value at row 4, column 2/],
    [toCsr(negative), GIVEN, 'INVALID_VALUE', /negative value at row 4, column 2/],
    [new Float32Array(60_000), PAPER, 'OUT_OF_MEMORY', /GiB.*'nearest-neighbors'/],
  ])('bad call %# is refused', (data, options, code, message) => {
    expectError(() => spectralClustering(data, { k: 1, ...options }), code, message);
  });
});

describe('models', () => {
  const model = spectralClustering(rings.rows, { k: 2 });

  test('new rows join their ring, before and after saving', () => {
    const fresh = twoRings(200, 0.05, 2);
    const loaded = loadModel(saveModel(model));
    expect(model.predict(rings.rows)).toEqual(model.labels);
    expect(loaded.predict(fresh.rows)).toEqual(model.labels.slice(0, 200));
    expect(saveModel(loaded)).toBe(saveModel(model));
    expectError(() => loaded.predict([[1, 2, 3]]), 'WRONG_WIDTH', /3/);
  });

  test('the greatest affinity decides, and a row with none joins the largest cluster', () => {
    const graph = makeRows(5, 5, (i, j) => Number(i < 2 === j < 2));
    const fitted = spectralClustering(graph, { k: 2, ...GIVEN });
    const [small, , large] = fitted.labels;
    const queries = [[0, 3, 2, 2, 2], [1, 0, 0, 0, 2], [0, 0, 0, 0, 0]]; // prettier-ignore
    for (const data of [queries, toCsr(queries)]) {
      expect([...loadModel(saveModel(fitted)).predict(data)]).toEqual([small, large, large]);
    }
  });

  test.each(['clusters', 'points', 'eigenvalues', 'components', 'solverConverged'])(
    'a damaged %s is refused',
    (field) => {
      const saved = JSON.parse(saveModel(model));
      for (const value of [undefined, [], [null], 'ab']) {
        const text = JSON.stringify({ ...saved, [field]: value });
        expectError(() => loadModel(text), 'INVALID_MODEL', field);
      }
    },
  );
});

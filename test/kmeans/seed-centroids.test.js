import { describe, expect, test } from 'vitest';
import { kmeans, seedCentroids } from '../../bindings/index.ts';
import { SEEDERS } from '../../bindings/kmeans/seeding/index.ts';
import { SPARSE_SEEDERS } from '../../bindings/kmeans/sparse/seeding.ts';
import { blobs, randomRows } from '../support/generate.js';
import { expectError } from '../support/run.js';
import { chiSquare } from '../support/seeding.js';
import { toCsr } from '../support/sparse.js';

const sparse = toCsr(randomRows(200, 12).map((row) => row.map((x) => (x > 0.3 ? x : 0))));

describe.each(Object.keys(SEEDERS))('%s', (init) => {
  test('gives the centres that kmeans starts from', () => {
    const data = randomRows(500, 3);
    const options = { k: 8, seed: 5, weights: data.map((_, i) => i % 3) };
    const seeds = seedCentroids(data, { ...options, init });
    const { centroids } = kmeans(data, { ...options, init });
    expect(kmeans(data, { ...options, init: seeds }).centroids).toEqual(centroids);
    expect(seeds).not.toEqual(centroids);
  });

  test('gives the same bits on any number of threads, plain or async', async () => {
    const data = blobs({ rows: 20_000, cols: 20 });
    const options = { k: 50, init, maxIterations: 3 };
    const expected = seedCentroids(data, { ...options, threads: 1 });
    expect(seedCentroids(data, { ...options, threads: 2 })).toEqual(expected);
    expect(await seedCentroids.async(data, { ...options, threads: 3 })).toEqual(expected);
  });

  test.each([2 ** -400, 2 ** 400])('a scale of %d changes no choice', (scale) => {
    const data = randomRows(300, 3);
    const scaled = (rows) => rows.map((row) => row.map((x) => x * scale));
    const options = { k: 6, init };
    expect(seedCentroids(scaled(data), options)).toEqual(scaled(seedCentroids(data, options)));
  });

  test('one row, or one value many times, is every seed', () => {
    expect(seedCentroids([[1, 2]], { k: 1, init })).toEqual([[1, 2]]);
    expect(seedCentroids(Array(50).fill(3), { k: 3, init })).toEqual([[3], [3], [3]]);
  });

  test('takes sparse rows, or says that it needs dense ones', () => {
    const options = { k: 7, init, seed: 2 };
    if (init in SPARSE_SEEDERS) {
      const { centroids } = kmeans(sparse, { ...options, maxIterations: 0 });
      expect(seedCentroids(sparse, options)).toEqual(centroids);
    } else {
      for (const call of [seedCentroids, kmeans]) {
        expectError(() => call(sparse, options), 'UNSUPPORTED_INPUT', /needs dense.*'afk-mc2'/);
      }
    }
  });
});

test('afk-mc2 draws as k-means++ does, unless its chains are short', () => {
  const [data, options] = [randomRows(5, 2), { k: 3, init: 'afk-mc2', weights: [1, 2, 1, 3, 1] }];
  expect(chiSquare(data, options, 2000)).toBeLessThan(4);
  expect(chiSquare(data, { ...options, chainLength: 1 }, 2000)).toBeGreaterThan(10);
});

test('chainLength reaches the chains of kmeans, dense or sparse', () => {
  for (const data of [sparse, randomRows(200, 3)]) {
    const options = { k: 7, init: 'afk-mc2', maxIterations: 0 };
    const { centroids } = kmeans(data, { ...options, chainLength: 3 });
    expect(centroids).toEqual(seedCentroids(data, { ...options, chainLength: 3 }));
    expect(centroids).not.toEqual(seedCentroids(data, options));
  }
});

test('progress ends with done, and a signal stops the seeding', () => {
  const [data, seen] = [randomRows(300, 2), []];
  seedCentroids(data, { k: 5, init: 'rdbi', onProgress: (progress) => seen.push(progress) });
  expect([seen[0].phase, seen.at(-1).phase, seen.at(-1).fraction]).toEqual(['seeding', 'done', 1]);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
  expect(() => seedCentroids(data, { k: 5, init: 'rejection', ...options })).toThrow('enough');
});

test.each([
  [{ k: 4 }, 'TOO_FEW_ROWS', /k is 4/],
  [{ init: [1, 2] }, 'INVALID_OPTION', /init must be one of/],
  [{ discard: 1 }, 'INVALID_OPTION', /discard.*below 1/],
  [{ noiseShare: -0.1 }, 'INVALID_OPTION', /noiseShare/],
  [{ query: 'tree' }, 'INVALID_OPTION', /query/],
  [{ restarts: 2 }, 'UNKNOWN_OPTION', /seedCentroids has no option/],
])('refuses %j', (options, code, message) => {
  expectError(() => seedCentroids([1, 2, 3], { k: 2, ...options }), code, message);
});

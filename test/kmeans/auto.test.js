import { expect, test } from 'vitest';
import { kmeans } from '../../bindings/index.ts';
import { blobs } from '../support/generate.js';

test.each([
  ['lloyd', { rows: 150, cols: 4 }, { k: 3 }],
  ['kd-tree', { rows: 6000, cols: 3 }, { k: 16 }],
  ['lloyd', { rows: 6000, cols: 3 }, { k: 16, maxIterations: 1 }],
  ['tile-bounds', { rows: 6000, cols: 5 }, { k: 16 }],
  ['tile-bounds', { rows: 1000, cols: 64 }, { k: 200 }],
])('auto reports %s for %j and %j', (algorithm, shape, options) => {
  expect(kmeans(blobs(shape), options).stats.algorithm).toBe(algorithm);
});

test('70,000 points in the plane take 40,000 centres', () => {
  const data = blobs({ rows: 70_000, cols: 2 });
  const model = kmeans(data, { k: 40_000, init: 'random' });
  expect(model.converged).toBe(true);
  expect(model.sizes.includes(0)).toBe(false);
  const sample = { data: data.data.subarray(0, 4000), rows: 2000, cols: 2 };
  expect(model.predict(sample)).toEqual(model.labels.slice(0, 2000));
});

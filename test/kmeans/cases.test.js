// Small inputs that are known to break clustering libraries, under every algorithm and seeding.

import { describe, expect, test } from 'vitest';
import { kmeans } from '../../bindings/index.ts';
import { SEEDERS } from '../../bindings/kmeans/seeding/index.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { randomRows, uniformSource } from '../support/generate.js';
import { expectError } from '../support/run.js';

const DIGITS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const sorted = (values) => [...values].sort((a, b) => a - b);

describe.each(Object.keys(STRATEGIES))('%s', (algorithm) => {
  const fit = (data, options) => kmeans(data, { algorithm, ...options });

  test('an empty cluster moves to a far point', () => {
    const data = [
      [100, 100],
      [100, 100],
      [101, 100],
      [110, 110],
    ];
    const { centroids } = fit(data, { k: 3, init: [data[0], data[1], data[3]] });
    expect(centroids).toEqual([data[0], data[2], data[3]]);
  });

  test('a loose tolerance does not stop while a cluster is empty', () => {
    const data = [0, 0, 0, 1, 1, 1, 2, 2, 2, 1000];
    const { sizes } = fit(data, { k: 4, init: [0, 0, 0, 1000], tolerance: 10 });
    expect(sorted(sizes)).toEqual([1, 3, 3, 3]);
  });

  test('labels and inertia belong to the returned centres', () => {
    const model = fit(DIGITS, { k: 2, init: [0, 1], maxIterations: 1 });
    expect(model).toMatchObject({ centroids: [[0], [5]], iterations: 1, converged: false });
    expect(model.labels).toEqual(model.predict(DIGITS));
    expect(model.inertia).toBe(5 + 5 + 30);
  });

  test('float32 values far from zero do not cancel', () => {
    const data = Float32Array.of(-4096.25, -4095.75, 4095.75, 4096.25);
    expect(fit(data, { k: 2 }).inertia).toBe(0.25);
  });

  test('a large offset loses nothing', () => {
    const times = [0, 1, 2, 50, 51, 52].map((time) => 1.7e12 + time);
    const { centroids, inertia } = fit(times, { k: 2 });
    expect(sorted(centroids.flat())).toEqual([1.7e12 + 1, 1.7e12 + 51]);
    expect(inertia).toBe(4);
  });

  test.each([1e-12, 2 ** -400, 2 ** 400])('a scale of %d changes no label', (scale) => {
    const scaled = DIGITS.map((x) => x * scale);
    expect(fit(scaled, { k: 2 }).labels).toEqual(fit(DIGITS, { k: 2 }).labels);
  });

  test('float32 values whose squares overflow float32 still cluster', () => {
    const { labels, inertia } = fit(Float32Array.of(0, 1, 1e30, -1e30), { k: 3 });
    expect(labels[0]).toBe(labels[1]);
    expect(new Set(labels).size).toBe(3);
    expect(inertia).toBe(0.5);
  });

  test('outliers that pass through a cluster leave no trace in its centre', () => {
    const data = [0.1, 0.2, 0.3, 1.1e40, 1.3e40, 3.7e22];
    const { centroids, labels } = fit(data, { k: 4, init: [0, -1, -2, -3], tolerance: 0 });
    expect(centroids[labels[0]][0]).toBeCloseTo(0.2, 15);
  });

  test('weights count in centres and inertia, but not in sizes', () => {
    const model = fit([0, 4], { k: 1, weights: [3, 1] });
    expect(model).toMatchObject({ centroids: [[1]], inertia: 12, sizes: [2] });
  });

  test('one seed gives the same bits on any number of threads, plain or async', async () => {
    const data = randomRows(2000, 50);
    const options = { k: 100, seed: 7, algorithm };
    const bits = (model) => ({ ...model, stats: { ...model.stats, threads: 0 } });
    const expected = bits(kmeans(data, { ...options, threads: 1 }));
    for (const threads of [1, 2, 3]) {
      const plain = kmeans(data, { ...options, threads });
      expect(plain.stats.threads).toBe(threads);
      expect(bits(plain)).toEqual(expected);
      expect(bits(await kmeans.async(data, { ...options, threads }))).toEqual(expected);
    }
  });
});

describe.each(Object.keys(SEEDERS))('%s', (init) => {
  test('duplicate rows leave no cluster empty, in any order', () => {
    const data = [
      [100, 50],
      [100, 50],
      [100, 50],
      [101, 50],
      [110, 60],
      [111, 60],
    ];
    for (let seed = 0; seed < 100; seed++) {
      const uniform = uniformSource(seed);
      const shuffled = data.map((row) => [uniform(), row]).sort((a, b) => a[0] - b[0]);
      const { sizes } = kmeans(
        shuffled.map(([, row]) => row),
        { k: 3, init, seed },
      );
      expect(sizes).not.toContain(0);
    }
  });

  test.each([
    [[0, 0, 5, 5, 9], undefined],
    [[0.1, 0.1, 0.1, 0.7, 0.7, 0.7, 1 / 3], undefined],
    [
      [0.1, 0.1, 0.1, 0.7, 0.7, 0.7, 1 / 3],
      [0.3, 1.7, 2.9, 0.1, 5, 7, 1 / 7],
    ],
  ])('too few distinct rows stop at once, with inertia 0: %j', (data, weights) => {
    for (let seed = 0; seed < 20; seed++) {
      const model = kmeans(data, { k: 4, init, seed, weights, maxIterations: 10_000 });
      expect(model).toMatchObject({ inertia: 0, converged: true });
      expect(model.iterations).toBeLessThan(6);
      expect(model.sizes.filter((size) => size === 0)).toHaveLength(1);
    }
  });

  test('a row of weight 0 is never a seed', () => {
    const weights = [0, 1, 0, 2, 0];
    for (let seed = 0; seed < 50; seed++) {
      for (const k of [1, 2, 3]) {
        const options = { k, init, seed, weights, maxIterations: 0 };
        const seeds = kmeans([-1000, 1, 500, 2, 1000], options).centroids.flat();
        expect(seeds.every((value) => value >= 1 && value <= 2)).toBe(true);
      }
    }
  });
});

test('k above n is an error that names both', () => {
  expectError(() => kmeans([1, 2], { k: 3 }), 'TOO_FEW_ROWS', /k is 3.* 2 rows/);
});

test.each([NaN, Infinity, -Infinity, null, undefined, '6', true, 6n])(
  '%s is not a number',
  (bad) => {
    const data = [
      [5, 5],
      [bad, 6],
      [10, 0],
      [10, 1],
    ];
    expectError(() => kmeans(data, { k: 2 }), 'INVALID_VALUE', /row 1, column 0/);
  },
);

test('values whose squares leave float64 get a clear error', () => {
  expectError(() => kmeans([0, 1, 1e200], { k: 2 }), 'OUT_OF_RANGE', /1e\+200 at row 2, column 0/);
  expectError(() => kmeans([0, 1e-200], { k: 2 }), 'OUT_OF_RANGE', /too small/);
});

test('transform gives distances, not squares', () => {
  const distances = kmeans([[0, 0]], { k: 1 }).transform([[3, 4]]);
  expect(distances).toEqual({ data: Float64Array.of(5), rows: 1, cols: 1 });
});

// What every fit of dense rows promises, whatever its method.

import assert from 'node:assert';
import { expect, test } from 'vitest';
import { loadModel, saveModel } from '../../bindings/index.ts';
import { squaredDistance } from '../reference/distance.js';
import { blobs, makeRows, rowsOf } from './generate.js';
import { expectClose, expectError } from './run.js';

/** `optionsFor(rows, k)` gives the method's options, and `costOf` a row's cost from its square. */
export function testContract(name, method, optionsFor, costOf = (square) => square) {
  test(`${name}: labels, sizes and inertia cover all rows, and a saved model predicts them`, () => {
    const rows = rowsOf(blobs({ rows: 1501, cols: 5, Type: Float64Array }));
    const fit = method(rows, optionsFor(1501, 6));
    const costs = rows.map((row, i) => costOf(squaredDistance(row, fit.centroids[fit.labels[i]])));
    expectClose([fit.inertia], [costs.reduce((a, b) => a + b)]);
    expect(fit.sizes).toEqual(
      fit.centroids.map((_, c) => fit.labels.filter((l) => l === c).length),
    );
    expect(fit.predict(rows)).toEqual(fit.labels);
    expect(loadModel(saveModel(fit)).predict(rows)).toEqual(fit.labels);
  });

  test(`${name}: the same bits on any threads and in slices, from input copied at once`, async () => {
    const data = blobs({ rows: 40_000, cols: 3 });
    const fractions = [];
    const plain = ({ stats, ...fit }) => ({ ...fit, distances: stats.distances });
    const alone = method(data, { ...optionsFor(40_000, 5), threads: 1 });
    const onProgress = ({ fraction }) => fractions.push(fraction);
    const pending = method.async(data, { ...optionsFor(40_000, 5), threads: 3, onProgress });
    data.data.fill(NaN);
    assert.deepStrictEqual(plain(await pending), plain(alone));
    expect(fractions.at(-1)).toBe(1);
  });

  test(`${name}: few distinct rows, and one row`, () => {
    for (const distinct of [1, 2]) {
      const fit = method(
        makeRows(40, 3, (i) => 0.1 + (i % distinct)),
        optionsFor(40, 4),
      );
      expect(fit.inertia).toBe(0);
      expect(fit.sizes.filter((size) => size === 0)).toHaveLength(4 - distinct);
    }
    expect(method([[3, 4]], optionsFor(1, 1)).centroids).toEqual([[3, 4]]);
  });

  test(`${name}: bad input`, () => {
    const options = optionsFor(2, 2);
    const sparse = { data: [1], indices: [0], indptr: [0, 1, 1], rows: 2, cols: 1 };
    expectError(() => method([1, NaN], options), 'INVALID_VALUE', /row 1/);
    expectError(() => method(sparse, options), 'UNSUPPORTED_INPUT', /dense/);
    expectError(() => method([1, 2], { ...options, sed: 1 }), 'UNKNOWN_OPTION', /seed/);
  });
}

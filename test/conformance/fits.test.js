// What every fit promises, whatever it computes.

import assert from 'node:assert';
import { afterEach, describe, expect, test } from 'vitest';
import * as centroidal from '../../bindings/index.ts';
import { currentEngine } from '../../bindings/core/runtime/engine.ts';
import { blobs, makeRows, randomRows, rowsOf } from '../support/generate.js';
import { expectClose, expectError } from '../support/run.js';
import { toCsr } from '../support/sparse.js';
import { FITS, NOT_FITS } from './fits.js';

const { loadModel, saveModel } = centroidal;

const DEGENERATE = {
  'one row': [[[1, 2]], 1],
  'one column': [[[1], [2], [3], [10], [11], [12]], 2],
  'equal rows': [makeRows(20, 3, () => 0.1), 3],
  zeros: [makeRows(20, 3, () => 0), 2],
  'constant columns': [makeRows(30, 4, (i, j) => (j === 2 ? i % 5 : 7)), 3],
  'k = 1': [randomRows(30, 3), 1],
  'k = n': [randomRows(7, 3), 7],
  'more columns than rows': [randomRows(6, 200), 3],
  'a large offset': [
    randomRows(40, 2).map((row) => row.map((x) => 1.7e12 + Math.round(50 * x))),
    3,
  ],
  'a tiny scale': [randomRows(40, 2).map((row) => row.map((x) => 1e-100 * x)), 3],
  'far outliers': [
    [...randomRows(40, 2), [1e30, 0], [-1e30, 1]].map((row) => Float32Array.from(row)),
    3,
  ],
};

/** A result as plain data, without what the thread count may change. */
const answer = (result) =>
  JSON.stringify(result, function (key, value) {
    // A validity index is not defined for a single cluster.
    const isSingle = this.sizes?.filter(Boolean).length === 1;
    assert(!Number.isNaN(value) || (isSingle && /Bouldin|Dunn/.test(key)), `${key} is NaN`);
    if (key === 'threads') return undefined;
    return ArrayBuffer.isView(value) ? Array.from(value) : value;
  });

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

test('every export is listed', () => {
  const listed = new Set([...FITS.map(({ name }) => name), ...NOT_FITS]);
  expect([...listed].sort()).toEqual(Object.keys(centroidal).sort());
});

describe.each(FITS)('$title', (entry) => {
  const { method, query } = entry;
  const matrix = blobs({ rows: 240, cols: 6, clusters: 4, spread: 0.1 });
  const rows = rowsOf(matrix);
  const optionsFor = (data, k = 4) =>
    entry.options(k, data.rows ?? data.length, data.cols ?? data[0].length);
  const usual = optionsFor(rows);
  const fit = (data, options) => method(data, { ...usual, ...options });

  function expectSound(model, data, k) {
    answer(model);
    if (entry.clusters) {
      const count = (_, cluster) => model.labels.filter((label) => label === cluster).length;
      expect(model.labels).toBeInstanceOf(Int32Array);
      expect(model.labels).toHaveLength(data.rows ?? data.length);
      expect(model.sizes).toEqual(Array.from(entry.findsK ? model.sizes : Array(k), count));
      expect(model.sizes.reduce((a, b) => a + b)).toBe(model.labels.length);
      expect(Number.isFinite(model.inertia)).toBe(true);
      expect(model.stats.threads).toBeGreaterThan(0);
    }
    if (!query) return;
    const loaded = loadModel(saveModel(model));
    expect(query(loaded, data)).toEqual(query(model, data));
    expect(JSON.parse(saveModel(loaded))).toEqual(JSON.parse(saveModel(model)));
  }

  test('every form of input gives the same result, and is left as it was', () => {
    const forms = [
      matrix,
      { data: rows.flat(), shape: [240, 6] },
      { data: Float64Array.from(matrix.data), rows: 240, cols: 6 },
      rows.map((row) => Float32Array.from(row)),
    ];
    const before = structuredClone([rows, forms]);
    const expected = answer(fit(rows));
    for (const form of forms) expect(answer(fit(form, { seed: undefined }))).toBe(expected);
    expect([rows, forms]).toEqual(before);

    const line = [1, 2, 3, 10, 11, 12, 200, 201];
    const options = optionsFor({ rows: 8, cols: 1 }, 2);
    const column = line.map((x) => [x]);
    expect(answer(method(Uint8Array.from(line), options))).toBe(answer(method(column, options)));
  });

  test('its result is sound, and a saved model predicts the same', async () => {
    const model = fit(rows);
    expectSound(model, rows, 4);
    if (entry.clusters && model.centroids && entry.cost) {
      const costs = rows.map((row, i) => entry.cost(row, model.centroids[model.labels[i]]));
      expectClose([model.inertia], [costs.reduce((a, b) => a + b)], 1e-9);
    }
    if (!query) return;
    if (entry.clusters && entry.predictsLabels) expect(model.predict(rows)).toEqual(model.labels);
    const queries = ['predict', 'transform', 'search'];
    const inSlices = Object.fromEntries(queries.map((name) => [name, model[name]?.async]));
    expect(await query(inSlices, rows)).toEqual(query(model, rows));
    expect(saveModel(model)).not.toContain('"labels"');
    expectError(() => query(model, [[1, 2]]), 'WRONG_WIDTH', /expected 6/);
    expectError(() => query(model, [[1, 2, 3, 4, NaN, 6]]), 'INVALID_VALUE', /row 0, column 4/);
  });

  test(`it ${entry.sparse ? 'takes' : 'refuses'} sparse rows`, () => {
    const csr = toCsr(rows.map((row) => row.map((x) => Math.max(Math.round(4 * x + 2), 0))));
    const before = structuredClone(csr);
    if (entry.sparse) expectSound(fit(csr), csr, 4);
    else expectError(() => fit(csr), 'UNSUPPORTED_INPUT', /dense|sparse/);
    expect(csr).toEqual(before);
  });

  test(`it ${entry.weights ? 'uses' : 'refuses'} weights`, () => {
    const weights = rows.map((_, i) => 1 + (i % 7) ** 3);
    if (!entry.weights)
      return void expectError(() => fit(rows, { weights }), 'UNKNOWN_OPTION', /weights/);
    expect(answer(fit(rows, { weights }))).not.toBe(answer(fit(rows)));
    expectError(() => fit(rows, { weights: weights.with(3, -1) }), 'INVALID_OPTION', /row 3/);
    expectError(() => fit(rows, { weights: [1] }), 'INVALID_OPTION', /weights/);
  });

  test.each(Object.keys(DEGENERATE))('degenerate data: %s', (kind) => {
    const [data, k] = DEGENERATE[kind];
    const call = () => method(data, optionsFor(data, k));
    if (entry.refuses[kind]) expectError(call, entry.refuses[kind], /./);
    else expectSound(call(), data, k);
  });

  if (entry.clusters && entry.residue !== null && (!entry.findsK || usual.labels)) {
    test('with fewer distinct rows than k, the inertia is 0 and some clusters are empty', () => {
      const data = makeRows(40, 3, (i, j) => 0.1 + ((i + j) % 2));
      const { inertia, sizes } = method(data, optionsFor(data, 4));
      expect(Math.abs(inertia)).toBeLessThanOrEqual(entry.residue);
      expect(sizes.toSorted()).toEqual([0, 0, 20, 20]);
    });
  }

  test('it names bad input', async () => {
    for (const value of [NaN, Infinity, null, '3']) {
      const damaged = rows.with(7, [1, 2, value, 4, 5, 6]);
      expectError(() => fit(damaged), 'INVALID_VALUE', /row 7, column 2/);
    }
    expectError(() => fit(rows.with(7, [1])), 'INVALID_DATA', /row 7/);
    if (!entry.takesNoRows) expectError(() => fit([]), 'INVALID_DATA', /no rows/);
    expectError(() => fit('text'), 'INVALID_DATA', /./);
    expectError(() => fit(rows, { treads: 1 }), 'UNKNOWN_OPTION', /"threads"/);
    expectError(() => fit(rows, { threads: 0 }), 'INVALID_OPTION', /threads/);
    await expect(method.async('text', usual)).rejects.toMatchObject({ code: 'INVALID_DATA' });
    if (!('k' in usual)) return;
    expectError(() => fit(rows, { k: 1.5 }), 'INVALID_OPTION', /k must be/);
    if (entry.clusters) expectError(() => fit(rows, { k: 241 }), 'TOO_FEW_ROWS', /241.*240/);
  });

  test('the same seed, or none, gives the same result', () => {
    if (!entry.seeded) return void expect(answer(fit(rows))).toBe(answer(fit(rows)));
    expect(answer(fit(rows, { seed: 7 }))).toBe(answer(fit(rows, { seed: 7 })));
    expect(answer(fit(rows, { seed: 0 }))).toBe(answer(fit(rows)));
  });

  test('threads and .async change no bit, and the input is copied at once', async () => {
    const data = blobs({ rows: entry.manyRows, cols: 24, clusters: 8 });
    const options = optionsFor(data, 8);
    const expected = answer(method(data, { ...options, threads: 1 }));
    const pending = method.async(data, { ...options, threads: 3 });
    if (!entry.streams) data.data.fill(NaN);
    expect(answer(await pending)).toBe(expected);
  });

  test('progress rises to 1', () => {
    const reports = [];
    fit(rows, { onProgress: (progress) => reports.push(progress) });
    const fractions = reports.map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions[0]).toBeGreaterThanOrEqual(0);
    expect(reports.at(-1)).toMatchObject({ phase: 'done', fraction: 1 });
  });

  test('an abort ends it with its reason, before it starts or on the way', async () => {
    const reason = new Error('enough');
    expect(() => fit(rows, { signal: AbortSignal.abort(reason) })).toThrow(reason);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(reason) };
    await expect(method.async(rows, { ...usual, ...options })).rejects.toBe(reason);
  });
});

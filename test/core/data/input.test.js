import vm from 'node:vm';
import { expect, test } from 'vitest';
import { copyDense, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { summarize } from '../../../bindings/core/data/summary.ts';
import { kmeans } from '../../../bindings/index.ts';
import { makeRows, randomRows } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const TYPES = [
  ...[Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array],
  ...[Int8Array, Uint8Array, Uint8ClampedArray, vm.runInNewContext('Float32Array'), Array],
];

function copy(data) {
  return inScope(function* (scope) {
    const matrix = copyDense(scope, describeDense(data, 'data'));
    const summary = yield* summarize(scope, matrix, 'data');
    return { wide: matrix.fields.wide, values: Array.from(valuesOf(scope, matrix)), ...summary };
  });
}

test.each([1, 3, 17])('every form of the same values gives the same fit, at %d columns', (cols) => {
  const rows = makeRows(1101, cols, (i, j) => (i * i + 7 * j * i) % 101);
  const flat = rows.flat();
  const forms = TYPES.flatMap((Type) => [
    rows.map((row) => Type.from(row)),
    { data: Type.from(flat), rows: rows.length, cols },
    { data: Type.from(flat), shape: [rows.length, cols] },
    ...(cols === 1 ? [Type.from(flat), { data: Type.from(flat), shape: [rows.length] }] : []),
  ]);
  forms.push({ data: BigInt64Array.from(flat, BigInt), rows: rows.length, cols });
  forms.push({ data: Buffer.from([9, ...flat]).subarray(1), rows: rows.length, cols });
  const expected = kmeans(rows, { k: 4 });
  for (const form of forms) expect(kmeans(form, { k: 4 })).toEqual(expected);
});

test('data is stored as float32 exactly when that loses nothing', () => {
  for (const length of [1, 2, 3, 16383, 16384, 16385, 40_000]) {
    const values = Array.from({ length }, (_, i) => i / 4);
    expect(copy(values)).toMatchObject({ wide: false, values });
    values[length - 1] = 0.1;
    expect(copy(values)).toMatchObject({ wide: true, values });
  }
  expect(copy(Int32Array.of(0, 2 ** 24 + 1))).toMatchObject({ wide: true });
  expect(copy([Uint8Array.of(1), Float64Array.of(0.1)]).values).toEqual([1, 0.1]);
});

test('the summary equals plain sums', () => {
  for (const [count, cols] of [
    [1, 1],
    [2, 2],
    [3, 5],
    [9, 4],
    [30_001, 7],
  ]) {
    for (const round of [Math.fround, Number]) {
      const rows = randomRows(count, cols).map((row) => row.map((x) => (x > 1 ? 0 : round(x))));
      const average = (value) => rows.reduce((sum, row) => sum + value(row), 0) / count;
      const mean = rows[0].map((_, j) => average((row) => row[j]));
      const variance = average((row) => row.reduce((sum, x, j) => sum + (x - mean[j]) ** 2, 0));
      const sizes = rows
        .flat()
        .map(Math.abs)
        .sort((a, b) => a - b);
      const summary = copy(rows);
      expectClose([...summary.mean, summary.variance], [...mean, variance / cols], 1e-10);
      expect(summary.largest).toBe(sizes.at(-1));
      expect(summary.smallest).toBe(sizes.find((size) => size > 0) ?? Infinity);
    }
  }
});

test('a bad value is found wherever it is', () => {
  for (const index of [0, 1, 4, 50_001, 99_999]) {
    for (const Type of [Float32Array, Float64Array]) {
      const data = new Type(100_000).fill(0.1);
      data[index] = index % 2 ? NaN : Infinity;
      const where = new RegExp(`row ${Math.floor(index / 5)}, column ${index % 5};`);
      const weights = Array.from({ length: 20_000 }, (_, i) => Number(i === 7));
      const call = () => kmeans({ data, rows: 20_000, cols: 5 }, { k: 1, weights });
      expectError(call, 'INVALID_VALUE', where);
    }
  }
});

test.each([
  [[], /no rows/],
  [[[], []], /no columns/],
  [[[1, 2], [3]], /row 1 has 1 values, but row 0 has 2/],
  [[[1, 2], null], /null as row 1/],
  [null, /got null/],
  ['1,2,3', /must be an array of rows/],
  [{ data: [1, 2, 3], rows: 2, cols: 2 }, /2 x 2 = 4 values; it has 3/],
  [{ data: [1, 2], shape: [1, 1, 2] }, /3 entries/],
  [{ data: [1, 2, 3, 4], shape: [2, 2], stride: [1, 2] }, /row-major/],
  [{ data: [1, 2, 3, 4], width: 1, height: 1 }, /For pixels/],
])('the data %j is refused', (data, message) => {
  expectError(() => kmeans(data, { k: 1 }), 'INVALID_DATA', message);
});

test('input is never modified, and an async fit does not see later changes', async () => {
  const data = blobsToEdit();
  const before = structuredClone(data);
  const run = (fit, { values, ...options }) =>
    fit({ data: values, rows: 20_000, cols: 8 }, options);
  const expected = run(kmeans, data);
  expect(data).toEqual(before);
  const pending = run(kmeans.async, data);
  for (const array of [data.values, data.weights, ...data.init]) array.fill(NaN);
  expect(await pending).toEqual(expected);
});

function blobsToEdit() {
  const rows = randomRows(20_000, 8);
  const weights = Float64Array.from(rows, (_, i) => i % 3);
  return { values: Float64Array.from(rows.flat()), weights, k: 30, init: rows.slice(0, 30) };
}

import { expect, test } from 'vitest';
import { readNpy } from '../../../bindings/edge/io/npy.ts';
import { readTable } from '../../../bindings/edge/io/read-table.ts';
import { inPieces } from '../../support/files.js';
import { npyFile } from '../../support/npy.js';
import { expectError } from '../../support/run.js';

const valuesIn = (...file) => Array.from(readNpy(npyFile(...file)).data);

test.each([
  ['<f8', Float64Array.of(0.1, -2)],
  ['<f4', Float32Array.of(0.1, -2)],
  ['<i8', BigInt64Array.of(2n ** 40n, -2n)],
  ['<u8', BigUint64Array.of(2n ** 63n, 2n)],
  ['<i4', Int32Array.of(1, -2)],
  ['<u4', Uint32Array.of(2 ** 31, 2)],
  ['<i2', Int16Array.of(1, -2)],
  ['<u2', Uint16Array.of(65535, 2)],
  ['|i1', Int8Array.of(1, -2)],
  ['|u1', Uint8Array.of(255, 2)],
  ['|b1', Uint8Array.of(1, 0)],
])('reads %s', (type, values) => {
  expect(valuesIn(type, [1, 2], values)).toEqual(Array.from(values, Number));
});

test('reads half precision, big-endian, column order and later versions', () => {
  const halves = Uint16Array.of(0x3c00, 0xc100, 1, 0x7c00, 0x7e00);
  expect(valuesIn('<f2', [5], halves)).toEqual([1, -2.5, 2 ** -24, Infinity, NaN]);
  expect(valuesIn('>i2', [2], Uint8Array.of(1, 2, 255, 254))).toEqual([258, -2]);
  const byColumn = Int8Array.of(1, 4, 2, 5, 3, 6);
  expect(valuesIn('|i1', [2, 3], byColumn, { byColumn: true })).toEqual([1, 2, 3, 4, 5, 6]);
  expect(valuesIn('|i1', [1], Int8Array.of(7), { version: 3 })).toEqual([7]);
});

test.each([
  ['<f16', [1], /its type is f16. Save it as float64/],
  ['|O', [1], /plain numbers/],
  ['|u1', [2, 2, 2], /1 or 2 dimensions; it has 3/],
  ['|u1', [0, 2], /empty/],
  ['<f8', [1e12, 2], /cut short/],
])('refuses %s of shape %j', (type, shape, message) => {
  expectError(() => valuesIn(type, shape, new Uint8Array(16)), 'INVALID_FILE', message);
});

test('a complex number is two columns, in either order', () => {
  const values = Float32Array.of(1, 2, 5, 6, 3, 4, 7, 8);
  expect(valuesIn('<c8', [2, 2], values, { byColumn: true })).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  const swapped = Buffer.from(Float64Array.of(1.5, -2).buffer).swap64();
  expect(readNpy(npyFile('>c16', [1], Uint8Array.from(swapped)))).toEqual({
    data: Float64Array.of(1.5, -2),
    rows: 1,
    cols: 2,
  });
});

test('refuses a file cut short anywhere', () => {
  const bytes = npyFile('<f4', [2, 2], new Float32Array(4));
  for (let length = 0; length < bytes.length; length++) {
    expectError(() => readNpy(bytes.subarray(0, length)), 'INVALID_FILE', /\.npy/);
  }
});

test.each([undefined, 0, 20, 50_000, 120_068, 200_000])(
  'a stream that gives its size as %s is read whole',
  async (size) => {
    const values = Float32Array.from({ length: 30_000 }, (_, i) => i);
    const source = Object.assign(inPieces(npyFile('<f4', [10_000, 3], values), 7001), { size });
    const { data } = await readTable(source);
    expect(data).toEqual(values);
    expect(data.buffer.byteLength).toBe(values.byteLength);
  },
);

import { once } from 'node:events';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { kmeans } from '../../../bindings/index.ts';
import { readTable } from '../../../bindings/edge/io/index.ts';
import { readTableWith } from '../../../bindings/edge/io/read-table.ts';
import { allRows, expectRefusal, inPieces } from '../../support/files.js';
import { npyFile } from '../../support/npy.js';

const CSV = Buffer.from('\ufeffé,y\n1,2\n3,4\n');
const MEGABYTE = Buffer.alloc(2 ** 20, '1');

function fvecsFile(rows) {
  const parts = rows.flatMap((row) => [Int32Array.of(row.length), Float32Array.from(row)]);
  return Buffer.concat(parts.map(({ buffer }) => Buffer.from(buffer)));
}

function* forever(first, rest) {
  for (yield first; ;) yield rest;
}

async function* refilled(bytes) {
  const buffer = new Uint8Array(1);
  for (buffer[0] of bytes) yield buffer;
}

test.each([
  ['text', () => CSV.toString()],
  ['an ArrayBuffer', () => Uint8Array.from(CSV).buffer],
  ['a Blob', () => new Blob([CSV])],
  ['a web stream', () => new Blob([CSV]).stream()],
  ['a Node stream', () => Readable.from([CSV])],
  ['one buffer, refilled', () => refilled(CSV)],
  ['gzip, byte by byte', () => inPieces(gzipSync(CSV), 1)],
])('takes %s', async (_, source) => {
  const table = await readTable(source());
  expect(table).toMatchObject({ data: Float64Array.of(1, 2, 3, 4), columns: ['é', 'y'] });
  expect(kmeans(table, { k: 1 }).centroids).toEqual([[2, 3]]);
});

test.each([
  ['a.tsv', 'tsv', '1\t2\n3\t4'],
  ['a.txt', 'csv', '1.0e0 2\n3 4'],
  ['a.json', 'json', '[[1,2],[3,4]]'],
  ['a', 'npy', npyFile('<f4', [2, 2], Float32Array.of(1, 2, 3, 4))],
  [
    'A.FVECS',
    'fvecs',
    fvecsFile([
      [1, 2],
      [3, 4],
    ]),
  ],
  ['a', 'svmlight', '0 1:1 2:2\n1 1:3 2:4'],
])('reads %s as %s, gzipped or not', async (name, format, contents) => {
  for (const file of [new File([contents], name), new File([gzipSync(contents)], `${name}.gz`)]) {
    const table = await readTable(file);
    expect([table.format, ...table.data]).toEqual([format, 1, 2, 3, 4]);
    expect(kmeans(table, { k: 1 }).inertia).toBeCloseTo(4);
    expect((await allRows(file, table)).rows.map(({ index }) => index)).toEqual([0, 1]);
  }
});

test('a matrix keeps its type, and can have gaps and chosen columns', async () => {
  const file = (last) => npyFile('<f4', [2, 2], Float32Array.of(1, 2, 3, last));
  expect((await readTable(file(4))).data).toBeInstanceOf(Float32Array);
  expect([...(await readTable(file(4), { columns: ['column2'] })).data]).toEqual([2, 4]);
  expect([...(await readTable(file(NaN), { missing: 'mean' })).data]).toEqual([1, 2, 3, 2]);
  await expectRefusal(readTable(file(NaN)), /Row 2, column "column2" has NaN/);
});

test('refuses damaged .fvecs', async () => {
  const read = (bytes) => readTable(bytes, { format: 'fvecs' });
  await expectRefusal(read(fvecsFile([[1, 2]]).subarray(0, 9)), /cut short/);
  await expectRefusal(read(fvecsFile([[1], [1, 2, 3]])), /Row 2.*3 values; expected 1/);
});

test('lines of text become tf-idf rows, and new ones take the same columns', async () => {
  const table = await readTable('Red apples, red\r\n\r\ngreen apples\r\n', { name: 'a.txt' });
  expect(table).toMatchObject({ format: 'text', rows: 2, columns: ['apples', 'green', 'red'] });
  expect(table.documents).toEqual(['Red apples, red', 'green apples']);
  const options = { format: 'text', columns: table.columns };
  const again = await readTableWith('green apples fall', options, { idf: table.idf });
  expect(again.data).toEqual(table.data.subarray(2));
});

test("an svmlight file takes an earlier one's columns", async () => {
  const { columns } = await readTable('1 0:1 3:1');
  expect(await readTable('1 2:5', { columns })).toMatchObject({
    cols: 4,
    indices: Int32Array.of(2),
  });
  await expectRefusal(readTable('1 2:5', { columns: ['2'] }), /every id/, 'INVALID_OPTION');
});

test('refuses what is too large without reading it all', async () => {
  const refuses = (reading, message) => expectRefusal(reading, message, 'OUT_OF_MEMORY');
  await refuses(readTable(CSV, { maxBytes: 10 }), /limit of 10 bytes/);
  await refuses(readTable({ size: 2 ** 40, stream: () => new Blob([CSV]).stream() }), /8.0 GiB/);
  await refuses(readTable(Readable.from(forever(CSV, MEGABYTE))), /A line is larger/);
  const member = gzipSync(MEGABYTE);
  const bomb = () => Buffer.concat(Array(10_000).fill(member));
  await refuses(readTable(bomb(), { format: 'npy' }), /bomb.*maxBytes/);
  await refuses(readTable(bomb(), { format: 'npy', maxBytes: 2 ** 26 + 2 ** 20 }), /65 MiB/);
});

test.each([
  ['plain', (bytes) => bytes],
  ['gzipped', gzipSync],
])('a %s stream is closed after a failure', async (_, pack) => {
  const rows = Buffer.alloc(2 ** 18, `1,${'2'.repeat(61)}\n`);
  const stream = Readable.from(forever(pack(Buffer.from('x,y\n1,2\n3\n')), pack(rows)));
  const closed = once(stream, 'close').catch(() => {});
  await expectRefusal(readTable(stream), /Line 3/);
  await closed;
  expect(stream.destroyed).toBe(true);
});

test('a signal stops an endless file', async () => {
  const stream = Readable.from(forever(CSV, Buffer.alloc(2 ** 16, '1,2\n')));
  const signal = AbortSignal.timeout(20);
  await expect(readTable(stream, { signal })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('refuses bad sources and options', async () => {
  await expectRefusal(readTable(null), /text or bytes/);
  await expectRefusal(readTable(gzipSync(CSV).subarray(0, 20)), /gzip data: unexpected end/);
  await expectRefusal(readTable(CSV, { seperator: ';' }), /no option/, 'UNKNOWN_OPTION');
  for (const [name, value] of Object.entries({
    delimiter: '"',
    encoding: 'x',
    columns: [],
    sheet: 0,
  })) {
    await expectRefusal(readTable(CSV, { [name]: value }), name, 'INVALID_OPTION');
  }
});

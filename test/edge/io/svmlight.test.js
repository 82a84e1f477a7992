import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readSvmlight } from '../../../bindings/edge/io/index.ts';
import { expectError } from '../../support/run.js';

const TEXT = '1 1:0.5 4:2\n-1\n+2.5 2:-3e2\n';
const MATRIX = {
  data: Float64Array.of(0.5, 2, -300),
  indices: Int32Array.of(0, 3, 1),
  indptr: Int32Array.of(0, 2, 2, 3),
  rows: 3,
  cols: 4,
  labels: Float64Array.of(1, -1, 2.5),
  firstId: 1,
};
const utf16 = () => Buffer.from(`\ufeff${TEXT}`, 'utf16le');

test.each([
  ['text', TEXT],
  ['part of a buffer', Buffer.from(`xx${TEXT}xx`).subarray(2, -2)],
  ['an ArrayBuffer', new TextEncoder().encode(TEXT).buffer],
  ['no last line end', TEXT.trim()],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16', utf16()],
  ['big-endian UTF-16', utf16().swap16()],
  ['tabs and blank lines', TEXT.replaceAll(' ', ' \t').replaceAll('\n', ' \n\n ')],
  ['comments', `# é 0:1\n${TEXT.replaceAll('\n', '# 9:9\n')} # end`],
])('reads %s', (_, contents) => {
  expect(readSvmlight(contents)).toStrictEqual(MATRIX);
});

test('ids count from 0 if there is a 0, or if told to', () => {
  const indices = Int32Array.of(0, 2);
  expect(readSvmlight('1 0:1 2:1')).toMatchObject({ indices, cols: 3, firstId: 0 });
  expect(readSvmlight('1 1:1 3:1', { cols: 9 })).toMatchObject({ indices, cols: 9, firstId: 1 });
  expect(readSvmlight('1 2:1', { firstId: 0 })).toMatchObject({ indices: Int32Array.of(2) });
  expect(readSvmlight('1\n2')).toMatchObject({ rows: 2, cols: 0 });
});

test('labels and query ids are optional', () => {
  expect(readSvmlight('3 qid:7 2:1 1:5\nqid:8 1:1\n2:4\n5 qid:9')).toMatchObject({
    data: Float64Array.of(1, 5, 1, 4),
    indices: Int32Array.of(1, 0, 0, 1),
    labels: Float64Array.of(3, NaN, NaN, 5),
    queryIds: Float64Array.of(7, 8, NaN, 9),
  });
});

test('numbers are rounded as Number rounds them', () => {
  const double = fc.double({ noNaN: true, min: -1e300, max: 1e300 }).map(String);
  const decimal = fc.stringMatching(/^[+-]?(\d{1,18}\.?\d{0,9}|\.\d{1,25})([eE][+-]?[0-2]?\d)?$/);
  const property = fc.property(fc.oneof(double, decimal), (text) => {
    expect(readSvmlight(`0 1:${text}`).data[0]).toBe(Number(text));
  });
  fc.assert(property, { numRuns: 3000 });
});

test.each([
  ...['1:nan', '1:1e999', '1:', '1:1e', '1:.', ':1', '7', '1:0,5', '-1:2', '1.5:2', '1:2:3'].map(
    (field) => [`1 ${field}`, field],
  ),
  ['cat 1:1', 'cat'],
  ['1,2 1:1', '1,2'],
  ['1 qid:x 1:1', 'qid:x'],
  ['1 4294967297:1', '4294967297:1'],
  ['1 0:1', '0:1', { firstId: 1 }],
  ['1 4:1', '4:1', { cols: 3 }],
  ['1 3:1 0:1', '3:1', { cols: 3 }],
])('names the line and the field in %j', (line, field, options = {}) => {
  const read = () => readSvmlight(`# comment\r\n\n1 1:1\r${line}\n1 1:1`, options);
  expectError(read, 'INVALID_FILE', `Line 4 has "${field}"`);
});

test('refuses what is not an svmlight file', () => {
  expectError(() => readSvmlight('# nothing\n'), 'INVALID_FILE', /no rows/);
  expectError(() => readSvmlight(gzipSync(TEXT)), 'INVALID_FILE', /gzipped/);
  expectError(() => readSvmlight(Promise.resolve(TEXT)), 'INVALID_FILE', /text or bytes/);
  expectError(() => readSvmlight(TEXT, { firstId: 2 }), 'INVALID_OPTION', /firstId/);
});

test('a piece of the file may end at any byte of any field', () => {
  const long = '0.12345678901234567890123';
  const tail = `-1.5 \tqid:12 3:1e-2 10:${long} 11:7# 1:1\r\n2:4\nqid:3 5:6\n${long}\n8 9:1`;
  const expected = {
    data: Float64Array.of(0.01, Number(long), 7, 4, 6, 1),
    indices: Int32Array.of(2, 9, 10, 1, 4, 8),
    indptr: Int32Array.of(0, 3, 4, 5, 5, 6),
    labels: Float64Array.of(-1.5, NaN, NaN, Number(long), 8),
    queryIds: Float64Array.of(12, NaN, 3, NaN, NaN),
  };
  for (let cut = 0; cut <= tail.length + 1; cut++) {
    expect(readSvmlight('\n'.repeat(65536 - cut) + tail)).toMatchObject(expected);
  }
});

test('the shortest rows and entries fill many pieces', () => {
  expect(readSvmlight('7\n'.repeat(1e5)).labels.join('')).toBe('7'.repeat(1e5));
  const { data, indptr } = readSvmlight('1:2 '.repeat(1e5));
  expect([data.join(''), ...indptr]).toEqual(['2'.repeat(1e5), 0, 1e5]);
});

import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { approximateKmeans } from '../../../bindings/index.ts';
import { commandsIn } from '../../support/command.js';
import { blobs, rowsOf } from '../../support/generate.js';
import { npyFile } from '../../support/npy.js';
import { temporaryFolder, writeIn } from '../../support/process.js';

const folder = temporaryFolder();
const { command, output, json } = commandsIn(folder);
const read = (name) => fs.readFileSync(`${folder}/${name}`, 'utf8');

// Large enough for two batches.
const matrix = blobs({ rows: 11_000, cols: 100, clusters: 3 });
const { data, rows, cols } = matrix;
const expected = Array.from(approximateKmeans(matrix, { k: 3 }).labels);
const npy = npyFile('<f4', [rows, cols], data);
const fvecs = Buffer.concat(
  rowsOf(matrix).flatMap((row) =>
    [Int32Array.of(cols), Float32Array.from(row)].map((it) => Buffer.from(it.buffer)),
  ),
);
const byColumn = data.map((_, i) => data[(i % rows) * cols + Math.floor(i / rows)]);
const line = (name) => `cluster @${name} -k 3 --method approximate-kmeans`;

test.each([
  ['rows.npy', npy],
  ['wide.npy', npyFile('<f8', [rows, cols], Float64Array.from(data))],
  ['rows.fvecs', fvecs],
  ['columns.npy', npyFile('<f4', [rows, cols], byColumn, { byColumn: true })],
  ['rows.npy.gz', gzipSync(npy, { level: 1 })],
])('%s gets the labels of the library, and its model predicts them', async (name, bytes) => {
  writeIn(folder, name, bytes);
  expect((await json(`${line(name)} --save @model.json`)).labels).toEqual(expected);
  expect((await json(`predict @model.json @${name}`)).labels).toEqual(expected);
});

test('for a streamed file, --out has the labels alone', async () => {
  writeIn(folder, 'rows.npy', npy);
  expect(await output(`${line('rows.npy')} --out @labels.csv`)).toMatch(
    /^11000 rows in 3 clusters/,
  );
  expect(read('labels.csv')).toBe(`cluster\n${expected.join('\n')}\n`);
  await output(`${line('rows.npy')} --out @labels.json`);
  expect(JSON.parse(read('labels.json'))).toEqual(expected.map((cluster) => ({ cluster })));
});

test.each([
  ['short.npy', npy.subarray(0, -4), /cut short/],
  ['short.fvecs', fvecs.subarray(0, -4), /cut short/],
  [
    'ragged.fvecs',
    Buffer.from(fvecs).fill(7, 10_999 * 404, 10_999 * 404 + 1),
    /Row 11000 .* 7 values/,
  ],
  [
    'gap.npy',
    npyFile('<f4', [rows, cols], data.with(10_900 * cols + 2, NaN)),
    /row 10900, column 2/,
  ],
])('%s is refused', async (name, bytes, message) => {
  writeIn(folder, name, bytes);
  expect(await command(line(name))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

// A data file that is cut short or altered gives a sound table, or a CentroidalError.

import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSvmlight, readTable } from '../../bindings/edge/io/index.ts';
import { alteredBytes, worksOrRefuses } from '../support/damage.js';
import { allRows, inPieces } from '../support/files.js';
import { makeRows } from '../support/generate.js';
import { npyFile } from '../support/npy.js';
import { xlsxFile } from '../support/xlsx.js';

const COPIES = Number(process.env.FUZZ_COPIES ?? 300);

const rows = makeRows(12, 3, (i, j) => (i * 7 - j * 13) / 4);
const lines = (write) => `${rows.map(write).join('\n')}\n`;
const csv = `x,y,z,name\n${lines((row, i) => `${row},"row ""${i}"""`)}`;
const records = rows.map(([x, y, z]) => ({ x, y, more: { z } }));
const svmlight = lines(([x, y], i) => `${i % 2} qid:1 1:${x} ${i + 2}:${y} # note`);

const FILES = {
  'table.csv': csv,
  'semicolons.csv': csv.replaceAll(',', ';').replaceAll('.', ',').replaceAll('\n', '\r\n'),
  'utf-16.tsv': Buffer.from(`\ufeff${csv.replaceAll(',', '\t')}`, 'utf16le'),
  'table.csv.gz': gzipSync(csv),
  'rows.json': JSON.stringify(rows),
  'records.json': JSON.stringify(records),
  'records.jsonl': lines((_, i) => JSON.stringify(records[i])),
  'rows.npy': npyFile('<f4', '12, 3', Float32Array.from(rows.flat())),
  'columns.npy': npyFile('<i8', '3, 2', new BigInt64Array(6), { byColumn: true, version: 2 }),
  'rows.svm': svmlight,
  'lines.txt': lines((_, i) => `Topic ${'abc'[i % 3]}word and the café`),
  'sheet.xlsx': xlsxFile({ Data: [['x', 'y', 'z'], ...rows] }),
};

function requireSound({ data, indices, indptr, rows, cols }) {
  const length = indptr ? indptr[rows] : rows * cols;
  const inRange = !indices || indices.every((column) => column >= 0 && column < cols);
  if (data.length !== length || !inRange || !data.every(Number.isFinite)) {
    throw new Error('The table is not sound');
  }
}

async function tryAltered(contents, read) {
  const bytes = Buffer.from(contents);
  await read(bytes);
  let refused = 0;
  for (const altered of alteredBytes(bytes, COPIES)) {
    const what = `base64 ${Buffer.from(altered).toString('base64')}`;
    if (!(await worksOrRefuses(() => read(altered), what))) refused++;
  }
  expect(refused).toBeGreaterThan(0);
}

test.each(Object.keys(FILES))('readTable of %s', (name) =>
  tryAltered(FILES[name], async (bytes) => {
    // Known by its name and read whole, or known by its contents and read in pieces.
    const options = {
      missing: 'mean',
      name: bytes.length % 2 || name.endsWith('.txt') ? name : undefined,
    };
    const table = await readTable(options.name ? bytes : inPieces(bytes, 64), options);
    requireSound(table);
    if (!table.indptr) await allRows(bytes, table, options);
  }),
);

test('readSvmlight', () => tryAltered(svmlight, (bytes) => requireSound(readSvmlight(bytes))));

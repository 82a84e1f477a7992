import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test, vi } from 'vitest';
import { readTable } from '../../../bindings/edge/io/index.ts';
import { allRows, expectRefusal } from '../../support/files.js';
import { xlsxFile } from '../../support/xlsx.js';

const clean = { data: Float64Array.of(1.5, 2, -3, 40), columns: ['x', 'y'] };
const ROWS = [
  ['x', 'y'],
  [1.5, 2],
  [-3, 40],
];
const parquetFile = (options) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'x', data: [1.5, null, -3], type: 'DOUBLE' },
        { name: 'id', data: [1n, 2n, 2n ** 60n + 1n], type: 'INT64' },
        { name: 'when', data: [new Date(0), new Date(1), new Date(2)], type: 'TIMESTAMP' },
        { name: 'y', data: [2n, 7n, 40n], type: 'INT64' },
      ],
      rowGroupSize: 2,
      ...options,
    }),
  );
const gzippedPages = () => parquetFile({ codec: 'GZIP', compressors: { GZIP: gzipSync } });

test.each([
  ['plain', ROWS],
  ['a title and a margin', [['Sales'], [], ...ROWS.map((row) => [null, ...row])]],
  ['numbers as text, and empty rows', [ROWS[0], ['1,5', ' 2'], [], ROWS[2]]],
  ['dates', ROWS.map((row, i) => [...row, i ? { serial: 45000 + i } : 'joined'])],
])('reads a workbook: %s', async (_, rows) => {
  expect(await readTable(xlsxFile({ Data: rows }))).toMatchObject({ ...clean, format: 'xlsx' });
});

test('the sheet is the one with numbers, or the one that is asked for', async () => {
  const notes = [expect.stringMatching(/Read sheet "B"/)];
  expect(await readTable(xlsxFile({ A: [['Read me']], B: ROWS }))).toMatchObject({
    ...clean,
    notes,
  });
  const two = xlsxFile({ A: [[1], [2]], B: ROWS });
  await expectRefusal(readTable(two), /option sheet to one of "A", "B"/);
  await expectRefusal(readTable(two, { sheet: 'C' }), /no sheet "C"/);
  for (const sheet of ['B', 2]) expect(await readTable(two, { sheet })).toMatchObject(clean);
});

test('refuses bad workbooks', async () => {
  await expectRefusal(readTable(xlsxFile({ A: [[], ...ROWS, [1, null]] })), /Row 5, column "y"/);
  await expectRefusal(readTable(xlsxFile({ A: ROWS }).subarray(0, 300)), /cut short/);
  await expectRefusal(readTable(zipSync({ 'a.csv': Buffer.from('1') })), /not .xlsx/);
  await expectRefusal(readTable(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0)), /old .xls/);
});

test('refuses a workbook that would unpack to too much, whatever it declares', async () => {
  const declaring = (size) => {
    const file = Buffer.from(xlsxFile({ A: ROWS }));
    file.writeUInt32LE(size, file.lastIndexOf('PK\x01\x02') + 24);
    return readTable(file);
  };
  await expectRefusal(declaring(2 ** 31), /larger than the limit/, 'OUT_OF_MEMORY');
  await expectRefusal(declaring(2 ** 27), /bomb/, 'OUT_OF_MEMORY');
  await expectRefusal(declaring(10), /larger than it says|Cannot read the zip data/);
  const corner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
  await expectRefusal(readTable(xlsxFile({ A: corner })), /span 17179869184/, 'OUT_OF_MEMORY');
  await expectRefusal(readTable(xlsxFile({ A: '<row r="2000000000"/>' })), /row 2000000000/);
});

test.each([
  ['snappy', parquetFile],
  ['gzipped pages', gzippedPages],
  ['gzipped whole', () => gzipSync(parquetFile())],
])('reads Parquet: %s', async (_, write) => {
  const table = await readTable(write(), { missing: 'drop' });
  const leftOut = [
    { name: 'id', reason: 'id' },
    { name: 'when', reason: 'date' },
  ];
  expect(table).toMatchObject({ ...clean, leftOut, droppedRows: [1], format: 'parquet' });
  const { rows } = await allRows(write(), table);
  expect(rows[2].cells).toEqual([-3, '1152921504606846977', '1970-01-01T00:00:00.002Z', 40]);
});

test('refuses bad Parquet', async () => {
  await expectRefusal(readTable(parquetFile()), /Row 2, column "x"/);
  await expectRefusal(readTable(parquetFile().subarray(0, 99)), /not valid Parquet/);
});

test.each([
  ['hyparquet', parquetFile],
  ['hyparquet-compressors', gzippedPages],
  ['read-excel-file/universal', () => xlsxFile({ A: ROWS })],
])('says what to install without %s', async (name, write) => {
  vi.doMock(name, () => Promise.reject(new Error('Cannot find package')));
  const advice = new RegExp(`npm install ${name.split('/')[0]}$`);
  await expectRefusal(readTable(write()), advice, 'UNSUPPORTED_INPUT');
  vi.doUnmock(name);
});

test('a reader that the caller imported is used in place of our own import', async () => {
  const reader = await import('read-excel-file/universal');
  const given = { default: vi.fn(reader.default) };
  const packages = { 'read-excel-file': Promise.resolve(given) };
  expect(await readTable(xlsxFile({ A: [['x'], [1.5]] }), { packages })).toMatchObject({ rows: 1 });
  expect(given.default).toHaveBeenCalledOnce();
});

import { expect, test } from 'vitest';
import { readTable } from '../../../bindings/edge/io/index.ts';
import { readTableWith } from '../../../bindings/edge/io/read-table.ts';
import { allRows, expectRefusal } from '../../support/files.js';

const data = Float64Array.of(1.5, 2, -3, 40);
const CLEAN = 'x,y\n1.5,2\n-3,40\n';
const valuesIn = async (...file) => Array.from((await readTable(...file)).data);

test.each([
  ['plain', CLEAN],
  ['a byte-order mark and CRLF', '\uFEFFx,y\r\n1.5,2\r\n-3,40'],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['mixed line ends and a DOS end mark', 'x,y\r\r\n1.5,2\r-3,40\n\x1a'],
  ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['quotes, spaces and empty lines', '\n"x", y\n"1.5" , +2\n,\n\n-3.,4E1\n'],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['bars', CLEAN.replaceAll(',', '|')],
  ['spaces', 'x    y\n 1.5  2\n-3   40\n'],
  ['semicolons with decimal commas', 'x;y\n1,5;2\n-3;40,0\n'],
  ['quoted decimal commas', 'x,y\n"1,5",2\n-3,40\n'],
  ["Excel's declaration", 'sep=:\nx:y\n1.5:2\n-3:40\n'],
  ['a title', `Sales\nExported on 3 May\n\n${CLEAN}`],
  ['a padded title', `Sales 2024,\n,\n${CLEAN}`],
  ['comments', `# made by a script, version 2\n${CLEAN}`],
  ['a delimiter after each row', 'x,y\n1.5,2,\n-3,40,\n'],
  ['no-break spaces and a Unicode minus', 'x,y\n1.5\u00a0,2\n−3,40\n'],
  ['a column of text', 'x,name,y\n1.5,"a,\nb",2\n-3,7up,40\n', { name: 'text' }],
  ['dates', 'day,x,y\n2024-01-02,1.5,2\n03.01.2024,-3,40\n', { day: 'date' }],
  ['dates as digits', 'date,x,y\n20240102,1.5,2\n20240103,-3,40\n', { date: 'date' }],
  ['dates as serial numbers', 'Date,x,y\n45293,1.5,2\n45366,-3,40\n', { Date: 'date' }],
  ['a zero byte in a text', 'n,x,y\na\0b,1.5,2\nc,-3,40\n', { n: 'text' }],
  ['full-width digits', 'x,y\n１．５,２\n－３,40\n'],
  ['addresses', 'ip,x,y\n10.0.0.1,1.5,2\n10.0.0.2,-3,40\n', { ip: 'text' }],
  ['lists in a text', 'x,n,y\n1.5,a;123456;b,2\n-3,c;789012;d,40\n', { n: 'text' }],
  ['row numbers', ',x,y\n0,1.5,2\n1,-3,40\n', { column1: 'id' }],
  ['ids', 'ID,x,y,userId\n7,1.5,2,1\n9,-3,40,\n', { ID: 'id', userId: 'id' }],
  ['an empty column', 'x,z,y\n1.5,,2\n-3,NA,40\n', { z: 'empty' }],
])('reads %s', async (_, text, reasons = {}) => {
  const leftOut = Object.entries(reasons).map(([name, reason]) => ({ name, reason }));
  const expected = { data, rows: 2, cols: 2, columns: ['x', 'y'], leftOut, hasHeader: true };
  expect(await readTable(text)).toMatchObject(expected);
});

test('a first line of numbers is data', async () => {
  const expected = { data, columns: ['column1', 'column2'], hasHeader: false };
  expect(await readTable('1.5,2,a\n-3,40,b')).toMatchObject(expected);
  expect(await readTable('[1],1.5,2\n[2],-3,40')).toMatchObject({ data, format: 'csv' });
  expect(await readTable('1,5;2\n-3;40,0')).toMatchObject(expected);
  expect((await readTable('1,2\n3,4')).notes).toEqual([expect.stringMatching(/No header/)]);
});

test('names are distinct, and may be numbers', async () => {
  const columnsOf = async (...file) => (await readTable(...file)).columns;
  expect(await columnsOf('a,a,,a\n1,2,3,4')).toEqual(['a', 'a (2)', 'column3', 'a (3)']);
  expect(await columnsOf(',0,1\n0,1.5,2\n1,3,4')).toEqual(['0', '1']);
  expect(await columnsOf('x,2020\n1,2', { header: true })).toEqual(['x', '2020']);
});

test.each([
  ['"1,234.5"', 1234.5],
  ['"1.234,5"', 1234.5],
  ['"1,234,567"', 1234567],
  ['1.234.567', 1234567],
  ['"12,34,567.5"', 1234567.5],
  ["1'234.5", 1234.5],
  ['1\u202f234', 1234],
  ['-$5', -5],
  ['"5,25 €"', 5.25],
  ['1.1%', 0.011],
  ['(5)', -5],
  ['5-', -5],
  ['"=""12"""', 12],
])('reads %s', async (cell, value) => {
  expect(await valuesIn(`x,y\n1,${cell}\n2,${cell}`)).toEqual([1, value, 2, value]);
});

test('other cells or an option settle what 1,234 is', async () => {
  expect(await valuesIn('x,y\n"1,234",2.5')).toEqual([1234, 2.5]);
  expect(await valuesIn('x;y\n1.234;2,5')).toEqual([1234, 2.5]);
  expect(await valuesIn('x;y\n1,234;2', { decimal: ',' })).toEqual([1.234, 2]);
  expect(await valuesIn('x;y\n1,234;2', { decimal: '.' })).toEqual([1234, 2]);
  expect(await valuesIn('x,y\n1.234,2')).toEqual([1.234, 2]);
  expect(await valuesIn('x\n1,5\n2,5', { delimiter: ';' })).toEqual([1.5, 2.5]);
});

test('a legacy code page is noted, and can be named', async () => {
  const bytes = Buffer.from('\x80,\xe9\n1,2', 'latin1');
  const notes = [expect.stringMatching(/windows-1252/)];
  expect(await readTable(bytes)).toMatchObject({ columns: ['€', 'é'], notes });
  const named = await readTable(bytes, { encoding: 'windows-1251' });
  expect(named).toMatchObject({ columns: ['Ђ', 'й'], notes: [] });
  await expectRefusal(readTable(bytes, { encoding: 'utf-8' }), /not valid UTF-8/);
});

test.each([
  ['an empty file', '\n', /no rows/],
  ['a header alone', 'x,y\n', /no rows of data/],
  ['text alone', 'x,y\na,b\n', /no column of numbers, only "x" \(text\)/],
  ['a short line', 'x,y\n1,2\n3\n', /Line 3 has 1 cell/],
  ['a long line', 'x,y\n1,2\n3,4,5\n6,7', /Line 3 has 3 cells/],
  ['an open quote', 'x,y\n1,2\n1,"2\n', /Line 3 has a quote/],
  ['a missing value', 'x,y\n1,2\n3,\n', /Line 3, column "y" has "".*option missing/],
  ['a gap after a quoted line end', 'n,y\r\n"a\r\nb",2\r\nc,\r\n', /Line 4, column "y"/],
  ['NA', 'x,y\n1,NA\n3,NA\n5,6\n', /Line 2, column "y" has "NA"/],
  ['an overflow', 'x\n1\n1e999\n', /Line 3.*1e999/],
  ['a typing error', 'x,y\n1,2\n3,4o\n', /Line 3.*"4o"/],
  ['a typing error in the first line', '1,2o\n3,4\n', /Line 1.*"2o"/],
  ['a bad cell in the first line', '#REF!,2\n3,4\n', /Line 1.*#REF!/],
  ['a line of totals', 'n,x\na,1\nb,2\nTotal,3\n', /Line 4.*totals/],
  ['a line of units', 'x,y\n-,kg\n1,2\n3,4\n', /Line 2.*units or a second header/],
  ['a Markdown fence', '```csv\nx,y\n1,2\n3,4\n```\n', /Line 5 has 1 cell, "```"/],
  ['1.200 beside 3 among tabs', 'x\ty\n1.200\t2\n3\t4\n', /Line 2.*1.2 or 1200/],
  ['years as names', 'n,2020,2021\na,1,2\nb,3,4\n', /Line 1.*option header/],
  ['1,234 alone', 'x,y\n"1,234",2\n', /Line 2.*option decimal/],
  ['1.234 among semicolons', 'x;y\n1.234;2\n', /Line 2.*1.234 or 1234/],
  ['both decimal marks', 'x;y\n1,5;2,5\n3.5;4\n', /Line 3.*decimal mark/],
  ['one column with commas', 'x\n1,5\n2,5\n', /decimal commas/],
  ['spaces that could group thousands', '1 234\n5 678\n', /columns or thousands/],
  ['percentages among fractions', 'x\n0.5\n5%\n', /Line 3.*unit/],
  ['two currencies', 'x\n$5\n€5\n', /Line 3.*unit/],
  ['UTF-32', Uint8Array.of(255, 254, 0, 0, 49, 0, 0, 0), /UTF-32/],
  ['binary data', Uint8Array.of(3, 0, 0, 0, 9, 9, 9, 9), /zero bytes/],
])('refuses %s', (_, text, message) => expectRefusal(readTable(text), message));

test.each([
  ['joined,x\n45293,1\n45366,2\n44000,3\n45001,4', /"joined" was used, but may hold dates/],
  ['n,x,y\na,1,2\nb,3,4\nc,5,7\n,9,13', /last row is the sum/],
  ['x\n5%\n7%', /"5%" as 0.05 in "x"/],
  ['Sales\nx,y\n1,2', /Skipped 1 line above the table, from "Sales"/],
])('notes a doubt about %j', async (text, note) => {
  expect((await readTable(text)).notes).toEqual([expect.stringMatching(note)]);
});

const GAPS = 'Title\nname;x;y\r\na;1;\r\n\r\n"b;c";2,5;4\r\nd;oops;8\r\ne;4;6\r\n';

test('gaps are dropped or filled, and noted', async () => {
  const dropped = await readTable(GAPS, { missing: 'drop' });
  expect(dropped).toMatchObject({ data: Float64Array.of(2.5, 4, 4, 6), droppedRows: [0, 2] });
  expect(dropped.notes.join()).toMatch(/Dropped 2 rows.*Line 3, column "y"/);
  expect(await valuesIn(GAPS, { missing: 'mean' })).toEqual([1, 6, 2.5, 4, 2.5, 8, 4, 6]);
  await expectRefusal(readTable('x,y\n1,\n,2', { missing: 'drop' }), /Every row/);
  await expectRefusal(readTable('x;y\n1,5;2,5\n3.5;4', { missing: 'drop' }), /decimal mark/);
});

test('columns are chosen by name, in the order given, with given values for gaps', async () => {
  const options = { columns: ['Y', 'id'], missing: 'mean' };
  expect(await readTableWith('id,x,y\n1,,\n2,3,', options, { fill: [7, 9] })).toMatchObject({
    data: Float64Array.of(7, 1, 7, 2),
    columns: ['y', 'id'],
    leftOut: [{ name: 'x', reason: 'not selected' }],
  });
  await expectRefusal(readTable(GAPS, { columns: ['nam'] }), /no column "nam".*"name"/);
  await expectRefusal(readTable(GAPS, { columns: ['name'] }), /Line 3.*not a column of numbers/);
});

test('the original rows come again, with those that were dropped', async () => {
  const table = await readTable(GAPS, { missing: 'drop' });
  expect(table.dialect).toMatchObject({ delimiter: ';', decimal: ',', encoding: 'utf-8' });
  expect(await allRows(GAPS, table)).toEqual({
    names: ['name', 'x', 'y'],
    header: ['name', 'x', 'y'],
    rows: [
      { line: 3, index: -1, cells: ['a', '1', ''] },
      { line: 5, index: 0, cells: ['b;c', '2,5', '4'] },
      { line: 6, index: -1, cells: ['d', 'oops', '8'] },
      { line: 7, index: 1, cells: ['e', '4', '6'] },
    ],
  });
  await expectRefusal(allRows(`${GAPS}f;1;2`, table), /has changed/);
});

import { expect, test } from 'vitest';
import { readCsv } from '../../bindings/io/csv.ts';
import { expectError } from '../support/run.js';

const read = (text) => readCsv(Buffer.from(text));
const data = Float64Array.of(1.5, 2, -3, 40);

test.each([
  ['plain', 'x,y\n1.5,2\n-3,40\n', []],
  ['a byte-order mark and CRLF', '\uFEFFx,y\r\n1.5,2\r\n-3,40', []],
  ['UTF-16', Buffer.from('\uFEFFx,y\r\n1.5,2\r\n-3,40', 'utf16le'), []],
  ['quotes, spaces and empty lines', '\n"x", y\n"1.5" , +2\n,\n\n-3.,4E1\n', []],
  ['a column of text', 'x,name,y\n1.5,"a,\nb",2\n-3,7up,40\n', ['name']],
  ['a column of dates', 'day,x,y\n2024-01-02,1.5,2\n03.01.2024,-3,40\n', ['day']],
  ['row numbers', ',x,y\n0,1.5,2\n1,-3,40\n', ['column1']],
])('reads %s', (_, text, leftOut) => {
  const columns = ['x', 'y'];
  expect(read(text)).toEqual({ data, rows: 2, cols: 2, columns, leftOut, hasHeader: true });
});

test('a first line of numbers is data', () => {
  const columns = ['column1', 'column2'];
  expect(read('1.5,2,a\n-3,40,b')).toMatchObject({ data, columns, hasHeader: false });
});

test.each([
  ['an empty file', '\n', /no rows/],
  ['a header alone', 'x,y\n', /no column of numbers/],
  ['a ragged line', 'x,y\n1,2\n3\n', /line 3/],
  ['an open quote', 'x,y\n1,"2\n', /Quote/],
  ['a missing value', 'x,y\n1,2\n3,\n', /Line 3, column "y" has ""/],
  ['NA', 'x,y\n1,NA\n3,NA\n5,6\n', /Line 2, column "y" has "NA"/],
  ['an overflow', 'x\n1\n1e999\n', /Line 3.*1e999/],
  ['a typing error', 'x,y\n1,2\n3,4o\n', /Line 3.*"4o"/],
  ['a typing error in the first line', '1,2o\n3,4\n', /Line 1.*"2o"/],
  ['a bad cell in the first line', '#REF!,2\n3,4\n', /Line 1 has both/],
  ['a line of totals', 'n,x\na,1\nb,2\nTotal,3\n', /Line 4.*totals/],
  ['semicolons with decimal commas', '1,5;2,5\n3,5;4,5\n', /semicolons/],
  ['tabs', 'x\ty\n1\t2\n', /tabs/],
  ...['"1,5"', '1 234', '$5', '5%', '(5)', '−5'].map((cell) => [
    `a column of ${cell}`,
    `x,y\n1,${cell}\n2,${cell}\n`,
    /Line 2, column "y"/,
  ]),
])('refuses %s', (_, text, message) => {
  expectError(() => read(text), 'INVALID_FILE', message);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvKernel } from '../../../bindings/edge/io/csv-kernel.ts';
import { readTable } from '../../../bindings/edge/io/index.ts';
import { Scope } from '../../../bindings/core/runtime/scope.ts';
import { allRows, expectRefusal, inPieces } from '../../support/files.js';
import { uniformSource } from '../../support/generate.js';

/** One number a line, beside a zero. Gives NaN for those that the kernel left to JavaScript. */
function scanNumbers(texts, column = 1) {
  const scope = new Scope({});
  try {
    const kernel = new CsvKernel(scope, 2, ',', '.');
    const block = Buffer.from(
      texts.map((text) => (column ? `0,${text}\n` : `${text},0\n`)).join(''),
    );
    const found = [];
    const addBlock = (values) =>
      values.forEach((value, i) => i % 2 === column && found.push(value));
    kernel.load(block);
    for (let place = 0; place < block.length;) {
      ({ place } = kernel.scan(place, 1, { read: () => NaN, addBlock }, () => 'x'));
    }
    return found;
  } finally {
    scope.close();
  }
}

const wrongAmong = (texts, found) =>
  texts.filter((text, i) => !Number.isNaN(found[i]) && !Object.is(found[i], Number(text)));

test('numbers are rounded as Number rounds them, and few are left over', () => {
  const uniform = uniformSource(1);
  const digits = (count) =>
    Array.from({ length: count }, () => Math.floor(10 * uniform())).join('');
  const texts = Array.from({ length: 100_000 }, (_, i) => {
    const [all, point] = [digits(1 + (i % 19)), Math.floor(20 * uniform())];
    const power = i % 3 ? '' : `e${Math.floor(570 * uniform()) - 285}`;
    return `${i % 2 ? '-' : ''}${all.slice(0, point)}.${all.slice(point)}${power}`;
  });
  const found = scanNumbers(texts);
  expect(wrongAmong(texts, found)).toEqual([]);
  expect(found.filter(Number.isNaN).length).toBeLessThan(texts.length / 50);
});

test('a number of any length reads the same before a delimiter as at the line end', () => {
  const texts = [
    '',
    '-',
    '.',
    '-.',
    '-0',
    '+1',
    '1-',
    '--1',
    '1..2',
    '1.2.3',
    '1/2',
    '1:',
    '1é',
    ' 1',
  ];
  for (let length = 1; length <= 17; length++) {
    const all = '90817263544536271'.slice(0, length);
    for (let point = 0; point <= length + 1; point++) {
      const text = point > length ? all : `${all.slice(0, point)}.${all.slice(point)}`;
      texts.push(text, `-${text}`);
    }
  }
  const found = scanNumbers(texts, 0);
  expect(found).toEqual(scanNumbers(texts, 1));
  expect(wrongAmong(texts, found)).toEqual([]);
});

test('ties, extremes and broken numbers are never read wrongly', () => {
  const ties = Array.from({ length: 3000 }, (_, i) =>
    String(((2n ** 53n) << BigInt(i % 10)) + BigInt(i)),
  );
  // prettier-ignore
  const texts = [
    ...ties, '-0', '0e999', '1e23', '5e-324', '2.2250738585072011e-308', '1e-307', '1e309', '0.5', '1',
    '9999999999999999999e288', '18446744073709551617', '0.99999999999999999', '1e4294967297',
    '0.000000000000000000000012345', '1e', '1e+', '.', '-', '1.2.3', '--1', '1 2', '0x', '1:2', '1.2345678/',
  ];
  const found = scanNumbers(texts);
  expect(found.length).toBe(texts.length);
  expect(wrongAmong(texts, found)).toEqual([]);
  expect(scanNumbers(['0.000000000000000000000012345', ' "7.5" '])).toEqual([1.2345e-23, 7.5]);
});

/** Rows that fill the head of a file, so that what follows goes through the kernel. */
function padded(delimiter, body) {
  const row = ['w'.repeat(9000), '1', '2'].join(delimiter);
  return `${['n', 'x', 'y'].join(delimiter)}\n${`${row}\n`.repeat(15)}${body}`;
}

test.each([
  [',', '.'],
  [';', ','],
  ['\t', '.'],
  [',', ','],
])(
  'the kernel and the parser agree with %j between cells and %j in numbers',
  async (delimiter, decimal) => {
    const quote = (text) => `"${text.replaceAll('"', '""')}"`;
    const number = fc.double({ noNaN: true, min: -1e9, max: 1e9 }).chain((value) => {
      const text = String(value).replace('.', decimal);
      const bare = delimiter === decimal ? [] : [text, ` ${text} `, `${text}\u00a0`];
      return fc.constantFrom(quote(text), ...bare).map((cell) => [cell, Number(String(value))]);
    });
    const cell = fc.oneof(
      { arbitrary: number, weight: 9 },
      fc.constantFrom(['', NaN], ['NA', NaN]),
    );
    const words = fc.constantFrom('a', 'é b', '5" disk', ...['a,;\tb', 'a"b', 'a\r\nb'].map(quote));
    const end = fc.constantFrom(
      '\n',
      '\r\n',
      '\r',
      '\n\n',
      `${delimiter}\n`,
      `\n${delimiter.repeat(2)}\n`,
    );
    const lines = fc.sample(fc.tuple(words, cell, cell, end), { numRuns: 600, seed: 1 });
    const body = lines
      .map(([n, x, y, ending]) => [n, x[0], y[0]].join(delimiter) + ending)
      .join('');
    const file = Buffer.from(padded(delimiter, body));
    const options = { decimal, missing: 'drop' };
    const table = await readTable(inPieces(file, 4093), options);
    const whole = lines.map(([, x, y]) => [x[1], y[1]]).filter((row) => !row.some(Number.isNaN));
    expect(Array.from(table.data.subarray(30))).toEqual(whole.flat());
    const { rows } = await allRows(file, table, options);
    expect(rows.length).toBe(615);
    expect(table.notes.join()).toContain(`Line ${rows.find(({ index }) => index < 0).line},`);
  },
);

test('rows, quotes and line ends may straddle blocks', async () => {
  const row = (i) => `"${'a\r\n'.repeat(i % 50 === 0 ? 9000 : 0)}b",${i},${i / 8}\r\n`;
  const text = `n,x,y\r\n${Array.from({ length: 6000 }, (_, i) => row(i)).join('')}`;
  const { data } = await readTable(inPieces(Buffer.from(text, 'utf16le'), 65537));
  expect(data).toEqual(Float64Array.from({ length: 12000 }, (_, i) => (i >> 1) / (i % 2 ? 8 : 1)));
  await expectRefusal(readTable(`${text}b,1,x\r\n`), `Line ${6002 + 120 * 9000}, column "y"`);
});

test('rows are read past one batch of the kernel, also between spaces', async () => {
  const body = Array.from({ length: 40_000 }, (_, i) => `  7 ${i}   ${-i} \n`).join('');
  const { data, rows } = await readTable(padded(' ', body), {
    delimiter: ' ',
    columns: ['x', 'y'],
  });
  expect(rows).toBe(40_015);
  expect(data.subarray(30).every((value, i) => value === (i % 2 ? -1 : 1) * (i >> 1))).toBe(true);
});

test.each([
  ['a,1\n', /Line 17 has 2 cells/],
  ['a,1,2,3\n', /Line 17 has 4 cells/],
  ['a,1,"2\n', /Line 17 has a quote/],
  ['a,1,"2,500"\n', /Line 17.*option decimal/],
  ['Total,15,30\n', /Line 17.*totals/],
])('refuses %j far into a file', (line, message) =>
  expectRefusal(readTable(padded(',', line)), message),
);

import { expect, test } from 'vitest';
import { readTable } from '../../../bindings/edge/io/index.ts';
import { allRows, expectRefusal } from '../../support/files.js';

const data = Float64Array.of(1.5, 2, -3, 40);
const LINES = '{"x":1.5,"y":2}\r\n\r\n{"y":40,"x":-3}';
const LIST = `[${LINES.replace('\r\n', ',')}]`;

test.each([
  ['objects', LIST],
  ['UTF-16', Buffer.from(`\ufeff${LIST}`, 'utf16le')],
  ['lines', LINES],
  ['lines named .json', LINES, { name: 'a.json' }],
  ['a list named .jsonl', LIST, { name: 'a.jsonl' }],
  ['long lines', LINES.replace('{', `{"n":"${'a'.repeat(5000)}",`)],
  ['lists under names', '[["x","y"],[1.5,2],[-3,40]]'],
  ['lines of lists', '["x","y"]\n[1.5,2]\n[-3,40]\n'],
  ['a wrapped list', `{"count":2,"items":${LIST}}`],
  ['columns', '{"x":[1.5,-3],"y":[2,40]}'],
  ["pandas' columns", '{"x":{"0":1.5,"1":-3},"y":{"0":2,"1":40}}'],
  ["pandas' index", '{"0":{"x":1.5,"y":2},"1":{"x":-3,"y":40}}'],
  ["pandas' split", '{"columns":["x","y"],"index":[0,1],"data":[[1.5,2],[-3,40]]}'],
  ['numbers as strings', '[{"x":"1,5","y":" 2"},{"x ":"-3","y":40}]'],
  ['other values', '[{"x":1.5,"t":["a"],"y":2,"ok":true},{"x":-3,"y":40,"ok":false}]'],
])('reads %s', async (_, text, options = {}) => {
  expect(await readTable(text, options)).toMatchObject({ data, rows: 2, columns: ['x', 'y'] });
});

test('reads bare numbers, bare lists and nested vectors', async () => {
  expect(await readTable('[1.5, 2, -3, 40]')).toMatchObject({ data, cols: 1, hasHeader: false });
  expect(await readTable('[[1.5, 2], [-3, 40]]')).toMatchObject({ data, cols: 2 });
  const nested = await readTable('{"a":{"v":[1.5,2]}}\n{"a":{"v":[-3,40]}}');
  expect(nested).toMatchObject({ data, columns: ['a.v.0', 'a.v.1'], format: 'jsonl' });
});

test('a key that first appears late was missing until then', async () => {
  const text = `${'{"x":1}\n'.repeat(40_000)}{"x":2,"y":3}\n`;
  await expectRefusal(readTable(text), /Line 1, column "y"/);
  const table = await readTable(text, { missing: 'drop' });
  expect(table.data).toEqual(Float64Array.of(2, 3));
  const { header, rows } = await allRows(text, table);
  expect(header).toEqual(['x', 'y']);
  expect([rows[0].cells, rows.at(-1)]).toEqual([
    [1, ''],
    { line: 40_001, cells: [2, 3], index: 0 },
  ]);
});

test.each([
  ['[]', /no rows/],
  ['[{"x":1},{"x":null}]', /Row 2, column "x"/],
  ['[{"n":"NaN \\" NaN","x":1},{"x":NaN}]', /Row 2, column "x" has "NaN"/],
  ['[{"x":1},\n{"x":2,}]', /Line 2 is not valid JSON/],
  ['{"x":1}\n{"x":2}\n{"x":', /Line 3 is not valid JSON/],
  ['[[1,2],[3]]', /Row 2 has 1 cell/],
  ['[{"x":1},2]', /Row 2 is not an object/],
  ['[{"a.b":1,"a":{"b":2}}]', /two values named "a.b"/],
  ['{"x":[1],"y":[1,2]}', /"x" and "y" differ in length/],
  ['{"train":[[1]],"test":[[2]]}', /not clear.*"train", "test"/],
  ['{"a":{"x":1},"b":{"x":2}}', /not clear/],
])('refuses %s', (text, message) => expectRefusal(readTable(text), message));

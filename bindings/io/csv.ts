// Comma-separated text, with or without a header. Columns of text are left out.

import { parse } from 'csv-parse/sync';
import { describe, messageOf } from '../runtime/errors.js';
import { type Table, invalidFile, numberedColumns } from './table.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(|\?|-|na|n\/a|nan|null|none|[+-]?inf(inity)?)$/i;
/** A number, also in forms that are not read: 1,5 or 1 234 or $5 or 5% or (5), or a Unicode minus. */
const FORMATTED = /^[\s'(+\-−–\p{Sc}]*[.,]?\d[\d\s.,'’]*(e[+\-−]?\d+)?[\s)%\-\p{Sc}]*$/iu;
const DOTTED_DATE = /^\d\d?\.\d\d?\.\d+$/;
const TOTAL = /^(grand )?totals?:?$/i;
/** What splitting at commas leaves of numbers that something else separates. */
const OTHER_SEPARATOR = /^"?[+-]?[\d.]+"? *[;\t|]|[;\t|] *"?[+-]?[\d.]+"?$/;

interface Line {
  record: string[];
  info: { lines: number };
}

function isNumber(cell: string): boolean {
  return NUMBER.test(cell) && Number.isFinite(Number(cell));
}

function looksNumeric(cell: string): boolean {
  return FORMATTED.test(cell) && !DOTTED_DATE.test(cell);
}

function isText(cell: string): boolean {
  return !looksNumeric(cell) && !MISSING.test(cell);
}

function split(bytes: Uint8Array): Line[] {
  try {
    return parse(bytes, {
      bom: true,
      info: true,
      trim: true,
      relax_quotes: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
      record_delimiter: ['\r\n', '\n', '\r'],
    }) as unknown as Line[];
  } catch (error) {
    throw invalidFile(`The file is not valid CSV: ${messageOf(error)}.`, error);
  }
}

/** A few bad cells do not make a column text: they are an error, so that it is not dropped unseen. */
function holdsNumbers(lines: Line[], column: number): boolean {
  let balance = 0;
  let numbers = 0;
  for (const { record } of lines) {
    if (looksNumeric(record[column])) numbers++;
    else if (isText(record[column])) balance--;
  }
  return numbers > 0 && numbers + balance >= 0;
}

/** With decimal commas, "1,5;2,5" would otherwise pass for the numbers 1 and 5 around some text. */
function requireCommas(lines: Line[]): void {
  const isSplitWrongly = ({ record }: Line) => record.some((cell) => OTHER_SEPARATOR.test(cell));
  if (!lines.every(isSplitWrongly)) return;
  throw invalidFile(
    `Line ${lines[0].info.lines} seems to be separated by semicolons, tabs or bars. ` +
      'Save the file with commas between values, and decimal points.',
  );
}

/** Text beside numbers could be a header or a row with a bad cell, and a guess could lose the row. */
function isHeader({ record, info }: Line, columns: number[]): boolean {
  const cells = columns.map((column) => record[column]);
  const text = cells.find(isText);
  const number = cells.find(isNumber);
  if (text === undefined || number === undefined) return text !== undefined;
  throw invalidFile(
    `Line ${info.lines} has both ${describe(text)} and ${describe(number)} above columns of ` +
      'numbers. If it is a header, give each of them a name that is not a number.',
  );
}

function refuseTotals({ record, info }: Line, above: Line[]): void {
  const column = record.findIndex((cell) => TOTAL.test(cell));
  if (column < 0 || above.some((line) => TOTAL.test(line.record[column]))) return;
  throw invalidFile(`Line ${info.lines} seems to hold totals, which are not a row. Remove it.`);
}

/** pandas and R write row numbers in a first column that has no name. */
function hasRowNumbers(header: string[], body: Line[]): boolean {
  return header[0] === '' && body.every(({ record }) => /^\d+$/.test(record[0]));
}

export function readCsv(bytes: Uint8Array): Table {
  const lines = split(bytes);
  if (lines.length === 0) throw invalidFile('The file has no rows.');
  const first = lines[0].record;
  const below = lines.length > 1 ? lines.slice(1) : lines;
  requireCommas(below);
  const kept = [...first.keys()].filter((column) => holdsNumbers(below, column));
  if (kept.length === 0) throw invalidFile('The file has no column of numbers between commas.');
  const hasHeader = isHeader(lines[0], kept);
  if (hasHeader && hasRowNumbers(first, below)) kept.shift();
  const names = numberedColumns(first.length).map((name, j) => (hasHeader && first[j]) || name);
  const body = hasHeader ? below : lines;
  refuseTotals(body[body.length - 1], body.slice(0, -1));

  const data = new Float64Array(body.length * kept.length);
  let place = 0;
  for (const { record, info } of body) {
    for (const column of kept) {
      if (!isNumber(record[column])) {
        const where = `Line ${info.lines}, column ${describe(names[column])}`;
        throw invalidFile(`${where} has ${describe(record[column])}; expected a finite number.`);
      }
      data[place++] = Number(record[column]);
    }
  }
  const keptSet = new Set(kept);
  return {
    data,
    rows: body.length,
    cols: kept.length,
    columns: kept.map((column) => names[column]),
    hasHeader,
    leftOut: names.filter((_, column) => !keptSet.has(column)),
  };
}

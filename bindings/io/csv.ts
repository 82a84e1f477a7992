// Comma-separated text, with or without a header. Columns of text are left out.

import { parse } from 'csv-parse/sync';
import { describe, messageOf } from '../runtime/errors.js';
import { type Table, invalidFile, numberedColumns } from './table.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(|\?|-|na|n\/a|nan|null|none|[+-]?inf(inity)?)$/i;

interface Line {
  record: string[];
  info: { lines: number };
}

function isNumber(cell: string): boolean {
  return NUMBER.test(cell) && Number.isFinite(Number(cell));
}

function isText(cell: string): boolean {
  return !NUMBER.test(cell) && !MISSING.test(cell);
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
    if (NUMBER.test(record[column])) numbers++;
    else if (isText(record[column])) balance--;
  }
  return numbers > 0 && numbers + balance >= 0;
}

export function readCsv(bytes: Uint8Array): Table {
  const lines = split(bytes);
  if (lines.length === 0) throw invalidFile('The file has no rows.');
  const first = lines[0].record;
  const below = lines.length > 1 ? lines.slice(1) : lines;
  const kept = [...first.keys()].filter((column) => holdsNumbers(below, column));
  if (kept.length === 0) throw invalidFile('The file has no column of numbers between commas.');
  const hasHeader = kept.some((column) => isText(first[column]));
  const names = numberedColumns(first.length).map((name, j) => (hasHeader && first[j]) || name);
  const body = hasHeader ? below : lines;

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
    leftOut: names.filter((_, column) => !keptSet.has(column)),
  };
}

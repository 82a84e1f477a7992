// Finds the header and the decimal mark in the first rows of a file.

import { describe } from '../../core/runtime/errors.js';
import { isEmpty, isWords, kindOf, readNumber, tidy } from './cells.js';
import { requireCells } from './limits.js';
import { type Cell, type Decimal, type ReadOptions, type Row, counted } from './table.js';
import { invalidFile } from './table.js';

/** A header lies among this many rows. */
const MOST_TITLES = 100;
/** This many cells of each column have a say in the decimal mark. */
const MOST_VOTES = 100;

export interface Layout {
  /** A distinct name for every column. */
  names: string[];
  /** The header's cells as they were written. */
  header?: string[];
  /** How many rows come before the data. */
  start: number;
}

/** The most frequent number of cells; of two, the later. */
export function usualWidth(rows: Row[]): number {
  const counts = new Map<number, number>();
  let [usual, most] = [0, 0];
  for (const { cells } of rows) {
    const count = (counts.get(cells.length) ?? 0) + 1;
    counts.set(cells.length, count);
    if (count >= most) [usual, most] = [cells.length, count];
  }
  return usual;
}

/** A few bad cells do not make a column text: they are an error, so that it is not dropped unseen. */
export function holdsNumbers(numbers: number, words: number): boolean {
  return numbers > 0 && numbers >= words;
}

function numericColumns(rows: Row[], width: number): number[] {
  return [...Array(width).keys()].filter((column) => {
    const kinds = rows.map(({ cells }) => kindOf(cells[column] ?? ''));
    const count = (kind: string) => kinds.filter((found) => found === kind).length;
    return holdsNumbers(count('number'), count('text') + count('date'));
  });
}

function distinctNames(header: string[], width: number): string[] {
  const uses = new Map<string, number>();
  return Array.from({ length: width }, (_, column) => {
    const written = tidy(header[column] ?? '').normalize() || `column${column + 1}`;
    let name = written;
    while (uses.has(name)) {
      const count = (uses.get(written) as number) + 1;
      uses.set(written, count);
      name = `${written} (${count})`;
    }
    uses.set(name, 1);
    return name;
  });
}

/** Years, or the 0, 1, 2 of pandas, above values that are unlike them. */
function seemsNumberedHeader(cells: Cell[], below: Row[], columns: number[]): boolean {
  const values = columns.map((column) => Number(cells[column] || NaN));
  if (values.length < 2 || below.length < 2) return false;
  const isYear = (value: number) => Number.isInteger(value) && value >= 1800 && value <= 2100;
  const isUnlike = (isLike: (value: number) => boolean) =>
    below.every((row) => columns.some((column) => !isLike(Number(row.cells[column]))));
  if (values.every((value, j) => isYear(value) && (j === 0 || value > values[j - 1]))) {
    return isUnlike(isYear);
  }
  const isCounting = columns.every((column, j) => String(cells[column]) === String(j));
  return isCounting && values.length > 2 && isUnlike(Number.isInteger);
}

/** Text beside numbers could be a header or a row with a bad cell, and a guess could lose the row. */
function isHeader({ cells, line }: Row, below: Row[], columns: number[], unit: string): boolean {
  const isPandas = cells.every((cell, j) => String(cell) === (j === 0 ? '' : String(j - 1)));
  if (isPandas && cells.length > 2) return true;
  const above = columns.map((column) => cells[column] ?? '');
  const text = above.find(isWords);
  const number = above.find((cell) => kindOf(cell) === 'number');
  const advice = 'Set option header to say whether it is a header.';
  if (text !== undefined && number !== undefined) {
    const both = `${describe(text)} and ${describe(number)}`;
    throw invalidFile(`${unit} ${line} has both ${both} above columns of numbers. ${advice}`);
  }
  if (seemsNumberedHeader(cells, below, columns)) {
    throw invalidFile(`${unit} ${line} has numbers that could be names of columns. ${advice}`);
  }
  return text !== undefined;
}

/** Skips titles: rows with words that are shorter or emptier than the header below them. */
function firstOfTable(rows: Row[], width: number, columns: number[]): number {
  const top = rows.slice(0, MOST_TITLES);
  const filled = top.map(({ cells }) => cells.filter((cell) => !isEmpty(cell)).length);
  const hasNumber = ({ cells }: Row) =>
    cells.length >= width && columns.some((column) => kindOf(cells[column]) === 'number');
  const namesAll = ({ cells }: Row) => columns.every((column) => isWords(cells[column] ?? ''));
  const isComment = (row: Row) =>
    /^#(?![A-Z])/.test(String(row.cells[0])) && !(row.cells.length === width && hasNumber(row));
  const isTitle = (row: Row, index: number, header: number) =>
    isComment(row) ||
    (row.cells.some(isWords) &&
      filled[index] < filled[header] &&
      (!hasNumber(row) || filled[index] <= width / 2));
  for (let header = top.length - 1; header > 0; header--) {
    const titles = top.slice(0, header);
    if (namesAll(top[header]) && titles.every((row, i) => isTitle(row, i, header))) return header;
  }
  const first = top.findIndex((row) => !isComment(row) || row.cells.length === width);
  return Math.max(first, 0);
}

/** `unit` is what messages call a row. */
export function findLayout(
  rows: Row[],
  options: ReadOptions,
  unit: string,
  notes: string[],
): Layout {
  if (rows.length === 0) throw invalidFile('The file has no rows.');
  const usual = usualWidth(rows);
  requireCells(1, usual);
  const lower = rows.slice(rows.length > 1 ? 1 : 0).filter(({ cells }) => cells.length === usual);
  // Titles and the header must not outvote the few rows of a small table.
  const firstNumbers = lower.findIndex(({ cells }) => cells.some((c) => kindOf(c) === 'number'));
  const columns = numericColumns(lower.slice(Math.max(firstNumbers, 0)), usual);
  const first = columns.length > 0 ? firstOfTable(rows, usual, columns) : 0;
  if (first > 0) {
    const title = describe(rows[0].cells.find((cell) => !isEmpty(cell)));
    notes.push(`Skipped ${counted(first, unit.toLowerCase())} above the table, from ${title}.`);
  }
  const { cells } = rows[first];
  const below = rows.slice(first + 1);
  if (options.header ?? (columns.length === 0 || isHeader(rows[first], below, columns, unit))) {
    const header = cells.map(String);
    while (header.length > usual && isEmpty(header[header.length - 1])) header.pop();
    return { names: distinctNames(header, header.length), header, start: first + 1 };
  }
  if (options.header === undefined) {
    notes.push(`No header found: the first ${unit.toLowerCase()} was read as data.`);
  }
  return { names: distinctNames([], cells.length), start: first };
}

/**
 * The mark that most cells need, or undefined if none needs one. 1,234 and 1.234 fit both, so they
 * decide nothing. 1.234 is then taken as it stands, unless the delimiter suggests otherwise.
 */
export function findDecimal(rows: Row[], unit: string, delimiter = ','): Decimal | undefined {
  const needs = { '.': 0, ',': 0 };
  let doubt: string | undefined;
  for (const column of numericColumns(sampleOf(rows), usualWidth(rows))) {
    // With points for thousands, the numbers below 1000 have none.
    const isWhole = ({ cells }: Row) => /^-?\d{1,3}$/.test(String(cells[column]));
    const pointIsUsual = delimiter === ',' || (delimiter !== ';' && !rows.some(isWhole));
    const enough = needs['.'] + needs[','] + MOST_VOTES;
    for (const { cells, line } of rows) {
      if (needs['.'] + needs[','] === enough) break;
      const cell = cells[column];
      if (typeof cell !== 'string' || !/[.,]/.test(cell) || kindOf(cell) !== 'number') continue;
      const [byPoint, byComma] = [readNumber(cell, '.'), readNumber(cell, ',')];
      if (Number.isNaN(byPoint) !== Number.isNaN(byComma)) {
        needs[Number.isNaN(byComma) ? '.' : ',']++;
      } else if (!pointIsUsual && !Number.isNaN(byPoint) && byPoint !== byComma) {
        doubt ??= `${unit} ${line} has ${describe(cell)}, which could be ${byPoint} or ${byComma}`;
      }
    }
  }
  if (needs['.'] + needs[','] > 0) return needs[','] > needs['.'] ? ',' : '.';
  if (doubt) throw invalidFile(`${doubt}. Set option decimal to "." or ",".`);
  return undefined;
}

/** Enough rows to see a table's layout. */
export function sampleOf(rows: Row[]): Row[] {
  return rows.slice(0, 10 * MOST_TITLES);
}

/** Empty cells past the last column are harmless. Any other length could shift the columns. */
export function requireWidth(rows: Row[], width: number, unit: string): Row[] {
  for (const { cells, line } of rows) {
    while (cells.length > width && isEmpty(cells[cells.length - 1])) cells.pop();
    if (cells.length === width) continue;
    const lone = cells.length === 1 ? `, ${describe(cells[0])}` : '';
    const found = `${unit} ${line} has ${counted(cells.length, 'cell')}${lone}`;
    throw invalidFile(`${found}, but the table's first ${unit.toLowerCase()} has ${width}.`);
  }
  return rows;
}

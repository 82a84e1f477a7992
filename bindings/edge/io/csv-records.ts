// Splits blocks of delimited text into rows, and finds the delimiter.

import { parse } from '#csv-parse';
import { messageOf } from '../../core/runtime/errors.js';
import { isEmpty, isWords, kindOf, readPlain } from './cells.js';
import { usualWidth } from './layout.js';
import { type Row, invalidFile } from './table.js';

const LINE_ENDS = ['\r\n', '\n', '\r'];
const SNIFFED_LINES = 200;

export interface Records {
  rows: Row[];
  /** The line after the last whole record. */
  nextLine: number;
  /** Whether a record with an open quote starts there. */
  isOpen: boolean;
}

function countLineEnds(cells: string[]): number {
  return cells.reduce((total, cell) => total + (cell.match(/\r\n?|\n/g)?.length ?? 0), 0);
}

/** The rows of `text` that are not empty. A space as the delimiter stands for any run of them. */
export function splitRecords(text: string, delimiter: string, firstLine: number): Records {
  const records: Records = { rows: [], nextLine: firstLine, isOpen: false };
  function add(record: string[]) {
    const cells = delimiter === ' ' ? record.filter(Boolean) : record;
    if (!cells.every(isEmpty)) records.rows.push({ line: records.nextLine, cells });
    records.nextLine++;
  }
  // Without quotes there is nothing to parse, and splitting is many times as fast.
  if (!text.includes('"')) {
    const lines = text.split(/\r\n?|\n/).slice(0, -1);
    for (const line of lines) add(line.split(delimiter).map((cell) => cell.trim()));
    return records;
  }
  try {
    parse(text, {
      delimiter,
      trim: delimiter !== ' ',
      relax_quotes: true,
      relax_column_count: true,
      record_delimiter: LINE_ENDS,
      on_record(record: string[]) {
        add(record);
        records.nextLine += countLineEnds(record);
        return null;
      },
    });
  } catch (error) {
    records.isOpen = (error as { code?: string }).code === 'CSV_QUOTE_NOT_CLOSED';
    if (records.isOpen) return records;
    const reason = messageOf(error).replace(/ at line \d+/, '');
    throw invalidFile(`Line ${records.nextLine} is not valid CSV: ${reason}.`, error);
  }
  return records;
}

/** The place in `text` after `count` lines. */
export function skipLines(text: string, count: number): number {
  const lineEnd = /\r\n?|\n/g;
  for (let line = 0; line < count; line++) if (!lineEnd.test(text)) return text.length;
  return lineEnd.lastIndex;
}

function trySplitting(text: string, delimiter: string) {
  let rows: Row[] = [];
  try {
    rows = splitRecords(text, delimiter, 1).rows;
  } catch {
    // Quotes that make no sense with this delimiter rule it out.
  }
  const width = usualWidth(rows);
  const regular = rows.filter(({ cells }) => cells.length === width);
  const cells = regular.flatMap((row) => row.cells as string[]);
  const numbers = cells.filter((cell) => kindOf(cell) === 'number');
  // Split at commas, "1,5;2,5" is 1, "5;2" and 5: two digits are lost to text.
  const digits = numbers.reduce((total, cell) => total + cell.replace(/\D/g, '').length, 0);
  return { delimiter, rows, regular, width, digits, numericRows: digits > 0 ? regular.length : 0 };
}

/** The one that gives the most rows of equal length, and then makes numbers of the most digits. */
export function findDelimiter(text: string, usual: string): string {
  const sample = text.slice(0, skipLines(text, SNIFFED_LINES));
  const present = [...new Set([usual, ',', ';', '\t', '|'])].filter((d) => sample.includes(d));
  const [best] = present
    .map((delimiter) => trySplitting(sample, delimiter))
    .filter(({ width }) => width > 1)
    .sort((a, b) => b.numericRows - a.numericRows || b.digits - a.digits);
  if (best) {
    // One name above "1,5" and "2,5" is one column with decimal commas.
    const [first, ...rest] = best.rows;
    const isOneNumber = ({ cells }: Row) => cells.length < 3 && kindOf(cells.join()) === 'number';
    const hasOneName = first.cells.length === 1 && isWords(first.cells[0]);
    if (best.delimiter !== ',' || !hasOneName || !rest.every(isOneNumber)) return best.delimiter;
    const problem = `Line ${first.line} has one name, but the lines below have commas`;
    throw invalidFile(`${problem}. If they are decimal commas, set option delimiter to ";".`);
  }
  const { width, regular } = trySplitting(sample, ' ');
  const body = regular.slice(regular.length > 1 ? 1 : 0);
  const isPlain = ({ cells }: Row) => cells.every((cell) => !Number.isNaN(readPlain(`${cell}`)));
  if (width < 2 || !body.every(isPlain)) return usual;
  if (!body.every(({ cells }) => /^-?\d{1,3}( \d{3})+(\.\d*)?$/.test(cells.join(' ')))) return ' ';
  throw invalidFile(
    `The spaces in line ${body[0].line} could separate columns or thousands. ` +
      'Set option delimiter to " " for columns, or to "," for thousands.',
  );
}

// A table whose text is kept beside its numbers, for a method that takes records.

import { describe } from '../../core/runtime/errors.js';
import { checkColumn, gather } from './assemble.js';
import { tidy } from './cells.js';
import { Collector } from './collector.js';
import { chooseColumns, findColumns, isNumeric } from './columns.js';
import { type Cell, type DenseTable, type Settings, type Table, counted } from './table.js';

export interface RecordTable extends DenseTable {
  /** Text in the categorical columns, numbers in the others, and null where a value is missing. */
  records: (Cell | null)[][];
  categorical: string[];
}

export function hasRecords(table: Table): table is RecordTable {
  return 'records' in table;
}

export class TextCollector extends Collector {
  /** By column and row, the cells that are neither numbers nor empty. */
  readonly texts: string[][] = [];
  /** Equal cells share one string. */
  private readonly known = new Map<Cell, string>();

  override read(cell: Cell, row: number, column: number, line: number): number {
    const value = super.read(cell, row, column, line);
    if (!Number.isNaN(value) || typeof cell === 'number') return value;
    let text = this.known.get(cell);
    if (text === undefined) this.known.set(cell, (text = tidy(cell)));
    // Among categories, words such as "None" may be meant.
    if (text !== '' && text !== '?') (this.texts[column] ??= [])[this.rows + row] = text;
    return value;
  }
}

/** The columns of numbers, and those of text in which some value comes twice. */
function chooseFields(
  collector: TextCollector,
  wanted: readonly string[] | undefined,
  listed: number[],
) {
  const { kept, leftOut } = chooseColumns(collector, wanted);
  if (wanted) return { kept, leftOut };
  const others = [];
  for (const { name, reason } of leftOut) {
    const column = collector.grid.names.indexOf(name);
    const isKey = reason === 'text' && new Set(collector.texts[column]).size === collector.rows;
    if (listed.includes(column) || (reason === 'text' && !isKey)) kept.push(column);
    else others.push({ name, reason: isKey ? ('id' as const) : reason });
  }
  return { kept: kept.sort((a, b) => a - b), leftOut: others };
}

/** Gives nothing where the columns in use are a matrix of numbers, unless records were demanded. */
export function assembleRecords(collector: TextCollector, settings: Settings, notes: string[]) {
  const { grid, tallies, texts, rows } = collector;
  const { categorical: named = [], isDemanded, isComplete } = settings.records ?? {};
  if (rows === 0) return undefined;
  const listed = findColumns(grid.names, named);
  const { kept, leftOut } = chooseFields(collector, settings.columns, listed);
  const countWords = (column: number) => tallies[column].text + tallies[column].date;
  const areText = kept.map(
    (column) =>
      listed.includes(column) ||
      (!isComplete && countWords(column) > 0 && !isNumeric(collector, column)),
  );
  const hasGaps = !settings.missing && kept.some((column) => tallies[column].gaps > 0);
  if (kept.length === 0 || !(isDemanded || hasGaps || areText.includes(true))) return undefined;
  collector.refuseTotals();
  for (const column of kept.filter((_, j) => !areText[j])) {
    // A column may be empty throughout, as it may where a model fills it.
    checkColumn(collector, column, { missing: 'mean', fill: [] });
    const unread = countWords(column) + tallies[column].number;
    if (unread === 0) continue;
    notes.push(
      `Column ${describe(grid.names[column])} has ${counted(unread, 'bad cell')} among its numbers, taken as missing.`,
    );
  }
  const cols = kept.length;
  const data = gather(collector, kept);
  const records = Array.from({ length: rows }, (_, row) =>
    kept.map((column, j) => {
      const value = data[row * cols + j];
      if (Number.isNaN(value)) return areText[j] ? (texts[column]?.[row] ?? null) : null;
      return areText[j] ? String(value) : value;
    }),
  );
  const columns = kept.map((column) => grid.names[column]);
  const categorical = columns.filter((_, j) => areText[j]);
  return { data, rows, cols, columns, leftOut, droppedRows: [], records, categorical };
}

// Turns rows of cells into numbers as they arrive. Which columns are used is decided at the end.

import { describe } from '../../core/runtime/errors.js';
import { kindOf, readNumber, readPlain, tidy, unitOf } from './cells.js';
import { requireCells } from './limits.js';
import { type Cell, type Decimal, type Row, invalidFile } from './table.js';

const TOTAL = /^(grand |sub)?(totals?|sum):?$/i;

/** What it takes to read a grid's cells, and to name them in a message. */
export interface GridStyle {
  /** A distinct name for every column. In JSON, later rows can add to them. */
  names: string[];
  /** The header's cells as they were written, if there is one. */
  header?: string[];
  /** What messages call a row: 'Line' or 'Row'. */
  unit: string;
  decimal?: Decimal;
  /** Whether people edit this format, so that it can end in totals or repeat its header. */
  isHandMade?: boolean;
}

export interface Fault {
  line: number;
  cell: Cell;
}

/** What a column's cells were, other than numbers that could be read. */
export class Tally {
  /** Cells without a value, for any reason. */
  gaps = 0;
  /** Of those, how many are text, dates, and like numbers but unreadable. */
  text = 0;
  date = 0;
  number = 0;
  firstGap?: Fault;
  /** The first number that the file's decimal mark does not settle. It is never filled or dropped. */
  firstDoubt?: Fault;
  /** The first cell that had thousands separators, brackets or a unit. */
  firstFormatted?: { cell: string; value: number };
  /** For each percent or currency sign, its first cell and how many have it. */
  units?: Map<string, Fault & { count: number }>;
  /** The first row that calls itself a total. */
  total?: { line: number; row: number };
}

/** Row-major values of all columns, with NaN where a cell has none. */
export interface Block {
  values: Float64Array;
  rows: number;
  width: number;
}

export class Collector {
  readonly blocks: Block[] = [];
  readonly tallies: Tally[] = [];
  rows = 0;
  private firstLine = 0;

  constructor(readonly grid: GridStyle) {
    this.widen();
  }

  addRows(rows: Row[]): void {
    if (rows.length === 0) return;
    this.firstLine ||= rows[0].line;
    const width = this.widen();
    requireCells(this.rows + rows.length, width);
    const values = new Float64Array(rows.length * width);
    rows.forEach(({ cells, line }, row) => {
      for (let column = 0; column < width; column++) {
        values[row * width + column] = this.read(cells[column] ?? '', row, column, line);
      }
    });
    this.addBlock(values, rows.length);
  }

  /** The values must come from `read`, except where a cell is a plain number. */
  addBlock(values: Float64Array, rows: number): void {
    const width = this.tallies.length;
    requireCells((this.rows += rows), width);
    this.blocks.push({ values, rows, width });
  }

  /** The value of a cell of the coming block, or NaN. */
  read(cell: Cell, row: number, column: number, line: number): number {
    if (typeof cell === 'number' && Number.isFinite(cell)) return cell;
    const tally = this.tallies[column];
    const kind = kindOf(cell);
    if (kind === 'number') {
      const value = this.readDigits(cell as string, tally, line);
      if (!Number.isNaN(value)) return value;
    } else if (kind === 'text' && this.grid.isHandMade) {
      if (TOTAL.test(cell as string)) tally.total ??= { line, row: this.rows + row };
    }
    if (kind !== 'missing') tally[kind]++;
    tally.gaps++;
    tally.firstGap ??= { line, cell };
    return NaN;
  }

  /** A last row of totals would pass for an outlier. */
  refuseTotals(): void {
    const total = this.tallies.find(({ total }) => total?.row === this.rows - 1)?.total;
    if (!total) return;
    const { unit } = this.grid;
    throw invalidFile(
      `${unit} ${total.line} seems to hold totals, which are not a row. Remove it.`,
    );
  }

  /** The start of a message about a cell. */
  locate({ line, cell }: Fault, column: number): string {
    const { unit, names } = this.grid;
    return `${unit} ${line}, column ${describe(names[column])} has ${describe(cell)}`;
  }

  private readDigits(cell: string, tally: Tally, line: number): number {
    const { decimal } = this.grid;
    const text = tidy(cell);
    const plain = readPlain(
      decimal === ',' ? text.replace(/[.,]/, (m) => (m === ',' ? '.' : '_')) : text,
    );
    if (!Number.isNaN(plain)) return plain;
    const value = readNumber(text, decimal ?? '.');
    if (Number.isNaN(value) || (!decimal && /[,，]/.test(text))) {
      const other = readNumber(text, decimal === ',' ? '.' : ',');
      if (!Number.isNaN(value) || !Number.isNaN(other)) tally.firstDoubt ??= { line, cell };
      return NaN;
    }
    tally.firstFormatted ??= { cell, value };
    const unit = unitOf(text);
    if (unit) {
      const seen = (tally.units ??= new Map()).get(unit) ?? { line, cell, count: 0 };
      seen.count++;
      tally.units.set(unit, seen);
    }
    return value;
  }

  /** A column that appears late was empty until then. */
  private widen(): number {
    const { tallies, rows } = this;
    while (tallies.length < this.grid.names.length) {
      const firstGap = rows > 0 ? { line: this.firstLine, cell: '' } : undefined;
      tallies.push(Object.assign(new Tally(), { gaps: rows, firstGap }));
    }
    return tallies.length;
  }
}

// Rows that come as JavaScript values: from JSON, Parquet or a workbook.

import { isList } from '../../core/data/input.js';
import { isEmpty } from './cells.js';
import type { Grid } from './grid.js';
import { findDecimal, findLayout, requireWidth, sampleOf } from './layout.js';
import { requireCells } from './limits.js';
import { type Cell, type ReadOptions, type Row, invalidFile } from './table.js';

const BATCH_CELLS = 65536;
const MOST_DEPTH = 32;

export interface Item {
  line: number;
  value: unknown;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Date);
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (typeof value === 'bigint')
    return Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
  if (value instanceof Date) return value.toJSON()?.replace('T00:00:00.000Z', '') ?? '';
  if (value === null || value === undefined || (isList(value) && value.length === 0)) return '';
  try {
    return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}` : part));
  } catch (error) {
    throw invalidFile('A value is nested too deeply.', error);
  }
}

function isVector(value: unknown): value is ArrayLike<unknown> {
  const isNumber = (part: unknown) => typeof part === 'number' || typeof part === 'bigint';
  const holdsNumber = (part: unknown) =>
    isNumber(part) || (Array.isArray(part) && part.some(isNumber));
  return isList(value) && Array.prototype.some.call(value, holdsNumber);
}

/** Gives each key a column as it first appears. Nested keys and places are joined by dots. */
class Flattener {
  readonly names: string[] = [];
  private readonly places = new Map<string, number>();

  constructor(private readonly unit: string) {}

  rowOf({ line, value }: Item): Row {
    if (!isRecord(value))
      throw invalidFile(`${this.unit} ${line} is not an object, as others are.`);
    const cells = new Array<Cell>(this.places.size).fill('');
    for (const key in value) this.add(cells, key, value[key], line, 0);
    return { line, cells };
  }

  private add(cells: Cell[], path: string, value: unknown, line: number, depth: number): void {
    if (typeof value === 'object' && depth < MOST_DEPTH && (isRecord(value) || isVector(value))) {
      for (const [key, part] of Object.entries(value)) {
        this.add(cells, `${path}.${key}`, part, line, depth + 1);
      }
      return;
    }
    const name = this.places.has(path) ? path : path.trim().normalize();
    let place = this.places.get(name);
    if (place === undefined) {
      this.places.set(name, (place = this.places.size));
      this.names[place] = name;
      requireCells(1, place + 1);
    } else if (cells[place] !== '') {
      throw invalidFile(`${this.unit} ${line} has two values named ${JSON.stringify(name)}.`);
    }
    cells[place] = cellOf(value);
  }
}

async function* inBatches(
  items: AsyncIterable<Iterable<Item>> | Iterable<Item>[],
  rowOf: (item: Item) => Row,
): AsyncGenerator<Row[], void> {
  let batch: Row[] = [];
  let cells = 0;
  for await (const group of items) {
    for (const item of group) {
      const row = rowOf(item);
      batch.push(row);
      if ((cells += row.cells.length + 1) < BATCH_CELLS || batch.length < 3) continue;
      yield batch;
      [batch, cells] = [[], 0];
    }
  }
  yield batch;
}

export function* numbered(values: ArrayLike<unknown>, first = 1): Generator<Item> {
  for (let i = 0; i < values.length; i++) yield { line: first + i, value: values[i] };
}

/** Objects, whose keys name the columns. */
export async function gridOfRecords(
  items: AsyncIterable<Iterable<Item>> | Iterable<Item>[],
  unit: string,
  options: ReadOptions,
): Promise<Grid> {
  const flattener = new Flattener(unit);
  const rest = inBatches(items, (item) => flattener.rowOf(item));
  const top = (await rest.next()).value as Row[];
  const { names } = flattener;
  return {
    names,
    header: names,
    unit,
    decimal: options.decimal ?? findDecimal(top, unit),
    async *batches() {
      yield top;
      yield* rest;
    },
  };
}

/** Arrays of cells, perhaps under a header, or bare numbers. */
export async function gridOfLists(
  items: AsyncIterable<Iterable<Item>> | Iterable<Item>[],
  unit: string,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  const rest = inBatches(items, ({ line, value }) => {
    if (isRecord(value)) throw invalidFile(`${unit} ${line} is an object, but others are not.`);
    return { line, cells: Array.isArray(value) ? value.map(cellOf) : [cellOf(value)] };
  });
  const top = (await rest.next()).value as Row[];
  const { names, header, start } = findLayout(sampleOf(top), options, unit, notes);
  const body = top.slice(start);
  return {
    names,
    header,
    unit,
    decimal: options.decimal ?? findDecimal(body, unit),
    async *batches() {
      yield requireWidth(body, names.length, unit);
      for await (const rows of rest) yield requireWidth(rows, names.length, unit);
    },
  };
}

export function hasContents(values: unknown[]): boolean {
  return values.some((value) => !isEmpty(cellOf(value)));
}

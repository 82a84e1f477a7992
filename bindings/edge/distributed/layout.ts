// A reader chooses columns, their types and the first svmlight id from one file alone. Here shards
// compare their choices, and those that differ from the whole are read again.

import { invalidData } from '../../core/data/input.js';
import type { Known } from '../io/read-table.js';
import { hasRecords } from '../io/record-table.js';
import type { LeftOut, Table } from '../io/table.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { flag, optional, rule } from '../../core/runtime/options.js';
import type { Shards, Step } from '../../core/runtime/shards.js';
import { type Reading, gatherNotes, requireSameColumns } from './dense-shards.js';
import type { ShardFile } from './shard-file.js';

/** A shard can gain columns, then turn into records, then gain categories; a last round shows that. */
const MOST_ROUNDS = 4;

/** How to read a shard. What is absent is left to the reader. */
export interface Layout {
  columns?: string[];
  /** Present if the rows are records. */
  textColumns?: string[];
  /** For svmlight: whether id 0 is the first column. */
  startsAtZero?: boolean;
}

/** For svmlight the lists of names are empty, as they would only count the ids. */
export interface TableReading extends Reading, Omit<Layout, 'columns'> {
  allColumns: string[];
  cols: number;
}

/** What a result tells of the reading. */
export interface ReadingReport {
  /** The names of the columns in use; for svmlight, the ids. */
  columns: string[];
  leftOut: LeftOut[];
  /** What else was decided while reading, in sentences for the user. */
  notes: string[];
}

export function nameList() {
  const isNames = (value: unknown) =>
    Array.isArray(value) && Array.from(value).every((name) => typeof name === 'string');
  return rule<string[]>('an array of the names of columns', isNames);
}

export function layoutRules() {
  return {
    columns: optional(nameList()),
    textColumns: optional(nameList()),
    startsAtZero: optional(flag()),
  };
}

export async function readAs(file: ShardFile, layout: Layout, known: Known): Promise<Table> {
  const table = await file.readTable({ columns: layout.columns ?? file.options.columns }, known);
  if (!('indptr' in table)) return table;
  if (table.format === 'text') {
    const message =
      'It was read as documents, and each shard would have a vocabulary of its own. ' +
      'Write the counts of words as svmlight; or for a table, set option format to "csv".';
    throw new CentroidalError('UNSUPPORTED_INPUT', message);
  }
  if (layout.startsAtZero && table.columns[0] !== '0') {
    for (let i = 0; i < table.indices.length; i++) table.indices[i]++;
    table.columns.unshift('0');
  }
  // Rows that are all empty still belong among the others.
  table.cols = Math.max(table.columns.length, 1);
  return table;
}

export function readingOf(table: Table): TableReading {
  const { columns, allColumns, cols, leftOut, notes } = table;
  if ('indptr' in table) {
    const startsAtZero = columns[0] === '0';
    return { columns: [], allColumns: [], cols, leftOut, notes, hasHeader: false, startsAtZero };
  }
  const textColumns = hasRecords(table) ? table.categorical : undefined;
  return { columns, allColumns, cols, leftOut, notes, hasHeader: table.hasHeader, textColumns };
}

export const readingStep: Step<{ reading: TableReading }, object, TableReading> = {
  name: 'layout.reading',
  rules: {},
  *run(_scope, { reading }) {
    yield;
    return reading;
  },
};

function areSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** The columns that any shard uses, if all the files have them. */
function uniteColumns(parts: TableReading[]): string[] | undefined {
  if (parts.every(({ columns }) => areSame(columns, parts[0].columns))) return undefined;
  const used = new Set(parts.flatMap(({ columns }) => columns));
  const lists = parts.map(({ allColumns }) => allColumns.filter((name) => used.has(name)));
  return lists.every(({ length }) => length === used.size) ? lists[0] : undefined;
}

function commonLayout(parts: TableReading[], nameOf: (shard: number) => string): Layout {
  const isSparse = parts.map(({ startsAtZero }) => startsAtZero !== undefined);
  if (!isSparse.includes(false)) return { startsAtZero: parts.some((it) => it.startsAtZero) };
  if (isSparse.includes(true)) {
    const [sparse, table] = [true, false].map((it) => nameOf(isSparse.indexOf(it)));
    throw invalidData(`Shard ${sparse} has sparse rows, but ${table} is a table.`);
  }
  const columns = uniteColumns(parts);
  const names = columns ?? requireSameColumns(parts, nameOf).columns;
  const texts = new Set(parts.flatMap(({ textColumns = [] }) => textColumns));
  const areRecords = parts.some(({ textColumns }) => textColumns);
  return { columns, textColumns: areRecords ? names.filter((name) => texts.has(name)) : undefined };
}

function follows(part: TableReading, { columns = part.columns, ...layout }: Layout): boolean {
  const { textColumns, startsAtZero } = layout;
  return areSame(
    [part.columns, part.textColumns, part.startsAtZero],
    [columns, textColumns, startsAtZero],
  );
}

interface ReloadableShards<Rows> extends Shards<Rows> {
  nameOf(shard: number): string;
  reload(shard: number, layout: Layout): void;
}

/** Gives each shard's reading once all agree. Sparse shards may still differ in width. */
export function* agreeOnLayout<Rows extends { reading: TableReading }>(
  shards: ReloadableShards<Rows>,
): Work<{ parts: TableReading[]; report: ReadingReport }> {
  const nameOf = (shard: number) => shards.nameOf(shard);
  let [layout, leftOut]: [Layout, LeftOut[]?] = [{}];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const parts = yield* shards.each(readingStep, () => ({}));
    const next = commonLayout(parts, nameOf);
    layout = { ...next, columns: next.columns ?? layout.columns };
    // Only a reader that was free to choose gives its reasons.
    leftOut ??= parts[0].leftOut;
    const odd = [...parts.keys()].filter((shard) => !follows(parts[shard], layout));
    for (const shard of odd) shards.reload(shard, layout);
    if (odd.length > 0) continue;

    const length = parts.reduce((most, { cols }) => Math.max(most, cols), 0);
    const columns =
      layout.startsAtZero === undefined
        ? requireSameColumns(parts, nameOf).columns
        : Array.from({ length }, (_, j) => String(layout.startsAtZero ? j : j + 1));
    const used = new Set(columns);
    leftOut = leftOut.filter(({ name }) => !used.has(name));
    return { parts, report: { columns, leftOut, notes: gatherNotes(parts, nameOf) } };
  }
  throw invalidData('The shards do not agree on their columns. Set options columns and header.');
}

// The user's rows with a cluster column added, for --out.

import { readNumber, readPlain } from '../io/cells.js';
import type { OriginalRows } from '../io/original-rows.js';
import type { Cell, Table } from '../io/table.js';
import { badUsage } from './flags.js';
import type { Input } from './input.js';

/** Spreadsheets pass over leading spaces, and some take the full-width signs too. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
/** A cell that would hold a formula if the file were opened with another delimiter. */
const HIDDEN_FORMULA = /[,;\t]\s*[=+\-@]/;

/** Most cells are a decimal number or a word, which need no closer look. */
const ORDINARY = /^(?:-?\d+(?:\.\d+)?|\w*)$/;

const LABEL_BATCH = 65536;

function endingOf(name: string): string | undefined {
  return /\.(\w+)$/.exec(name.toLowerCase().replace(/\.gz$/, ''))?.[1];
}

export function checkOutName(name = ''): void {
  const ending = endingOf(name);
  if (!/^(xlsx?|ods|parquet|pq|np[yz]|fvecs|svm|svmlight|libsvm)$/.test(ending ?? '')) return;
  throw badUsage(`--out writes .csv, .tsv, .json or .jsonl, but not .${ending}.`);
}

function isSignedNumber(text: string): boolean {
  if (!/^ *[+-]/.test(text)) return false;
  return /^ *-+ *$/.test(text) || [readNumber(text, '.'), readNumber(text, ',')].some(isFinite);
}

/** A leading apostrophe makes a spreadsheet keep a cell as text. */
export function writeCell(cell: Cell, delimiter: string): string {
  if (typeof cell === 'number') return String(cell);
  if (ORDINARY.test(cell) && !cell.includes(delimiter)) return cell;
  const text = FORMULA.test(cell) && !isSignedNumber(cell) ? `'${cell}` : cell;
  const needsQuotes = text.includes(delimiter) || /["\r\n]/.test(text) || HIDDEN_FORMULA.test(text);
  return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
}

function freeName(names: string[]): string {
  const taken = new Set(names.map((name) => name.toLowerCase()));
  let name = 'cluster';
  for (let count = 2; taken.has(name); count++) name = `cluster_${count}`;
  return name;
}

async function* delimited(rows: OriginalRows, labels: Int32Array, table: Table, ending?: string) {
  const dialect = 'dialect' in table ? table.dialect : undefined;
  let delimiter = dialect?.delimiter ?? ',';
  if (ending === 'tsv' || ending === 'tab') delimiter = '\t';
  else if (ending === 'csv' && table.format === 'tsv') delimiter = ',';
  const lineEnd = dialect?.lineEnd ?? '\n';
  const write = (cell: Cell) => writeCell(cell, delimiter);
  const line = (cells: Cell[], last: Cell) => [...cells.map(write), last].join(delimiter) + lineEnd;
  // The output is UTF-8, which a spreadsheet that saved something else knows only by this mark.
  if (dialect && (dialect.hasByteOrderMark || dialect.encoding !== 'utf-8')) yield '\uFEFF';
  const { names, header } = rows;
  if (header || !dialect) {
    const written = names.map((name, column) => header?.[column] ?? name);
    yield line(written, freeName(names));
  }
  for await (const batch of rows.batches) {
    yield batch.map(({ cells, index }) => line(cells, labels[index] ?? '')).join('');
  }
}

async function* records(rows: OriginalRows, labels: Int32Array, table: Table, isArray: boolean) {
  const keys = [...rows.names, freeName(rows.names)].map((name) => `${JSON.stringify(name)}:`);
  const used = new Set(table.format === 'text' ? [] : table.columns);
  const typed = (cell: Cell, column: number) => {
    const isMeasure = typeof cell === 'string' && used.has(rows.names[column]);
    const value = isMeasure ? readPlain(cell.trim()) : NaN;
    return Number.isNaN(value) ? cell : value;
  };
  let before = isArray ? '[\n' : '';
  for await (const batch of rows.batches) {
    let text = '';
    for (const { cells, index } of batch) {
      const values = [...cells.map(typed), labels[index] ?? null];
      text += `${before}{${values.map((value, j) => keys[j] + JSON.stringify(value)).join()}}`;
      before = isArray ? ',\n' : '\n';
    }
    yield text;
  }
  yield isArray ? '\n]\n' : '\n';
}

/** The ending of `name` picks the format. */
function formatRows(rows: OriginalRows, labels: Int32Array, table: Table, name: string) {
  const ending = endingOf(name);
  const isJson = ending === 'json' || ending === 'jsonl' || ending === 'ndjson';
  return isJson
    ? records(rows, labels, table, ending === 'json')
    : delimited(rows, labels, table, ending);
}

/** A dropped row is kept, without a cluster. */
export async function* labelledRows({ table, reread }: Input, labels: Int32Array, name: string) {
  yield* formatRows(await reread('writing'), labels, table, name);
}

/** The cluster column alone, for rows that were never held. */
export function labelLines(labels: Int32Array, name: string): AsyncGenerator<string> {
  async function* batches() {
    for (let first = 0; first < labels.length; first += LABEL_BATCH) {
      const length = Math.min(LABEL_BATCH, labels.length - first);
      yield Array.from({ length }, (_, i) => ({ cells: [], line: 0, index: first + i }));
    }
  }
  const rows = { names: [], header: undefined, batches: batches() };
  return formatRows(rows, labels, { format: 'npy', columns: [] } as unknown as Table, name);
}

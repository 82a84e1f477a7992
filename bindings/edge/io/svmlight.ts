// The svmlight (LIBSVM) format: `label qid:query id:value id:value ... # comment` on each line.

import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { drive } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, optional, wholeNumber } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type FileContents, utf8Of } from './contents.js';
import { Scanner } from './scanner.js';
import { type Rows, SvmlightKernel } from './svmlight-kernel.js';
import { invalidFile } from './table.js';

const COLON = 58;
const MOST_COLS = 2 ** 31 - 1;

export interface SvmlightOptions {
  /** The id of the first column. Default: 0 if the file has an id 0, otherwise 1. */
  firstId?: 0 | 1 | undefined;
  /** The number of columns. Default: as many as the largest id needs. */
  cols?: number | undefined;
}

/** A CSR matrix, with its entries in the order of the file. */
export interface SvmlightData extends CsrMatrix {
  /** Each row's class or target; NaN for a line that has none. */
  labels: Float64Array;
  /** Each row's `qid`; NaN for a line that has none. Absent if no line has one. */
  queryIds?: Float64Array;
  /** The id that became column 0. Pass it on, with `cols`, to read a second file alike. */
  firstId: 0 | 1;
}

function readLabel(scanner: Scanner): number {
  const start = scanner.place;
  const label = scanner.number();
  if (Number.isFinite(label) && scanner.atFieldEnd()) return label;
  if (!scanner.acceptWord('qid:') && !scanner.accept(COLON)) {
    throw scanner.invalidField(start, 'one finite number as the label');
  }
  scanner.place = start;
  return NaN;
}

function readQueryId(scanner: Scanner): number {
  scanner.findField();
  const start = scanner.place;
  if (!scanner.acceptWord('qid:')) return NaN;
  const id = scanner.number();
  if (Number.isSafeInteger(id) && scanner.atFieldEnd()) return id;
  throw scanner.invalidField(start, 'qid: and a whole number below 2^53');
}

function readEntry(scanner: Scanner, rows: Rows, leastId: number, mostId: number): void {
  const start = scanner.place;
  const id = scanner.wholeNumber();
  const value = id >= 0 && scanner.accept(COLON) ? scanner.number() : NaN;
  if (!Number.isFinite(value) || !scanner.atFieldEnd()) {
    throw scanner.invalidField(start, 'an id and a finite value, such as 12:0.5');
  }
  if (id < leastId || id > mostId) {
    throw scanner.invalidField(start, `an id from ${leastId} to ${mostId}`);
  }
  if (id > rows.largestId) rows.largestId = id;
  rows.ids[rows.entries] = id;
  rows.values[rows.entries++] = value;
}

/** The kernel reads what is plain, and the scanner takes one step wherever it stops. */
function* readRows(scope: Scope, bytes: Uint8Array, leastId: number, mostId: number): Work<Rows> {
  const scanner = new Scanner(bytes);
  const kernel = new SvmlightKernel(scope, bytes, leastId, mostId);
  const capacity = kernel.countColons();
  const rows: Rows = {
    ids: new Int32Array(capacity),
    values: new Float64Array(capacity),
    entries: 0,
    largestId: -1,
    starts: [],
    labels: [],
    queryIds: [],
    isInRow: false,
  };
  while (!scanner.isDone) {
    const before = rows.entries;
    scanner.place = kernel.scan(scanner.place, rows);
    if (!scanner.findField()) {
      scanner.nextLine();
      rows.isInRow = false;
    } else if (rows.isInRow) {
      // Where the kernel got nowhere, the rest of the line is likely to be as hard.
      const isHard = rows.entries === before;
      do readEntry(scanner, rows, leastId, mostId);
      while (isHard && scanner.findField());
    } else {
      rows.starts.push(rows.entries);
      rows.labels.push(readLabel(scanner));
      rows.queryIds.push(readQueryId(scanner));
      rows.isInRow = true;
    }
    yield;
  }
  return rows;
}

function parse(bytes: Uint8Array, given: SvmlightOptions): SvmlightData {
  const mostId = Math.min((given.cols ?? Infinity) + (given.firstId ?? 1), MOST_COLS) - 1;
  const work = (scope: Scope) => readRows(scope, bytes, given.firstId ?? 0, mostId);
  const rows = drive({ options: { threads: 1 }, work });
  const { ids, values, entries: count, largestId, starts, labels, queryIds } = rows;
  if (labels.length === 0) throw invalidFile('The file has no rows.');

  const indices = count < ids.length ? ids.slice(0, count) : ids;
  const firstId = given.firstId ?? (indices.includes(0) ? 0 : 1);
  const cols = given.cols ?? Math.max(largestId + 1 - firstId, 0);
  // An id 0 has shown that the largest is one too many: a second reading names its line.
  if (largestId - firstId >= cols) return parse(bytes, { cols, firstId });
  if (firstId) for (let i = 0; i < count; i++) indices[i]--;
  starts.push(count);
  return {
    data: count < values.length ? values.slice(0, count) : values,
    indices,
    indptr: new Int32Array(starts),
    rows: labels.length,
    cols,
    labels: new Float64Array(labels),
    ...(queryIds.some(Number.isFinite) && { queryIds: new Float64Array(queryIds) }),
    firstId,
  };
}

/** Reads the contents of an svmlight (LIBSVM) file into a CSR matrix and its labels. */
export function readSvmlight(contents: FileContents, options?: SvmlightOptions): SvmlightData {
  const rules = { firstId: optional(wholeNumber(0, 1)), cols: optional(wholeNumber(0, MOST_COLS)) };
  const given = checkOptions('readSvmlight', options, rules) as SvmlightOptions;
  return parse(utf8Of(contents), given);
}

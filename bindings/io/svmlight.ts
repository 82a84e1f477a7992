// The svmlight (LIBSVM) format: `label qid:query id:value id:value ... # comment` on each line.

import type { CsrMatrix } from '../data/sparse-input.js';
import { checkOptions, optional, wholeNumber } from '../runtime/options.js';
import { type FileContents, utf8Of } from './contents.js';
import { Scanner } from './scanner.js';
import { invalidFile } from './table.js';

const COLON = 58;
const MOST_COLS = 2 ** 31 - 1;

export interface SvmlightOptions {
  /** The id of the first column. Default: 0 if the file has an id 0, otherwise 1. */
  firstId?: 0 | 1;
  /** The number of columns. Default: as many as the largest id needs. */
  cols?: number;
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

function countColons(bytes: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) count += Number(bytes[i] === COLON);
  return count;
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

/** The entries of all rows, under the ids that the file gives them. */
class Entries {
  readonly ids: Int32Array;
  readonly values: Float64Array;
  count = 0;
  largestId = -1;

  constructor(
    capacity: number,
    private readonly leastId: number,
    private readonly mostId: number,
  ) {
    this.ids = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  readLine(scanner: Scanner): void {
    while (scanner.findField()) {
      const start = scanner.place;
      const id = scanner.wholeNumber();
      const value = id >= 0 && scanner.accept(COLON) ? scanner.number() : NaN;
      if (!Number.isFinite(value) || !scanner.atFieldEnd()) {
        throw scanner.invalidField(start, 'an id and a finite value, such as 12:0.5');
      }
      if (id < this.leastId || id > this.mostId) {
        throw scanner.invalidField(start, `an id from ${this.leastId} to ${this.mostId}`);
      }
      if (id > this.largestId) this.largestId = id;
      this.ids[this.count] = id;
      this.values[this.count++] = value;
    }
  }
}

function parse(bytes: Uint8Array, given: SvmlightOptions): SvmlightData {
  const scanner = new Scanner(bytes);
  const mostId = Math.min((given.cols ?? Infinity) + (given.firstId ?? 1), MOST_COLS) - 1;
  const entries = new Entries(countColons(bytes), given.firstId ?? 0, mostId);
  const labels: number[] = [];
  const queryIds: number[] = [];
  const indptr = [0];
  for (; !scanner.isDone; scanner.nextLine()) {
    if (!scanner.findField()) continue;
    labels.push(readLabel(scanner));
    queryIds.push(readQueryId(scanner));
    entries.readLine(scanner);
    indptr.push(entries.count);
  }
  if (labels.length === 0) throw invalidFile('The file has no rows.');

  const { ids, values, count, largestId } = entries;
  const indices = count < ids.length ? ids.slice(0, count) : ids;
  const firstId = given.firstId ?? (indices.includes(0) ? 0 : 1);
  const cols = given.cols ?? Math.max(largestId + 1 - firstId, 0);
  // An id 0 has shown that the largest is one too many: a second reading names its line.
  if (largestId - firstId >= cols) return parse(bytes, { cols, firstId });
  for (let i = 0; i < count; i++) indices[i] -= firstId;
  return {
    data: count < values.length ? values.slice(0, count) : values,
    indices,
    indptr: new Int32Array(indptr),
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

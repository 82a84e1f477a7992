// Labels of any kind, as the numbers from 0.

import { groupByLabel } from '../core/data/groups.js';
import { type Numbers, invalidData, isList } from '../core/data/input.js';
import { codeLabels } from '../generated/labels.js';
import type { Block } from '../core/runtime/block.js';
import { drive } from '../core/runtime/driver.js';
import { CentroidalError, describe } from '../core/runtime/errors.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';

/** One for each row. Only equality matters, and 1 is not '1'. */
export type Labels = Numbers | readonly (number | string)[];

export type Label = number | string | bigint;

export interface Partition {
  /** Each row's cluster, numbered in order of appearance. */
  codes: Int32Array;
  sizes: number[];
}

/** Whole numbers from -1 up to this are looked up in a table, which is quicker than a map. */
const TABLE_LABELS = 65536;

/** Labels pass through the kernel this many at a time. Fewer in all are not worth a call. */
const STAGE_LABELS = 16384;

/** Returns undefined if a label is outside the table. */
function* encodeIntegers(scope: Scope, labels: Int32Array): Work<Partition | undefined> {
  const slots = TABLE_LABELS + 1;
  const [table, sizes] = [scope.array(Int32Array, slots), scope.zeroed(Int32Array, slots)];
  const stage = scope.array(Int32Array, STAGE_LABELS);
  table.view().fill(-1);
  const codes = new Int32Array(labels.length);
  let known = 0;
  for (let first = 0; first < labels.length; first += STAGE_LABELS) {
    const part = labels.subarray(first, first + STAGE_LABELS);
    const staged = stage.part(0, part.length).view();
    staged.set(part);
    known = scope.call(codeLabels, stage, part.length, table, slots, sizes, known);
    if (known < 0) return undefined;
    codes.set(staged, first);
    yield;
  }
  return { codes, sizes: Array.from(sizes.part(0, known).view()) };
}

/** Whether it is a typed array whose values stay different as int32. */
function holdsIntegers(labels: unknown): labels is Int32Array {
  return (
    ArrayBuffer.isView(labels) && /^(Int|Uint)/.test((labels as Int32Array)[Symbol.toStringTag])
  );
}

export function encodeLabels(labels: unknown, name: string, rows?: number): Partition {
  if (!isList(labels)) {
    throw invalidData(`${name} must be an array of numbers or strings; got ${describe(labels)}.`);
  }
  if (rows !== undefined && labels.length !== rows) {
    throw invalidData(`${name} has ${labels.length} values; expected ${rows}, one for each row.`);
  }
  if (labels.length >= STAGE_LABELS && holdsIntegers(labels)) {
    const found = drive({
      options: { threads: 1 },
      work: (scope) => encodeIntegers(scope, labels),
    });
    if (found) return found;
  }
  return encodeAny(labels, name);
}

function encodeAny(labels: ArrayLike<unknown>, name: string): Partition {
  const codes = new Int32Array(labels.length);
  const sizes: number[] = [];
  const table = new Int32Array(Math.min(codes.length, TABLE_LABELS) + 1).fill(-1);
  const others = new Map<unknown, number>();
  for (let row = 0; row < codes.length; row++) {
    const label = labels[row];
    const slot = typeof label === 'number' && (label | 0) === label ? label + 1 : -1;
    const isInTable = slot >= 0 && slot < table.length;
    let code = isInTable ? table[slot] : (others.get(label) ?? -1);
    if (code < 0) {
      if (!Number.isFinite(label) && typeof label !== 'string' && typeof label !== 'bigint') {
        const message = `${name} has ${describe(label)} at row ${row}; expected a finite number or a string.`;
        throw new CentroidalError('INVALID_VALUE', message);
      }
      code = sizes.push(0) - 1;
      if (isInTable) table[slot] = code;
      else others.set(label, code);
    }
    codes[row] = code;
    sizes[code]++;
  }
  return { codes, sizes };
}

/** Numbers in rising order, then strings. */
export function compareLabels(a: Label, b: Label): number {
  return (
    Number(typeof a === 'string') - Number(typeof b === 'string') || Number(a > b) - Number(a < b)
  );
}

/** Numbers the groups in the order of their labels, so that labels from 0 keep their meaning. */
export function sortLabels(labels: unknown, rows: number): Partition & { groups: Label[] } {
  const { codes, sizes } = encodeLabels(labels, 'labels', rows);
  const names: Label[] = [];
  for (let row = 0; names.length < sizes.length; row++) {
    if (codes[row] === names.length) names.push((labels as Labels)[row]);
  }
  const order = [...names.keys()].sort((a, b) => compareLabels(names[a], names[b]));
  const places = new Int32Array(order.length);
  order.forEach((code, place) => (places[code] = place));
  for (let row = 0; row < rows; row++) codes[row] = places[codes[row]];
  return {
    codes,
    sizes: order.map((code) => sizes[code]),
    groups: order.map((code) => names[code]),
  };
}

/** Scores of separation need two clusters, and one with two rows. */
export function requireSplit({ codes, sizes }: Partition, name: string): void {
  if (sizes.length >= 2 && sizes.length < codes.length) return;
  throw invalidData(
    `${name} must have at least 2 different values, and fewer than the ${codes.length} rows; got ${sizes.length}.`,
  );
}

/** Returns the rows in order of cluster. */
export function sortByCluster(scope: Scope, { codes, sizes }: Partition): Block<Int32Array> {
  return scope.arrayOf(Int32Array, groupByLabel(codes, sizes.length).ids);
}

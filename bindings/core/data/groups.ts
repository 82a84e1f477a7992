// Rows in order of their labels, by a counting sort.

import { type Paused, atOnce, inSlices } from '../runtime/slices.js';

/** The cost of one scattered write. */
const ROW_COST = 30;

/** Label c has the rows `ids[starts[c] .. starts[c + 1]]`, in rising order. */
export interface Groups {
  starts: Int32Array;
  ids: Int32Array;
}

/** With pauses, so `labels` must not be a view of Wasm memory. They run from 0 up to `count`. */
export function* groupingByLabel(labels: Int32Array, count: number): Paused<Groups> {
  // Counted two places up, so that filling the lists leaves each start where it belongs.
  const starts = new Int32Array(count + 2);
  const ids = new Int32Array(labels.length);
  yield* inSlices(labels.length, ROW_COST, (begin, end) => tally(labels, begin, end, starts));
  for (let label = 1; label < count; label++) starts[label + 2] += starts[label + 1];
  yield* inSlices(labels.length, ROW_COST, (begin, end) => place(labels, begin, end, starts, ids));
  return { starts: starts.subarray(0, count + 1), ids };
}

export function groupByLabel(labels: Int32Array, count: number): Groups {
  return atOnce(groupingByLabel(labels, count));
}

/** The rows of each label. */
export function listByLabel(labels: Int32Array, count: number): Int32Array[] {
  const { starts, ids } = groupByLabel(labels, count);
  return Array.from({ length: count }, (_, c) => ids.subarray(starts[c], starts[c + 1]));
}

function tally(labels: Int32Array, begin: number, end: number, starts: Int32Array): void {
  for (let row = begin; row < end; row++) starts[labels[row] + 2]++;
}

function place(
  labels: Int32Array,
  begin: number,
  end: number,
  starts: Int32Array,
  ids: Int32Array,
): void {
  for (let row = begin; row < end; row++) ids[starts[labels[row] + 1]++] = row;
}

// Each leaf of sparse rows numbers the columns that it uses from 0, so its vectors are no longer than
// that. Leaves share no row, so a child renumbers its parent's column indices in place.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { valueAt } from '../../core/data/sparse/matrix';
import { RowSet, assertRowSet } from './rows';


@unmanaged
export class LeafColumns {
  /** With the parent's numbering. */
  rows: RowSet;
  members: usize;
  count: i32;
  /** Float64 per column, from 0: its entries, its first value, and the sum of differences from that. */
  tallies: usize;
  /** Int32 per column: its new number. */
  numbers: usize;
  /** The sum of squares: about the first values while tallying, then about the mean. */
  scatter: f64;
  /** Out, per column in use: its int32 old number, and its float64 mean. */
  kept: usize;
  mean: usize;
  /** Out: the mean in the columns that every row has, else 0; and the number of those. */
  pivot: usize;
  fullColumns: i32;
}

function assertLeaf(task: LeafColumns, begin: i32, end: i32): void {
  assertRowSet(task.rows);
  assertRange(begin, end, task.count);
  assertArrays<i32>(task.rows.indptr, task.members, task.numbers);
  assertArrays<f64>(task.tallies);
}

export function tallyColumns(task: LeafColumns, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) assertLeaf(task, begin, end);
  const rows = task.rows;
  const data = rows.data;
  const indices = rows.indices;
  const wide = rows.wide;
  const tallies = task.tallies;
  let squares: f64 = 0;
  for (let i = begin; i < end; i++) {
    const row = get<i32>(task.members, i);
    const last = get<i32>(rows.indptr, row + 1);
    for (let entry = get<i32>(rows.indptr, row); entry < last; entry++) {
      const tally = tallies + 24 * get<usize>(indices, entry);
      const value = valueAt(data, wide, entry);
      const seen = load<f64>(tally);
      if (seen == 0) store<f64>(tally, value, 8);
      const difference = value - load<f64>(tally, 8);
      store<f64>(tally, seen + 1);
      store<f64>(tally, load<f64>(tally, 16) + difference, 16);
      squares += difference * difference;
    }
  }
  task.scatter += squares;
}

/** Returns the number of columns in use. */
export function keepColumns(task: LeafColumns): i32 {
  if (!ASC_NO_ASSERT) {
    assertLeaf(task, 0, task.count);
    assertArrays<i32>(task.kept);
    assertArrays<f64>(task.mean, task.pivot);
  }
  const count = <f64>task.count;
  let scatter = task.scatter;
  let width = 0;
  for (let j = 0, cols = task.rows.cols; j < cols; j++) {
    const tally = at<f64>(task.tallies, 3 * j);
    const seen = load<f64>(tally);
    if (seen == 0) continue;
    const offset = load<f64>(tally, 16) / seen;
    const entryMean = load<f64>(tally, 8) + offset;
    const share = seen / count;
    // The spread among the entries, and that between them and the zeros.
    scatter += seen * ((1 - share) * entryMean * entryMean - offset * offset);
    set<i32>(task.numbers, j, width);
    set<i32>(task.kept, width, j);
    set<f64>(task.mean, width, share * entryMean);
    set<f64>(task.pivot, width++, seen == count ? entryMean : 0);
    task.fullColumns += <i32>(seen == count);
  }
  task.scatter = max(scatter, 0);
  return width;
}

export function renumberMembers(task: LeafColumns, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) assertLeaf(task, begin, end);
  const indices = task.rows.indices;
  const indptr = task.rows.indptr;
  const numbers = task.numbers;
  for (let i = begin; i < end; i++) {
    const row = get<i32>(task.members, i);
    const last = get<i32>(indptr, row + 1);
    for (let entry = get<i32>(indptr, row); entry < last; entry++) {
      set<i32>(indices, entry, get<i32>(numbers, get<i32>(indices, entry)));
    }
  }
}

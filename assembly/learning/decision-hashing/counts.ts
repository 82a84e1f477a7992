// Tables of the rows of each class in each bucket.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { markBuckets, slotOf } from './bucket-index';
import { RowBuckets, assertBuckets, bucketAt } from './buckets';


@unmanaged
export class ClassTable {
  /** Uint32, slots x classes. */
  counts: usize;
  classes: i32;
  /** A bucket index; or 0 if every bucket has the slot of its own number. */
  index: usize;
}


@inline
export function countsAt(counts: usize, classes: i32, slot: i32): usize {
  return at<u32>(counts, slot * classes);
}


@unmanaged
export class ClassCountTask {
  buckets: RowBuckets;
  /** The range of rows in `buckets`. */
  first: i32;
  rows: i32;
  /** Int32 per row of the range. */
  labels: usize;
  table: ClassTable;
}

/** The items are masks. They need five bits or more, or they would share entries of the index. */
export function markRowBuckets(task: ClassCountTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBuckets(task.buckets, task.first, task.first + task.rows);
    assertRange(begin, end, task.buckets.masks);
    assert(task.buckets.bits >= 5);
  }
  for (let mask = begin; mask < end; mask++) {
    markBuckets(task.table.index, bucketAt(task.buckets, mask, task.first), task.rows);
  }
}


@inline
function addOne(cell: usize): void {
  store<u32>(cell, load<u32>(cell) + 1);
}

/** The items are masks, so no two threads meet in a bucket. */
export function countClasses(task: ClassCountTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBuckets(task.buckets, task.first, task.first + task.rows);
    assertRange(begin, end, task.buckets.masks);
    assertArrays<u32>(task.labels, task.table.counts);
  }
  const counts = task.table.counts;
  const classes = task.table.classes;
  const index = task.table.index;
  const labels = task.labels;
  const rows = task.rows;
  const widths = i32x4.splat(classes);
  const origin = i32x4.splat(<i32>counts);
  for (let mask = begin; mask < end; mask++) {
    const buckets = bucketAt(task.buckets, mask, task.first);
    let row = 0;
    for (const whole = index ? 0 : rows & ~3; row < whole; row += 4) {
      const starts = i32x4.mul(v128.load(at<i32>(buckets, row)), widths);
      const places = i32x4.add(starts, v128.load(at<i32>(labels, row)));
      const cells = i32x4.add(origin, i32x4.shl(places, 2));
      addOne(<usize>i32x4.extract_lane(cells, 0));
      addOne(<usize>i32x4.extract_lane(cells, 1));
      addOne(<usize>i32x4.extract_lane(cells, 2));
      addOne(<usize>i32x4.extract_lane(cells, 3));
    }
    for (; row < rows; row++) {
      const bucket = get<i32>(buckets, row);
      const slot = index ? slotOf(index, bucket) : bucket;
      addOne(at<u32>(counts, slot * classes + get<i32>(labels, row)));
    }
  }
}

/**
 * Closes the gaps in a range of a table without an index, after the `kept` buckets before it, and
 * lists its buckets. Returns the number kept so far.
 */
export function dropEmptyBuckets(
  table: ClassTable,
  begin: i32,
  end: i32,
  kept: i32,
  buckets: usize,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(!table.index && 0 <= kept && kept <= begin);
    assertArrays<u32>(table.counts, buckets);
  }
  const classes = table.classes;
  const counts = table.counts;
  for (let bucket = begin; bucket < end; bucket++) {
    const from = countsAt(counts, classes, bucket);
    const to = countsAt(counts, classes, kept);
    let any: u32 = 0;
    for (let c = 0; c < classes; c++) {
      const count = get<u32>(from, c);
      set<u32>(to, c, count);
      any |= count;
    }
    set<i32>(buckets, kept, bucket);
    kept += <i32>(any != 0);
  }
  return kept;
}


@unmanaged
export class AddCountsTask {
  /** Different int32 buckets, and their uint32 counts of `classes` classes. */
  buckets: usize;
  counts: usize;
  classes: i32;
  /** Int32 per class: its place in `table`, whose index holds all the buckets. */
  places: usize;
  table: ClassTable;
}

export function addClassCounts(task: AddCountsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(task.classes <= task.table.classes);
    assertArrays<i32>(task.buckets, task.counts, task.places);
    assertArrays<u32>(task.table.counts, task.table.index);
  }
  const table = task.table;
  const classes = task.classes;
  const places = task.places;
  for (let i = begin; i < end; i++) {
    const from = countsAt(task.counts, classes, i);
    const slot = slotOf(table.index, get<i32>(task.buckets, i));
    const to = countsAt(table.counts, table.classes, slot);
    for (let c = 0; c < classes; c++) increase<u32>(to, get<i32>(places, c), get<u32>(from, c));
  }
}

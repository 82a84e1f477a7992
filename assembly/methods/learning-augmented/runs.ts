// Algorithm 1 of Nguyen, Chaturvedi and Nguyen (2023): in each group and column, the mean of the run
// of sorted values that has the least scatter.

import { SORT_COUNTS_BYTES, radixSort } from '../../core/runtime/sort';
import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { fromKey, toKey } from '../../core/runtime/keys';
import { Thread } from '../../core/runtime/thread';
import { rowAt } from '../../core/data/matrix';
import { LabelGroups, SHARE_SLACK, assertLabelGroups, sizeOf } from './groups';


@unmanaged
export class TightRunTask {
  groups: LabelGroups;
  /** Float64 error rates, and their number. */
  alphas: usize;
  count: i32;
  /** Out, float64: k centres for each rate. */
  centres: usize;
}


@inline
function valueAt<K extends number>(keys: usize, index: i32): f64 {
  const bits = fromKey<K>(get<K>(keys, index));
  return sizeof<K>() == 8 ? reinterpret<f64>(<u64>bits) : <f64>reinterpret<f32>(<u32>bits);
}

/**
 * Running sums of the values less their median, and of the squares. They grow outwards from the
 * median, which every run holds, so an outlier spoils only the runs that it is in.
 */
function sumOutwards<K extends number>(keys: usize, size: i32, sums: usize, squares: usize): f64 {
  const middle = size >> 1;
  const median = valueAt<K>(keys, middle);
  let sum: f64 = 0;
  let square: f64 = 0;
  set<f64>(sums, middle, 0);
  set<f64>(squares, middle, 0);
  for (let i = middle; i < size; i++) {
    const z = valueAt<K>(keys, i) - median;
    set<f64>(sums, i + 1, (sum += z));
    set<f64>(squares, i + 1, (square += z * z));
  }
  sum = square = 0;
  for (let i = middle - 1; i >= 0; i--) {
    const z = valueAt<K>(keys, i) - median;
    set<f64>(sums, i, (sum -= z));
    set<f64>(squares, i, (square -= z * z));
  }
  return median;
}

/** The start of the first run with the least `width * sum of squares - sum^2`. */
function findTightest(sums: usize, squares: usize, size: i32, width: i32): i32 {
  // A power of two keeps the products in range, and ties between whole numbers exact.
  const bits: u64 = 32 - clz(width);
  const scale = f64x2.splat(1 / f64(u64(1) << bits));
  const factor = f64x2.mul(f64x2.splat(<f64>width), scale);
  const lastStart = f64x2.splat(<f64>(size - width));
  let starts = f64x2(0, 1);
  let least = f64x2.splat(Infinity);
  let best = f64x2.splat(0);
  for (let i = 0; i + width <= size; i += 2) {
    const sum = f64x2.sub(v128.load(at<f64>(sums, i + width)), v128.load(at<f64>(sums, i)));
    const square = f64x2.sub(
      v128.load(at<f64>(squares, i + width)),
      v128.load(at<f64>(squares, i)),
    );
    const cost = f64x2.sub(f64x2.mul(square, factor), f64x2.mul(f64x2.mul(sum, scale), sum));
    const better = v128.and(f64x2.lt(cost, least), f64x2.le(starts, lastStart));
    least = v128.bitselect(cost, least, better);
    best = v128.bitselect(starts, best, better);
    starts = f64x2.add(starts, f64x2.splat(2));
  }
  const even = <i32>f64x2.extract_lane(best, 0);
  const odd = <i32>f64x2.extract_lane(best, 1);
  const lead = f64x2.extract_lane(least, 0) - f64x2.extract_lane(least, 1);
  return lead == 0 ? min(even, odd) : lead < 0 ? even : odd;
}


@inline
function columnBytes(task: TightRunTask): usize {
  return (<usize>(task.groups.largest + 2)) << 3;
}

function trimColumn<K extends number>(task: TightRunTask, item: i32, scratch: usize): void {
  const groups = task.groups;
  const rows = groups.rows;
  const group = item / rows.cols;
  const column = item % rows.cols;
  const size = sizeOf(groups, group);
  const members = at<i32>(groups.members, get<i32>(groups.starts, group));
  const keys = scratch + SORT_COUNTS_BYTES;
  const spare = keys + columnBytes(task);
  const squares = spare + columnBytes(task);
  for (let i = 0; i < size; i++) {
    set<K>(keys, i, toKey<K>(get<K>(rowAt(rows, get<i32>(members, i)), column)));
  }
  const sorted = radixSort<K>(keys, spare, size, scratch);
  const sums = sorted == keys ? spare : keys;
  const median = sumOutwards<K>(sorted, size, sums, squares);
  const isConstant = get<K>(sorted, 0) == get<K>(sorted, size - 1);
  for (let a = 0; a < task.count; a++) {
    const width = size - <i32>(get<f64>(task.alphas, a) * <f64>size + SHARE_SLACK);
    const start = isConstant ? 0 : findTightest(sums, squares, size, width);
    const mean = median + (get<f64>(sums, start + width) - get<f64>(sums, start)) / <f64>width;
    set<f64>(task.centres, a * groups.k * rows.cols + item, mean);
  }
}

export function findTightRunsScratch(task: TightRunTask): usize {
  return SORT_COUNTS_BYTES + 3 * columnBytes(task);
}

/** An item is one column of one group. A group's columns follow each other, to find it in cache. */
export function findTightRuns(task: TightRunTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertLabelGroups(task.groups);
    assertRange(begin, end, task.groups.k * task.groups.rows.cols);
    assertArrays<f64>(task.alphas, task.centres);
    assertScratch(thread);
  }
  for (let item = begin; item < end; item++) {
    if (task.groups.rows.wide) trimColumn<u64>(task, item, thread.scratch);
    else trimColumn<u32>(task, item, thread.scratch);
  }
}

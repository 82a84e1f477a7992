// Dense rows readied for projection, the means of groups, and what labels say of their clusters.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';
import { addRow, addSum, sumBytes, writeMean } from '../../core/linalg/compensated';
import { IdLists, assertLists, listStart } from './lists';


@unmanaged
export class ShiftTask {
  rows: Matrix;
  firstRow: i32;
  /** Float64 per column. */
  origin: usize;
  scale: f64;
  /** Out, float32: (row - origin) * scale. */
  block: Matrix;
}

function shiftRow<T>(task: ShiftTask, source: usize, target: usize): void {
  const cols = task.rows.cols;
  const origin = task.origin;
  const scale = f64x2.splat(task.scale);
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const gap = f64x2.sub(loadPair<T>(source, j), loadPair<f64>(origin, j));
    v128.store_lane<i64>(at<f32>(target, j), f32x4.demote_f64x2_zero(f64x2.mul(gap, scale)), 0);
  }
  if (j < cols)
    set<f32>(target, j, <f32>((<f64>get<T>(source, j) - get<f64>(origin, j)) * task.scale));
}

export function shiftGroupRows(task: ShiftTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, task.firstRow + begin, task.firstRow + end);
    assertRows(task.block, begin, end);
    assert(task.block.cols == task.rows.cols && !task.block.wide);
    assertArrays<f64>(task.origin);
  }
  for (let i = begin; i < end; i++) {
    const source = rowAt(task.rows, task.firstRow + i);
    const target = rowAt(task.block, i);
    if (task.rows.wide) shiftRow<f64>(task, source, target);
    else shiftRow<f32>(task, source, target);
  }
}


@unmanaged
export class GroupSumTask {
  rows: Matrix;
  groups: IdLists;
  /** A compensated sum per group, zero at first. The split into shards does not show in a mean. */
  sums: usize;
}

export function sumGroupRows(task: GroupSumTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.rows);
    assertLists(task.groups, begin, end);
    assertArrays<f64>(task.sums);
  }
  const rows = task.rows;
  const groups = task.groups;
  for (let group = begin; group < end; group++) {
    const sum = task.sums + <usize>group * sumBytes(rows.cols);
    for (let p = listStart(groups, group), stop = listStart(groups, group + 1); p < stop; p++) {
      addRow(sum, rows, get<i32>(groups.ids, p), 1);
    }
  }
}


@unmanaged
export class GroupMeanTask {
  /** A compensated sum per group: over the shards so far, and of the next one. */
  totals: usize;
  sums: usize;
  /** Out, float64. */
  means: Matrix;
}

export function mergeGroupSumsScratch(task: GroupMeanTask): usize {
  return sumBytes(task.means.cols);
}

/** Adds a shard to the totals, and writes the means so far. */
export function mergeGroupSums(task: GroupMeanTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.means, begin, end);
    assert(task.means.wide);
    assertArrays<f64>(task.totals, task.sums);
    assertScratch(thread);
  }
  const cols = task.means.cols;
  const mean = thread.scratch;
  for (let group = begin; group < end; group++) {
    const offset = <usize>group * sumBytes(cols);
    const target = rowAt(task.means, group);
    addSum(task.totals + offset, task.sums + offset, cols);
    writeMean(task.totals + offset, cols, mean);
    for (let j = 0; j < cols; j++) set<f64>(target, j, get<f64>(mean, j));
  }
}


@unmanaged
export class ExtentTask {
  /** Per row: int32, and float64. */
  labels: usize;
  costs: usize;
  /** Per cluster, zero at first: int32 rows, and their largest cost. */
  sizes: usize;
  largest: usize;
}

/** Returns the sum of the rows' costs. */
export function measureExtents(task: ExtentTask, begin: i32, end: i32): f64 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(task.labels, task.sizes);
    assertArrays<f64>(task.costs, task.largest);
  }
  let total: f64 = 0;
  for (let row = begin; row < end; row++) {
    const label = get<i32>(task.labels, row);
    const cost = get<f64>(task.costs, row);
    increase<i32>(task.sizes, label, 1);
    if (cost > get<f64>(task.largest, label)) set<f64>(task.largest, label, cost);
    total += cost;
  }
  return total;
}

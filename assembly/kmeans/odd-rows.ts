// A value far larger or smaller than the rest of its column can leave a trace in a running sum. Rows
// with such a value are odd, and a cluster that holds or held one is summed afresh.

import { at, get, set } from '../core/runtime/arrays';
import { assertArrays, assertScratch } from '../core/runtime/asserts';
import { Thread } from '../core/runtime/thread';
import { Matrix, assertRows, widenRow } from '../core/data/matrix';
import { sumBytes } from '../core/linalg/compensated';
import { Means } from './means';


@unmanaged
export class OddRowsTask {
  rows: Matrix;
  /** Float64 per column, padded to even length: the least and the largest magnitude that is not odd. */
  least: usize;
  most: usize;
  /** Out, a byte per row. */
  flags: usize;
}

export function flagOddRowsScratch(task: OddRowsTask): usize {
  return (<usize>task.rows.cols + 1) << 3;
}

export function flagOddRows(task: OddRowsTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertArrays<f64>(task.least, task.most);
    assertArrays<u8>(task.flags);
    assertScratch(thread);
  }
  const cols = task.rows.cols;
  const zero = f64x2.splat(0);
  set<f64>(thread.scratch, cols, 0);
  for (let row = begin; row < end; row++) {
    widenRow(task.rows, row, thread.scratch);
    let odd = zero;
    for (let j = 0; j < cols; j += 2) {
      const sizes = f64x2.abs(v128.load(at<f64>(thread.scratch, j)));
      const small = v128.and(
        f64x2.lt(sizes, v128.load(at<f64>(task.least, j))),
        f64x2.gt(sizes, zero),
      );
      odd = v128.or(odd, v128.or(small, f64x2.gt(sizes, v128.load(at<f64>(task.most, j)))));
    }
    set<u8>(task.flags, row, <u8>v128.any_true(odd));
  }
}

/**
 * Empties each cluster that one of `count` odd rows is in or is about to join, so that its rows join it
 * again in order. `marks` is a byte per cluster, all zero.
 */
export function emptyOddClusters(means: Means, odd: usize, count: i32, marks: usize): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(odd);
    assertArrays<u8>(marks);
  }
  const state = means.membership;
  const summed = state.summed;
  for (let i = 0; i < count; i++) {
    set<u8>(marks, get<i32>(state.labels, get<i32>(odd, i)), 1);
    set<u8>(marks, get<i32>(summed, get<i32>(odd, i)), 1);
  }
  for (let row = 0, rows = means.rows.rows; row < rows; row++) {
    const cluster = get<i32>(summed, row);
    set<i32>(summed, row, cluster | -(<i32>get<u8>(marks, cluster)));
  }
  const bytes = sumBytes(means.rows.cols);
  for (let c = 0; c < state.k; c++) {
    if (!get<u8>(marks, c)) continue;
    set<i32>(state.members, c, 0);
    memory.fill(means.sums + <usize>c * bytes, 0, bytes);
  }
}

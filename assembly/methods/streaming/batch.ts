// The step that a batch of dense rows makes the centres take.

import { at, get, increase, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import {
  Matrix,
  assertSameWidth,
  loadLast,
  loadPair,
  rowAt,
  widenRow,
} from '../../core/data/matrix';
import { Membership, assertMoves } from '../../kmeans/membership';


@unmanaged
export class AbsorbTask {
  rows: Matrix;
  /** Its moves list the rows that join each cluster. */
  membership: Membership;
  /** Float64: each centre is the mean of all that it was given, which weighs its count. */
  centres: Matrix;
  counts: usize;
  /** Float64 per cluster, added to: how far its centre moves (Infinity at first), and its scatter. */
  travel: usize;
  scatter: usize;
}

export function absorbRowsScratch(task: AbsorbTask): usize {
  return (<usize>(task.rows.cols + 1)) << 3;
}


@inline
function pullPair(pull: usize, gap: v128, weights: v128): v128 {
  v128.store(pull, f64x2.add(v128.load(pull), f64x2.mul(gap, weights)));
  return f64x2.mul(gap, gap);
}

/** pull += weight (row - centre). Returns the squared distance. */
function addPull<T>(pull: usize, row: usize, centre: usize, cols: i32, weight: f64): f64 {
  const weights = f64x2.splat(weight);
  let squares = f64x2.splat(0);
  let more = squares;
  for (; cols >= 4; cols -= 4, pull += 32, centre += 32, row += 4 * sizeof<T>()) {
    const low = f64x2.sub(loadPair<T>(row), v128.load(centre));
    const high = f64x2.sub(loadPair<T>(row, 2), v128.load(centre, 16));
    squares = f64x2.add(squares, pullPair(pull, low, weights));
    more = f64x2.add(more, pullPair(pull + 16, high, weights));
  }
  for (let j = 0; j < cols; j++) {
    const gap = f64x2.sub(loadLast<T>(at<T>(row, j)), loadLast<f64>(at<f64>(centre, j)));
    const step = f64x2.extract_lane(gap, 0);
    increase<f64>(pull, j, weight * step);
    squares = f64x2.add(squares, f64x2.mul(gap, gap));
  }
  return sumF64(f64x2.add(squares, more));
}

/** centre += pull / count, and pull = 0. Returns the squared movement. */
function applyPull(centre: usize, pull: usize, cols: i32, count: f64): f64 {
  const counts = f64x2.splat(count);
  let squares = f64x2.splat(0);
  for (let j = 0; j < cols; j += 2) {
    const step = f64x2.div(v128.load(at<f64>(pull, j)), counts);
    const moved = f64x2.add(v128.load(at<f64>(centre, j)), step);
    if (j + 1 < cols) v128.store(at<f64>(centre, j), moved);
    else v128.store_lane<i64>(at<f64>(centre, j), moved, 0);
    v128.store(at<f64>(pull, j), f64x2.splat(0));
    squares = f64x2.add(squares, f64x2.mul(step, step));
  }
  return sumF64(squares);
}

/** Steps of weight / count towards each row in turn add up to one step to the running mean. */
export function absorbRows(task: AbsorbTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMoves(task.membership, begin, end);
    assertSameWidth(task.rows, task.centres);
    assert(task.centres.wide && task.centres.rows == task.membership.k);
    assertArrays<f64>(task.counts, task.travel, task.scatter);
    assertScratch(thread);
  }
  const membership = task.membership;
  const rows = task.rows;
  const cols = rows.cols;
  const pull = thread.scratch;
  memory.fill(pull, 0, absorbRowsScratch(task));
  for (let c = begin; c < end; c++) {
    const first = get<i32>(membership.starts, c);
    const last = get<i32>(membership.starts, c + 1);
    if (first == last) continue;
    const centre = rowAt(task.centres, c);
    let count = get<f64>(task.counts, c);
    if (count == 0) {
      // The start counts for nothing, so it must not leave its rounding in the mean.
      widenRow(rows, get<i32>(membership.moves, first), centre);
      set<f64>(task.travel, c, Infinity);
    }
    let cost: f64 = 0;
    for (let i = first; i < last; i++) {
      const row = get<i32>(membership.moves, i);
      const weight = weightOf(membership.weights, row);
      count += weight;
      if (rows.wide) cost += weight * addPull<f64>(pull, rowAt(rows, row), centre, cols, weight);
      else cost += weight * addPull<f32>(pull, rowAt(rows, row), centre, cols, weight);
    }
    const shift = applyPull(centre, pull, cols, count);
    set<f64>(task.counts, c, count);
    increase<f64>(task.travel, c, sqrt(shift));
    increase<f64>(task.scatter, c, max(cost - count * shift, 0));
  }
}

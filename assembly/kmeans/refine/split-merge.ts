// A 2-means inside every cluster at once, and the cheapest pair of clusters to merge.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertRows, assertSameWidth } from '../../core/data/matrix';


@unmanaged
export class HalvesTask {
  rows: Matrix;
  /** Cluster c's halves are rows c and c + k. */
  halves: Matrix;
  /** Float64 per half: its squared movement. A cluster whose halves stood still is skipped. */
  shifts: usize;
  /** Int32 per row: its half. */
  labels: usize;
}

export function assignHalves(task: HalvesTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertSameWidth(task.rows, task.halves);
    assert(task.halves.rows % 2 == 0);
    assertArrays<f64>(task.shifts);
    assertArrays<i32>(task.labels);
  }
  const k = task.halves.rows >> 1;
  let measured = 0;
  for (let row = begin; row < end; row++) {
    const label = get<i32>(task.labels, row);
    const first = label < k ? label : label - k;
    if (get<f64>(task.shifts, first) + get<f64>(task.shifts, first + k) == 0) continue;
    const square = exactSquare(task.rows, row, task.halves, first);
    const isSecond = exactSquare(task.rows, row, task.halves, first + k) < square;
    set<i32>(task.labels, row, first + k * <i32>isSecond);
    measured += 2;
  }
  thread.distances += measured;
}


@unmanaged
export class PartnerTask {
  centres: Matrix;
  /** Float64 per centre. */
  weights: usize;
  /** This centre may not merge with the last one. */
  twin: i32;
  /** Out, per centre: the cheapest earlier partner as int32, and the float64 cost. */
  partners: usize;
  costs: usize;
}

/** Merging clusters of weights a and b adds a b / (a + b) times their squared distance. */
export function findPartners(task: PartnerTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.centres, begin, end);
    assertArrays<f64>(task.weights, task.costs);
    assertArrays<i32>(task.partners);
  }
  const centres = task.centres;
  for (let i = begin; i < end; i++) {
    const a = get<f64>(task.weights, i);
    let least: f64 = Infinity;
    for (let j = 0; j < i; j++) {
      if (j == task.twin && i == centres.rows - 1) continue;
      const b = get<f64>(task.weights, j);
      const cost = a + b > 0 ? a * (b / (a + b)) * exactSquare(centres, i, centres, j) : 0;
      if (cost >= least) continue;
      least = cost;
      set<i32>(task.partners, i, j);
    }
    set<f64>(task.costs, i, least);
  }
}

// How clusters lie to each other, from their centres.

import { get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertRows } from '../../core/data/matrix';

/** Adds the root of each row's square to the total of its label. */
export function sumRoots(squares: usize, labels: usize, begin: i32, end: i32, totals: usize): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(squares, totals);
    assertArrays<i32>(labels);
  }
  for (let row = begin; row < end; row++) {
    increase<f64>(totals, get<i32>(labels, row), sqrt(get<f64>(squares, row)));
  }
}


@unmanaged
export class RatioTask {
  centres: Matrix;
  /** Float64 per cluster: the mean distance of its rows from its centre. */
  radii: usize;
  /** Out, float64 per cluster: the most of two radii over their gap, and the widest gap. */
  ratios: usize;
  gaps: usize;
}

/** Centres that coincide are passed over. */
export function findWorstRatios(task: RatioTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.centres, begin, end);
    assertArrays<f64>(task.radii, task.ratios, task.gaps);
  }
  const centres = task.centres;
  for (let c = begin; c < end; c++) {
    const radius = get<f64>(task.radii, c);
    let worst: f64 = 0;
    let widest: f64 = 0;
    for (let other = 0; other < centres.rows; other++) {
      const gap = sqrt(exactSquare(centres, c, centres, other));
      if (gap > 0) worst = max(worst, (radius + get<f64>(task.radii, other)) / gap);
      widest = max(widest, gap);
    }
    set<f64>(task.ratios, c, worst);
    set<f64>(task.gaps, c, widest);
  }
}


@unmanaged
export class MergeTask {
  centres: Matrix;
  /** Float64 per cluster. */
  sizes: usize;
  /** Out, per cluster: the int32 earlier cluster that is cheapest to join, and the float64 cost. */
  partners: usize;
  costs: usize;
}

/** Joining clusters of m and n rows adds m n / (m + n) times their squared gap to the inertia. */
export function findMerges(task: MergeTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.centres, begin, end);
    assertArrays<f64>(task.sizes, task.costs);
    assertArrays<i32>(task.partners);
  }
  const centres = task.centres;
  for (let c = begin; c < end; c++) {
    const m = get<f64>(task.sizes, c);
    let least: f64 = Infinity;
    for (let other = 0; other < c; other++) {
      const n = get<f64>(task.sizes, other);
      const cost = ((m * n) / max(m + n, 1)) * exactSquare(centres, c, centres, other);
      if (cost >= least) continue;
      least = cost;
      set<i32>(task.partners, c, other);
    }
    set<f64>(task.costs, c, least);
  }
}

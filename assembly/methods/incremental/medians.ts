// Weighted medians of subsets of the rows. Each column is sorted once, and a median is then a walk
// along it until half the subset's weight has gone by. Exactly half gives the middle of the gap.

import { at, get, set } from '../../core/runtime/arrays';
import {
  assertArrays,
  assertOrdered,
  assertRange,
  assertScratch,
} from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { PointPanels, assertPoints, measureInNorm } from './points';


@unmanaged
export class MedianWalk {
  points: PointPanels;
  /** A line per column: its float64 values in rising order, and their int32 rows. */
  values: usize;
  order: usize;
  /** In and out: a float64 row per subset. That of an empty subset stays as it is. */
  medians: usize;
  /** For clusters: their number, an int32 label per row, and a float64 mass each. */
  count: i32;
  labels: usize;
  masses: usize;
  /** For trial centres: their float64 rows, and the distance that wins each padded row. */
  trials: usize;
  caps: usize;
}

function assertWalk(walk: MedianWalk): void {
  assertPoints(walk.points);
  assertArrays<f64>(walk.points.weights, walk.values, walk.medians);
  assertArrays<i32>(walk.order);
}

export function findClusterMediansScratch(walk: MedianWalk): usize {
  return 16 * <usize>walk.count;
}

/** Items are columns. */
export function findClusterMedians(walk: MedianWalk, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertWalk(walk);
    assertRange(begin, end, walk.points.cols);
    assertArrays<i32>(walk.labels);
    assertArrays<f64>(walk.masses);
    assertScratch(thread);
  }
  const rows = walk.points.rows;
  const cols = walk.points.cols;
  const weights = walk.points.weights;
  const labels = walk.labels;
  // For each cluster: the weight left to its middle, and the value that used it up.
  const left = thread.scratch;
  const lower = at<f64>(left, walk.count);
  for (let j = begin; j < end; j++) {
    const order = at<i32>(walk.order, j * rows);
    for (let c = 0; c < walk.count; c++) set<f64>(left, c, get<f64>(walk.masses, c) / 2);
    for (let i = 0; i < rows; i++) {
      const row = get<i32>(order, i);
      const c = get<i32>(labels, row);
      const before = get<f64>(left, c);
      const after = before - get<f64>(weights, row);
      set<f64>(left, c, after);
      if (!(i32(before >= 0) & i32(after <= 0))) continue;
      const value = get<f64>(walk.values, j * rows + i);
      if (before > 0) set<f64>(lower, c, value);
      if (after < 0) set<f64>(walk.medians, c * cols + j, (get<f64>(lower, c) + value) / 2);
    }
  }
}

/** Writes the weight of each row that a trial wins, or 0, and returns their sum. */
function weighWon(walk: MedianWalk, trial: usize, won: usize): f64 {
  const points = walk.points;
  let mass = f64x2.splat(0);
  for (let first = 0; first < points.rows; first += 8) {
    measureInNorm(points, first, trial, at<f64>(won, first));
    for (let row = first; row < first + 8; row += 2) {
      const wins = f64x2.lt(v128.load(at<f64>(won, row)), v128.load(at<f64>(walk.caps, row)));
      const weight = v128.and(wins, v128.load(at<f64>(points.weights, row)));
      v128.store(at<f64>(won, row), weight);
      mass = f64x2.add(mass, weight);
    }
  }
  return sumF64(mass);
}

export function findTrialMediansScratch(walk: MedianWalk): usize {
  return 8 * <usize>(walk.points.rows + 8);
}

/** Items are trial centres. */
export function findTrialMedians(walk: MedianWalk, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertWalk(walk);
    assertOrdered(begin, end);
    assertArrays<f64>(walk.trials, walk.caps);
    assertScratch(thread);
  }
  const rows = walk.points.rows;
  const cols = walk.points.cols;
  const won = thread.scratch;
  for (let t = begin; t < end; t++) {
    const half = weighWon(walk, at<f64>(walk.trials, t * cols), won) / 2;
    for (let j = 0; half > 0 && j < cols; j++) {
      const order = at<i32>(walk.order, j * rows);
      let left = half;
      let i = 0;
      for (; i + 4 <= rows; i += 4) {
        const four =
          get<f64>(won, get<i32>(order, i)) +
          get<f64>(won, get<i32>(order, i + 1)) +
          (get<f64>(won, get<i32>(order, i + 2)) + get<f64>(won, get<i32>(order, i + 3)));
        if (four >= left) break;
        left -= four;
      }
      while (left > 0 && i < rows) left -= get<f64>(won, get<i32>(order, i++));
      const lower = get<f64>(walk.values, j * rows + i - 1);
      while (left == 0 && i < rows) left -= get<f64>(won, get<i32>(order, i++));
      set<f64>(walk.medians, t * cols + j, (lower + get<f64>(walk.values, j * rows + i - 1)) / 2);
    }
  }
  thread.distances += <f64>(end - begin) * <f64>rows;
}

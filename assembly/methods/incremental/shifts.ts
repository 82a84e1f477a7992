// How the objective changes as each coordinate in turn is shifted by a tiny step, the earlier ones
// staying shifted. A shift alters the distances to one centre alone, so each row can be taken through
// all of them for about the price of one more evaluation (Mohebi, 2015, section 4.3).

import { at, get, set } from '../../core/runtime/arrays';
import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { clearValues } from './assign';
import { CentreSlopeTask, addProduct, assertSlopeChunk, storeTotals, sumCount } from './local';
import { L1, L2, Linf, NORM_L1, NORM_L2, magnitudes, measurePanel, pointAt } from './points';

// After the sums, scratch memory has eight distances for each centre, a vector for each centre with
// the least distance to the later ones, and a vector for each column with the largest later gap.

/** What a step in one column adds to a distance in L2 or L1. */
@inline
function growthOf<N>(gap: v128, step: v128): v128 {
  const shifted = f64x2.add(gap, step);
  if (sizeof<N>() == sizeof<L2>()) return f64x2.mul(step, f64x2.add(gap, shifted));
  return f64x2.sub(magnitudes(shifted), magnitudes(gap));
}

/** Takes two rows through the shifts of centre `c`, and returns their distances afterwards. */
@inline
function shiftCentre<N>(
  task: CentreSlopeTask,
  row: i32,
  c: i32,
  distance: v128,
  rival: v128,
  sums: usize,
  laterGaps: usize,
): v128 {
  const cols = task.points.cols;
  const pair = pointAt(task.points, row);
  const centre = at<f64>(task.centres, c * cols);
  const weight = v128.load(at<f64>(task.points.weights, row));
  const zero = f64x2.splat(0);
  if (sizeof<N>() == sizeof<Linf>()) {
    for (let j = cols - 1, largest = zero; j >= 0; j--) {
      set<v128>(laterGaps, j, largest);
      const gap = f64x2.sub(v128.load_splat<f64>(at<f64>(centre, j)), get<v128>(pair, j << 2));
      largest = f64x2.pmax(largest, magnitudes(gap));
    }
  }
  let lead = f64x2.sub(rival, distance);
  let earlierGap = zero;
  for (let j = 0; j < cols; j++) {
    const step = f64x2.splat(c * cols + j == task.skipped ? 0 : task.step);
    const gap = f64x2.sub(v128.load_splat<f64>(at<f64>(centre, j)), get<v128>(pair, j << 2));
    const shifted = f64x2.add(gap, step);
    let growth: v128;
    if (sizeof<N>() != sizeof<Linf>()) growth = growthOf<N>(gap, step);
    else {
      earlierGap = f64x2.pmax(earlierGap, magnitudes(shifted));
      growth = f64x2.sub(f64x2.pmax(earlierGap, get<v128>(laterGaps, j)), distance);
    }
    // min(rival, distance + growth) - min(rival, distance), without the large terms.
    const change = f64x2.sub(f64x2.pmin(lead, growth), f64x2.pmin(lead, zero));
    addProduct(sums, 1 + c * cols + j, weight, change);
    lead = f64x2.sub(lead, growth);
    distance = f64x2.add(distance, growth);
  }
  return distance;
}

/** A centre beyond this distance is never the nearest, whatever has been shifted. */
@inline
function contention<N>(nearest: v128, step: f64, cols: i32): v128 {
  if (sizeof<N>() == sizeof<Linf>()) return f64x2.add(nearest, f64x2.splat(2 * step));
  if (sizeof<N>() == sizeof<L1>()) return f64x2.add(nearest, f64x2.splat(2 * step * <f64>cols));
  const reach = f64x2.add(f64x2.sqrt(nearest), f64x2.splat(2 * step * sqrt(<f64>cols)));
  return f64x2.pmax(nearest, f64x2.mul(reach, reach));
}

/**
 * Does all for two rows if neither has a second centre in contention, and tells whether it did. Each
 * then changes just as its distance from its own centre does. No coordinate is skipped here.
 */
@inline
function shiftUncontested<N>(task: CentreSlopeTask, row: i32, own: usize, sums: usize): bool {
  const cols = task.points.cols;
  const count = task.count;
  let nearest = v128.load(own);
  let second = f64x2.splat(Infinity);
  let winners = i32x4.splat(0);
  for (let c = 1; c < count; c++) {
    const distance = get<v128>(own, 4 * c);
    winners = i32x4.max_s(winners, v128.and(f64x2.lt(distance, nearest), i32x4.splat(c)));
    second = f64x2.pmin(second, f64x2.pmax(distance, nearest));
    nearest = f64x2.pmin(nearest, distance);
  }
  if (!i64x2.all_true(f64x2.gt(second, contention<N>(nearest, task.step, cols)))) return false;
  const weight = v128.load(at<f64>(task.points.weights, row));
  addProduct(sums, 0, weight, nearest);
  const step = f64x2.splat(task.step);
  const first = i32x4.extract_lane(winners, 0) * cols;
  const other = i32x4.extract_lane(winners, 2) * cols;
  let a = at<f64>(task.centres, first);
  let b = at<f64>(task.centres, other);
  let aSum = at<v128>(sums, 1 + first);
  let bSum = at<v128>(sums, 1 + other) + 8;
  let column = pointAt(task.points, row);
  for (
    const end = at<f64>(a, cols);
    a < end;
    a += 8, b += 8, aSum += 16, bSum += 16, column += 64
  ) {
    const gap = f64x2.sub(v128.load_lane<f64>(b, v128.load_zero<i64>(a), 1), v128.load(column));
    const before = v128.load_lane<f64>(bSum, v128.load_zero<i64>(aSum), 1);
    const after = f64x2.add(before, f64x2.mul(weight, growthOf<N>(gap, step)));
    v128.store_lane<f64>(aSum, after, 0);
    v128.store_lane<f64>(bSum, after, 1);
  }
  return true;
}

function shiftRows<N>(task: CentreSlopeTask, begin: i32, end: i32, sums: usize): void {
  const points = task.points;
  const cols = points.cols;
  const count = task.count;
  const distances = at<v128>(sums, sumCount(task));
  const later = at<v128>(distances, 4 * count);
  const laterGaps = at<v128>(later, count);
  for (let first = begin; first < end; first += 8) {
    const panel = pointAt(points, first);
    for (let c = 0; c < count; c++) {
      measurePanel<N>(panel, at<f64>(task.centres, c * cols), cols, at<v128>(distances, 4 * c));
    }
    for (let row = first; row < min(first + 8, end); row += 2) {
      const own = at<f64>(distances, row - first);
      if (sizeof<N>() != sizeof<Linf>() && !task.caps && shiftUncontested<N>(task, row, own, sums))
        continue;
      let nearest = task.caps ? v128.load(at<f64>(task.caps, row)) : f64x2.splat(Infinity);
      for (let c = count - 1; c >= 0; c--) {
        set<v128>(later, c, nearest);
        nearest = f64x2.pmin(nearest, get<v128>(own, 4 * c));
      }
      addProduct(sums, 0, v128.load(at<f64>(points.weights, row)), nearest);
      const limit = contention<N>(nearest, task.step, cols);
      let earlier = f64x2.splat(Infinity);
      for (let c = 0; c < count; c++) {
        const distance = get<v128>(own, 4 * c);
        if (!v128.any_true(f64x2.le(distance, limit))) continue;
        const rival = f64x2.pmin(earlier, get<v128>(later, c));
        const after = shiftCentre<N>(task, row, c, distance, rival, sums, laterGaps);
        earlier = f64x2.pmin(earlier, after);
      }
    }
  }
}

export function shiftObjectiveScratch(task: CentreSlopeTask): usize {
  return 16 * <usize>(sumCount(task) + 5 * task.count + task.points.cols);
}

export function shiftObjective(task: CentreSlopeTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSlopeChunk(task, begin, end);
    assertScratch(thread);
  }
  const sums = thread.scratch;
  clearValues(sums, 2 * sumCount(task));
  const norm = task.points.norm;
  if (norm == NORM_L2) shiftRows<L2>(task, begin, end, sums);
  else if (norm == NORM_L1) shiftRows<L1>(task, begin, end, sums);
  else shiftRows<Linf>(task, begin, end, sums);
  if (<u32>task.skipped < <u32>(sumCount(task) - 1))
    set<v128>(sums, 1 + task.skipped, f64x2.splat(0));
  storeTotals(task, begin, sums);
  thread.distances += <f64>(end - begin) * <f64>task.count;
}

// The objective under hyperbolic smoothing, and its gradient (Mohebi, 2015, section 4.4).
// Distances are in units of the width, so that the ramp is phi(z) = (z + sqrt(z^2 + 1)) / 2.

import { at, get, set } from '../../core/runtime/arrays';
import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { narrowPairs } from '../../core/data/matrix';
import { clearValues } from './assign';
import { CentreSlopeTask, addProduct, assertSlopeChunk, storeTotals, sumCount } from './local';
import { L1, L2, Linf, NORM_L1, NORM_L2, pointAt } from './points';

// Rows go a panel at a time, and every list in scratch memory has eight values, 64 bytes, to an entry.

/** From this width on, the squares of the smoothed gaps are normal numbers in float32. */
const LEAST_SEEDED_WIDTH: f64 = 1e-18;

/**
 * Returns t + sum of phi(z - t), where t is the largest z, and replaces each z by its derivative.
 * The first of the largest also carries the derivative of t, which makes them all sum to 1.
 */
@inline
function softMaximum(values: usize, count: i32): v128 {
  const one = f64x2.splat(1);
  let top = v128.load(values);
  let winner = f64x2.splat(0);
  for (let i = 1; i < count; i++) {
    const value = get<v128>(values, 4 * i);
    winner = i32x4.max_s(winner, v128.and(f64x2.gt(value, top), i32x4.splat(i)));
    top = f64x2.pmax(top, value);
  }
  let total = top;
  let rest = one;
  for (let i = 0; i < count; i++) {
    // For z <= 0, phi = 1 / (2 (root - z)) does not cancel, and phi' = phi / root.
    const z = f64x2.sub(get<v128>(values, 4 * i), top);
    const root = f64x2.sqrt(f64x2.add(f64x2.mul(z, z), one));
    const slope = f64x2.div(f64x2.splat(0.5), f64x2.mul(f64x2.sub(root, z), root));
    total = f64x2.add(total, f64x2.mul(slope, root));
    rest = f64x2.sub(rest, slope);
    set<v128>(values, 4 * i, slope);
  }
  const first = at<v128>(values, 4 * i32x4.extract_lane(winner, 0));
  const second = at<v128>(values, 4 * i32x4.extract_lane(winner, 2)) + 8;
  store<f64>(first, load<f64>(first) + f64x2.extract_lane(rest, 0));
  store<f64>(second, load<f64>(second) + f64x2.extract_lane(rest, 1));
  return total;
}

/** The smoothed distance of two rows from a centre. `slopes` gets its true gradient. */
@inline
function softDistance<N>(
  pair: usize,
  centre: usize,
  cols: i32,
  perWidth: v128,
  slopes: usize,
  parts: usize,
): v128 {
  let total = f64x2.splat(0);
  for (let j = 0, column = pair; j < cols; j++, column += 64) {
    const gap = f64x2.sub(v128.load_splat<f64>(at<f64>(centre, j)), v128.load(column));
    const scaled = f64x2.mul(gap, perWidth);
    if (sizeof<N>() == sizeof<L2>()) {
      total = f64x2.add(total, f64x2.mul(scaled, gap));
      set<v128>(slopes, 4 * j, f64x2.add(gap, gap));
    } else {
      const root = f64x2.sqrt(f64x2.add(f64x2.mul(scaled, scaled), f64x2.splat(1)));
      set<v128>(slopes, 4 * j, f64x2.div(scaled, root));
      if (sizeof<N>() == sizeof<L1>()) total = f64x2.add(total, root);
      else set<v128>(parts, 4 * j, root);
    }
  }
  if (sizeof<N>() != sizeof<Linf>()) return total;
  total = softMaximum(parts, cols);
  for (let j = 0; j < cols; j++) {
    set<v128>(slopes, 4 * j, f64x2.mul(get<v128>(slopes, 4 * j), get<v128>(parts, 4 * j)));
  }
  return total;
}

/** One step of third order takes 1 / sqrt(square) from the precision of float32 to that of float64. */
@inline
function refineInverseRoot(square: v128, seeds: v128): v128 {
  const seed = f64x2.promote_low_f32x4(seeds);
  const t = f64x2.mul(f64x2.mul(seed, seed), square);
  const slope = f64x2.sub(f64x2.mul(t, f64x2.splat(0.375)), f64x2.splat(1.25));
  return f64x2.mul(seed, f64x2.add(f64x2.mul(t, slope), f64x2.splat(1.875)));
}

/** Writes four rows' gaps in one column, and | their smoothed squares | float32 inverse roots | */
@inline
function seedColumn(four: usize, coordinate: usize, floor: v128, gaps: usize, part: usize): void {
  const value = v128.load_splat<f64>(coordinate);
  const a = f64x2.sub(value, v128.load(four));
  const b = f64x2.sub(value, v128.load(four, 16));
  const aSquare = f64x2.add(f64x2.mul(a, a), floor);
  const bSquare = f64x2.add(f64x2.mul(b, b), floor);
  const squares = narrowPairs(aSquare, bSquare);
  v128.store(gaps, a);
  v128.store(gaps, b, 16);
  v128.store(part, aSquare);
  v128.store(part, bSquare, 16);
  // An overflow gives NaN this way, where 1 / root would give 0.
  v128.store(part, f32x4.div(f32x4.sqrt(squares), squares), 32);
}

/**
 * Minus `softDistance` in L1 for four rows and every centre, with roots and divisions in float32,
 * which is far quicker at them. Returns false if a square was too large for that.
 */
function seedDistances(
  task: CentreSlopeTask,
  four: usize,
  slopes: usize,
  shares: usize,
  parts: usize,
): bool {
  const cols = task.points.cols;
  const bytes = (<usize>cols) << 6;
  const floor = f64x2.splat(task.step * task.step);
  const scale = f64x2.splat(-1 / task.step);
  let next = task.centres;
  for (let j: usize = 0; j < bytes; j += 64, next += 8)
    seedColumn(four + j, next, floor, slopes + j, parts + j);
  let all = f64x2.splat(0);
  for (let left = task.count - 1; left >= 0; left--, shares += 64) {
    let low = f64x2.splat(0);
    let high = low;
    // Seeding is a long chain of steps, so it runs one centre ahead of refining.
    for (let j: usize = 0; j < bytes; j += 64, next += 8, slopes += 64) {
      const part = parts + j;
      const aSquare = v128.load(part);
      const bSquare = v128.load(part, 16);
      const aInverse = refineInverseRoot(aSquare, v128.load_zero<i64>(part, 32));
      const bInverse = refineInverseRoot(bSquare, v128.load_zero<i64>(part, 40));
      v128.store(slopes, f64x2.mul(v128.load(slopes), aInverse));
      v128.store(slopes, f64x2.mul(v128.load(slopes, 16), bInverse), 16);
      low = f64x2.add(low, f64x2.mul(aSquare, aInverse));
      high = f64x2.add(high, f64x2.mul(bSquare, bInverse));
      if (left) seedColumn(four + j, next, floor, slopes + bytes, part);
    }
    v128.store(shares, f64x2.mul(low, scale));
    v128.store(shares, f64x2.mul(high, scale), 16);
    all = f64x2.add(all, f64x2.add(low, high));
  }
  return i64x2.all_true(f64x2.eq(all, all));
}

/** Writes minus the distance of a panel's rows from each centre, and the gradients. */
function measureSoftly<N>(
  task: CentreSlopeTask,
  panel: usize,
  slopes: usize,
  shares: usize,
  parts: usize,
): void {
  const cols = task.points.cols;
  const perWidth = f64x2.splat(1 / task.step);
  const isSeeded = sizeof<N>() == sizeof<L1>() && task.step >= LEAST_SEEDED_WIDTH;
  for (let four: usize = 0; four < 64; four += 32) {
    if (isSeeded && seedDistances(task, panel + four, slopes + four, shares + four, parts))
      continue;
    for (let c = 0; c < task.count; c++) {
      const centre = at<f64>(task.centres, c * cols);
      const own = at<v128>(slopes, 4 * c * cols);
      for (let pair = four; pair < four + 32; pair += 16) {
        const distance = softDistance<N>(panel + pair, centre, cols, perWidth, own + pair, parts);
        set<v128>(shares + pair, 4 * c, f64x2.neg(distance));
      }
    }
  }
}

/** Copies a panel. A row without weight may lie where its terms overflow, so it moves to a centre. */
function copyWeighty(task: CentreSlopeTask, first: i32, target: usize): void {
  const points = task.points;
  for (let pair = 0; pair < 4; pair++) {
    const source = pointAt(points, first + 2 * pair);
    const counts = f64x2.gt(v128.load(at<f64>(points.weights, first + 2 * pair)), f64x2.splat(0));
    for (let j = 0, cols = points.cols; j < cols; j++) {
      const centre = v128.load_splat<f64>(at<f64>(task.centres, j));
      set<v128>(target, 4 * j + pair, v128.bitselect(get<v128>(source, 4 * j), centre, counts));
    }
  }
}

/** Adds to each coordinate's sum the panel's slopes, times their rows' weights and shares. */
function addSlopes(
  task: CentreSlopeTask,
  weights: usize,
  shares: usize,
  slopes: usize,
  sum: usize,
): void {
  const cols = task.points.cols;
  for (const last = shares + 64 * task.count; shares < last; shares += 64) {
    const a = f64x2.mul(v128.load(weights), v128.load(shares));
    const b = f64x2.mul(v128.load(weights, 16), v128.load(shares, 16));
    const c = f64x2.mul(v128.load(weights, 32), v128.load(shares, 32));
    const d = f64x2.mul(v128.load(weights, 48), v128.load(shares, 48));
    for (const end = at<v128>(sum, cols); sum < end; sum += 16, slopes += 64) {
      let total = f64x2.add(v128.load(sum), f64x2.mul(a, v128.load(slopes)));
      total = f64x2.add(total, f64x2.mul(b, v128.load(slopes, 16)));
      total = f64x2.add(total, f64x2.mul(c, v128.load(slopes, 32)));
      v128.store(sum, f64x2.add(total, f64x2.mul(d, v128.load(slopes, 48))));
    }
  }
}

function smoothRows<N>(task: CentreSlopeTask, begin: i32, end: i32, sums: usize): void {
  const cols = task.points.cols;
  const count = task.count;
  const slopes = at<v128>(sums, sumCount(task));
  const parts = at<v128>(slopes, 4 * count * cols);
  const panel = at<v128>(parts, 4 * cols);
  const shares = at<v128>(panel, 4 * cols);
  const width = f64x2.splat(task.step);
  const perWidth = f64x2.splat(1 / task.step);
  // min(cap, distance) is smoothed as cap - phi(cap - distance), which lacks the term phi(0).
  const surplus = f64x2.splat(task.caps ? 0.5 : 0);
  for (let first = begin; first < end; first += 8) {
    const weights = at<f64>(task.points.weights, first);
    copyWeighty(task, first, panel);
    measureSoftly<N>(task, panel, slopes, shares, parts);
    for (let pair: usize = 0; pair < 64; pair += 16) {
      const weight = v128.load(weights + pair);
      if (task.caps) {
        const caps = v128.and(
          v128.load(at<f64>(task.caps, first) + pair),
          f64x2.gt(weight, f64x2.splat(0)),
        );
        set<v128>(shares + pair, 4 * count, f64x2.neg(f64x2.mul(caps, perWidth)));
      }
      const cost = f64x2.sub(surplus, softMaximum(shares + pair, count + i32(task.caps != 0)));
      addProduct(sums, 0, weight, f64x2.mul(cost, width));
    }
    addSlopes(task, weights, shares, slopes, sums + 16);
  }
}

export function smoothObjectiveScratch(task: CentreSlopeTask): usize {
  return 16 * <usize>(5 * sumCount(task) + 8 * task.points.cols + 4 * task.count);
}

export function smoothObjective(task: CentreSlopeTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSlopeChunk(task, begin, end);
    assert(task.step > 0);
    assertScratch(thread);
  }
  const sums = thread.scratch;
  clearValues(sums, 2 * sumCount(task));
  const norm = task.points.norm;
  if (norm == NORM_L2) smoothRows<L2>(task, begin, end, sums);
  else if (norm == NORM_L1) smoothRows<L1>(task, begin, end, sums);
  else smoothRows<Linf>(task, begin, end, sums);
  storeTotals(task, begin, sums);
  thread.distances += <f64>(end - begin) * <f64>task.count;
}

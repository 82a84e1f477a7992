// Trial centres, each on its own against the rows' present distances: what it would gain, and the
// mean of the rows that it would win.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt } from '../../core/data/matrix';
import { clearValues } from './assign';
import {
  L1,
  L2,
  Linf,
  NORM_L1,
  NORM_L2,
  PointPanels,
  assertPoints,
  measureInNorm,
  measurePanel,
  pointAt,
} from './points';

/** The values in a block of rows, which stays in cache for all the trials of a chunk. */
const BLOCK_VALUES = 2048;


@unmanaged
export class TrialTask {
  points: PointPanels;
  /** Float64 per padded row. A trial wins a row if it is strictly nearer than this. */
  caps: usize;
  /** Float64 rows. */
  trials: usize;
  /** Out, float64 per trial: the weighted sum of cap - distance over the rows that it wins. */
  gains: usize;
  /** Out, or 0: a float64 row per trial, and the weight that it wins. Without any, it stays put. */
  means: usize;
  masses: usize;
}

/** Replaces two distances by their rows' weights, or 0 where they lose. Returns the gains. */
@inline
function winPair<Pulls>(eight: usize, caps: usize, weights: usize, offset: usize): v128 {
  const zero = f64x2.splat(0);
  const saved = f64x2.sub(v128.load(caps + offset), v128.load(eight + offset));
  const weight = v128.load(weights + offset);
  if (sizeof<Pulls>() == 1) return f64x2.mul(weight, f64x2.pmax(saved, zero));
  const won = v128.and(weight, f64x2.gt(saved, zero));
  v128.store(eight + offset, won);
  return f64x2.mul(won, saved);
}

/** Adds a panel's pull on a trial, and then its mass, to a vector each. */
@inline
function addPulls(panel: usize, trial: usize, cols: i32, eight: usize, sums: usize): void {
  const a = v128.load(eight);
  const b = v128.load(eight, 16);
  const c = v128.load(eight, 32);
  const d = v128.load(eight, 48);
  const mass = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
  if (!v128.any_true(mass)) return;
  let sum = sums;
  for (let j = 0, column = panel; j < cols; j++, column += 64, sum += 16) {
    const value = v128.load_splat<f64>(at<f64>(trial, j));
    const low = f64x2.add(
      f64x2.mul(a, f64x2.sub(v128.load(column), value)),
      f64x2.mul(b, f64x2.sub(v128.load(column, 16), value)),
    );
    const high = f64x2.add(
      f64x2.mul(c, f64x2.sub(v128.load(column, 32), value)),
      f64x2.mul(d, f64x2.sub(v128.load(column, 48), value)),
    );
    v128.store(sum, f64x2.add(v128.load(sum), f64x2.add(low, high)));
  }
  v128.store(sum, f64x2.add(v128.load(sum), mass));
}

/** `Pulls` is u8 for the gain alone, and u16 for the pulls too. */
function sweepBlock<N, Pulls>(task: TrialTask, t: i32, first: i32, last: i32, eight: usize): void {
  const cols = task.points.cols;
  const trial = at<f64>(task.trials, t * cols);
  const sums = eight + 64;
  if (sizeof<Pulls>() > 1) clearValues(sums, 2 * (cols + 1));
  let panel = pointAt(task.points, first);
  let caps = at<f64>(task.caps, first);
  let weights = at<f64>(task.points.weights, first);
  let gain = f64x2.splat(0);
  for (let row = first; row < last; row += 8, panel += (<usize>cols) << 6) {
    measurePanel<N>(panel, trial, cols, eight);
    const low = f64x2.add(
      winPair<Pulls>(eight, caps, weights, 0),
      winPair<Pulls>(eight, caps, weights, 16),
    );
    const high = f64x2.add(
      winPair<Pulls>(eight, caps, weights, 32),
      winPair<Pulls>(eight, caps, weights, 48),
    );
    gain = f64x2.add(gain, f64x2.add(low, high));
    if (sizeof<Pulls>() > 1) addPulls(panel, trial, cols, eight, sums);
    caps += 64;
    weights += 64;
  }
  increase<f64>(task.gains, t, sumF64(gain));
  if (sizeof<Pulls>() == 1) return;
  for (let j = 0; j < cols; j++)
    increase<f64>(task.means, t * cols + j, sumF64(get<v128>(sums, j)));
  increase<f64>(task.masses, t, sumF64(get<v128>(sums, cols)));
}

/** Turns the pull at `mean` into the mean of the rows that pull on `centre`. */
export function finishMean(mean: usize, centre: usize, cols: i32, mass: f64): void {
  for (let j = 0; j < cols; j++) {
    set<f64>(mean, j, get<f64>(centre, j) + (mass > 0 ? get<f64>(mean, j) / mass : 0));
  }
}

export function scoreTrialsScratch(task: TrialTask): usize {
  return 64 + 16 * <usize>(task.points.cols + 1);
}

export function scoreTrials(task: TrialTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPoints(task.points);
    assertOrdered(begin, end);
    assertArrays<f64>(task.points.weights, task.caps, task.trials, task.gains);
    assert(!task.means || (task.masses && task.points.norm == NORM_L2));
    assertScratch(thread);
  }
  const rows = task.points.rows;
  const cols = task.points.cols;
  const norm = task.points.norm;
  const eight = thread.scratch;
  clearValues(at<f64>(task.gains, begin), end - begin);
  if (task.means) {
    clearValues(at<f64>(task.masses, begin), end - begin);
    clearValues(at<f64>(task.means, begin * cols), (end - begin) * cols);
  }
  const blockRows = max(64, (BLOCK_VALUES / (cols + 2)) & ~7);
  for (let first = 0; first < rows; first += blockRows) {
    const last = min(first + blockRows, rows);
    for (let t = begin; t < end; t++) {
      if (task.means) sweepBlock<L2, u16>(task, t, first, last, eight);
      else if (norm == NORM_L2) sweepBlock<L2, u8>(task, t, first, last, eight);
      else if (norm == NORM_L1) sweepBlock<L1, u8>(task, t, first, last, eight);
      else sweepBlock<Linf, u8>(task, t, first, last, eight);
    }
  }
  for (let t = begin; task.means && t < end; t++) {
    const place = t * cols;
    const mass = get<f64>(task.masses, t);
    finishMean(at<f64>(task.means, place), at<f64>(task.trials, place), cols, mass);
  }
  thread.distances += <f64>(end - begin) * <f64>rows;
}


@unmanaged
export class ThinningTask {
  /** Float64. */
  source: Matrix;
  /** A row is kept if its distance from each one kept before is above this. */
  reach: f64;
  /** The rows kept so far, with room for `most`, and the int32 place of each in the source. */
  kept: PointPanels;
  places: usize;
  most: i32;
  /** Room for eight distances. */
  eight: usize;
}

function isApart(task: ThinningTask, row: usize): bool {
  const kept = task.kept;
  const eight = task.eight;
  const reach = f64x2.splat(task.reach);
  for (let first = 0; first < kept.rows; first += 8) {
    measureInNorm(kept, first, row, eight);
    let near = 0;
    for (let pair = 0; pair < 4; pair++) {
      near |= i64x2.bitmask(f64x2.le(get<v128>(eight, pair), reach)) << (2 * pair);
    }
    if (near && first + ctz(near) < kept.rows) return false;
  }
  return true;
}

/** Goes through a range of the source's rows, and returns how many are kept in all. */
export function thinRows(task: ThinningTask, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertPoints(task.kept);
    assert(task.source.wide && task.source.cols == task.kept.cols);
    assertArrays<i32>(task.places);
    assertArrays<f64>(task.eight);
  }
  const kept = task.kept;
  for (let i = begin; i < end && kept.rows < task.most; i++) {
    const row = rowAt(task.source, i);
    if (!isApart(task, row)) continue;
    const target = pointAt(kept, kept.rows);
    for (let j = 0; j < kept.cols; j++) set<f64>(target, j << 3, get<f64>(row, j));
    set<i32>(task.places, kept.rows++, i);
  }
  return kept.rows;
}

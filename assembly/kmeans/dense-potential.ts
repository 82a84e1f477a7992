// The rounds of k-means++ on dense rows. The screen estimates each candidate's gain within a proven
// error, and only those that this leaves in contention have theirs measured exactly.

import { at, fetchLines, get, increase, set, weightOf } from '../core/runtime/arrays';
import { assertArrays, assertChunk, assertIndex, assertScratch } from '../core/runtime/asserts';
import { Thread } from '../core/runtime/thread';
import { Matrix, assertRows, copyRow, rowAt } from '../core/data/matrix';
import {
  BATCH_ROWS,
  CUTOFF,
  NORM,
  SQUARES,
  UPPER,
  batchBytes,
  lanesWithinCutoff,
  leastSquares,
  openRange,
  screenBatch,
} from '../core/distance/batch';
import { exactSquare } from '../core/distance/exact';
import {
  PANEL_WIDTH,
  Panels,
  Screen,
  ScreenedRows,
  assertScreening,
  cutoffs,
  upperBounds,
  upperFromExact,
} from '../core/distance/screen';
import { MOST_TRIALS, Potential, assertPotentialChunk, sumChunk } from './potential';


@unmanaged
export class DensePotential {
  potential: Potential;
  rows: ScreenedRows;
  /** Their members are the potential's slots. */
  candidates: Panels;
  /** Float64: the rows in the slots, for those that are measured exactly. */
  widened: Matrix;
  /** Float32 per row: `closest` as an upper bound in the screen's units. */
  upper: usize;
  /** Takes the weights to at most 1, and none but 0 under 2^-30. NaN where no factor can. */
  weightScale: f64;
  /** Float32 for each run of `runRows` rows and each panel: eight estimated gains, then their errors. */
  estimates: usize;
  runRows: i32;
  /** A bit for each slot whose gain is to be measured. */
  contenders: i32;
}

/** How far a gain from the screen can be from the true one, for four rows with these `cutoffs`. */
@inline
export function gainErrors(screen: Screen, norms: v128, uppers: v128, cutoffs: v128): v128 {
  const farthest = upperBounds(screen, norms, cutoffs);
  const under = f32x4.sub(cutoffs, f32x4.mul(uppers, uppers));
  const over = f32x4.sub(f32x4.mul(farthest, farthest), cutoffs);
  // An upper bound lies this far above `closest` at most. It covers the rounding here too.
  const slack = f32x4.add(f32x4.mul(farthest, f32x4.splat(4e-6)), f32x4.splat(2 * screen.floor));
  return f32x4.add(f32x4.max(under, over), f32x4.mul(farthest, slack));
}


@inline
export function scaledWeight(dense: DensePotential, row: i32): f32 {
  const weights = dense.potential.weights;
  return weights ? <f32>(get<f64>(weights, row) * dense.weightScale) : 1;
}

/** Adds a row's estimates for the four lanes in `near`. */
@inline
export function addEstimates(
  sums: usize,
  near: v128,
  squares: v128,
  upper: v128,
  error: v128,
  weight: v128,
): void {
  const gains = f32x4.pmax(f32x4.splat(0), f32x4.sub(f32x4.mul(upper, upper), squares));
  v128.store(sums, f32x4.add(v128.load(sums), v128.and(f32x4.mul(gains, weight), near)));
  v128.store(sums, f32x4.add(v128.load(sums, 32), v128.and(f32x4.mul(error, weight), near)), 32);
}


@inline
export function estimatesAt(dense: DensePotential, run: i32, panel: i32): usize {
  return dense.estimates + ((<usize>(run * dense.candidates.count + panel)) << 6);
}

/** Clears what a run of rows holds from the last round. */
export function startRun(dense: DensePotential, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertChunk(begin, end, dense.runRows);
    assertScreening(dense.rows, begin, end, dense.candidates);
    assert(dense.candidates.count * PANEL_WIDTH <= MOST_TRIALS && dense.runRows <= MOST_RUN_ROWS);
    assertArrays<f32>(dense.upper, dense.estimates);
    assertScratch(thread);
  }
  memory.fill(
    estimatesAt(dense, begin / dense.runRows, 0),
    0,
    (<usize>dense.candidates.count) << 6,
  );
  memory.fill(at<i32>(dense.potential.improves, begin), 0, (end - begin) << 2);
}

/** Float32 sums over this many rows are within 0.03% of the truth. */
export const MOST_RUN_ROWS: i32 = 4096;
const SUM_ERROR: f64 = 3e-4;

/** Lists each entry that has SQUARES within its CUTOFF, with their lanes from bit 8 on. */
function listNear(batch: usize, count: i32, list: usize): i32 {
  let listed = 0;
  for (let first = 0; first < count; first += 4) {
    const cuts = v128.load(at<f32>(batch, first), CUTOFF);
    if (!v128.any_true(f32x4.le(leastSquares(batch, first), cuts))) continue;
    for (let i = first; i < min(first + 4, count); i++) {
      const lanes = lanesWithinCutoff(batch, i);
      set<i32>(list, listed, i | (lanes << 8));
      listed += <i32>(lanes != 0);
    }
  }
  return listed;
}

export function estimateGainsScratch(dense: DensePotential): usize {
  return batchBytes(dense.rows);
}

/** Finds the rows that each candidate may be closer to, and estimates its gain. */
export function estimateGains(dense: DensePotential, begin: i32, end: i32, thread: Thread): void {
  const screen = dense.rows.screen;
  const batch = thread.scratch;
  // The batch has no other use for this array.
  const list = batch + UPPER;
  startRun(dense, begin, end, thread);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    const uppers = at<f32>(dense.upper, first);
    const improves = at<i32>(dense.potential.improves, first);
    openRange(batch, dense.rows, first, count);
    for (let i = 0; i < count; i += 4) {
      const norms = v128.load(at<f32>(batch, i), NORM);
      const upper = v128.load(at<f32>(uppers, i));
      v128.store(at<f32>(batch, i), cutoffs(screen, norms, upper), CUTOFF);
    }
    for (let panel = 0; panel < dense.candidates.count; panel++) {
      screenBatch(batch, count, dense.candidates, panel);
      const listed = listNear(batch, count, list);
      const sums = estimatesAt(dense, begin / dense.runRows, panel);
      for (let place = 0; place < listed; place++) {
        const i = get<i32>(list, place) & 255;
        increase<i32>(improves, i, (get<i32>(list, place) >> 8) << (panel * PANEL_WIDTH));
        const cut = v128.load_splat<f32>(at<f32>(batch, i), CUTOFF);
        const upper = v128.load_splat<f32>(at<f32>(uppers, i));
        const error = gainErrors(screen, v128.load_splat<f32>(at<f32>(batch, i), NORM), upper, cut);
        const weight = f32x4.splat(scaledWeight(dense, first + i));
        const low = v128.load(batch + ((<usize>i) << 5), SQUARES);
        const high = v128.load(batch + ((<usize>i) << 5), SQUARES + 16);
        addEstimates(sums, f32x4.le(low, cut), low, upper, error, weight);
        addEstimates(sums + 16, f32x4.le(high, cut), high, upper, error, weight);
      }
    }
  }
}

/** A candidate's estimated gain, moved by its whole error in the direction of `sign`. */
function boundGain(dense: DensePotential, slot: i32, sign: f64): f64 {
  let gain: f64 = 0;
  let error: f64 = 0;
  for (let run = 0; run * dense.runRows < dense.potential.rows; run++) {
    const place = at<f32>(estimatesAt(dense, run, slot >> 3), slot & 7);
    gain += load<f32>(place);
    error += load<f32>(place, 32);
  }
  return gain + sign * (error + SUM_ERROR * (gain + error));
}

/** A bit for each of `trials` candidates that may have the greatest gain. A NaN rules nothing out. */
export function findContenders(dense: DensePotential, trials: i32): i32 {
  if (!ASC_NO_ASSERT) assert(0 < trials && trials <= dense.candidates.count * PANEL_WIDTH);
  let assured: f64 = 0;
  for (let slot = 0; slot < trials; slot++) {
    const least = boundGain(dense, slot, -1);
    if (least > assured) assured = least;
  }
  let contenders = 0;
  for (let slot = 0; slot < trials; slot++) {
    if (!(boundGain(dense, slot, 1) < assured)) contenders |= 1 << slot;
  }
  return contenders;
}

/** Readies the rows in some `slots`, a bit for each, to be measured. */
export function widenCandidates(dense: DensePotential, slots: i32): void {
  if (!ASC_NO_ASSERT) assert(32 - clz(slots) <= dense.widened.rows);
  for (; slots; slots &= slots - 1) {
    copyRow(
      dense.rows.matrix,
      get<i32>(dense.potential.slots, ctz(slots)),
      dense.widened,
      ctz(slots),
    );
  }
}

/** Rows are brought into cache this many at a time. */
const FETCH_ROWS = 4;

export function listedRowsScratch(dense: DensePotential): usize {
  return (<usize>dense.potential.chunkRows + 4) << 2;
}

/** Lists in the scratch memory the rows that one of the `slots` may improve. */
function listImproved(state: Potential, slots: i32, begin: i32, end: i32, list: usize): i32 {
  let count = 0;
  for (let first = begin; first < end; first += 4) {
    const bits = v128.and(v128.load(at<i32>(state.improves, first)), i32x4.splat(slots));
    if (!v128.any_true(bits)) continue;
    for (let row = first; row < min(first + 4, end); row++) {
      set<i32>(list, count, row);
      count += <i32>((get<i32>(state.improves, row) & slots) != 0);
    }
  }
  return count;
}

/** The listed row at `place`. It fetches wide rows ahead, since they lie far apart. */
@inline
function takeListed(dense: DensePotential, place: i32, count: i32, thread: Thread): i32 {
  const matrix = dense.rows.matrix;
  if (place % FETCH_ROWS == 0 && matrix.cols > 16) {
    for (let i = place; i < min(place + FETCH_ROWS, count); i++) {
      const row = rowAt(matrix, get<i32>(thread.scratch, i));
      thread.fetched ^= fetchLines(row, rowAt(matrix, 1) - matrix.data);
    }
  }
  return get<i32>(thread.scratch, place);
}

/** Fills the potential's `chunkGains`: exactly for the contenders, and with -1 for the others. */
export function measureGains(dense: DensePotential, begin: i32, end: i32, thread: Thread): void {
  const state = dense.potential;
  const matrix = dense.rows.matrix;
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(state, begin, end);
    assertRows(matrix, begin, end);
    assertScratch(thread);
  }
  const gains = at<f64>(state.chunkGains, (begin / state.chunkRows) * MOST_TRIALS);
  for (let slot = 0; slot < MOST_TRIALS; slot++) {
    set<f64>(gains, slot, <f64>(((dense.contenders >> slot) & 1) - 1));
  }
  const count = listImproved(state, dense.contenders, begin, end, thread.scratch);
  for (let i = 0; i < count; i++) {
    const row = takeListed(dense, i, count, thread);
    const closest = get<f64>(state.closest, row);
    for (let slots = get<i32>(state.improves, row) & dense.contenders; slots; slots &= slots - 1) {
      const gain = closest - exactSquare(matrix, row, dense.widened, ctz(slots));
      if (gain > 0) increase<f64>(gains, ctz(slots), weightOf(state.weights, row) * gain);
    }
  }
}

/** Makes the winner a seed for the rows that it improves. */
export function acceptWinner(dense: DensePotential, begin: i32, end: i32, thread: Thread): void {
  const state = dense.potential;
  const matrix = dense.rows.matrix;
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(state, begin, end);
    assertIndex(state.winner, MOST_TRIALS);
    assertRows(matrix, begin, end);
    assertArrays<f32>(dense.upper);
    assertScratch(thread);
  }
  const count = listImproved(state, 1 << state.winner, begin, end, thread.scratch);
  for (let i = 0; i < count; i++) {
    const row = takeListed(dense, i, count, thread);
    const square = exactSquare(matrix, row, dense.widened, state.winner);
    if (square >= get<f64>(state.closest, row)) continue;
    set<f64>(state.closest, row, square);
    set<f32>(dense.upper, row, upperFromExact(dense.rows.screen, square));
  }
  if (count) sumChunk(state, begin, end);
}

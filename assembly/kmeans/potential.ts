// The D^2 distribution of k-means++: each row's exact squared distance to its closest seed.

import { assertRows } from '../core/data/matrix';
import { at, get, increase, set, weightOf } from '../core/runtime/arrays';
import {
  assertArrays,
  assertChunk,
  assertIndex,
  assertOrdered,
  assertRange,
  assertScratch,
} from '../core/runtime/asserts';
import { sumF64 } from '../core/runtime/lanes';
import { Thread } from '../core/runtime/thread';
import { exactSquare } from '../core/distance/exact';
import {
  BATCH_ROWS,
  CUTOFF,
  NORM,
  batchBytes,
  lanesWithinCutoff,
  openRange,
  screenBatch,
} from '../core/distance/batch';
import {
  PANEL_WIDTH,
  Panels,
  ScreenedRows,
  assertScreening,
  cutoffs,
  upperFromExact,
} from '../core/distance/screen';

/** The most candidates in one round: a bit each in `improves`. */
export const MOST_TRIALS: i32 = 32;


@unmanaged
export class Potential {
  rows: i32;
  weights: usize;
  /** Int32: the rows that compete to be the next seed. */
  slots: usize;
  /** The slot to make a seed. */
  winner: i32;
  /** Float64 per row: the squared distance to the closest seed. */
  closest: usize;
  /** Int32 per row: a bit for each candidate that is closer than `closest`. */
  improves: usize;
  chunkRows: i32;
  chunks: i32;
  /** Float64 per chunk: the weighted sum of `closest`, and by how much each candidate lowers it. */
  chunkCosts: usize;
  chunkGains: usize;
}

function assertPotential(state: Potential): void {
  assert(state.chunks == (state.rows + state.chunkRows - 1) / state.chunkRows);
  assertArrays<i32>(state.slots, state.improves);
  assertArrays<f64>(state.closest, state.chunkCosts, state.chunkGains);
}

export function assertPotentialChunk(state: Potential, begin: i32, end: i32): void {
  assertPotential(state);
  assertRange(begin, end, state.rows);
  assertChunk(begin, end, state.chunkRows);
}


@unmanaged
export class DensePotential {
  potential: Potential;
  rows: ScreenedRows;
  /** Their members are the potential's slots. */
  candidates: Panels;
  /** Float32 per row: `closest` as an upper bound in the screen's units. */
  upper: usize;
}

function addGains(dense: DensePotential, row: i32, firstSlot: i32, lanes: i32, gains: usize): void {
  const state = dense.potential;
  const matrix = dense.rows.matrix;
  const closest = get<f64>(state.closest, row);
  const weight = weightOf(state.weights, row);
  let improves = get<i32>(state.improves, row);
  for (; lanes; lanes &= lanes - 1) {
    const slot = firstSlot + ctz(lanes);
    const candidate = get<i32>(state.slots, slot);
    if (candidate < 0) break;
    const gain = closest - exactSquare(matrix, row, matrix, candidate);
    if (gain <= 0) continue;
    increase<f64>(gains, slot, weight * gain);
    improves |= 1 << slot;
  }
  set<i32>(state.improves, row, improves);
}

export function tryCandidatesScratch(dense: DensePotential): usize {
  return batchBytes(dense.rows);
}

export function tryCandidates(dense: DensePotential, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(dense.potential, begin, end);
    assertScreening(dense.rows, begin, end, dense.candidates);
    assert(dense.candidates.count * PANEL_WIDTH <= MOST_TRIALS);
    assertArrays<f32>(dense.upper);
    assertScratch(thread);
  }
  const state = dense.potential;
  const batch = thread.scratch;
  const gains = at<f64>(state.chunkGains, (begin / state.chunkRows) * MOST_TRIALS);
  memory.fill(gains, 0, MOST_TRIALS << 3);
  memory.fill(at<i32>(state.improves, begin), 0, (end - begin) << 2);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    openRange(batch, dense.rows, first, count);
    for (let i = 0; i < count; i += 4) {
      const entry = at<f32>(batch, i);
      const upper = v128.load(at<f32>(dense.upper, first + i));
      v128.store(entry, cutoffs(dense.rows.screen, v128.load(entry, NORM), upper), CUTOFF);
    }
    for (let panel = 0; panel < dense.candidates.count; panel++) {
      screenBatch(batch, count, dense.candidates, panel);
      for (let i = 0; i < count; i++) {
        const lanes = lanesWithinCutoff(batch, i);
        if (lanes) addGains(dense, first + i, panel * PANEL_WIDTH, lanes, gains);
      }
    }
  }
}

/** The slot of the first of `trials` candidates with the greatest gain. */
export function bestCandidate(state: Potential, trials: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertPotential(state);
    assert(0 < trials && trials <= MOST_TRIALS);
  }
  let best = 0;
  let bestGain: f64 = -1;
  for (let slot = 0; slot < trials; slot++) {
    let gain: f64 = 0;
    for (let chunk = 0; chunk < state.chunks; chunk++) {
      gain += get<f64>(state.chunkGains, chunk * MOST_TRIALS + slot);
    }
    if (gain > bestGain) {
      best = slot;
      bestGain = gain;
    }
  }
  return best;
}

function weightedSum(values: usize, weights: usize, begin: i32, end: i32): f64 {
  let sums = f64x2.splat(0);
  let i = begin;
  for (; i + 2 <= end; i += 2) {
    const pair = v128.load(at<f64>(values, i));
    sums = f64x2.add(sums, weights ? f64x2.mul(pair, v128.load(at<f64>(weights, i))) : pair);
  }
  return sumF64(sums) + (i < end ? get<f64>(values, i) * weightOf(weights, i) : 0);
}

export function sumChunk(state: Potential, begin: i32, end: i32): void {
  const cost = weightedSum(state.closest, state.weights, begin, end);
  set<f64>(state.chunkCosts, begin / state.chunkRows, cost);
}

/** Makes the winner a seed for the rows that it improves. */
export function acceptWinner(dense: DensePotential, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(dense.potential, begin, end);
    assertIndex(dense.potential.winner, MOST_TRIALS);
    assertRows(dense.rows.matrix, begin, end);
    assertArrays<f32>(dense.upper);
  }
  const state = dense.potential;
  const matrix = dense.rows.matrix;
  const seed = get<i32>(state.slots, state.winner);
  const toSign = 31 - state.winner;
  let changed = false;
  for (let first = begin; first < end; first += 4) {
    let lanes = i32x4.bitmask(i32x4.shl(v128.load(at<i32>(state.improves, first)), toSign));
    for (; lanes; lanes &= lanes - 1) {
      const row = first + ctz(lanes);
      if (row >= end) break;
      const square = exactSquare(matrix, row, matrix, seed);
      set<f64>(state.closest, row, square);
      set<f32>(dense.upper, row, upperFromExact(dense.rows.screen, square));
      changed = true;
    }
  }
  if (changed) sumChunk(state, begin, end);
}

/**
 * The index at which the running sum of value times weight passes `target`. If rounding lets it run
 * off the end, the last index that counts for something; -1 if there is none.
 */
export function drawIndex(values: usize, weights: usize, begin: i32, end: i32, target: f64): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(values);
  }
  let last = -1;
  for (let i = begin; i < end; i++) {
    const mass = get<f64>(values, i) * weightOf(weights, i);
    if (mass <= 0) continue;
    last = i;
    target -= mass;
    if (target < 0) break;
  }
  return last;
}

/** Draws a row from the distribution, given a `uniform` in [0, 1); -1 if every row is on a seed. */
export function drawRow(state: Potential, uniform: f64): i32 {
  if (!ASC_NO_ASSERT) {
    assertPotential(state);
    assert(0 <= uniform && uniform < 1);
  }
  const target = uniform * weightedSum(state.chunkCosts, 0, 0, state.chunks);
  const chunk = drawIndex(state.chunkCosts, 0, 0, state.chunks, target);
  if (chunk < 0) return -1;
  const begin = chunk * state.chunkRows;
  const end = min(begin + state.chunkRows, state.rows);
  const rest = target - weightedSum(state.chunkCosts, 0, 0, chunk);
  return drawIndex(state.closest, state.weights, begin, end, rest);
}

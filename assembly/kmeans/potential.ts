// The D^2 distribution of k-means++: each row's exact squared distance to its closest seed.

import { at, get, set, weightOf } from '../core/runtime/arrays';
import { assertArrays, assertChunk, assertOrdered, assertRange } from '../core/runtime/asserts';
import { sumF64 } from '../core/runtime/lanes';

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
  /** Int32 per row: a bit for each candidate that may be closer than `closest`. */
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

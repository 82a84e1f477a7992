// Hartigan's single-row moves. They count the shift of both means, and so can improve on a
// clustering that Lloyd's algorithm cannot.

import { at, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertRows, assertSameWidth, rowAt, widenRow } from '../../core/data/matrix';


@unmanaged
export class Hartigan {
  rows: Matrix;
  weights: usize;
  /** The clusters' means and float64 weights, kept up to date. */
  means: Matrix;
  totals: usize;
  /** Two int32 per row: its cluster, and the one that it may move to. A move swaps them. */
  choices: usize;
  /** Room for one row as float64. */
  work: usize;
}

/** Adds the row in `work` to a cluster; a negative weight takes it out. */
function shiftMean(state: Hartigan, cluster: i32, weight: f64): void {
  const total = get<f64>(state.totals, cluster) + weight;
  set<f64>(state.totals, cluster, total);
  const mean = rowAt(state.means, cluster);
  const cols = state.means.cols;
  const share = f64x2.splat(weight / total);
  for (let j = 0; j < cols; j += 2) {
    const old = v128.load(at<f64>(mean, j));
    const moved = f64x2.add(
      old,
      f64x2.mul(share, f64x2.sub(v128.load(at<f64>(state.work, j)), old)),
    );
    if (j + 1 < cols) v128.store(at<f64>(mean, j), moved);
    else v128.store_lane<f64>(at<f64>(mean, j), moved, 0);
  }
}

/** Moves each row in the range whose move lowers the inertia. Returns how many moved. */
export function moveRows(state: Hartigan, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertRows(state.rows, begin, end);
    assertSameWidth(state.rows, state.means);
    assert(state.means.wide);
    assertArrays<i32>(state.choices);
    assertArrays<f64>(state.totals, state.work);
  }
  let moves = 0;
  for (let row = begin; row < end; row++) {
    const from = get<i32>(state.choices, 2 * row);
    const to = get<i32>(state.choices, 2 * row + 1);
    const weight = weightOf(state.weights, row);
    const here = get<f64>(state.totals, from);
    const there = get<f64>(state.totals, to);
    if (weight == 0 || here <= weight * (1 + 1e-6)) continue;
    const saved = (here / (here - weight)) * exactSquare(state.rows, row, state.means, from);
    const spent = (there / (there + weight)) * exactSquare(state.rows, row, state.means, to);
    if (spent >= saved * (1 - 1e-9)) continue;
    widenRow(state.rows, row, state.work);
    shiftMean(state, from, -weight);
    shiftMean(state, to, weight);
    set<i32>(state.choices, 2 * row, to);
    set<i32>(state.choices, 2 * row + 1, from);
    moves++;
  }
  return moves;
}

// The candidate sets of Lai and Huang, "Fast global k-means clustering using cluster membership and
// inequality" (2010). A row's sketch is its projections on a few axes and the length of the rest.
// Sketches are no farther apart than their rows, so most rows are ruled out in float32:
//
//   panel of 8 rows:  | axis 0 | axis 1 | ... | remainder | limit |      32 bytes each

import { at, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare, squaredDistance } from '../../core/distance/exact';
import { Matrix, assertRows, assertSameWidth, rowAt, widenRow } from '../../core/data/matrix';
import { dotValues } from '../../core/linalg/vectors';
import { clearValues } from './assign';
import { finishMean } from './trials';

/** Far above the rounding of a float32 sketch, as a share of its length, and of a sum of squares. */
const SKETCH_ERROR: f64 = 1e-6;
const SUM_ERROR: f64 = 1e-5;
/** Keeps a limit above squares that underflow. */
const LEAST_LIMIT: f64 = 1e-30;


@unmanaged
export class CandidateScan {
  /** The caller's rows and weights, and the int32 row of each item. */
  source: Matrix;
  weights: usize;
  picks: usize;
  /** Float64: the picked rows, in the order of their first projection once they are sketched. */
  rows: Matrix;
  /** Sketches are of (row - origin) * scale, whose length is at most 1. */
  origin: usize;
  scale: f64;
  /** Orthonormal float64 rows. */
  axes: usize;
  axisCount: i32;
  sketches: usize;
  /** The present centres, the int32 label of each source row, and each item's float64 square. */
  centres: Matrix;
  labels: usize;
  squares: usize;
  /** The largest of `squares`. */
  largest: f64;
  passes: i32;
  /** The item that item 0 of a scan stands for. */
  first: i32;
  /** Out, by item less `first`: the float64 gain of the last pass and, unless 0, its mean. */
  gains: usize;
  means: usize;
}

function assertPicked(scan: CandidateScan, begin: i32, end: i32): void {
  assertRows(scan.rows, begin, end);
  assertSameWidth(scan.source, scan.rows);
  assert(scan.rows.wide);
  assertArrays<i32>(scan.picks);
  assertArrays<f64>(scan.origin);
}

/** The address of an item's first projection. The others follow 32 bytes apart. */
@inline
function sketchAt(scan: CandidateScan, item: i32): usize {
  return scan.sketches + ((<usize>(item & ~7) * <usize>(scan.axisCount + 2) + (item & 7)) << 2);
}

/** target = (target - factor * other) * scale */
@inline
function subtract(target: usize, factor: f64, other: usize, scale: f64, cols: i32): void {
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const part = f64x2.mul(f64x2.splat(factor), v128.load(at<f64>(other, j)));
    const rest = f64x2.sub(v128.load(at<f64>(target, j)), part);
    v128.store(at<f64>(target, j), f64x2.mul(rest, f64x2.splat(scale)));
  }
  if (j < cols) set<f64>(target, j, (get<f64>(target, j) - factor * get<f64>(other, j)) * scale);
}

/** Fills `rows` with the picked rows, centred and scaled, for finding the axes. */
export function centrePicked(scan: CandidateScan, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertPicked(scan, begin, end);
  for (let item = begin; item < end; item++) {
    const row = rowAt(scan.rows, item);
    widenRow(scan.source, get<i32>(scan.picks, item), row);
    subtract(row, 1, scan.origin, scan.scale, scan.rows.cols);
  }
}

/** The remainder comes from the residual itself, since a difference of squares would cancel. */
function sketch(scan: CandidateScan, row: usize, residual: usize, out: usize): void {
  const cols = scan.rows.cols;
  for (let j = 0; j < cols; j++) set<f64>(residual, j, get<f64>(row, j));
  subtract(residual, 1, scan.origin, scan.scale, cols);
  for (let a = 0; a < scan.axisCount; a++) {
    const axis = at<f64>(scan.axes, a * cols);
    const projection = dotValues<f64>(residual, axis, cols);
    set<f32>(out, a << 3, <f32>projection);
    subtract(residual, projection, axis, 1, cols);
  }
  set<f32>(out, scan.axisCount << 3, <f32>sqrt(dotValues<f64>(residual, residual, cols)));
}

export function sketchPickedScratch(scan: CandidateScan): usize {
  return 8 * <usize>scan.rows.cols;
}

/** Fills `rows` with the picked rows as they are, and sketches them. */
export function sketchPicked(scan: CandidateScan, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPicked(scan, begin, end);
    assertArrays<f32>(scan.sketches);
    if (scan.axisCount) assertArrays<f64>(scan.axes);
    assertScratch(thread);
  }
  for (let item = begin; item < end; item++) {
    widenRow(scan.source, get<i32>(scan.picks, item), rowAt(scan.rows, item));
    sketch(scan, rowAt(scan.rows, item), thread.scratch, sketchAt(scan, item));
  }
}

/** No centre that wins a row of this length has a sketch farther than this from the row's. */
@inline
function reachOf(scan: CandidateScan, square: f64, length: f64): f64 {
  return sqrt(square) * scan.scale * (1 + SUM_ERROR) + length * SKETCH_ERROR;
}

/** Sets the squares and the limits for the present centres. */
export function limitPicked(scan: CandidateScan, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPicked(scan, begin, end);
    assertSameWidth(scan.rows, scan.centres);
    assertArrays<i32>(scan.labels);
    assertArrays<f32>(scan.sketches);
    assertArrays<f64>(scan.squares);
  }
  for (let item = begin; item < end; item++) {
    const label = get<i32>(scan.labels, get<i32>(scan.picks, item));
    const square = exactSquare(scan.rows, item, scan.centres, label);
    set<f64>(scan.squares, item, square);
    const length = sqrt(
      squaredDistance<f64, f64>(rowAt(scan.rows, item), scan.origin, scan.rows.cols),
    );
    const reach = reachOf(scan, square, length * scan.scale);
    const limit = square > 0 ? reach * reach + LEAST_LIMIT : 0;
    set<f32>(sketchAt(scan, item), (scan.axisCount + 1) << 3, <f32>limit);
  }
}

/** The first item whose first projection is not below a value. */
function placeOf(scan: CandidateScan, value: f64): i32 {
  let low = 0;
  for (let high = scan.rows.rows; low < high;) {
    const middle = (low + high) >>> 1;
    if (<f64>load<f32>(sketchAt(scan, middle)) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Lists the panels with rows that a sketch cannot rule out, as an int32 first item and a bit for each
 * such row. Returns the list's end. `own` has each of the sketch's values in all lanes of a vector.
 */
function screenWindow(scan: CandidateScan, own: usize, list: usize): usize {
  const middle = <f64>load<f32>(own);
  const reach = reachOf(scan, scan.largest, 2);
  const end = placeOf(scan, middle + reach);
  const ownEnd = own + 32 * <usize>(scan.axisCount + 1);
  let item = placeOf(scan, middle - reach) & ~7;
  for (let column = sketchAt(scan, item); item < end; item += 8, column += 32) {
    let low = f32x4.splat(0);
    let high = low;
    for (let value = own; value < ownEnd; value += 32, column += 32) {
      const lowGap = f32x4.sub(v128.load(column), v128.load(value));
      const highGap = f32x4.sub(v128.load(column, 16), v128.load(value));
      low = f32x4.add(low, f32x4.mul(lowGap, lowGap));
      high = f32x4.add(high, f32x4.mul(highGap, highGap));
    }
    const lanes =
      i32x4.bitmask(f32x4.lt(low, v128.load(column))) |
      (i32x4.bitmask(f32x4.lt(high, v128.load(column, 16))) << 4);
    store<i32>(list, item);
    store<i32>(list, lanes, 4);
    list += (<usize>(lanes != 0)) << 3;
  }
  return list;
}

/** Turns the list of panels into one of items, without a branch for each, and counts them. */
function listSurvivors(panels: usize, panelsEnd: usize, items: usize): i32 {
  let count = 0;
  for (; panels < panelsEnd; panels += 8) {
    const first = load<i32>(panels);
    let lanes = load<i32>(panels, 4);
    const place = at<i32>(items, count);
    count += popcnt(lanes);
    for (let i = 0; i < 8; i++, lanes &= lanes - 1) set<i32>(place, i, first + ctz(lanes));
  }
  return count;
}


@inline
function addPull(pull: usize, weight: f64, row: usize, trial: usize, cols: i32): void {
  const weights = f64x2.splat(weight);
  // The pull has room for a column too many.
  for (let offset: usize = 0; offset < (<usize>cols) << 3; offset += 16) {
    const gap = f64x2.sub(v128.load(row + offset), v128.load(trial + offset));
    v128.store(pull + offset, f64x2.add(v128.load(pull + offset), f64x2.mul(weights, gap)));
  }
}

// Scratch memory: the trial centre, a spare row, the trial's sketch, and the two lists.
@inline
function rowBytes(scan: CandidateScan): usize {
  return 8 * <usize>(scan.rows.cols + 1);
}

export function scanCandidatesScratch(scan: CandidateScan): usize {
  return 2 * rowBytes(scan) + 32 * <usize>(scan.axisCount + 1) + 5 * <usize>(scan.rows.rows + 16);
}

/** Returns the gain of the trial centre, and if `moves`, takes it to the mean of the rows it wins. */
function passOver(scan: CandidateScan, moves: bool, thread: Thread): f64 {
  const rows = scan.rows;
  const cols = rows.cols;
  const trial = thread.scratch;
  const pull = trial + rowBytes(scan);
  const own = pull + rowBytes(scan);
  const items = own + 32 * <usize>(scan.axisCount + 1);
  const panels = at<i32>(items, rows.rows + 16);
  sketch(scan, trial, pull, own);
  for (let place = own; place < items; place += 32) v128.store(place, v128.load_splat<f32>(place));
  const count = listSurvivors(panels, screenWindow(scan, own, panels), items);
  thread.distances += <f64>count;
  clearValues(pull, cols + 1);
  let gain: f64 = 0;
  let mass: f64 = 0;
  for (let i = 0; i < count; i++) {
    const item = get<i32>(items, i);
    const row = at<f64>(rows.data, item * cols);
    const saved = get<f64>(scan.squares, item) - squaredDistance<f64, f64>(row, trial, cols);
    const weight = weightOf(scan.weights, get<i32>(scan.picks, item));
    gain += weight * f64x2.extract_lane(f64x2.pmax(f64x2.splat(saved), f64x2.splat(0)), 0);
    if (!moves || saved <= 0) continue;
    mass += weight;
    addPull(pull, weight, row, trial, cols);
  }
  finishMean(pull, trial, cols, mass);
  for (let j = 0; j < cols; j++) set<f64>(trial, j, get<f64>(pull, j));
  return gain;
}

export function scanCandidates(scan: CandidateScan, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPicked(scan, scan.first + begin, scan.first + end);
    assert(scan.passes > 0);
    assertArrays<f32>(scan.sketches);
    assertArrays<f64>(scan.squares, scan.gains);
    assertScratch(thread);
  }
  const cols = scan.rows.cols;
  const trial = thread.scratch;
  set<f64>(trial, cols, 0);
  for (let i = begin; i < end; i++) {
    widenRow(scan.rows, scan.first + i, trial);
    let gain = passOver(scan, scan.passes > 1 || scan.means != 0, thread);
    for (let pass = 2; pass <= scan.passes && gain > 0; pass++) {
      gain = passOver(scan, pass < scan.passes || scan.means != 0, thread);
    }
    set<f64>(scan.gains, i, gain);
    if (scan.means) memory.copy(at<f64>(scan.means, i * cols), trial, (<usize>cols) << 3);
  }
}

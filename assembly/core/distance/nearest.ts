// The nearest member of a set of panels: screened first, and settled exactly where that is close.

import { assertSameWidth } from '../data/matrix';
import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { gatherIndexed, highHalves, lowHalves, zipHigh, zipLow } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { exactSquare } from './exact';
import {
  BATCH_ROWS,
  CUTOFF,
  EXACT,
  FIRST,
  LOWER_FIRST,
  LOWER_SECOND,
  NEAREST,
  NORM,
  RECORD,
  ROW,
  SECOND,
  SQUARES,
  UPPER,
  batchBytes,
  lanesWithinCutoff,
  openRange,
  screenBatch,
} from './batch';
import {
  FAR,
  PANEL_WIDTH,
  Panels,
  Screen,
  ScreenedRows,
  assertScreening,
  cutoff,
  lowerBounds,
  upperBounds,
  upperFromExact,
} from './screen';

/** The second least of two sorted pairs. */
@inline
function secondOf(firstA: v128, secondA: v128, firstB: v128, secondB: v128): v128 {
  return f32x4.pmin(f32x4.pmax(firstA, firstB), f32x4.pmin(secondA, secondB));
}

/** Four squares with their lane in the three low bits, so that a minimum also tells its place. */
@inline
function tagged(address: usize, lanes: v128): v128 {
  return v128.or(v128.and(v128.load(address, SQUARES), i32x4.splat(~7)), lanes);
}

/** Merges a panel's SQUARES into FIRST and SECOND, with the slot of the least under NEAREST. */
function keepLeastTwo(batch: usize, count: i32, firstSlot: i32): void {
  const lowLanes = i32x4(0, 1, 2, 3);
  const highLanes = i32x4(4, 5, 6, 7);
  for (let i = 0; i < count; i += 4) {
    const squares = batch + ((<usize>i) << 5);
    // Each pair of rows is sorted lane by lane, then transposed and merged down to two lanes a row.
    let low = tagged(squares, lowLanes);
    let high = tagged(squares + 16, highLanes);
    let firstA = f32x4.pmin(low, high);
    let secondA = f32x4.pmax(low, high);
    low = tagged(squares + 32, lowLanes);
    high = tagged(squares + 48, highLanes);
    let firstB = f32x4.pmin(low, high);
    let secondB = f32x4.pmax(low, high);
    low = zipLow(firstA, firstB);
    high = zipHigh(firstA, firstB);
    const first01 = f32x4.pmin(low, high);
    const second01 = secondOf(low, zipLow(secondA, secondB), high, zipHigh(secondA, secondB));

    low = tagged(squares + 64, lowLanes);
    high = tagged(squares + 80, highLanes);
    firstA = f32x4.pmin(low, high);
    secondA = f32x4.pmax(low, high);
    low = tagged(squares + 96, lowLanes);
    high = tagged(squares + 112, highLanes);
    firstB = f32x4.pmin(low, high);
    secondB = f32x4.pmax(low, high);
    low = zipLow(firstA, firstB);
    high = zipHigh(firstA, firstB);
    const first23 = f32x4.pmin(low, high);
    const second23 = secondOf(low, zipLow(secondA, secondB), high, zipHigh(secondA, secondB));

    low = lowHalves(first01, first23);
    high = highHalves(first01, first23);
    const first = f32x4.pmin(low, high);
    const second = secondOf(
      low,
      lowHalves(second01, second23),
      high,
      highHalves(second01, second23),
    );

    const entry = at<f32>(batch, i);
    const oldFirst = v128.load(entry, FIRST);
    const slots = i32x4.add(v128.and(first, i32x4.splat(7)), i32x4.splat(firstSlot));
    // Panels come in rising order, so the latest improvement has the highest slot.
    const improved = v128.and(slots, f32x4.lt(first, oldFirst));
    v128.store(entry, i32x4.max_s(v128.load(entry, NEAREST), improved), NEAREST);
    v128.store(entry, secondOf(oldFirst, v128.load(entry, SECOND), first, second), SECOND);
    v128.store(entry, f32x4.pmin(oldFirst, first), FIRST);
  }
}

function forgetLeastTwo(batch: usize, count: i32): void {
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(batch, i);
    v128.store(entry, f32x4.splat(FAR), FIRST);
    v128.store(entry, f32x4.splat(FAR), SECOND);
    v128.store(entry, i32x4.splat(0), NEAREST);
  }
}

function boundLeastTwo(batch: usize, count: i32, panels: Panels): void {
  const screen = panels.source.screen;
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(batch, i);
    const norms = v128.load(entry, NORM);
    const first = v128.load(entry, FIRST);
    v128.store(entry, upperBounds(screen, norms, first), UPPER);
    v128.store(entry, lowerBounds(screen, norms, first), LOWER_FIRST);
    v128.store(entry, lowerBounds(screen, norms, v128.load(entry, SECOND)), LOWER_SECOND);
    v128.store(entry, gatherIndexed(panels.members, entry + NEAREST), NEAREST);
  }
}

/** Screens an open batch against panels `from` up to `to`. Fills NEAREST and the three bounds. */
export function screenNearest(batch: usize, count: i32, panels: Panels, from: i32, to: i32): void {
  if (!ASC_NO_ASSERT) {
    assertRange(0, count, BATCH_ROWS);
    assertRange(from, to, panels.count);
  }
  forgetLeastTwo(batch, count);
  for (let panel = from; panel < to; panel++) {
    screenBatch(batch, count, panels, panel);
    keepLeastTwo(batch, count, panel * PANEL_WIDTH);
  }
  boundLeastTwo(batch, count, panels);
}

/** As `screenNearest`, for one panel whose SQUARES are already there. */
export function rankSquares(batch: usize, count: i32, panels: Panels, panel: i32): void {
  forgetLeastTwo(batch, count);
  keepLeastTwo(batch, count, panel * PANEL_WIDTH);
  boundLeastTwo(batch, count, panels);
}

/** Makes an exact square the least so far of an entry, and narrows its CUTOFF to match. */
@inline
function keepExact(batch: usize, entry: i32, screen: Screen, square: f64): void {
  const upper = upperFromExact(screen, square);
  set<f32>(batch + CUTOFF, entry, cutoff(screen, get<f32>(batch + NORM, entry), upper));
  set<f64>(batch + EXACT, entry, square);
}

/** Readies an entry for `settlePanel` by measuring the member that is its `label` so far. */
export function startSettling(
  batch: usize,
  entry: i32,
  rows: ScreenedRows,
  panels: Panels,
  label: i32,
): void {
  const square = exactSquare(
    rows.matrix,
    get<i32>(batch + ROW, entry),
    panels.source.matrix,
    label,
  );
  keepExact(batch, entry, rows.screen, square);
}

/** Measures the members of a panel that pass each entry's CUTOFF. Ties go to the lowest index. */
export function settlePanel(
  batch: usize,
  count: i32,
  rows: ScreenedRows,
  panels: Panels,
  panel: i32,
  labels: usize,
): void {
  screenBatch(batch, count, panels, panel);
  for (let i = 0; i < count; i++) {
    const row = get<i32>(batch + ROW, i);
    for (let lanes = lanesWithinCutoff(batch, i); lanes; lanes &= lanes - 1) {
      const member = get<i32>(panels.members, panel * PANEL_WIDTH + ctz(lanes));
      if (member < 0 || member == get<i32>(labels, row)) continue;
      const square = exactSquare(rows.matrix, row, panels.source.matrix, member);
      const least = get<f64>(batch + EXACT, i);
      if (square < least || (square == least && member < get<i32>(labels, row))) {
        keepExact(batch, i, rows.screen, square);
        set<i32>(labels, row, member);
      }
    }
  }
}


@unmanaged
export class NearestTask {
  rows: ScreenedRows;
  centres: Panels;
  /** Out, int32 per row. */
  labels: usize;
  /** Out, float32 per row, or both 0: bounds on the distance to the nearest and to all others. */
  upper: usize;
  lower: usize;
}

export function assertNearest(task: NearestTask, begin: i32, end: i32): void {
  assertScreening(task.rows, begin, end, task.centres);
  assertSameWidth(task.rows.matrix, task.centres.source.matrix);
  assertArrays<i32>(task.labels);
  if (task.upper || task.lower) assertArrays<f32>(task.upper, task.lower);
}

/** Gives each row of an open batch its exact nearest centre. The batch is used up. */
export function assignBatch(task: NearestTask, batch: usize, count: i32, thread: Thread): void {
  const centres = task.centres;
  screenNearest(batch, count, centres, 0, centres.count);
  thread.distances +=
    <f64>count * <f64>min(centres.source.matrix.rows, centres.count * PANEL_WIDTH);
  let undecided = 0;
  for (let i = 0; i < count; i++) {
    const entry = at<f32>(batch, i);
    const row = load<i32>(entry, ROW);
    const upper = load<f32>(entry, UPPER);
    let lower = load<f32>(entry, LOWER_SECOND);
    set<i32>(task.labels, row, load<i32>(entry, NEAREST));
    if (lower <= upper) {
      lower = load<f32>(entry, LOWER_FIRST);
      set<i32>(batch + ROW, undecided, row);
      set<usize>(batch + RECORD, undecided, load<usize>(entry, RECORD));
      set<f32>(batch + NORM, undecided, load<f32>(entry, NORM));
      startSettling(batch, undecided++, task.rows, centres, get<i32>(task.labels, row));
    }
    if (task.upper) {
      set<f32>(task.upper, row, upper);
      set<f32>(task.lower, row, lower);
    }
  }
  if (!undecided) return;
  thread.settled += undecided;
  for (let panel = 0; panel < centres.count; panel++) {
    settlePanel(batch, undecided, task.rows, centres, panel, task.labels);
  }
}

export function assignRowsScratch(task: NearestTask): usize {
  return batchBytes(task.rows);
}

export function assignRows(task: NearestTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertNearest(task, begin, end);
    assertScratch(thread);
  }
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    openRange(thread.scratch, task.rows, first, count);
    assignBatch(task, thread.scratch, count, thread);
  }
}

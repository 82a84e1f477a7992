// Elkan's and Hamerly's tests together, as in Mortensen et al. (2023). A row that they leave in doubt
// is measured in full by their triangle-based k-means, and level by level by Marigold.

import { assertRows, assertSameWidth } from '../../core/data/matrix';
import { fillFloat32, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import {
  FAR,
  PANEL_WIDTH,
  ScreenedRows,
  lowerFromExact,
  raise,
  upperFromExact,
} from '../../core/distance/screen';
import { HalfDistances } from './half-distances';
import { lineAt, loosenLine } from './lower-table';
import { Stepwise, assertStepwise, searchBytes, searchLevels } from './stepwise';


@unmanaged
export class Triangle {
  rows: ScreenedRows;
  halves: HalfDistances;
  labels: usize;
  /** Float32 per row, and a table of lower bounds with an entry per centre. */
  upper: usize;
  lower: usize;
  drift: usize;
  /** Set if the bounds hold nothing yet. */
  fresh: bool;
}

function assertTriangle(state: Triangle, begin: i32, end: i32): void {
  assertRows(state.rows.matrix, begin, end);
  assertSameWidth(state.rows.matrix, state.halves.centres.source.matrix);
  assertArrays<i32>(state.labels);
  assertArrays<f32>(state.upper, state.lower, state.drift);
  assertArrays<f32>(state.halves.table, state.halves.halfGaps);
}


@unmanaged
export class Marigold {
  bounds: Triangle;
  search: Stepwise;
}


@inline
function strideOf(state: Triangle): i32 {
  return state.halves.centres.count * PANEL_WIDTH;
}

/** Brings a row's bounds up to date. Returns its line, ready for a search, or 0 if its label stays. */
function openLine(state: Triangle, row: i32): usize {
  const stride = strideOf(state);
  const line = lineAt(state.lower, stride, row);
  if (state.fresh) {
    fillFloat32(line, stride, FAR);
    fillFloat32(line, state.halves.centres.source.matrix.rows, 0);
    set<f32>(state.upper, row, Infinity);
    set<i32>(state.labels, row, 0);
    return line;
  }
  const label = get<i32>(state.labels, row);
  const drift = f32x4.splat(get<f32>(state.drift, label));
  const upper = f32x4.extract_lane(raise(f32x4.splat(get<f32>(state.upper, row)), drift), 0);
  set<f32>(state.upper, row, upper);
  const others = loosenLine(line, state.drift, stride);
  if (upper < others || upper < get<f32>(state.halves.halfGaps, label)) return 0;
  set<f32>(line, label, 0);
  return line;
}


@inline
function closeLine(state: Triangle, row: i32, line: usize, upper: f32): void {
  set<f32>(state.upper, row, upper);
  set<f32>(line, get<i32>(state.labels, row), FAR);
}

/** Measures the present label, then each centre that the bounds allow. Returns the upper bound. */
function searchInFull(state: Triangle, row: i32, line: usize, thread: Thread): f32 {
  const screen = state.rows.screen;
  const rows = state.rows.matrix;
  const centres = state.halves.centres.source.matrix;
  const former = get<i32>(state.labels, row);
  let label = former;
  let least = exactSquare(rows, row, centres, label);
  let upper = upperFromExact(screen, least);
  let gaps = lineAt(state.halves.table, strideOf(state), label);
  let measured = 1;
  set<f32>(line, label, lowerFromExact(screen, least));
  for (let c = 0; c < centres.rows; c++) {
    if (upper < get<f32>(line, c) || upper < get<f32>(gaps, c) || c == former) continue;
    const square = exactSquare(rows, row, centres, c);
    measured++;
    set<f32>(line, c, lowerFromExact(screen, square));
    if (square < least || (square == least && c < label)) {
      label = c;
      least = square;
      upper = upperFromExact(screen, square);
      gaps = lineAt(state.halves.table, strideOf(state), c);
    }
  }
  thread.distances += measured;
  thread.coefficients += <f64>measured * rows.cols;
  set<i32>(state.labels, row, label);
  return upper;
}

export function assignTriangle(state: Triangle, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) assertTriangle(state, begin, end);
  for (let row = begin; row < end; row++) {
    const line = openLine(state, row);
    if (line) closeLine(state, row, line, searchInFull(state, row, line, thread));
  }
}

export function assignMarigoldScratch(state: Marigold): usize {
  return searchBytes(state.search);
}

export function assignMarigold(state: Marigold, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertTriangle(state.bounds, begin, end);
    assertStepwise(state.search, begin, end);
    assert(state.bounds.labels == state.search.labels);
    assertScratch(thread);
  }
  const bounds = state.bounds;
  const gapBytes = (<usize>strideOf(bounds)) << 2;
  for (let row = begin; row < end; row++) {
    const line = openLine(bounds, row);
    if (!line) continue;
    const loose = get<f32>(bounds.upper, row);
    const upper = searchLevels(
      state.search,
      row,
      loose,
      line,
      bounds.halves.table,
      gapBytes,
      thread,
    );
    closeLine(bounds, row, line, upper);
  }
}

// Float64 rows in panels of eight, so that a vector holds one column of two rows at any width:
//
//   panel p:  | column 0 of rows 8p..8p+7 | column 1 of rows 8p..8p+7 | ...
//
// Every kernel of the family takes a distance column by column, so that all agree to the last bit.

import { at, get, roundUp, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, rowAt } from '../../core/data/matrix';

export const NORM_L2: i32 = 0;
export const NORM_L1: i32 = 1;
export const NORM_LINF: i32 = 2;

/** The norms as type arguments, which give each its own code. L2 distances are squared. */
export type L2 = u8;
export type L1 = u16;
export type Linf = u32;


@unmanaged
export class PointPanels {
  panels: usize;
  /** Float64 per row. The rows that fill the last panel are zeros, and weigh nothing. */
  weights: usize;
  rows: i32;
  cols: i32;
  norm: i32;
}

export function assertPoints(points: PointPanels): void {
  assert(points.rows >= 0 && points.cols > 0);
  assert(points.norm == NORM_L2 || points.norm == NORM_L1 || points.norm == NORM_LINF);
  assertArrays<f64>(points.panels);
}

/** A chunk of whole panels, or the last. */
export function assertPointChunk(points: PointPanels, begin: i32, end: i32, chunkRows: i32): void {
  assertPoints(points);
  assertRange(begin, end, points.rows);
  assertChunk(begin, end, chunkRows);
  assert(chunkRows % 8 == 0);
  assertArrays<f64>(points.weights);
}

/** The address of a row's first value. The others follow 64 bytes apart. */
@inline
export function pointAt(points: PointPanels, row: i32): usize {
  return points.panels + ((<usize>(row & ~7) * <usize>points.cols + <usize>(row & 7)) << 3);
}

/** As `f64x2.abs`, for which V8 loads the mask's address and then the mask at every use. */
@inline
export function magnitudes(values: v128): v128 {
  return v128.and(values, i64x2.splat(i64.MAX_VALUE));
}

/** A distance so far, extended by one more column. */
@inline
export function extend<N>(distance: v128, a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  if (sizeof<N>() == sizeof<L2>()) return f64x2.add(distance, f64x2.mul(difference, difference));
  if (sizeof<N>() == sizeof<L1>()) return f64x2.add(distance, magnitudes(difference));
  return f64x2.pmax(distance, magnitudes(difference));
}

/** The distance in the first column alone. */
@inline
export function firstTerm<N>(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return sizeof<N>() == sizeof<L2>() ? f64x2.mul(difference, difference) : magnitudes(difference);
}

/** Writes the eight distances from a panel's rows to a centre. */
@inline
export function measurePanel<N>(panel: usize, centre: usize, cols: i32, out: usize): void {
  let value = v128.load_splat<f64>(centre);
  let a = firstTerm<N>(value, v128.load(panel));
  let b = firstTerm<N>(value, v128.load(panel, 16));
  let c = firstTerm<N>(value, v128.load(panel, 32));
  let d = firstTerm<N>(value, v128.load(panel, 48));
  for (let j = 1, column = panel + 64; j < cols; j++, column += 64) {
    value = v128.load_splat<f64>(at<f64>(centre, j));
    a = extend<N>(a, value, v128.load(column));
    b = extend<N>(b, value, v128.load(column, 16));
    c = extend<N>(c, value, v128.load(column, 32));
    d = extend<N>(d, value, v128.load(column, 48));
  }
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
}

/** The same for the panel that starts at `row`, where the choice of norm may cost a branch. */
export function measureInNorm(points: PointPanels, row: i32, centre: usize, out: usize): void {
  const panel = pointAt(points, row);
  if (points.norm == NORM_L2) measurePanel<L2>(panel, centre, points.cols, out);
  else if (points.norm == NORM_L1) measurePanel<L1>(panel, centre, points.cols, out);
  else measurePanel<Linf>(panel, centre, points.cols, out);
}


@unmanaged
export class PointPackTask {
  source: Matrix;
  /** Float64 per row of the source, or 0. */
  weights: usize;
  /** Int32 per point: its row in the source. 0 takes the rows in order. */
  picks: usize;
  points: PointPanels;
}

/** Items are rows, up to the end of the last panel. */
export function packPoints(task: PointPackTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPoints(task.points);
    assertMatrix(task.source);
    assertRange(begin, end, roundUp(task.points.rows, 8));
    assert(task.source.cols == task.points.cols);
    assert(task.picks || task.points.rows <= task.source.rows);
    assertArrays<f64>(task.points.weights);
  }
  const points = task.points;
  const cols = points.cols;
  const wide = task.source.wide;
  for (let i = begin; i < end; i++) {
    const target = pointAt(points, i);
    if (i >= points.rows) {
      for (let j = 0; j < cols; j++) set<f64>(target, j << 3, 0);
      set<f64>(points.weights, i, 0);
      continue;
    }
    const row = task.picks ? get<i32>(task.picks, i) : i;
    const source = rowAt(task.source, row);
    for (let j = 0; j < cols; j++) {
      set<f64>(target, j << 3, wide ? get<f64>(source, j) : <f64>get<f32>(source, j));
    }
    set<f64>(points.weights, i, weightOf(task.weights, row));
  }
}


@unmanaged
export class PointDistanceTask {
  points: PointPanels;
  centres: usize;
  count: i32;
  /** The row, a multiple of 8, that item 0 stands for. */
  firstRow: i32;
  /** Out, float64: `count` true distances per item. */
  distances: usize;
}

function measureAll<N>(task: PointDistanceTask, begin: i32, end: i32, eight: usize): void {
  const cols = task.points.cols;
  const count = task.count;
  for (let item = begin; item < end; item += 8) {
    const panel = pointAt(task.points, task.firstRow + item);
    const rows = min(8, end - item);
    for (let c = 0; c < count; c++) {
      measurePanel<N>(panel, at<f64>(task.centres, c * cols), cols, eight);
      for (let pair = eight; sizeof<N>() == sizeof<L2>() && pair < eight + 64; pair += 16) {
        v128.store(pair, f64x2.sqrt(v128.load(pair)));
      }
      for (let i = 0; i < rows; i++) {
        set<f64>(task.distances, (item + i) * count + c, get<f64>(eight, i));
      }
    }
  }
}

export function measurePointsScratch(_task: PointDistanceTask): usize {
  return 64;
}

export function measurePoints(task: PointDistanceTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPoints(task.points);
    assertRange(task.firstRow + begin, task.firstRow + end, task.points.rows);
    assert((task.firstRow + begin) % 8 == 0);
    assertArrays<f64>(task.centres, task.distances);
    assertScratch(thread);
  }
  const norm = task.points.norm;
  if (norm == NORM_L2) measureAll<L2>(task, begin, end, thread.scratch);
  else if (norm == NORM_L1) measureAll<L1>(task, begin, end, thread.scratch);
  else measureAll<Linf>(task, begin, end, thread.scratch);
}

function areEqual(a: usize, b: usize, cols: i32): bool {
  for (let j = 0; j < cols; j++) if (get<f64>(a, j << 3) != get<f64>(b, j << 3)) return false;
  return true;
}

/** Adds the rows that weigh something and are new to a list of `count`, until it has `most`. */
export function listDistinctPoints(
  points: PointPanels,
  begin: i32,
  end: i32,
  list: usize,
  count: i32,
  most: i32,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertPoints(points);
    assertRange(begin, end, points.rows);
    assertRange(0, count, most);
    assertArrays<i32>(list);
  }
  for (let row = begin; row < end && count < most; row++) {
    if (get<f64>(points.weights, row) == 0) continue;
    const point = pointAt(points, row);
    let i = 0;
    while (i < count && !areEqual(point, pointAt(points, get<i32>(list, i)), points.cols)) i++;
    if (i == count) set<i32>(list, count++, row);
  }
  return count;
}

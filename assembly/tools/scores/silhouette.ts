// The silhouette's sums, from blocks of dot products. Rows have places, in order of cluster. Each
// meets all the others in that order, so it needs one running sum and not one for each cluster.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import {
  Matrix,
  assertMatrix,
  assertRows,
  assertSameWidth,
  loadLast,
  loadPair,
  rowAt,
} from '../../core/data/matrix';

/** The rows at a run of places, less an origin and scaled. */
@unmanaged
export class ShiftedRows {
  source: Matrix;
  /** Int32 per place: its row of `source`. */
  order: usize;
  first: i32;
  /** The place whose row is the origin. */
  origin: i32;
  /** A power of two. */
  scale: f64;
  /** Out: the rows, and the float64 squared norm of each. */
  values: Matrix;
  norms: usize;
}

function shiftRow<From, To>(row: usize, origin: usize, cols: i32, scale: f64, out: usize): f64 {
  const scales = f64x2.splat(scale);
  let squares = f64x2.splat(0);
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const pair = f64x2.mul(f64x2.sub(loadPair<From>(row, j), loadPair<From>(origin, j)), scales);
    if (sizeof<To>() == 8) v128.store(at<To>(out, j), pair);
    else v128.store_lane<i64>(at<To>(out, j), f32x4.demote_f64x2_zero(pair), 0);
    squares = f64x2.add(squares, f64x2.mul(pair, pair));
  }
  if (j == cols) return sumF64(squares);
  const last = (<f64>get<From>(row, j) - <f64>get<From>(origin, j)) * scale;
  set<To>(out, j, <To>last);
  return sumF64(squares) + last * last;
}

function shiftRange<From, To>(task: ShiftedRows, begin: i32, end: i32): void {
  const source = task.source;
  const origin = rowAt(source, get<i32>(task.order, task.origin));
  for (let i = begin; i < end; i++) {
    const row = rowAt(source, get<i32>(task.order, task.first + i));
    const out = rowAt(task.values, i);
    set<f64>(task.norms, i, shiftRow<From, To>(row, origin, source.cols, task.scale, out));
  }
}

export function shiftRows(task: ShiftedRows, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.values, begin, end);
    assertSameWidth(task.source, task.values);
    assertArrays<i32>(task.order);
    assertArrays<f64>(task.norms);
  }
  if (task.source.wide) {
    if (task.values.wide) shiftRange<f64, f64>(task, begin, end);
    else shiftRange<f64, f32>(task, begin, end);
  } else if (task.values.wide) shiftRange<f32, f64>(task, begin, end);
  else shiftRange<f32, f32>(task, begin, end);
}


@unmanaged
export class SilhouetteTask {
  left: ShiftedRows;
  right: ShiftedRows;
  /** Left by right: the dot products, and float64 distances. They may share their memory. */
  products: Matrix;
  distances: Matrix;
  /** A square under this share of its two norms, plus the floor, is taken from differences. */
  leastShare: f64;
  floor: f64;
  /** Int32 per place: the first place of its cluster, and the one past the last. */
  starts: usize;
  ends: usize;
  /** Float64 per place: its distances to the cluster under way, and to its own, summed. */
  running: usize;
  own: usize;
  /** Float64 per place: its least mean distance to another cluster so far. */
  nearest: usize;
}

function assertPlaceSums(task: SilhouetteTask): void {
  assertArrays<i32>(task.starts, task.ends);
  assertArrays<f64>(task.running, task.own, task.nearest);
}

/** Ends the running sum of `place`, which has met all of the cluster that `member` is in. */
@inline
function closeCluster(task: SilhouetteTask, place: i32, member: i32): void {
  const start = get<i32>(task.starts, member);
  const sum = get<f64>(task.running, place);
  set<f64>(task.running, place, 0);
  if (start == get<i32>(task.starts, place)) set<f64>(task.own, place, sum);
  else {
    const mean = sum / <f64>(get<i32>(task.ends, member) - start);
    if (mean < get<f64>(task.nearest, place)) set<f64>(task.nearest, place, mean);
  }
}

function exactDistance(task: SilhouetteTask, i: i32, j: i32): f64 {
  const left = task.left;
  const a = get<i32>(left.order, left.first + i);
  const b = get<i32>(left.order, task.right.first + j);
  return sqrt(exactSquare(left.source, a, left.source, b)) * left.scale;
}

/** |x - y|^2 = |x|^2 + |y|^2 - 2 x.y. A pair that would lose too many digits is marked with -1. */
function measureLine<T>(task: SilhouetteTask, i: i32): void {
  const count = task.distances.cols;
  const products = rowAt(task.products, i);
  const out = rowAt(task.distances, i);
  const norms = task.right.norms;
  const norm = v128.load_splat<f64>(at<f64>(task.left.norms, i));
  const share = f64x2.splat(task.leastShare);
  const floor = f64x2.splat(task.floor);
  const mark = f64x2.splat(-1);
  let marked = f64x2.splat(0);
  for (let j = 0; j < count; j += 2) {
    const isPair = j + 1 < count;
    const product = isPair ? loadPair<T>(products, j) : loadLast<T>(at<T>(products, j));
    const both = f64x2.add(norm, v128.load(at<f64>(norms, j)));
    const square = f64x2.sub(both, f64x2.add(product, product));
    const isClose = f64x2.lt(square, f64x2.add(f64x2.mul(both, share), floor));
    const distance = v128.bitselect(mark, f64x2.sqrt(square), isClose);
    marked = v128.or(marked, isClose);
    if (isPair) v128.store(at<f64>(out, j), distance);
    else v128.store_lane<i64>(at<f64>(out, j), distance, 0);
  }
  if (!v128.any_true(marked)) return;
  for (let j = 0; j < count; j++) {
    if (get<f64>(out, j) < 0) set<f64>(out, j, exactDistance(task, i, j));
  }
}


@inline
function sumRange(values: usize, begin: i32, end: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (; begin + 4 <= end; begin += 4) {
    low = f64x2.add(low, v128.load(at<f64>(values, begin)));
    high = f64x2.add(high, v128.load(at<f64>(values, begin), 16));
  }
  let sum = sumF64(f64x2.add(low, high));
  for (; begin < end; begin++) sum += get<f64>(values, begin);
  return sum;
}

/** Turns lines of products into distances, and has their left rows meet all the right ones. */
export function foldRows(task: SilhouetteTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPlaceSums(task);
    assertRows(task.distances, begin, end);
    assertSameWidth(task.products, task.distances);
    assert(task.distances.wide);
  }
  const first = task.right.first;
  const count = task.distances.cols;
  for (let i = begin; i < end; i++) {
    if (task.products.wide) measureLine<f64>(task, i);
    else measureLine<f32>(task, i);
    const line = rowAt(task.distances, i);
    const place = task.left.first + i;
    for (let j = 0; j < count;) {
      const stop = get<i32>(task.ends, first + j) - first;
      increase<f64>(task.running, place, sumRange(line, j, min(stop, count)));
      if (stop <= count) closeCluster(task, place, first + j);
      j = stop;
    }
  }
}

/** Has right rows meet all the left ones, by the same distances. */
export function foldColumns(task: SilhouetteTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPlaceSums(task);
    assertMatrix(task.distances);
    assertRange(begin, end, task.distances.cols);
    assert(task.distances.wide);
  }
  const lines = task.distances.rows;
  const first = task.right.first;
  const running = at<f64>(task.running, first);
  for (let i = 0; i < lines; i++) {
    const line = rowAt(task.distances, i);
    let j = begin;
    for (; j + 2 <= end; j += 2) {
      const sums = at<f64>(running, j);
      v128.store(sums, f64x2.add(v128.load(sums), v128.load(at<f64>(line, j))));
    }
    if (j < end) increase<f64>(running, j, get<f64>(line, j));
    const member = task.left.first + i;
    if (get<i32>(task.ends, member) != member + 1) continue;
    for (j = begin; j < end; j++) closeCluster(task, first + j, member);
  }
}

/** A row scores 0 if it is alone in its cluster, or if both its mean distances are 0. */
export function sumSilhouettes(task: SilhouetteTask, begin: i32, end: i32): f64 {
  if (!ASC_NO_ASSERT) assertPlaceSums(task);
  let sum: f64 = 0;
  for (let place = begin; place < end; place++) {
    const others = get<i32>(task.ends, place) - get<i32>(task.starts, place) - 1;
    if (others == 0) continue;
    const a = get<f64>(task.own, place) / <f64>others;
    const b = get<f64>(task.nearest, place);
    if (a != b) sum += (b - a) / max(a, b);
  }
  return sum;
}

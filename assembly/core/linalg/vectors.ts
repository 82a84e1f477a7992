// Operations on runs of values. Sums are float64.

import { at, get, increase, set } from '../runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertMatrix, loadLast, loadPair, rowAt } from '../data/matrix';

/** sum + a * b, in lanes of type T. */
@inline
export function addLanes<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

/** The dot product of values of type T with float64 values. */
@inline
export function dotValues<T extends number>(x: usize, y: usize, count: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    low = addLanes<f64>(low, loadPair<T>(at<T>(x, i)), v128.load(at<f64>(y, i)));
    high = addLanes<f64>(high, loadPair<T>(at<T>(x, i), 2), v128.load(at<f64>(y, i), 16));
  }
  let sum = sumF64(f64x2.add(low, high));
  for (; i < count; i++) sum += <f64>get<T>(x, i) * get<f64>(y, i);
  return sum;
}

/**
 * The dot products of float64 values `x` with four runs of type T, which share the loads of `x`.
 * Each is stored in `out` at the index given for it. Its bits are not those of `dotValues`.
 */
@inline
export function dotFour<T>(
  x: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  count: i32,
  out: usize,
  toA: i32,
  toB: i32,
  toC: i32,
  toD: i32,
): void {
  // Two vectors at a time, with eight sums and ten loads, are slower in V8.
  let sumA = f64x2.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  const widening = 8 / sizeof<T>();
  const paired = <usize>(count & ~1) * sizeof<T>();
  for (let offset: usize = 0; offset < paired; offset += 2 * sizeof<T>()) {
    const pair = v128.load(x + offset * widening);
    sumA = addLanes<f64>(sumA, pair, loadPair<T>(a + offset));
    sumB = addLanes<f64>(sumB, pair, loadPair<T>(b + offset));
    sumC = addLanes<f64>(sumC, pair, loadPair<T>(c + offset));
    sumD = addLanes<f64>(sumD, pair, loadPair<T>(d + offset));
  }
  if (count & 1) {
    const last = loadLast<f64>(x + paired * widening);
    sumA = addLanes<f64>(sumA, last, loadLast<T>(a + paired));
    sumB = addLanes<f64>(sumB, last, loadLast<T>(b + paired));
    sumC = addLanes<f64>(sumC, last, loadLast<T>(c + paired));
    sumD = addLanes<f64>(sumD, last, loadLast<T>(d + paired));
  }
  set<f64>(out, toA, sumF64(sumA));
  set<f64>(out, toB, sumF64(sumB));
  set<f64>(out, toC, sumF64(sumC));
  set<f64>(out, toD, sumF64(sumD));
}

/** y += scale * x, for x of type T and y of float64. */
@inline
export function addMultiple<T extends number>(y: usize, scale: f64, x: usize, count: i32): void {
  const factor = f64x2.splat(scale);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const place = at<f64>(y, i);
    v128.store(place, addLanes<f64>(v128.load(place), factor, loadPair<T>(at<T>(x, i))));
  }
  if (i < count) increase<f64>(y, i, scale * <f64>get<T>(x, i));
}

/** out = values / divisor, in float64. The arrays may be the same. */
@inline
export function divideValues(values: usize, count: i32, divisor: f64, out: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(values, out);
  let j = 0;
  for (; j + 2 <= count; j += 2) {
    v128.store(at<f64>(out, j), f64x2.div(v128.load(at<f64>(values, j)), f64x2.splat(divisor)));
  }
  if (j < count) set<f64>(out, j, get<f64>(values, j) / divisor);
}

/** z = a x + b y + c z, in float64. */
@unmanaged
export class CombineTask {
  x: usize;
  y: usize;
  z: usize;
  a: f64;
  b: f64;
  c: f64;
}

export function combineValues(task: CombineTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(task.x, task.y, task.z);
  }
  const x = task.x;
  const y = task.y;
  const z = task.z;
  const a = f64x2.splat(task.a);
  const b = f64x2.splat(task.b);
  const c = f64x2.splat(task.c);
  const keeps = task.c != 0;
  for (let i = begin; i < end; i += 2) {
    let sum = f64x2.mul(a, v128.load(at<f64>(x, i)));
    sum = addLanes<f64>(sum, b, v128.load(at<f64>(y, i)));
    if (keeps) sum = addLanes<f64>(sum, c, v128.load(at<f64>(z, i)));
    if (i + 1 < end) v128.store(at<f64>(z, i), sum);
    else v128.store_lane<f64>(at<f64>(z, i), sum, 0);
  }
}

export const TRANSPOSE_TILE = 32;


@unmanaged
export class TransposeTask {
  source: Matrix;
  /** Of the same precision. */
  target: Matrix;
}

function tilesIn(length: i32): i32 {
  return (length + TRANSPOSE_TILE - 1) / TRANSPOSE_TILE;
}

/** Copies `count` columns of `source`, in the rows from `begin` up to `end`. */
function transposeTile<T>(task: TransposeTask, begin: i32, end: i32, first: i32, count: i32): void {
  const cols = task.source.cols;
  const corner = rowAt(task.source, begin);
  const rows = task.source.rows;
  let line = rowAt(task.target, first);
  for (let j = first; j < first + count; j++, line = at<T>(line, rows)) {
    let place = at<T>(corner, j);
    for (let i = begin; i < end; i++, place = at<T>(place, cols)) set<T>(line, i, load<T>(place));
  }
}

/** An item is a square tile of the source. */
export function transposeTiles(task: TransposeTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    const source = task.source;
    assertMatrix(source);
    assertMatrix(task.target);
    assert(source.rows == task.target.cols && source.cols == task.target.rows);
    assert(source.wide == task.target.wide && source.data != task.target.data);
    assertRange(begin, end, tilesIn(source.rows) * tilesIn(source.cols));
  }
  const source = task.source;
  const across = (source.cols + TRANSPOSE_TILE - 1) / TRANSPOSE_TILE;
  for (let item = begin; item < end; item++) {
    const top = (item / across) * TRANSPOSE_TILE;
    const bottom = min(top + TRANSPOSE_TILE, source.rows);
    const first = (item % across) * TRANSPOSE_TILE;
    const count = min(TRANSPOSE_TILE, source.cols - first);
    if (source.wide) transposeTile<f64>(task, top, bottom, first, count);
    else transposeTile<f32>(task, top, bottom, first, count);
  }
}

// The distance that defines every exact result: float64 differences, summed in one fixed order.
// Each algorithm settles its close calls here, which is why they all agree to the bit.

import { get, set, weightOf } from '../runtime/arrays';
import { assertArrays, assertChunk } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import {
  Divisors,
  Matrix,
  assertRows,
  assertSameWidth,
  dividedBy,
  divisorsOf,
  loadPair,
  rowAt,
} from '../data/matrix';

/** Two float64 from `skip` values past `address`, divided if they are of a `unit` row. */
@inline
function readPair<T>(address: usize, skip: usize, unit: bool, divisors: Divisors): v128 {
  const pair = loadPair<T>(address, skip);
  return unit ? dividedBy(pair, divisors) : pair;
}


@inline
function addSquare(sum: v128, a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.add(sum, f64x2.mul(difference, difference));
}

/** The first `units` of the two rows have divisors. It is a constant wherever this is inlined. */
@inline
function sumSquares<A, B>(
  a: usize,
  b: usize,
  count: i32,
  units: i32,
  ofA: Divisors,
  ofB: Divisors,
): f64 {
  const x = units > 0;
  const y = units > 1;
  let sum0 = f64x2.splat(0);
  if (count >= 8) {
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    do {
      sum0 = addSquare(sum0, readPair<A>(a, 0, x, ofA), readPair<B>(b, 0, y, ofB));
      sum1 = addSquare(sum1, readPair<A>(a, 2, x, ofA), readPair<B>(b, 2, y, ofB));
      sum2 = addSquare(sum2, readPair<A>(a, 4, x, ofA), readPair<B>(b, 4, y, ofB));
      sum3 = addSquare(sum3, readPair<A>(a, 6, x, ofA), readPair<B>(b, 6, y, ofB));
      a += 8 * sizeof<A>();
      b += 8 * sizeof<B>();
      count -= 8;
    } while (count >= 8);
    sum0 = f64x2.add(f64x2.add(sum0, sum1), f64x2.add(sum2, sum3));
  }
  for (; count >= 2; count -= 2) {
    sum0 = addSquare(sum0, readPair<A>(a, 0, x, ofA), readPair<B>(b, 0, y, ofB));
    a += 2 * sizeof<A>();
    b += 2 * sizeof<B>();
  }
  if (!count) return sumF64(sum0);
  const last = f64x2.extract_lane(
    f64x2.sub(readPair<A>(a, 0, x, ofA), readPair<B>(b, 0, y, ofB)),
    0,
  );
  return sumF64(sum0) + last * last;
}

/** The squared distance between `count` values of type A and as many of type B. */
export function squaredDistance<A, B>(a: usize, b: usize, count: i32): f64 {
  return sumSquares<A, B>(a, b, count, 0, changetype<Divisors>(0), changetype<Divisors>(0));
}

/** The rows of `a` have divisors, and so have those of `b` unless it is float64. */
function unitSquare(a: Matrix, i: i32, b: Matrix, j: i32): f64 {
  if (!ASC_NO_ASSERT) assert(b.wide || b.divisors != 0);
  const own = divisorsOf(a, i);
  if (b.wide) return sumSquares<f32, f64>(rowAt(a, i), rowAt(b, j), a.cols, 1, own, own);
  return sumSquares<f32, f32>(rowAt(a, i), rowAt(b, j), a.cols, 2, own, divisorsOf(b, j));
}

/** The squared distance between row i of `a` and row j of `b`. */
export function exactSquare(a: Matrix, i: i32, b: Matrix, j: i32): f64 {
  if (a.divisors) return unitSquare(a, i, b, j);
  if (!ASC_NO_ASSERT) assert(!b.divisors);
  const x = rowAt(a, i);
  const y = rowAt(b, j);
  const cols = a.cols;
  if (a.wide) {
    return b.wide ? squaredDistance<f64, f64>(x, y, cols) : squaredDistance<f32, f64>(y, x, cols);
  }
  return b.wide ? squaredDistance<f32, f64>(x, y, cols) : squaredDistance<f32, f32>(x, y, cols);
}


@unmanaged
export class CostTask {
  rows: Matrix;
  centres: Matrix;
  labels: usize;
  weights: usize;
  chunkRows: i32;
  /** Out, float64 per chunk: the weighted sum of squared distances. */
  chunkCosts: usize;
  /** Out, float64 per row, or 0: the squared distance to the row's centre. */
  squares: usize;
}

export function measureCosts(task: CostTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertSameWidth(task.rows, task.centres);
    assertArrays<i32>(task.labels);
    assertArrays<f64>(task.chunkCosts);
  }
  const squares = task.squares;
  let cost: f64 = 0;
  for (let row = begin; row < end; row++) {
    const square = exactSquare(task.rows, row, task.centres, get<i32>(task.labels, row));
    if (squares) set<f64>(squares, row, square);
    cost += weightOf(task.weights, row) * square;
  }
  set<f64>(task.chunkCosts, begin / task.chunkRows, cost);
}

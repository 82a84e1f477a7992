// Sums of weighted rows, carried as a float64 and its rounding error. With 106 bits the order of
// the terms does not show in the result, and a row that is taken out again leaves no trace.
//
// A sum is a run of 32-byte cells, one for each two columns and a last one for the weight:
//   | high, high | low, low | high, high | low, low | ... | weight, 0 | its low, 0 |

import { at } from '../runtime/arrays';
import {
  Matrix,
  dividePair,
  dividedBy,
  divisorsOf,
  loadLast,
  loadPair,
  rowAt,
} from '../data/matrix';

export function sumBytes(cols: i32): usize {
  return (<usize>(((cols + 1) >> 1) + 1)) << 5;
}

/** What rounding lost in `sum = a + b` (Knuth). */
@inline
export function sumError(a: v128, b: v128, sum: v128): v128 {
  const fromB = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, fromB)), f64x2.sub(b, fromB));
}


@inline
function highBits(a: v128): v128 {
  const spread = f64x2.mul(a, f64x2.splat(134217729));
  return f64x2.sub(spread, f64x2.sub(spread, a));
}

/** What rounding lost in `product = a * b` (Dekker). */
@inline
export function productError(a: v128, b: v128, product: v128): v128 {
  const aHigh = highBits(a);
  const bHigh = highBits(b);
  const aLow = f64x2.sub(a, aHigh);
  const bLow = f64x2.sub(b, bHigh);
  let error = f64x2.sub(f64x2.mul(aHigh, bHigh), product);
  error = f64x2.add(f64x2.add(error, f64x2.mul(aHigh, bLow)), f64x2.mul(aLow, bHigh));
  return f64x2.add(error, f64x2.mul(aLow, bLow));
}


@inline
export function addToCell(cell: usize, value: v128): void {
  const high = v128.load(cell);
  const sum = f64x2.add(high, value);
  v128.store(cell, sum);
  v128.store(cell, f64x2.add(v128.load(cell, 16), sumError(high, value, sum)), 16);
}


@inline
function addWeighted(cell: usize, values: v128, weights: v128, unit: bool): void {
  const product = f64x2.mul(values, weights);
  addToCell(cell, product);
  if (unit) return;
  v128.store(cell, f64x2.add(v128.load(cell, 16), productError(values, weights, product)), 16);
}

export function addValues<T>(sum: usize, row: usize, cols: i32, weight: f64): void {
  const weights = f64x2.splat(weight);
  const unit = abs(weight) == 1;
  let j = 0;
  for (; j + 2 <= cols; j += 2, sum += 32) {
    addWeighted(sum, loadPair<T>(at<T>(row, j)), weights, unit);
  }
  if (j < cols) {
    addWeighted(sum, loadLast<T>(at<T>(row, j)), weights, unit);
    sum += 32;
  }
  addToCell(sum, f64x2(weight, 0));
}

/** The same for a float32 row with divisors. */
export function addDivided(sum: usize, matrix: Matrix, index: i32, weight: f64): void {
  const row = rowAt(matrix, index);
  const cols = matrix.cols;
  const divisors = divisorsOf(matrix, index);
  const weights = f64x2.splat(weight);
  const unit = abs(weight) == 1;
  for (let j = 0; j < cols; j += 2, sum += 32) {
    const values = j + 1 < cols ? loadPair<f32>(at<f32>(row, j)) : loadLast<f32>(at<f32>(row, j));
    addWeighted(sum, dividedBy(values, divisors), weights, unit);
  }
  addToCell(sum, f64x2(weight, 0));
}

/** Adds a row to a sum. A negative weight takes it out. */
@inline
export function addRow(sum: usize, matrix: Matrix, row: i32, weight: f64): void {
  if (!ASC_NO_ASSERT) assert(!matrix.divisors);
  if (matrix.wide) addValues<f64>(sum, rowAt(matrix, row), matrix.cols, weight);
  else addValues<f32>(sum, rowAt(matrix, row), matrix.cols, weight);
}

/** The bits of `addToCell` for one value and then the other, with half the loads and stores. */
@inline
function addBoth(cell: usize, first: v128, second: v128): void {
  const high = v128.load(cell);
  const half = f64x2.add(high, first);
  const whole = f64x2.add(half, second);
  const low = f64x2.add(v128.load(cell, 16), sumError(high, first, half));
  v128.store(cell, whole);
  v128.store(cell, f64x2.add(low, sumError(half, second, whole)), 16);
}

/** Adds two rows, each times 1 or -1. */
export function addTwoRows<T>(sum: usize, cols: i32, a: usize, x: f64, b: usize, y: f64): void {
  const flipA = f64x2.splat(copysign(0, x));
  const flipB = f64x2.splat(copysign(0, y));
  for (; cols >= 2; cols -= 2, sum += 32, a += 2 * sizeof<T>(), b += 2 * sizeof<T>()) {
    addBoth(sum, v128.xor(loadPair<T>(a), flipA), v128.xor(loadPair<T>(b), flipB));
  }
  if (cols) {
    addBoth(sum, v128.xor(loadLast<T>(a), flipA), v128.xor(loadLast<T>(b), flipB));
    sum += 32;
  }
  store<f64>(sum, load<f64>(sum) + (x + y));
}

/** The same for rows i and j of a matrix with divisors. The sign goes into the last division. */
export function addTwoDivided(sum: usize, matrix: Matrix, i: i32, x: f64, j: i32, y: f64): void {
  const ofA = divisorsOf(matrix, i);
  const ofB = divisorsOf(matrix, j);
  const highA = f64x2.splat(ofA.high);
  const lowA = f64x2.splat(ofA.low);
  const lengthA = f64x2.splat(x * ofA.length);
  const highB = f64x2.splat(ofB.high);
  const lowB = f64x2.splat(ofB.low);
  const lengthB = f64x2.splat(y * ofB.length);
  let a = rowAt(matrix, i);
  let b = rowAt(matrix, j);
  let cols = matrix.cols;
  for (; cols >= 2; cols -= 2, sum += 32, a += 8, b += 8) {
    addBoth(
      sum,
      dividePair(loadPair<f32>(a), highA, lowA, lengthA),
      dividePair(loadPair<f32>(b), highB, lowB, lengthB),
    );
  }
  if (cols) {
    addBoth(
      sum,
      dividePair(loadLast<f32>(a), highA, lowA, lengthA),
      dividePair(loadLast<f32>(b), highB, lowB, lengthB),
    );
    sum += 32;
  }
  store<f64>(sum, load<f64>(sum) + (x + y));
}


@inline
function addPlainly(cell: usize, a: v128, signA: v128, b: v128, signB: v128): void {
  const both = f64x2.add(f64x2.mul(a, signA), f64x2.mul(b, signB));
  v128.store(cell, f64x2.add(v128.load(cell), both));
}

/** Adds two float32 rows times -1, 0 or 1, where it is known that no sum can round. */
export function addExactRows(sum: usize, cols: i32, a: usize, x: f64, b: usize, y: f64): void {
  const signA = f64x2.splat(x);
  const signB = f64x2.splat(y);
  for (; cols >= 2; cols -= 2, sum += 32, a += 8, b += 8) {
    addPlainly(sum, loadPair<f32>(a), signA, loadPair<f32>(b), signB);
  }
  if (cols) {
    addPlainly(sum, loadLast<f32>(a), signA, loadLast<f32>(b), signB);
    sum += 32;
  }
  store<f64>(sum, load<f64>(sum) + (x + y));
}

/** Adds one sum to another. */
export function addSum(sum: usize, other: usize, cols: i32): void {
  for (const end = sum + sumBytes(cols); sum < end; sum += 32, other += 32) {
    addToCell(sum, v128.load(other));
    v128.store(sum, f64x2.add(v128.load(sum, 16), v128.load(other, 16)), 16);
  }
}

/**
 * (high + low) / (weight + weightLow), with one step of refinement so that it is rounded once. The step
 * keeps 26 bits, so that a mean halfway between two floats is not decided by the sum's own rounding.
 */
@inline
export function divide(high: v128, low: v128, weight: v128, weightLow: v128): v128 {
  const quotient = f64x2.div(f64x2.add(high, low), f64x2.add(weight, weightLow));
  const product = f64x2.mul(quotient, weight);
  let rest = f64x2.sub(f64x2.add(f64x2.sub(high, product), low), f64x2.mul(quotient, weightLow));
  rest = f64x2.sub(rest, productError(quotient, weight, product));
  return f64x2.add(quotient, highBits(f64x2.div(rest, f64x2.add(weight, weightLow))));
}

/** Writes the mean of a sum as float64, padded to even length. */
export function writeMean(sum: usize, cols: i32, target: usize): void {
  const weightCell = sum + sumBytes(cols) - 32;
  const weight = v128.load_splat<f64>(weightCell);
  const weightLow = v128.load_splat<f64>(weightCell, 16);
  for (; sum < weightCell; sum += 32, target += 16) {
    v128.store(target, divide(v128.load(sum), v128.load(sum, 16), weight, weightLow));
  }
}

import { assertArrays, assertIndex, assertRange } from '../runtime/asserts';
import { lowHalves } from '../runtime/lanes';
import { Thread } from '../runtime/thread';

/** Row-major values without padding. Kernels may read, but not use, 64 bytes past the end. */
@unmanaged
export class Matrix {
  data: usize;
  rows: i32;
  cols: i32;
  /** Float64 if set, else float32. */
  wide: bool;
  /**
   * 0, or Divisors for each float32 row, which then stands for a float64 row of unit length. Only the
   * screens, exact distances, sums and `widenRow` know of them.
   */
  divisors: usize;
}

/** A value x stands for x / largest / length, rounded after each division. */
@unmanaged
export class Divisors {
  /**
   * 1 / largest, as its leading 29 bits and the rest. Then x high is exact, and x high + x low is too
   * near the quotient of two float32 to round any other way.
   */
  high: f64;
  low: f64;
  length: f64;
}


@inline
export function divisorsOf(matrix: Matrix, row: i32): Divisors {
  return changetype<Divisors>(matrix.divisors + <usize>row * offsetof<Divisors>());
}


@inline
export function dividePair(values: v128, high: v128, low: v128, length: v128): v128 {
  return f64x2.div(f64x2.add(f64x2.mul(values, high), f64x2.mul(values, low)), length);
}

/** What two values of a row with these divisors stand for. */
@inline
export function dividedBy(values: v128, divisors: Divisors): v128 {
  const place = changetype<usize>(divisors);
  const high = v128.load_splat<f64>(place, offsetof<Divisors>('high'));
  const low = v128.load_splat<f64>(place, offsetof<Divisors>('low'));
  return dividePair(values, high, low, v128.load_splat<f64>(place, offsetof<Divisors>('length')));
}

/** Writes `count` float32 values as the float64 that they stand for. */
export function divideRow(source: usize, count: i32, divisors: Divisors, target: usize): void {
  const high = f64x2.splat(divisors.high);
  const low = f64x2.splat(divisors.low);
  const length = f64x2.splat(divisors.length);
  for (; count >= 2; count -= 2, source += 8, target += 16) {
    v128.store(target, dividePair(loadPair<f32>(source), high, low, length));
  }
  if (count) v128.store_lane<f64>(target, dividePair(loadLast<f32>(source), high, low, length), 0);
}

export function assertMatrix(matrix: Matrix): void {
  assert(matrix.rows >= 0 && matrix.cols >= 0);
  assert(!matrix.wide || !matrix.divisors);
  if (matrix.wide) assertArrays<f64>(matrix.data);
  else assertArrays<f32>(matrix.data);
}

export function assertRows(matrix: Matrix, begin: i32, end: i32): void {
  assertMatrix(matrix);
  assertRange(begin, end, matrix.rows);
}

export function assertSameWidth(a: Matrix, b: Matrix): void {
  assertMatrix(a);
  assertMatrix(b);
  assert(a.cols == b.cols);
}


@inline
export function rowAt(matrix: Matrix, row: i32): usize {
  return matrix.data + ((<usize>row * <usize>matrix.cols) << (2 + <usize>matrix.wide));
}

/** Two neighbouring values of type T, `skip` values past `address`, as float64. */
@inline
export function loadPair<T>(address: usize, skip: usize = 0): v128 {
  if (sizeof<T>() == 8) return v128.load(address + skip * 8);
  return f64x2.promote_low_f32x4(v128.load_zero<i64>(address + skip * 4));
}

/** One value of type T as float64 in the low lane, with 0 in the high lane. */
@inline
export function loadLast<T>(address: usize): v128 {
  if (sizeof<T>() == 8) return v128.load_zero<i64>(address);
  return f64x2.promote_low_f32x4(v128.load_zero<i32>(address));
}

/** Four float64 values as float32. */
@inline
export function narrowPairs(low: v128, high: v128): v128 {
  return lowHalves(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high));
}

/** Writes a row as float64. */
export function widenRow(matrix: Matrix, row: i32, target: usize): void {
  const source = rowAt(matrix, row);
  const cols = <usize>matrix.cols;
  if (matrix.wide) {
    memory.copy(target, source, cols << 3);
    return;
  }
  if (matrix.divisors) {
    divideRow(source, matrix.cols, divisorsOf(matrix, row), target);
    return;
  }
  let j: usize = 0;
  for (; j + 2 <= cols; j += 2) v128.store(target + (j << 3), loadPair<f32>(source, j));
  if (j < cols) store<f64>(target + (j << 3), <f64>load<f32>(source + (j << 2)));
}

/** Copies a row of any matrix into a row of a float64 matrix. */
export function copyRow(source: Matrix, row: i32, target: Matrix, targetRow: i32): void {
  if (!ASC_NO_ASSERT) {
    assertSameWidth(source, target);
    assert(target.wide);
    assertIndex(row, source.rows);
    assertIndex(targetRow, target.rows);
  }
  widenRow(source, row, rowAt(target, targetRow));
}

/** Writes float64 values as float32, and tells whether that lost nothing. */
export function narrowValues(source: usize, count: i32, target: usize): bool {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    assertArrays<f64>(source);
    assertArrays<f32>(target);
  }
  let lost = i32x4.splat(0);
  let i: usize = 0;
  for (; i + 2 <= <usize>count; i += 2) {
    const pair = v128.load(source + (i << 3));
    const narrow = f32x4.demote_f64x2_zero(pair);
    v128.store_lane<i64>(target + (i << 2), narrow, 0);
    lost = v128.or(lost, f64x2.ne(pair, f64x2.promote_low_f32x4(narrow)));
  }
  if (i < <usize>count) {
    const value = load<f64>(source + (i << 3));
    store<f32>(target + (i << 2), <f32>value);
    if (<f64>(<f32>value) != value) return false;
  }
  return !v128.any_true(lost);
}

/** Writes unsigned bytes as float32. */
export function widenBytes(source: usize, count: i32, target: usize): void {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    assertArrays<u8>(source);
    assertArrays<f32>(target);
  }
  let i: usize = 0;
  for (; i + 4 <= <usize>count; i += 4) {
    const shorts = i16x8.extend_low_i8x16_u(v128.load_zero<i32>(source + i));
    v128.store(target + (i << 2), f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(shorts)));
  }
  for (; i < <usize>count; i++) store<f32>(target + (i << 2), <f32>load<u8>(source + i));
}

export const PAGE_BYTES: i32 = 4096;

/** Writes to each page of a matrix that has no values yet, so that the system provides it. */
export function touchPages(matrix: Matrix, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(matrix);
    assertRange(begin, end, <i32>((rowAt(matrix, matrix.rows) - matrix.data) / PAGE_BYTES));
  }
  for (let page = begin; page < end; page++) store<u8>(matrix.data + <usize>page * PAGE_BYTES, 0);
}

import { assertArrays } from './asserts';

/** The address of element `index` of an array of T. */
@inline
export function at<T>(array: usize, index: i32): usize {
  return array + ((<usize>index) << alignof<T>());
}


@inline
export function get<T>(array: usize, index: i32): T {
  return load<T>(at<T>(array, index));
}


@inline
export function set<T>(array: usize, index: i32, value: T): void {
  store<T>(at<T>(array, index), value);
}


@inline
export function increase<T extends number>(array: usize, index: i32, amount: T): void {
  set<T>(array, index, <T>(get<T>(array, index) + amount));
}

/** A row's weight; the address 0 stands for all ones. */
@inline
export function weightOf(weights: usize, row: i32): f64 {
  return weights ? get<f64>(weights, row) : 1;
}

/** `step` is a power of two. */
@inline
export function roundUp(value: i32, step: i32): i32 {
  return (value + step - 1) & -step;
}

export function fillInt32(array: usize, count: i32, value: i32): void {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    if (count) assertArrays<i32>(array);
  }
  let i = 0;
  for (; i + 4 <= count; i += 4) v128.store(at<i32>(array, i), i32x4.splat(value));
  for (; i < count; i++) set<i32>(array, i, value);
}


@inline
export function fillFloat32(array: usize, count: i32, value: f32): void {
  fillInt32(array, count, reinterpret<i32>(value));
}

/**
 * Wasm has no prefetch, but reading a word of each cache line lets the misses overlap. The result
 * must be stored somewhere, or the compiler drops the reads.
 */
@inline
export function fetchLines(address: usize, bytes: usize): i32 {
  let bits = load<i32>(address + bytes - 4);
  for (let offset: usize = 0; offset < bytes; offset += 64) bits ^= load<i32>(address + offset);
  return bits;
}

/** The largest magnitude, or NaN. Without their signs, the bits of floats rise as they do. */
export function largestFloat32(values: usize, count: i32): f32 {
  let highs = i32x4.splat(0);
  let j = 0;
  for (; j + 4 <= count; j += 4)
    highs = i32x4.max_s(highs, f32x4.abs(v128.load(at<f32>(values, j))));
  let high = max(
    max(i32x4.extract_lane(highs, 0), i32x4.extract_lane(highs, 1)),
    max(i32x4.extract_lane(highs, 2), i32x4.extract_lane(highs, 3)),
  );
  for (; j < count; j++) high = max(high, get<i32>(values, j) & i32.MAX_VALUE);
  return reinterpret<f32>(high);
}

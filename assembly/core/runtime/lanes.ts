// Helpers across the lanes of a vector.

@inline
export function sumF64(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}


@inline
export function sumF32(v: v128): f32 {
  const pairs = f32x4.add(v, highHalves(v, v));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}


@inline
export function sumI32(v: v128): i32 {
  const pairs = i32x4.add(v, highHalves(v, v));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}


@inline
export function minF32(v: v128): f32 {
  const pairs = f32x4.pmin(v, highHalves(v, v));
  return f32x4.extract_lane(f32x4.pmin(pairs, v128.shuffle<f32>(pairs, pairs, 1, 1, 1, 1)), 0);
}

/** a0 b0 a1 b1 */
@inline
export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

/** a2 b2 a3 b3 */
@inline
export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

/** a0 a1 b0 b1 */
@inline
export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

/** a2 a3 b2 b3 */
@inline
export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** The 32-bit values at four addresses. */
@inline
export function gather(a: usize, b: usize, c: usize, d: usize): v128 {
  let v = v128.load_zero<i32>(a);
  v = v128.load_lane<i32>(b, v, 1);
  v = v128.load_lane<i32>(c, v, 2);
  return v128.load_lane<i32>(d, v, 3);
}

/** All ones in the first `count` 32-bit lanes. */
@inline
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

/** The 32-bit entries of `table` at the four int32 indices stored at `indices`. */
@inline
export function gatherIndexed(table: usize, indices: usize): v128 {
  return gather(
    table + (load<usize>(indices) << 2),
    table + (load<usize>(indices, 4) << 2),
    table + (load<usize>(indices, 8) << 2),
    table + (load<usize>(indices, 12) << 2),
  );
}

/** The reverse of `gatherIndexed`. */
@inline
export function scatterIndexed(table: usize, indices: usize, values: v128): void {
  v128.store_lane<i32>(table + (load<usize>(indices) << 2), values, 0);
  v128.store_lane<i32>(table + (load<usize>(indices, 4) << 2), values, 1);
  v128.store_lane<i32>(table + (load<usize>(indices, 8) << 2), values, 2);
  v128.store_lane<i32>(table + (load<usize>(indices, 12) << 2), values, 3);
}

/** The 32-bit values `offset` bytes past the four addresses stored at `list`. */
@inline
export function gatherAt(list: usize, offset: usize): v128 {
  return gather(
    load<usize>(list) + offset,
    load<usize>(list, 4) + offset,
    load<usize>(list, 8) + offset,
    load<usize>(list, 12) + offset,
  );
}

/** A bit for each of eight 32-bit lanes whose sign is set. */
@inline
export function laneMask(low: v128, high: v128): i32 {
  return i32x4.bitmask(low) | (i32x4.bitmask(high) << 4);
}

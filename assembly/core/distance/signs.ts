// Projections as the bits of a code.

/** Bit i is set if value i of the 32 float32 at `values` is above 0. */
@inline
export function signBits(values: usize): u32 {
  const low = positiveSixteen(values);
  return low | (positiveSixteen(values + 64) << 16);
}


@inline
function positiveSixteen(values: usize): u32 {
  return i8x16.bitmask(i8x16.narrow_i16x8_s(positiveEight(values), positiveEight(values + 32)));
}


@inline
function positiveEight(values: usize): v128 {
  const zero = f32x4.splat(0);
  return i16x8.narrow_i32x4_s(
    f32x4.gt(v128.load(values), zero),
    f32x4.gt(v128.load(values, 16), zero),
  );
}

// The triangle inequality on angles, written on cosines. A centre turns by an angle whose cosine is
// p. Each formula is a cosine of a sum or a difference of angles, and stops being a bound where that
// passes 180 degrees or 0; there the bound is the end of the range.

import { at } from '../../core/runtime/arrays';
import { minF32 } from '../../core/runtime/lanes';

/** Every stored bound is widened by this, which covers float32's rounding in one step. */
export const SLACK: f32 = 1e-6;

/** An entry that bounds nothing, such as padding or the row's own centre. */
export const NO_COSINE: f32 = -2;


@inline
function sines(cosines: v128): v128 {
  const one = f32x4.splat(1);
  const squares = f32x4.mul(f32x4.sub(one, cosines), f32x4.add(one, cosines));
  return f32x4.sqrt(f32x4.pmax(f32x4.splat(0), squares));
}

/** l p - sin(l) sin(p), or -1 unless p > -l. */
@inline
export function turnAway(lower: v128, cosine: v128, sine: v128): v128 {
  const turned = f32x4.sub(f32x4.mul(lower, cosine), f32x4.mul(sines(lower), sine));
  const bound = v128.bitselect(turned, f32x4.splat(-1), f32x4.gt(cosine, f32x4.neg(lower)));
  return f32x4.sub(bound, f32x4.splat(SLACK));
}

/** u p + sin(u) sin(p), or 1 unless p > u. */
@inline
export function turnTowards(upper: v128, cosine: v128, sine: v128): v128 {
  const turned = f32x4.add(f32x4.mul(upper, cosine), f32x4.mul(sines(upper), sine));
  const bound = v128.bitselect(turned, f32x4.splat(1), f32x4.gt(cosine, upper));
  return f32x4.add(bound, f32x4.splat(SLACK));
}


@inline
export function maxF32(v: v128): f32 {
  return -minF32(f32x4.neg(v));
}

/** Raises each upper bound of a line by its centre's turn, and returns the greatest. */
export function turnLine(line: usize, cosines: usize, sines: usize, stride: i32): f32 {
  let most = f32x4.splat(NO_COSINE);
  for (let i: usize = 0; i < (<usize>stride) << 2; i += 16) {
    const upper = turnTowards(v128.load(line + i), v128.load(cosines + i), v128.load(sines + i));
    v128.store(line + i, upper);
    most = f32x4.pmax(most, upper);
  }
  return maxF32(most);
}

export function greatestOf(line: usize, stride: i32): f32 {
  let most = f32x4.splat(NO_COSINE);
  for (let j = 0; j < stride; j += 4) most = f32x4.pmax(most, v128.load(at<f32>(line, j)));
  return maxF32(most);
}

// exp without tables. With x = n log 2 + r, exp x = 2^n (1 + r + r^2 P(r)), where P interpolates at
// the Chebyshev points of |r| <= (log 2) / 2. Log 2 comes in two parts, the first so short that its
// product with n is exact (Cody and Waite). 2^n comes in two factors, so that results overflow and
// become subnormal where they should. Lanes whose result is 0 are computed as exp 0 and then cleared,
// because processors are slow to underflow. NaN stays NaN.

import { at } from '../runtime/arrays';
import { assertArrays, assertOrdered } from '../runtime/asserts';
import { Thread } from '../runtime/thread';


@inline
function lineF32(r: v128, constant: f32, slope: f32): v128 {
  return f32x4.add(f32x4.mul(r, f32x4.splat(slope)), f32x4.splat(constant));
}


@inline
function lineF64(r: v128, constant: f64, slope: f64): v128 {
  return f64x2.add(f64x2.mul(r, f64x2.splat(slope)), f64x2.splat(constant));
}

/** exp(x - n log 2) */
@inline
function expRestF32(x: v128, n: v128): v128 {
  const rough = f32x4.sub(x, f32x4.mul(n, f32x4.splat(0.693359375)));
  const r = f32x4.sub(rough, f32x4.mul(n, f32x4.splat(<f32>(Math.LN2 - 0.693359375))));
  const square = f32x4.mul(r, r);
  let p = f32x4.mul(square, f32x4.splat(0.00139261818));
  p = f32x4.mul(square, f32x4.add(p, lineF32(r, 0.0416665546, 0.00836317763)));
  p = f32x4.mul(square, f32x4.add(p, lineF32(r, 0.5, 0.16666577)));
  return f32x4.add(f32x4.add(p, r), f32x4.splat(1));
}

/** Adding 1.5 * 2^23 rounds, and leaves n plus two exponent biases in the low bits. */
const SHIFT_F32: f32 = 12582912 + 254;

/** exp of four float32 values, to about one unit in the last place. */
@inline
export function expF32(values: v128): v128 {
  const vanishes = f32x4.lt(values, f32x4.splat(-104));
  const x = f32x4.pmin(v128.andnot(values, vanishes), f32x4.splat(89));
  const biased = lineF32(x, SHIFT_F32, <f32>Math.LOG2E);
  let p = expRestF32(x, f32x4.sub(biased, f32x4.splat(SHIFT_F32)));
  const half = i32x4.shr_u(biased, 1);
  p = f32x4.mul(f32x4.mul(p, i32x4.shl(half, 23)), i32x4.shl(i32x4.sub(biased, half), 23));
  return v128.andnot(p, vanishes);
}

/** The same for values within 80 of zero, where n can simply be added to the exponent. */
@inline
export function expModerateF32(x: v128): v128 {
  const biased = lineF32(x, SHIFT_F32, <f32>Math.LOG2E);
  const p = expRestF32(x, f32x4.sub(biased, f32x4.splat(SHIFT_F32)));
  return i32x4.add(p, i32x4.shl(i32x4.sub(biased, f32x4.splat(SHIFT_F32)), 23));
}

/** exp of two float64 values, to about one unit in the last place. */
@inline
export function expF64(values: v128): v128 {
  const vanishes = f64x2.lt(values, f64x2.splat(-746));
  const x = f64x2.pmin(v128.andnot(values, vanishes), f64x2.splat(710));
  // Adding 1.5 * 2^52 rounds, and leaves n plus two exponent biases in the low bits.
  const shift: f64 = 6755399441055744 + 2046;
  const biased = lineF64(x, shift, Math.LOG2E);
  const n = f64x2.sub(biased, f64x2.splat(shift));
  const rough = f64x2.sub(x, f64x2.mul(n, f64x2.splat(0.6931471803691238)));
  const r = f64x2.sub(rough, f64x2.mul(n, f64x2.splat(1.9082149292705877e-10)));
  const square = f64x2.mul(r, r);
  const fourth = f64x2.mul(square, square);
  let high = f64x2.mul(square, lineF64(r, 2.7620085455018414e-7, 2.510038319586702e-8));
  high = f64x2.mul(
    square,
    f64x2.add(high, lineF64(r, 2.4801521302241082e-5, 2.7557268464831627e-6)),
  );
  high = f64x2.mul(
    fourth,
    f64x2.add(high, lineF64(r, 0.001388888891720967, 0.00019841269863050506)),
  );
  let p = f64x2.mul(square, lineF64(r, 0.041666666666624136, 0.008333333333330063));
  p = f64x2.add(p, lineF64(r, 0.5000000000000001, 0.16666666666666669));
  p = f64x2.mul(square, f64x2.add(p, high));
  p = f64x2.add(f64x2.add(p, r), f64x2.splat(1));
  const half = i64x2.shr_u(biased, 1);
  p = f64x2.mul(f64x2.mul(p, i64x2.shl(half, 52)), i64x2.shl(i64x2.sub(biased, half), 52));
  return v128.andnot(p, vanishes);
}


@inline
function expScaled<T>(source: usize, scale: v128): v128 {
  if (sizeof<T>() == 8) return expF64(f64x2.mul(v128.load(source), scale));
  return expF32(f32x4.mul(v128.load(source), scale));
}

/** target = exp(scale * source), for `count` values of type T. The arrays may be the same. */
export function expValues<T>(source: usize, count: i32, scale: f64, target: usize): void {
  const factor = sizeof<T>() == 8 ? f64x2.splat(scale) : f32x4.splat(<f32>scale);
  const bytes = <usize>count * sizeof<T>();
  let i: usize = 0;
  // One exp is a long chain of dependent steps; four at a time keep the processor busy.
  for (; i + 64 <= bytes; i += 64) {
    const a = expScaled<T>(source + i, factor);
    const b = expScaled<T>(source + i + 16, factor);
    const c = expScaled<T>(source + i + 32, factor);
    const d = expScaled<T>(source + i + 48, factor);
    v128.store(target + i, a);
    v128.store(target + i, b, 16);
    v128.store(target + i, c, 32);
    v128.store(target + i, d, 48);
  }
  for (; i + 16 <= bytes; i += 16) v128.store(target + i, expScaled<T>(source + i, factor));
  if (i == bytes) return;
  const last = expScaled<T>(source + i, factor);
  if (bytes & 8) v128.store_lane<i64>(target + i, last, 0);
  else v128.store_lane<i32>(target + i, last, 0);
  if (bytes - i == 12) v128.store_lane<i32>(target + i + 8, last, 2);
}


@unmanaged
export class ExpTask {
  source: usize;
  target: usize;
  scale: f64;
  /** Float64 if set, else float32. */
  wide: bool;
}

export function exponentiateValues(task: ExpTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f32>(task.source, task.target);
  }
  const source = task.source;
  const target = task.target;
  if (task.wide)
    expValues<f64>(at<f64>(source, begin), end - begin, task.scale, at<f64>(target, begin));
  else expValues<f32>(at<f32>(source, begin), end - begin, task.scale, at<f32>(target, begin));
}

// Ratios and derivatives of the gamma function, from Stirling's series.

import { logPair } from '../../core/runtime/log';

/** From here on, the series below are good to about 1e-13. */
const LARGE: f64 = 12;


@inline
export function ln(x: f64): f64 {
  return f64x2.extract_lane(logPair(f64x2.splat(x)), 0);
}

/** 1 / 12x - 1 / 360x^3 + ... */
@inline
function stirlingRest(x: v128): v128 {
  const r = f64x2.div(f64x2.splat(1), x);
  const z = f64x2.mul(r, r);
  let sum = f64x2.sub(f64x2.splat(1.0 / 1680), f64x2.mul(z, f64x2.splat(1.0 / 1188)));
  sum = f64x2.sub(f64x2.splat(1.0 / 1260), f64x2.mul(z, sum));
  sum = f64x2.sub(f64x2.splat(1.0 / 360), f64x2.mul(z, sum));
  return f64x2.mul(r, f64x2.sub(f64x2.splat(1.0 / 12), f64x2.mul(z, sum)));
}

/** ln(1 + t), accurate for small t: the rounding of 1 + t is added back. */
@inline
export function logOnePlusPair(t: v128): v128 {
  const one = f64x2.splat(1);
  const sum = f64x2.add(one, t);
  return f64x2.add(logPair(sum), f64x2.div(f64x2.sub(t, f64x2.sub(sum, one)), sum));
}

/**
 * ln Gamma(b + x) - ln Gamma(b), for b above 0 and x from 0 to 2^62. The two series are subtracted
 * term by term, so a large b cancels nothing: (b - 1/2) ln(1 + x / b) + x ln(b + x) - x + ...
 */
@inline
export function logRisingPair(b: v128, x: v128): v128 {
  const one = f64x2.splat(1);
  let above = one;
  let below = one;
  let shifted = f64x2.splat(0);
  if (v128.any_true(f64x2.lt(b, f64x2.splat(LARGE)))) {
    // Each lane is shifted only as far as it needs, so its result does not depend on the other.
    for (let step = 0; step < <i32>LARGE; step++) {
      const isSmall = f64x2.lt(b, f64x2.splat(LARGE));
      above = f64x2.mul(above, v128.bitselect(b, one, isSmall));
      below = f64x2.mul(below, v128.bitselect(f64x2.add(b, x), one, isSmall));
      b = f64x2.add(b, v128.and(one, isSmall));
    }
    shifted = logPair(f64x2.div(above, below));
  }
  const end = f64x2.add(b, x);
  const first = f64x2.mul(f64x2.sub(b, f64x2.splat(0.5)), logOnePlusPair(f64x2.div(x, b)));
  const second = f64x2.mul(x, f64x2.sub(logPair(end), one));
  const rest = f64x2.sub(stirlingRest(end), stirlingRest(b));
  return f64x2.add(f64x2.add(first, second), f64x2.add(rest, shifted));
}

export function logRising(b: f64, x: f64): f64 {
  return f64x2.extract_lane(logRisingPair(f64x2.splat(b), f64x2.splat(x)), 0);
}

export function digamma(x: f64): f64 {
  let shifted: f64 = 0;
  for (; x < LARGE; x += 1) shifted += 1 / x;
  const z = 1 / (x * x);
  const rest = z * (1.0 / 12 - z * (1.0 / 120 - z * (1.0 / 252 - z * (1.0 / 240 - z / 132))));
  return ln(x) - 0.5 / x - rest - shifted;
}

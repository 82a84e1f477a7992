/** The bits of 2^52. A small whole number added to them is added to the value too. */
const TWO_TO_52: i64 = 0x4330000000000000;

/** `1 / odd + z * rest` */
@inline
function term(odd: f64, z: v128, rest: v128): v128 {
  return f64x2.add(f64x2.splat(1 / odd), f64x2.mul(z, rest));
}

/**
 * The natural logarithms of two positive, normal float64 values, to a few units in the last place.
 * With x = 2^e m and s = (m - 1) / (m + 1), ln x = e ln 2 + 2 (s + s^3 / 3 + s^5 / 5 + ...).
 * Taking m within a factor of root 2 of 1 keeps |s| under 0.172, so ten terms are enough.
 */
@inline
export function logPair(x: v128): v128 {
  const one = f64x2.splat(1);
  const power = i64x2.shr_s(i64x2.sub(x, f64x2.splat(Math.SQRT1_2)), 52);
  const m = i64x2.sub(x, i64x2.shl(power, 52));
  const bias = i64x2.splat(TWO_TO_52 + 1024);
  const e = f64x2.sub(i64x2.add(power, bias), bias);
  const s = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one));
  const z = f64x2.mul(s, s);
  const tail = term(11, z, term(13, z, term(15, z, term(17, z, f64x2.splat(1.0 / 19)))));
  const series = term(1, z, term(3, z, term(5, z, term(7, z, term(9, z, tail)))));
  return f64x2.add(f64x2.mul(e, f64x2.splat(Math.LN2)), f64x2.mul(f64x2.add(s, s), series));
}

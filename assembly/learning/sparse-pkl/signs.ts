/** `size`, which is not negative, with the sign of `value`; and 0 where that is 0. */
@inline
export function signedLike(size: v128, value: v128): v128 {
  const signed = v128.or(size, v128.and(value, i64x2.splat(i64.MIN_VALUE)));
  return v128.and(signed, f64x2.ne(value, f64x2.splat(0)));
}

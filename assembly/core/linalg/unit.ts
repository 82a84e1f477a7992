import { divideValues } from './vectors';
import { at, get } from '../runtime/arrays';
import { sumF64 } from '../runtime/lanes';

/** A squared length this close to 1 is left alone, so that the mean of equal unit rows is that row. */
const UNIT_ROUNDING: f64 = 1e-13;

function sumSquares(values: usize, count: i32): f64 {
  let sums = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const pair = v128.load(at<f64>(values, i));
    sums = f64x2.add(sums, f64x2.mul(pair, pair));
  }
  const last = i < count ? get<f64>(values, i) : 0;
  return sumF64(sums) + last * last;
}

/** What to divide float64 values of at most 1 by for unit length. It is 0 if they have no direction. */
export function lengthOf(values: usize, count: i32): f64 {
  const square = sumSquares(values, count);
  if (square < 1e-280) return 0;
  return abs(square - 1) > UNIT_ROUNDING ? sqrt(square) : 1;
}

/** Gives float64 values of at most 1 unit length. Returns false if they have no direction. */
export function scaleToUnit(values: usize, count: i32): bool {
  const length = lengthOf(values, count);
  if (length != 0 && length != 1) divideValues(values, count, length, values);
  return length != 0;
}

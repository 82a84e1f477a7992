// Records of bytes, for relaxed SIMD's dot product: rows as 7-bit values plus 64, centres as signed bytes.
// Each ends with its error, the measured distance between the values and their bytes. Everything else
// that can go wrong is as for int16, and the same error terms cover it.

import { at, largestFloat32, set } from '../runtime/arrays';
import { sumF32, sumI32 } from '../runtime/lanes';
import { roundToIntegers } from './encode';
import { RECORD_HEADER } from './screen';

/** The dot product is only the same on every processor while its second operand is in 0..127. */
const ROW_PEAK: f32 = 63;
export const ROW_OFFSET = 64;
const CENTRE_PEAK: f32 = 127;

/** A row whose values are all under this is encoded as zero, with an error that covers them. */
const NEGLIGIBLE: f32 = 1e-15;

/** Writes a record, with bytes up to `peak` plus `offset`. Returns their sum, without the offset. */
function writeRecord(values: usize, words: i32, record: usize, peak: f32, offset: i32): i32 {
  const largest = largestFloat32(values, 4 * words);
  const factor: f32 = largest > NEGLIGIBLE ? peak / largest : 0;
  let sums = i32x4.splat(0);
  let squares = sums;
  let errors = sums;
  for (let j = 0; j < words; j++) {
    const scaled = f32x4.mul(v128.load(at<v128>(values, j)), f32x4.splat(factor));
    const whole = roundToIntegers(scaled);
    const error = f32x4.sub(scaled, f32x4.convert_i32x4_s(whole));
    errors = f32x4.add(errors, f32x4.mul(error, error));
    squares = i32x4.add(squares, i32x4.mul(whole, whole));
    sums = i32x4.add(sums, whole);
    const shorts = i16x8.narrow_i32x4_s(i32x4.add(whole, i32x4.splat(offset)), whole);
    v128.store_lane<i32>(
      at<i32>(record + RECORD_HEADER, j),
      i8x16.narrow_i16x8_s(shorts, shorts),
      0,
    );
  }
  const step: f32 = factor > 0 ? <f32>1 / factor : 0;
  store<f32>(record, sqrt(<f32>sumI32(squares)) * step);
  store<f32>(record, step, 4);
  const error = sqrt(sumF32(errors)) * step * 1.01 + NEGLIGIBLE * <f32>words * 4;
  set<f32>(record + RECORD_HEADER, words, error);
  return sumI32(sums);
}

export function writeRowBytes(values: usize, words: i32, record: usize): void {
  writeRecord(values, words, record, ROW_PEAK, ROW_OFFSET);
}

export function writeCentreBytes(values: usize, words: i32, record: usize): i32 {
  return writeRecord(values, words, record, CENTRE_PEAK, 0);
}

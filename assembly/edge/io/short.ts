// Runs of short plain numbers, such as -12.345678, each read from one vector of text.

import { wholePower } from './decimal';

const MINUS: u32 = 45;

/** The number that sixteen digits make, one to a byte. Neighbours are joined four times. */
@inline
function sixteenDigits(digits: v128): i64 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(10 * 256 + 1)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10000 + 100));
  const eights = i32x4.dot_i16x8_s(
    i16x8.narrow_i32x4_s(fours, fours),
    i32x4.splat(0x10000 + 10000),
  );
  const both = i64x2.extract_lane(eights, 0);
  return (both & 0xffffffff) * 100000000 + (both >>> 32);
}

/**
 * Reads up to `most` cells, while each is at most 15 bytes of sign, digits and `mark` before a
 * delimiter. Returns their number in the high half, and the next cell's address in the low.
 */
export function readShortCells(
  place: usize,
  delimiter: u32,
  mark: u32,
  powers: usize,
  out: usize,
  most: i32,
): u64 {
  const delimiters = i8x16.splat(<i8>delimiter);
  const lanes = i8x16(-16, -15, -14, -13, -12, -11, -10, -9, -8, -7, -6, -5, -4, -3, -2, -1);
  let count = 0;
  for (; count < most; count++, out += 8) {
    const bytes = v128.load(place);
    const ends = i8x16.bitmask(i8x16.eq(bytes, delimiters));
    if (!ends) break;
    const length = ctz(ends);
    const sign = <i32>(load<u8>(place) == MINUS);
    // Adding 70 takes the digits to the ten largest signed bytes.
    const isOther = i8x16.gt_s(i8x16.splat(118), i8x16.add(bytes, i8x16.splat(70)));
    const others = (i8x16.bitmask(isOther) & (ends - 1) & ~ends) ^ sign;
    let sources = i8x16.add(lanes, i8x16.splat(<i8>length));
    let decimals = 0;
    if (others) {
      const point = ctz(others);
      if (others & (others - 1) || load<u8>(place + point) != mark || length - sign < 2) break;
      decimals = length - point - 1;
      sources = i8x16.add(sources, i8x16.gt_s(i8x16.splat(<i8>(point + 1)), sources));
    } else if (length <= sign) break;
    // The digits move to the right end, closing over the mark. The sign saturates to a zero.
    const digits = i8x16.swizzle(i8x16.sub_sat_u(bytes, i8x16.splat(48)), sources);
    const size = <f64>sixteenDigits(digits) / <f64>(<i64>wholePower(decimals, powers));
    store<u64>(out, reinterpret<u64>(size) | ((<u64>sign) << 63));
    place += length + 1;
  }
  return ((<u64>count) << 32) | (<u64>place);
}

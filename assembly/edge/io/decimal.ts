// Decimal text to float64, correctly rounded or not at all.
// Lemire, "Number parsing at a gigabyte per second" (2021), with 64 bits of each power of ten.

/* eslint-disable no-loss-of-precision -- These literals are u64. */

import { get } from '../../core/runtime/arrays';

/** With at most 19 digits, these keep every result a normal number. */
export const LEAST_POWER: i32 = -307;
export const MOST_POWER: i32 = 288;

const MOST_DIGITS = 19;
const EXACT_DIGITS = 15;
const ZERO: u32 = 48;
const PLUS: u32 = 43;
const MINUS: u32 = 45;
const LOWER_E: u32 = 101;


@inline
function digitAt(place: usize): u32 {
  return <u32>load<u8>(place) - ZERO;
}

/** How many of its bytes are digits, before the first that is not. */
@inline
function countDigits(word: u64): u64 {
  const others = ((word + 0x4646464646464646) | (word - 0x3030303030303030)) & 0x8080808080808080;
  return ctz(others) >> 3;
}

/** The floor of log2(10^power). The factor is log2(10) in units of 2^-16. */
@inline
function binaryPower(power: i32): i32 {
  return (217706 * power) >> 16;
}

/** 10^power, for powers from 0 to 19. */
@inline
export function wholePower(power: i32, powers: usize): u64 {
  return get<u64>(powers, power - LEAST_POWER) >> (63 - binaryPower(power));
}

/** Joins neighbours three times: into pairs, fours and all eight. */
@inline
function eightDigits(word: u64): u64 {
  const pairs = ((word & 0x0f0f0f0f0f0f0f0f) * (10 * 256 + 1)) >> 8;
  const fours = ((pairs & 0x00ff00ff00ff00ff) * (100 * 65536 + 1)) >> 16;
  return ((fours & 0x0000ffff0000ffff) * (((<u64>10000) << 32) + 1)) >> 32;
}


@inline
function highProduct(a: u64, b: u64): u64 {
  const low: u64 = 0xffffffff;
  const middle = (a >> 32) * (b & low) + (((a & low) * (b & low)) >> 32);
  const other = (a & low) * (b >> 32) + (middle & low);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
}

/**
 * The bits of digits x 10^power, or 0 if it is too near a tie to tell. Cutting the power and cutting
 * the product each lose less than 1, so the truth lies in [product, product + 2).
 */
@inline
function roundedBits(digits: u64, power: i32, powers: usize): u64 {
  const shift = clz(digits);
  const product = highProduct(digits << shift, get<u64>(powers, power - LEAST_POWER));
  const spare = 10 + (product >> 63);
  const half = (<u64>1) << (spare - 1);
  if (half - (product & (2 * half - 1)) <= 1) return 0;
  const exponent = <u64>(binaryPower(power) + 1075) + spare - shift;
  // The leading bit, and any carry from rounding, add themselves to the exponent.
  return (exponent << 52) + (((product >> (spare - 1)) + 1) >> 1);
}

function countLeadingZeros(place: usize, mark: u32): i32 {
  let count = 0;
  for (; digitAt(place) == 0 || load<u8>(place) == mark; place++)
    count += <i32>(digitAt(place) == 0);
  return count;
}

/**
 * Stores the number at `place` in `out` and returns its end, or 0 if it cannot. `powers` has the
 * leading 64 bits of each power of ten, cut and not rounded.
 */
@inline
export function parseDecimal(place: usize, mark: u32, powers: usize, out: usize): usize {
  const sign: u32 = load<u8>(place);
  place += (<usize>(sign == MINUS)) | (<usize>(sign == PLUS));
  const first = place;
  let digits: u64 = 0;
  for (; digitAt(place) < 10; place++) digits = 10 * digits + digitAt(place);
  let count = <i32>(place - first);
  let power = 0;
  if (load<u8>(place) == mark) {
    const fraction = ++place;
    let word = load<u64>(place);
    for (; countDigits(word) == 8; word = load<u64>((place += 8))) {
      digits = 100000000 * digits + eightDigits(word);
    }
    // The last few, with zeros shifted in before them: two shifts, since 64 would count as 0.
    const rest = <i32>countDigits(word);
    digits = wholePower(rest, powers) * digits + eightDigits((word << 8) << (56 - 8 * rest));
    place += rest;
    power = <i32>(fraction - place);
    count -= power;
  }
  if (count == 0) return 0;
  if (count > MOST_DIGITS && count - countLeadingZeros(first, mark) > MOST_DIGITS) return 0;
  if (((<u32>load<u8>(place)) | 32) == LOWER_E) {
    const powerSign: u32 = load<u8>(++place);
    place += (<usize>(powerSign == MINUS)) | (<usize>(powerSign == PLUS));
    const start = place;
    let written = 0;
    for (; digitAt(place) < 10; place++) written = 10 * written + digitAt(place);
    if (place == start || place - start > 4) return 0;
    power += select(-written, written, powerSign == MINUS);
  }
  let bits: u64 = 0;
  if (count <= EXACT_DIGITS && <u32>-power <= <u32>EXACT_DIGITS) {
    // One operation on two exact numbers rounds once (Clinger, 1990).
    bits = reinterpret<u64>(<f64>(<i64>digits) / <f64>(<i64>wholePower(-power, powers)));
  } else if (digits != 0) {
    if (power < LEAST_POWER || power > MOST_POWER) return 0;
    bits = roundedBits(digits, power, powers);
    if (bits == 0) return 0;
  }
  store<u64>(out, bits | ((<u64>(sign == MINUS)) << 63));
  return place;
}

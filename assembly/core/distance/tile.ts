// The distance tile: four records against one panel of eight, in eight registers.
// It uses |x - c|^2 = |x|^2 + |c|^2 - 2 x.c, and is generic over words of float32, int16 and bytes.

import { assertArrays } from '../runtime/asserts';
import { PANEL_HEADER, RECORD_HEADER, Screen } from './screen';


@inline
function addProduct<T>(sum: v128, x: v128, centres: v128): v128 {
  if (isFloat<T>()) return f32x4.add(sum, f32x4.mul(x, centres));
  if (sizeof<T>() == 1) return i32x4.relaxed_dot_i8x16_i7x16_add_s(centres, x, sum);
  return i32x4.add(sum, i32x4.dot_i16x8_s(x, centres));
}


@inline
function storeSquares<T>(
  out: usize,
  record: usize,
  panel: usize,
  low: v128,
  high: v128,
  addsNorms: bool,
): void {
  if (isFloat<T>()) {
    low = f32x4.mul(low, v128.load(panel, 32));
    high = f32x4.mul(high, v128.load(panel, 48));
  } else {
    const step = v128.load_splat<f32>(record, 4);
    low = f32x4.mul(f32x4.mul(f32x4.convert_i32x4_s(low), v128.load(panel, 32)), step);
    high = f32x4.mul(f32x4.mul(f32x4.convert_i32x4_s(high), v128.load(panel, 48)), step);
  }
  if (addsNorms) {
    const norm = v128.load_splat<f32>(record);
    const square = f32x4.mul(norm, norm);
    low = f32x4.add(f32x4.add(square, v128.load(panel)), low);
    high = f32x4.add(f32x4.add(square, v128.load(panel, 16)), high);
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}


@inline
function runTiles<T>(
  list: usize,
  count: i32,
  panel: usize,
  words: i32,
  out: usize,
  addsNorms: bool,
): void {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0 && words > 0);
    assertArrays<v128>(list, panel, out);
  }
  const bytes = (<usize>words) << 2;
  // A panel of bytes ends with the values that its sums start from.
  const starts = panel + PANEL_HEADER + (bytes << 3);
  for (; count > 0; count -= 4, list += 16, out += 128) {
    const a = load<usize>(list);
    const b = load<usize>(list, 4);
    const c = load<usize>(list, 8);
    const d = load<usize>(list, 12);
    let aLow = sizeof<T>() == 1 ? v128.load(starts) : i32x4.splat(0);
    let aHigh = sizeof<T>() == 1 ? v128.load(starts, 16) : aLow;
    let bLow = aLow;
    let bHigh = aHigh;
    let cLow = aLow;
    let cHigh = aHigh;
    let dLow = aLow;
    let dHigh = aHigh;
    let column = panel;
    let offset: usize = 0;
    do {
      const low = v128.load(column, PANEL_HEADER);
      const high = v128.load(column, PANEL_HEADER + 16);
      let x = v128.load_splat<i32>(a + offset, RECORD_HEADER);
      aLow = addProduct<T>(aLow, x, low);
      aHigh = addProduct<T>(aHigh, x, high);
      x = v128.load_splat<i32>(b + offset, RECORD_HEADER);
      bLow = addProduct<T>(bLow, x, low);
      bHigh = addProduct<T>(bHigh, x, high);
      x = v128.load_splat<i32>(c + offset, RECORD_HEADER);
      cLow = addProduct<T>(cLow, x, low);
      cHigh = addProduct<T>(cHigh, x, high);
      x = v128.load_splat<i32>(d + offset, RECORD_HEADER);
      dLow = addProduct<T>(dLow, x, low);
      dHigh = addProduct<T>(dHigh, x, high);
      column += 32;
      offset += 4;
    } while (offset < bytes);
    storeSquares<T>(out, a, panel, aLow, aHigh, addsNorms);
    storeSquares<T>(out + 32, b, panel, bLow, bHigh, addsNorms);
    storeSquares<T>(out + 64, c, panel, cLow, cHigh, addsNorms);
    storeSquares<T>(out + 96, d, panel, dLow, dHigh, addsNorms);
  }
}

export function tiles<T>(list: usize, count: i32, panel: usize, words: i32, out: usize): void {
  runTiles<T>(list, count, panel, words, out, true);
}

/** The same for a single record, in a quarter of the time. Its squares fill a whole tile's place. */
function tileOfOne<T>(record: usize, panel: usize, words: i32, out: usize): void {
  let low = i32x4.splat(0);
  let high = low;
  for (let word = record, column = panel; words > 0; words--, word += 4, column += 32) {
    const x = v128.load_splat<i32>(word, RECORD_HEADER);
    low = addProduct<T>(low, x, v128.load(column, PANEL_HEADER));
    high = addProduct<T>(high, x, v128.load(column, PANEL_HEADER + 16));
  }
  storeSquares<T>(out, record, panel, low, high, true);
  for (let i: usize = 0; i < 96; i += 16) v128.store(out + i, v128.load(out + i), 32);
}

/** As `screenPanel`, for int16 records, but it writes only the term -2 x.c. */
export function multiplyPanel(list: usize, count: i32, panel: usize, words: i32, out: usize): void {
  runTiles<i16>(list, count, panel, words, out, false);
}

/**
 * Writes eight screened squares for each record address in `list`.
 * Both `list` and `out` must run on to a multiple of four records.
 */
export function screenPanel(
  screen: Screen,
  list: usize,
  count: i32,
  panel: usize,
  out: usize,
): void {
  if (count == 1 && screen.integer) tileOfOne<i16>(load<usize>(list), panel, screen.words, out);
  else if (screen.integer) tiles<i16>(list, count, panel, screen.words, out);
  else tiles<f32>(list, count, panel, screen.words, out);
}

// The tile's screened square for a single pair of records, with the same error.

import { firstLanes, sumF32, sumI32 } from '../runtime/lanes';
import { RECORD_HEADER, Screen } from './screen';


@inline
function product<T>(a: usize, b: usize): v128 {
  const x = v128.load(a, RECORD_HEADER);
  const y = v128.load(b, RECORD_HEADER);
  return isFloat<T>() ? f32x4.mul(x, y) : i32x4.dot_i16x8_s(x, y);
}


@inline
function addLanes<T>(a: v128, b: v128): v128 {
  return isFloat<T>() ? f32x4.add(a, b) : i32x4.add(a, b);
}


@inline
function dot<T>(a: usize, b: usize, words: i32): f32 {
  let sum = i32x4.splat(0);
  for (; !isFloat<T>() && words > 16; words -= 16, a += 64, b += 64) {
    const low = addLanes<T>(product<T>(a, b), product<T>(a + 16, b + 16));
    const high = addLanes<T>(product<T>(a + 32, b + 32), product<T>(a + 48, b + 48));
    sum = addLanes<T>(sum, addLanes<T>(low, high));
  }
  for (; words > 4; words -= 4, a += 16, b += 16) sum = addLanes<T>(sum, product<T>(a, b));
  sum = addLanes<T>(sum, v128.and(product<T>(a, b), firstLanes(words)));
  return isFloat<T>() ? sumF32(sum) : <f32>sumI32(sum);
}

export function screenRecords(screen: Screen, row: usize, centre: usize): f32 {
  const sum = screen.integer
    ? dot<i16>(row, centre, screen.words)
    : dot<f32>(row, centre, screen.words);
  const rowNorm = load<f32>(row);
  const centreNorm = load<f32>(centre);
  const cross = sum * (load<f32>(centre, 4) * -2) * load<f32>(row, 4);
  return rowNorm * rowNorm + centreNorm * centreNorm + cross;
}

// A table of float32 lower bounds: a line for each row, an entry for each centre or group.
// An entry that bounds nothing, such as padding or the row's own centre, holds FAR.

import { at } from '../../core/runtime/arrays';
import { minF32 } from '../../core/runtime/lanes';
import { FAR, reduce } from '../../core/distance/screen';

/** `stride` is the entries in a line: a multiple of 4. */
@inline
export function lineAt(table: usize, stride: i32, row: i32): usize {
  return table + ((<usize>row * <usize>stride) << 2);
}

/** Lowers each entry of a line by its drift, and returns the least. Padding has drift 0. */
export function loosenLine(line: usize, drift: usize, stride: i32): f32 {
  let least = f32x4.splat(FAR);
  for (let j = 0; j < stride; j += 4) {
    const lower = reduce(v128.load(at<f32>(line, j)), v128.load(at<f32>(drift, j)));
    v128.store(at<f32>(line, j), lower);
    least = f32x4.pmin(least, lower);
  }
  return minF32(least);
}

// The fields of records as codes. A value is float64, and infinite where it is missing.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';


@unmanaged
export class FieldTask {
  /** Per row: a number, or the place of a category in `lookup`. */
  values: usize;
  /** Uint32 per category, or 0 for a field of numbers. */
  lookup: usize;
  /** Ascending float64. A number's code is 1 plus how many are below it. */
  cuts: usize;
  cutCount: i32;
  /** Out, uint32 per row, `cols` apart. A missing value is 0. */
  codes: usize;
  cols: i32;
}


@inline
function countBelow(cuts: usize, count: i32, value: f64): i32 {
  let below = 0;
  while (count > 0) {
    const half = (count + 1) >> 1;
    below += half & -(<i32>(get<f64>(cuts, below + half - 1) < value));
    count -= half;
  }
  return below;
}

export function encodeField(task: FieldTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(task.values);
    assertArrays<u32>(task.codes);
    if (!task.lookup && task.cutCount) assertArrays<f64>(task.cuts);
  }
  const lookup = task.lookup;
  const cuts = task.cuts;
  const count = task.cutCount;
  const cols = task.cols;
  for (let row = begin; row < end; row++) {
    const value = get<f64>(task.values, row);
    let code: u32 = 0;
    if (value < Infinity)
      code = lookup ? get<u32>(lookup, <i32>value) : 1 + countBelow(cuts, count, value);
    set<u32>(task.codes, row * cols, code);
  }
}

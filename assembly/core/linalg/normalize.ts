// Scaling float64 rows to unit length, in place.

import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertOrdered } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { divideValues } from './vectors';
import { scaleToUnit } from './unit';


@unmanaged
export class NormalizeTask {
  values: usize;
  /** Row i starts at `indptr[i]`; without `indptr`, every row has `cols` values. */
  indptr: usize;
  cols: i32;
  /** Out, a byte per row: whether it is all zeros. */
  zeros: usize;
}

/** NaN if any value is. */
function largestMagnitude(values: usize, count: i32): f64 {
  let highs = f64x2.splat(0);
  let unordered = highs;
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const sizes = f64x2.abs(v128.load(at<f64>(values, i)));
    highs = f64x2.pmax(highs, sizes);
    unordered = v128.or(unordered, f64x2.ne(sizes, sizes));
  }
  if (v128.any_true(unordered)) return NaN;
  const high = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  return i < count ? max(high, abs(get<f64>(values, i))) : high;
}

/** A row with a value that is not finite is left as it is, to be reported. */
export function normalizeRows(task: NormalizeTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(task.values);
    assertArrays<u8>(task.zeros);
  }
  const indptr = task.indptr;
  for (let row = begin; row < end; row++) {
    const first = indptr ? get<i32>(indptr, row) : row * task.cols;
    const count = indptr ? get<i32>(indptr, row + 1) - first : task.cols;
    const values = at<f64>(task.values, first);
    const largest = largestMagnitude(values, count);
    set<u8>(task.zeros, row, <u8>(largest == 0));
    if (largest == 0 || !(largest < Infinity)) continue;
    // Now no square overflows, and exact multiples of one row have become equal.
    divideValues(values, count, largest, values);
    scaleToUnit(values, count);
  }
}

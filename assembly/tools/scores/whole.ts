// Whole numbers as int16 records with a step of 1, whose products on the tile are exact.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { firstLanes } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt } from '../../core/data/matrix';
import { roundToIntegers } from '../../core/distance/encode';
import { RECORD_HEADER, ScreenedRows, recordAt } from '../../core/distance/screen';

/** For float32 rows. */
export function areWhole(matrix: Matrix, begin: i32, end: i32): bool {
  if (!ASC_NO_ASSERT) {
    assertRows(matrix, begin, end);
    assert(!matrix.wide);
  }
  for (
    let left = (end - begin) * matrix.cols, place = rowAt(matrix, begin);
    left > 0;
    left -= 4, place += 16
  ) {
    const values = v128.load(place);
    if (v128.any_true(v128.and(f32x4.ne(values, f32x4.nearest(values)), firstLanes(left))))
      return false;
  }
  return true;
}

/**
 * Lists the pairs of columns in which float32 rows are not all zero, or else the first. Returns their
 * number. `pairs` has a place for each column, and four more.
 */
export function listUsedPairs(matrix: Matrix, pairs: usize): i32 {
  const cols = matrix.cols;
  if (!ASC_NO_ASSERT) {
    assertRows(matrix, 0, matrix.rows);
    assertArrays<i32>(pairs);
  }
  fillInt32(pairs, cols + 4, 0);
  for (let row = 0; row < matrix.rows; row++) {
    const values = rowAt(matrix, row);
    for (let j = 0; j < cols; j += 4) {
      v128.store(
        at<i32>(pairs, j),
        v128.or(v128.load(at<i32>(pairs, j)), v128.load(at<f32>(values, j))),
      );
    }
  }
  set<i32>(pairs, cols, 0);
  let count = 0;
  for (let j = 0; j < cols; j += 2) {
    if (get<i64>(pairs, j >> 1) != 0) set<i32>(pairs, count++, j >> 1);
  }
  return max(count, 1);
}


@unmanaged
export class WholeRows {
  /** Float32, within int16. */
  values: Matrix;
  /** Int32 for each word of a record: its pair of columns, rising. */
  pairs: usize;
  /** Out: the records. They get no norm, so they serve only for products. */
  encoded: ScreenedRows;
}

export function encodeWholeRows(task: WholeRows, begin: i32, end: i32, _thread: Thread): void {
  const pairs = task.pairs;
  const words = task.encoded.screen.words;
  if (!ASC_NO_ASSERT) {
    assertRows(task.values, begin, end);
    assert(task.encoded.screen.integer && !task.values.wide);
    assertArrays<i32>(task.encoded.records, pairs);
  }
  const isLastSingle = 2 * get<i32>(pairs, words - 1) + 1 == task.values.cols;
  for (let row = begin; row < end; row++) {
    const values = rowAt(task.values, row);
    const record = recordAt(task.encoded, row);
    store<f32>(record, 0);
    store<f32>(record, 1, 4);
    for (let word = 0; word < words; word++) {
      const pair = roundToIntegers(v128.load_zero<i64>(at<i64>(values, get<i32>(pairs, word))));
      v128.store_lane<i32>(
        at<i32>(record + RECORD_HEADER, word),
        i16x8.narrow_i32x4_s(pair, pair),
        0,
      );
    }
    if (isLastSingle) set<i16>(record + RECORD_HEADER, 2 * words - 1, 0);
  }
}

// Whole numbers as int16 records with a step of 1, whose products on the tile are exact.

import { at, get, set } from '../../core/runtime/arrays';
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

/** The rows are float32, within int16. The records get no norm, so they serve only for products. */
export function encodeWholeRows(rows: ScreenedRows, begin: i32, end: i32, _thread: Thread): void {
  const cols = rows.matrix.cols;
  if (!ASC_NO_ASSERT) {
    assertRows(rows.matrix, begin, end);
    assert(rows.screen.integer && !rows.matrix.wide);
    assertArrays<f32>(rows.records);
  }
  for (let row = begin; row < end; row++) {
    const values = rowAt(rows.matrix, row);
    const record = recordAt(rows, row);
    store<f32>(record, 0);
    store<f32>(record, 1, 4);
    let j = 0;
    for (; j + 8 <= cols; j += 8) {
      const low = roundToIntegers(v128.load(at<f32>(values, j)));
      const high = roundToIntegers(v128.load(at<f32>(values, j), 16));
      v128.store(at<i16>(record, j), i16x8.narrow_i32x4_s(low, high), RECORD_HEADER);
    }
    for (; j < 2 * rows.screen.words; j++) {
      set<i16>(record + RECORD_HEADER, j, j < cols ? <i16>get<f32>(values, j) : 0);
    }
  }
}

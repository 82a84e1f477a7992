// Rows as a short float32 matrix of their prefixes (core/distance/prefix.ts).

import { at, get, set } from '../../core/runtime/arrays';
import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt } from '../../core/data/matrix';
import { RECORD, SQUARES, batchBytes, openRange } from '../../core/distance/batch';
import { Directions, projectRecords } from '../../core/distance/prefix';
import { PANEL_WIDTH, ScreenedRows, assertScreened } from '../../core/distance/screen';

/** Rows are projected this many at a time, so that each panel of directions serves several tiles. */
const GROUP_ROWS: i32 = 32;


@unmanaged
export class PrefixTask {
  /** On an int16 screen. */
  rows: ScreenedRows;
  directions: Directions;
  /** The length that the directions leave of an ordinary row, at most. */
  usualRest: f32;
  /**
   * Out, float32, with a column for each direction. The last holds the length that they leave beyond
   * `usualRest`, so that a row that is far in any other direction is still far.
   */
  prefixes: Matrix;
}


@inline
function valueBytes(task: PrefixTask): usize {
  return (<usize>(task.prefixes.cols + 8)) << 2;
}

export function writePrefixesScratch(task: PrefixTask): usize {
  return <usize>GROUP_ROWS * valueBytes(task) + batchBytes(task.rows);
}

export function writePrefixes(task: PrefixTask, begin: i32, end: i32, thread: Thread): void {
  const prefixes = task.prefixes;
  const cols = prefixes.cols;
  if (!ASC_NO_ASSERT) {
    assertScreened(task.rows);
    assertRows(task.rows.matrix, begin, end);
    assertRows(prefixes, begin, end);
    assert(task.rows.screen.integer && !prefixes.wide);
    assert(cols == task.directions.count * PANEL_WIDTH);
    assertScratch(thread);
  }
  const stride = valueBytes(task);
  const batch = thread.scratch + <usize>GROUP_ROWS * stride;
  for (let first = begin; first < end; first += GROUP_ROWS) {
    const count = min(GROUP_ROWS, end - first);
    openRange(batch, task.rows, first, count);
    projectRecords(task.directions, batch + RECORD, count, batch + SQUARES, thread.scratch, stride);
    for (let i = 0, values = thread.scratch; i < count; i++, values += stride) {
      const last = get<f32>(values, cols - 1);
      // Each of the four values that follow the products is half the rest.
      const rest = get<f32>(values, cols) * 2;
      set<f32>(values, cols - 1, max(sqrt(rest * rest + last * last) - task.usualRest, 0));
      const out = rowAt(prefixes, first + i);
      for (let j = 0; j < cols; j += 4) v128.store(at<f32>(out, j), v128.load(at<f32>(values, j)));
    }
  }
}

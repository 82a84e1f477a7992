// Passes over the columns of a dense matrix: their ranges, and copies of some of them.

import { at, get, roundUp } from '../runtime/arrays';
import { assertArrays, assertChunk } from '../runtime/asserts';
import { gatherIndexed } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, loadPair, rowAt } from './matrix';

/** Rows that stay in cache while each pair of columns goes down them. */
const STRIP_ROWS: i32 = 32;


@unmanaged
export class ColumnRangeTask {
  rows: Matrix;
  chunkRows: i32;
  /** Out, float64 per chunk: the lowest values, then the highest, each padded to an even number. */
  results: usize;
}

function findRanges<T>(rows: Matrix, begin: i32, end: i32, lows: usize, highs: usize): void {
  const rowBytes = <usize>rows.cols * sizeof<T>();
  for (let first = begin; first < end; first += STRIP_ROWS) {
    const stop = rowAt(rows, min(first + STRIP_ROWS, end));
    for (let j = 0; j < rows.cols; j += 2) {
      let low = first > begin ? v128.load(at<f64>(lows, j)) : f64x2.splat(Infinity);
      let high = first > begin ? v128.load(at<f64>(highs, j)) : f64x2.splat(-Infinity);
      for (let place = at<T>(rowAt(rows, first), j); place < stop; place += rowBytes) {
        const pair = loadPair<T>(place);
        low = f64x2.pmin(low, pair);
        high = f64x2.pmax(high, pair);
      }
      v128.store(at<f64>(lows, j), low);
      v128.store(at<f64>(highs, j), high);
    }
  }
}

export function findColumnRanges(
  task: ColumnRangeTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertArrays<f64>(task.results);
  }
  const width = roundUp(task.rows.cols, 2);
  const lows = at<f64>(task.results, (begin / task.chunkRows) * 2 * width);
  if (task.rows.wide) findRanges<f64>(task.rows, begin, end, lows, at<f64>(lows, width));
  else findRanges<f32>(task.rows, begin, end, lows, at<f64>(lows, width));
}


@unmanaged
export class ColumnCopy {
  source: Matrix;
  /** Int32 per column of the target, which has the precision of the source. */
  columns: usize;
  target: Matrix;
}

export function copyColumns(task: ColumnCopy, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertRows(task.target, begin, end);
    assert(task.source.wide == task.target.wide);
    assertArrays<i32>(task.columns);
  }
  const cols = task.target.cols;
  const columns = task.columns;
  for (let row = begin; row < end; row++) {
    const from = rowAt(task.source, row);
    const to = rowAt(task.target, row);
    let j = 0;
    if (task.source.wide) {
      for (; j < cols; j++) store<f64>(at<f64>(to, j), get<f64>(from, get<i32>(columns, j)));
      continue;
    }
    for (; j + 4 <= cols; j += 4)
      v128.store(at<f32>(to, j), gatherIndexed(from, at<i32>(columns, j)));
    for (; j < cols; j++) store<f32>(at<f32>(to, j), get<f32>(from, get<i32>(columns, j)));
  }
}

// From one set of shortlists to a better measured one.

import { at, fetchLines, get, set } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { firstLanes } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { assertSameWidth, rowAt } from '../data/matrix';
import { exactSquare } from './exact';
import { NO_NEIGHBOR, offerRow } from './heap';
import { screenRecords } from './pair';
import { ScreenedRows, recordAt, recordBytes } from './screen';
import { Shortlists, assertLists, indicesOf, squaresOf } from './shortlists';

/** Offers a row that the list may hold already. */
export function offerOnce(lists: Shortlists, query: i32, square: f64, row: i32): void {
  if (square > load<f64>(squaresOf(lists, query))) return;
  const indices = indicesOf(lists, query);
  const k = lists.k;
  for (let i = 0; i < k; i += 4) {
    const same = i32x4.eq(v128.load(at<i32>(indices, i)), i32x4.splat(row));
    if (v128.any_true(v128.and(same, firstLanes(k - i)))) return;
  }
  offerRow(squaresOf(lists, query), indices, k, square, row);
}


@unmanaged
export class Remeasuring {
  from: Shortlists;
  /** Unless it is exact, its queries and `rows` have stored records. */
  to: Shortlists;
  rows: ScreenedRows;
  /** Int32: the queries, with near ones together. These are the job's items. */
  order: usize;
  /** Out, float32 for each place in `from`, or 0: its new square. */
  squares: usize;
}

export function remeasureLists(task: Remeasuring, begin: i32, end: i32, thread: Thread): void {
  const to = task.to;
  const rows = task.rows;
  const matrix = rows.matrix;
  const k = task.from.k;
  if (!ASC_NO_ASSERT) {
    assertLists(task.from, begin, end);
    assertLists(to, begin, end);
    assertSameWidth(to.queries.matrix, matrix);
    assertArrays<i32>(task.order);
    assert(to.exact || (rows.records != 0 && to.queries.records != 0));
  }
  const first = to.exact ? matrix.data : rows.records;
  const bytes = to.exact ? rowAt(matrix, 1) - first : recordBytes(rows.screen);
  for (let item = begin; item < end; item++) {
    const query = get<i32>(task.order, item);
    const listed = indicesOf(task.from, query);
    for (let i = 0; i < k; i++) {
      const row = get<i32>(listed, i);
      if (row == NO_NEIGHBOR) continue;
      // The next row arrives while this one is measured.
      const next = get<i32>(listed, min(i + 1, k - 1));
      if (next != NO_NEIGHBOR) thread.fetched = fetchLines(first + <usize>next * bytes, bytes);
      const square = to.exact
        ? exactSquare(to.queries.matrix, query, matrix, row)
        : <f64>screenRecords(rows.screen, recordAt(to.queries, query), recordAt(rows, row));
      if (task.squares) set<f32>(task.squares, query * k + i, <f32>square);
      offerOnce(to, query, square, row);
    }
  }
}

/** For rows among themselves: offers each query to the rows that it listed, at the same square. */
export function offerInReturn(task: Remeasuring, begin: i32, end: i32): void {
  const k = task.from.k;
  if (!ASC_NO_ASSERT) {
    assertLists(task.from, begin, end);
    assert(task.to.skipSelf);
    assertArrays<i32>(task.order, task.squares);
  }
  for (let item = begin; item < end; item++) {
    const query = get<i32>(task.order, item);
    for (let i = 0; i < k; i++) {
      const row = get<i32>(indicesOf(task.from, query), i);
      if (row != NO_NEIGHBOR) offerOnce(task.to, row, get<f32>(task.squares, query * k + i), query);
    }
  }
}

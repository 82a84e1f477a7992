// A search for neighbours that looks only at the rows in chosen cells.

import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import {
  BATCH_ROWS,
  CUTOFF,
  NORM,
  ROW,
  SQUARES,
  batchBytes,
  lanesWithinCutoff,
  openBatch,
  screenBatch,
} from './batch';
import { exactSquare } from './exact';
import { emptyHeaps, finishHeap, offerRow } from './heap';
import {
  PANEL_WIDTH,
  Panels,
  ScreenedRows,
  assertScreened,
  cutoff,
  fetchRecords,
  upperFromExact,
} from './screen';

/** A heap (heap.ts) for each query. */
@unmanaged
export class Shortlists {
  queries: ScreenedRows;
  k: i32;
  /** Whether query i must not find row i. */
  skipSelf: bool;
  /** Whether the squares are exact. Otherwise they are as screened. */
  exact: bool;
  indices: usize;
  squares: usize;
}

export function assertLists(lists: Shortlists, begin: i32, end: i32): void {
  assertScreened(lists.queries);
  assertRange(begin, end, lists.queries.matrix.rows);
  assert(lists.k > 0);
  assertArrays<i32>(lists.indices);
  assertArrays<f64>(lists.squares);
}


@inline
export function squaresOf(lists: Shortlists, query: i32): usize {
  return at<f64>(lists.squares, query * lists.k);
}


@inline
export function indicesOf(lists: Shortlists, query: i32): usize {
  return at<i32>(lists.indices, query * lists.k);
}

export function emptyLists(lists: Shortlists, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertLists(lists, begin, end);
  emptyHeaps(squaresOf(lists, begin), indicesOf(lists, begin), (end - begin) * lists.k);
}

/** Sorts exact heaps, and takes the roots. */
export function finishLists(lists: Shortlists, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertLists(lists, begin, end);
  for (let query = begin; query < end; query++) {
    finishHeap(squaresOf(lists, query), indicesOf(lists, query), lists.k);
  }
}


@unmanaged
export class CellScan {
  lists: Shortlists;
  /** For each cell, the address of its Panels, or 0 to pass over it. */
  cells: usize;
  /** Int32, `probes` for each query: the cells to look in. This job takes `from` up to `to`. */
  probed: usize;
  probes: i32;
  from: i32;
  to: i32;
  /** Int32: the queries, with those that probe the same cell together; or 0 to take them as they come. */
  order: usize;
}

function updateCutoff(lists: Shortlists, batch: usize, entry: i32): void {
  const screen = lists.queries.screen;
  const top = load<f64>(squaresOf(lists, get<i32>(batch + ROW, entry)));
  const norm = get<f32>(batch + NORM, entry);
  const limit = lists.exact ? cutoff(screen, norm, upperFromExact(screen, top)) : <f32>top;
  set<f32>(batch + CUTOFF, entry, limit);
}

/** For exact lists, the cell's source holds its rows slot by slot, and its members are their indices. */
function scanCell(lists: Shortlists, cell: Panels, batch: usize, count: i32): void {
  const queries = lists.queries.matrix;
  const rows = cell.source.matrix;
  for (let i = 0; i < count; i++) updateCutoff(lists, batch, i);
  for (let panel = 0; panel < cell.count; panel++) {
    screenBatch(batch, count, cell, panel);
    for (let i = 0; i < count; i++) {
      let lanes = lanesWithinCutoff(batch, i);
      if (!lanes) continue;
      const query = get<i32>(batch + ROW, i);
      for (; lanes; lanes &= lanes - 1) {
        const slot = panel * PANEL_WIDTH + ctz(lanes);
        const row = get<i32>(cell.members, slot);
        if (row < 0 || (lists.skipSelf && row == query)) continue;
        let square = <f64>get<f32>(batch + SQUARES, 8 * i + ctz(lanes));
        if (lists.exact) {
          // Only the first of two matrices may be alone in having divisors.
          square = rows.divisors
            ? exactSquare(rows, slot, queries, query)
            : exactSquare(queries, query, rows, slot);
        }
        offerRow(squaresOf(lists, query), indicesOf(lists, query), lists.k, square, row);
      }
      updateCutoff(lists, batch, i);
    }
  }
}

export function scanCellsScratch(task: CellScan): usize {
  return batchBytes(task.lists.queries);
}

export function scanCells(task: CellScan, begin: i32, end: i32, thread: Thread): void {
  const lists = task.lists;
  if (!ASC_NO_ASSERT) {
    assertLists(lists, begin, end);
    assertRange(task.from, task.to, task.probes);
    assertArrays<i32>(task.cells, task.probed);
    assertScratch(thread);
  }
  const batch = thread.scratch;
  for (let probe = task.from; probe < task.to; probe++) {
    for (let next = begin; next < end;) {
      let cell = -1;
      let count = 0;
      for (; count < BATCH_ROWS && next < end; next++) {
        const query = task.order ? get<i32>(task.order, next) : next;
        const wanted = get<i32>(task.probed, query * task.probes + probe);
        if (count && wanted != cell) break;
        cell = wanted;
        set<i32>(batch + ROW, count++, query);
      }
      const panels = get<usize>(task.cells, cell);
      if (!panels) continue;
      thread.fetched = fetchRecords(lists.queries, batch + ROW, count);
      openBatch(batch, lists.queries, count);
      scanCell(lists, changetype<Panels>(panels), batch, count);
      thread.distances += count * PANEL_WIDTH * changetype<Panels>(panels).count;
    }
  }
}

// A batch is a list of rows on their way through the tile, in a thread's scratch memory.
// It is a row of arrays, each with a place for BATCH_ROWS entries:
//
//   | ROW | RECORD | NORM | FIRST | SECOND | NEAREST | UPPER | LOWER_FIRST | LOWER_SECOND | CUTOFF |
//   | EXACT (f64) | SQUARES (8 each) | records of rows that have no stored one |

import { at, get, set } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { gatherAt, highHalves, laneMask, lowHalves, zipHigh, zipLow } from '../runtime/lanes';
import { encodeBytes, encodeRow } from './encode';
import { Panels, ScreenedRows, lowerBounds, panelAt, recordBytes } from './screen';
import { screenPanel } from './tile';

export const BATCH_ROWS: i32 = 128;
export const ARRAY: usize = 4 * (<usize>BATCH_ROWS + 4);

/** The row's index. The caller fills this, and `openBatch` the next two. */
export const ROW: usize = 0;
export const RECORD: usize = ARRAY;
export const NORM: usize = 2 * ARRAY;
/** The two least screened squares, and the member that has the least. */
export const FIRST: usize = 3 * ARRAY;
export const SECOND: usize = 4 * ARRAY;
export const NEAREST: usize = 5 * ARRAY;
/** Bounds on the distance to NEAREST, and a lower bound for every other member. */
export const UPPER: usize = 6 * ARRAY;
export const LOWER_FIRST: usize = 7 * ARRAY;
export const LOWER_SECOND: usize = 8 * ARRAY;
/** The largest screened square that is worth an exact distance, and the least exact square. */
export const CUTOFF: usize = 9 * ARRAY;
export const EXACT: usize = 10 * ARRAY;
export const SQUARES: usize = 12 * ARRAY;
/** All but the records, which follow. */
export const BATCH_BYTES: usize = 20 * ARRAY;

export function batchBytes(rows: ScreenedRows): usize {
  if (rows.records) return BATCH_BYTES;
  const records = <usize>min(BATCH_ROWS, rows.matrix.rows) * recordBytes(rows.screen);
  return (BATCH_BYTES + encodeBytes(rows.matrix) + records + 31) & ~15;
}

/** The last entry stands in for the missing ones, so that a partial tile needs no second loop. */
@inline
export function padEntries(array: usize, count: i32): void {
  v128.store(at<i32>(array, count), v128.load_splat<i32>(at<i32>(array, count - 1)));
}

/** Fills RECORD, for the rows listed under ROW, from stored records of `bytes` each. */
@inline
export function listRecords(batch: usize, count: i32, records: usize, bytes: usize): void {
  padEntries(batch + ROW, count);
  for (let i = 0; i < count; i += 4) {
    const entry = at<i32>(batch, i);
    const offsets = i32x4.mul(v128.load(entry, ROW), i32x4.splat(<i32>bytes));
    v128.store(entry, i32x4.add(i32x4.splat(<i32>records), offsets), RECORD);
  }
}

/** Finds or makes the records of the `count` rows listed under ROW. */
export function openBatch(batch: usize, rows: ScreenedRows, count: i32): void {
  if (!ASC_NO_ASSERT) {
    assert(0 < count && count <= BATCH_ROWS);
    assertArrays<v128>(batch);
  }
  const bytes = recordBytes(rows.screen);
  if (rows.records) listRecords(batch, count, rows.records, bytes);
  else {
    let record = batch + BATCH_BYTES + encodeBytes(rows.matrix);
    for (let i = 0; i < count; i++, record += bytes) {
      encodeRow(rows, get<i32>(batch + ROW, i), record, batch + BATCH_BYTES);
      set<usize>(batch + RECORD, i, record);
    }
    padEntries(batch + ROW, count);
  }
  padEntries(batch + RECORD, count);
  for (let i = 0; i < count; i += 4) {
    v128.store(at<f32>(batch, i), gatherAt(at<i32>(batch + RECORD, i), 0), NORM);
  }
}

/** Lists consecutive rows under ROW. */
@inline
export function listRange(batch: usize, first: i32, count: i32): void {
  for (let i = 0; i < count; i += 4) {
    v128.store(at<i32>(batch, i), i32x4.add(i32x4.splat(first + i), i32x4(0, 1, 2, 3)), ROW);
  }
}

export function openRange(batch: usize, rows: ScreenedRows, first: i32, count: i32): void {
  listRange(batch, first, count);
  openBatch(batch, rows, count);
}

/** Fills SQUARES from one panel. */
@inline
export function screenBatch(batch: usize, count: i32, panels: Panels, panel: i32): void {
  screenPanel(panels.source.screen, batch + RECORD, count, panelAt(panels, panel), batch + SQUARES);
}

/** The address of the eight values that `boundBatch` leaves for an entry. */
@inline
export function boundsAt(batch: usize, entry: i32): usize {
  return batch + SQUARES + ((<usize>entry) << 5);
}

/** Fills SQUARES with lower bounds on the distances to one panel's members. */
export function boundBatch(batch: usize, count: i32, panels: Panels, panel: i32): void {
  const screen = panels.source.screen;
  screenBatch(batch, count, panels, panel);
  for (let i = 0; i < count; i++) {
    const norm = v128.load_splat<f32>(at<f32>(batch, i), NORM);
    const bounds = boundsAt(batch, i);
    const low = lowerBounds(screen, norm, v128.load(bounds));
    v128.store(bounds, lowerBounds(screen, norm, v128.load(bounds, 16)), 16);
    v128.store(bounds, low);
  }
}

/** A bit for each of an entry's eight SQUARES that is within its CUTOFF. */
@inline
export function lanesWithinCutoff(batch: usize, entry: i32): i32 {
  const limit = v128.load_splat<f32>(at<f32>(batch, entry), CUTOFF);
  const squares = batch + ((<usize>entry) << 5);
  const low = f32x4.le(v128.load(squares, SQUARES), limit);
  return laneMask(low, f32x4.le(v128.load(squares, SQUARES + 16), limit));
}


@inline
function leastOfHalves(squares: usize): v128 {
  return f32x4.pmin(v128.load(squares, SQUARES), v128.load(squares, SQUARES + 16));
}

/** The least of the eight SQUARES, for each of four entries from `entry` on. */
@inline
export function leastSquares(batch: usize, entry: i32): v128 {
  const squares = batch + ((<usize>entry) << 5);
  const a = leastOfHalves(squares);
  const b = leastOfHalves(squares + 32);
  const c = leastOfHalves(squares + 64);
  const d = leastOfHalves(squares + 96);
  const ab = f32x4.pmin(zipLow(a, b), zipHigh(a, b));
  const cd = f32x4.pmin(zipLow(c, d), zipHigh(c, d));
  return f32x4.pmin(lowHalves(ab, cd), highHalves(ab, cd));
}

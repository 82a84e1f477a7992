// A coarse screen gives lower bounds only, for less arithmetic than the fine one that it mirrors. Its
// values are a prefix of principal components (prefix.ts), or all the columns; it holds them as int16,
// or in the build with relaxed SIMD as bytes (bytes.ts).
//
//   record: | norm | step | words ... | error |
//   panel:  | as in screen.ts | 8 int32 that the sums start from | the largest error |
//
// Only bytes use what follows the words.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { ROW_OFFSET, writeCentreBytes, writeRowBytes } from './bytes';
import { centreRow, fillLane, writeShorts } from './encode';
import { Directions, projectRecords } from './prefix';
import {
  PANEL_HEADER,
  PANEL_WIDTH,
  Panels,
  RECORD_HEADER,
  Screen,
  ScreenedRows,
  assertScreening,
  recordAt,
} from './screen';


@unmanaged
export class CoarseScreen {
  /** The words and the error terms of its records. */
  screen: Screen;
  /** The values in a record. */
  cols: i32;
  /** The address of the Directions to project on, or 0 to keep the columns. */
  directions: usize;
}


@unmanaged
export class CoarseRows {
  coarse: CoarseScreen;
  /** With stored records. */
  fine: ScreenedRows;
  records: usize;
}


@unmanaged
export class CoarsePanels {
  coarse: CoarseScreen;
  /** Their source has stored records. */
  fine: Panels;
  data: usize;
}

export function coarseRecordBytes(words: i32): usize {
  return RECORD_HEADER + ((<usize>words + 1) << 2);
}

export function coarsePanelBytes(words: i32): usize {
  return PANEL_HEADER + ((<usize>words) << 5) + 48;
}


@inline
export function coarsePanelAt(panels: CoarsePanels, index: i32): usize {
  return panels.data + <usize>index * coarsePanelBytes(panels.coarse.screen.words);
}

function assertCoarse(coarse: CoarseScreen, fine: ScreenedRows, data: usize): void {
  assert(fine.screen.integer && (coarse.directions != 0 || coarse.cols == fine.matrix.cols));
  assert(
    coarse.screen.words ==
      (ASC_FEATURE_RELAXED_SIMD ? (coarse.cols + 3) >> 2 : (coarse.cols + 1) >> 1),
  );
  assertArrays<f32>(fine.records, data);
}

/** The sieve can take rows `begin` up to `end` past these panels. */
export function assertSifting(rows: CoarseRows, begin: i32, end: i32, panels: CoarsePanels): void {
  assertScreening(rows.fine, begin, end, panels.fine);
  assertCoarse(rows.coarse, rows.fine, rows.records);
  assertCoarse(panels.coarse, panels.fine.source, panels.data);
  assert(rows.coarse == panels.coarse);
}

/** Rows are projected this many at a time, so that each panel of directions serves several tiles. */
const GROUP_ROWS: i32 = 32;

// A thread's scratch memory: | rows | their records | their products | a record | their values |
const RECORDS: usize = 4 * <usize>GROUP_ROWS;
const PRODUCTS: usize = 2 * RECORDS;
const SPARE: usize = PRODUCTS + 8 * RECORDS;


@inline
function valueBytes(coarse: CoarseScreen): usize {
  return (<usize>(roundUp(coarse.cols, 8) + 8)) << 2;
}


@inline
function valuesAt(coarse: CoarseScreen, work: usize, place: i32): usize {
  return work + SPARE + <usize>(place + 1) * valueBytes(coarse);
}

function workBytes(coarse: CoarseScreen): usize {
  return valuesAt(coarse, 0, coarse.directions ? GROUP_ROWS : 1);
}

/** Readies `valuesOf` for the `count` rows listed at the start of `work`. */
function openGroup(coarse: CoarseScreen, fine: ScreenedRows, count: i32, work: usize): void {
  if (!coarse.directions) return;
  for (let i = 0; i < roundUp(count, 4); i++) {
    set<usize>(work + RECORDS, i, recordAt(fine, get<i32>(work, min(i, count - 1))));
  }
  const directions = changetype<Directions>(coarse.directions);
  const values = valuesAt(coarse, work, 0);
  projectRecords(directions, work + RECORDS, count, work + PRODUCTS, values, valueBytes(coarse));
}

/** The address of a listed row's float32 values, which are padded with zeros. */
function valuesOf(coarse: CoarseScreen, fine: ScreenedRows, place: i32, work: usize): usize {
  if (coarse.directions) return valuesAt(coarse, work, place);
  centreRow(fine.screen, fine.matrix, get<i32>(work, place), valuesAt(coarse, work, 0));
  return valuesAt(coarse, work, 0);
}

export function encodeCoarseRowsScratch(rows: CoarseRows): usize {
  return workBytes(rows.coarse);
}

export function encodeCoarseRows(rows: CoarseRows, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertCoarse(rows.coarse, rows.fine, rows.records);
    assertRange(begin, end, rows.fine.matrix.rows);
    assertScratch(thread);
  }
  const coarse = rows.coarse;
  const work = thread.scratch;
  const bytes = coarseRecordBytes(coarse.screen.words);
  for (let first = begin; first < end; first += GROUP_ROWS) {
    const count = min(GROUP_ROWS, end - first);
    for (let i = 0; i < count; i++) set<i32>(work, i, first + i);
    openGroup(coarse, rows.fine, count, work);
    for (let i = 0; i < count; i++) {
      const values = valuesOf(coarse, rows.fine, i, work);
      const record = rows.records + <usize>(first + i) * bytes;
      if (ASC_FEATURE_RELAXED_SIMD) writeRowBytes(values, coarse.screen.words, record);
      else {
        // Made aside, since it would spill into a row that another thread may have written.
        writeShorts(values, coarse.cols, work + SPARE);
        memory.copy(record, work + SPARE, bytes);
      }
    }
  }
}

export function packCoarsePanelsScratch(panels: CoarsePanels): usize {
  return workBytes(panels.coarse);
}

export function packCoarsePanels(panels: CoarsePanels, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertCoarse(panels.coarse, panels.fine.source, panels.data);
    assertRange(begin, end, panels.fine.count);
    assertScratch(thread);
  }
  const coarse = panels.coarse;
  const source = panels.fine.source;
  const words = coarse.screen.words;
  const work = thread.scratch;
  const record = work + SPARE;
  for (let index = begin; index < end; index++) {
    const panel = coarsePanelAt(panels, index);
    const tail = panel + PANEL_HEADER + ((<usize>words) << 5);
    const members = at<i32>(panels.fine.members, index * PANEL_WIDTH);
    for (let lane = 0; lane < PANEL_WIDTH; lane++) {
      set<i32>(work, lane, max(get<i32>(members, lane), 0));
    }
    openGroup(coarse, source, PANEL_WIDTH, work);
    memory.fill(tail, 0, 48);
    for (let lane = 0; lane < PANEL_WIDTH; lane++) {
      if (get<i32>(members, lane) < 0) {
        fillLane(panel, lane, 0, words);
        continue;
      }
      const values = valuesOf(coarse, source, lane, work);
      if (ASC_FEATURE_RELAXED_SIMD) {
        set<i32>(tail, lane, -ROW_OFFSET * writeCentreBytes(values, words, record));
        store<f32>(tail, max(load<f32>(tail, 32), get<f32>(record + RECORD_HEADER, words)), 32);
      } else writeShorts(values, coarse.cols, record);
      fillLane(panel, lane, record, words);
    }
  }
}

// Each row's nearest centre among a short list. Rows that share a list go through the tile together.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves, zipHigh, zipLow } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS, ROW, batchBytes, openBatch } from '../../core/distance/batch';
import { NearestTask, assignBatch } from '../../core/distance/nearest';
import {
  FAR,
  PANEL_HEADER,
  PANEL_WIDTH,
  Panels,
  RECORD_HEADER,
  ScreenedRows,
  assertScreened,
  fetchRecords,
  panelAt,
  recordAt,
} from '../../core/distance/screen';


@unmanaged
export class NearbyTask {
  rows: ScreenedRows;
  /** With stored records. */
  centres: ScreenedRows;
  /** Int32 per row: its list. This may be `labels`. */
  homes: usize;
  /** Int32: the rows, in order of their lists. These are the job's items. */
  order: usize;
  /** Int32: list i is `members[starts[i] .. starts[i + 1]]`, with 1 to `longest` centres. */
  starts: usize;
  members: usize;
  longest: i32;
  /** Out, int32 per row. */
  labels: usize;
}

// A thread's scratch memory: | NearestTask | Panels | their members | their data | batch |
const PANELS: usize = 32;
const MEMBERS: usize = 64;

function batchPlace(task: NearbyTask): usize {
  const slots = <usize>roundUp(task.longest, PANEL_WIDTH);
  // Packing writes up to three words of each lane past the last panel.
  return MEMBERS + slots * (12 + ((<usize>task.rows.screen.words) << 2)) + 96;
}

export function assignNearbyScratch(task: NearbyTask): usize {
  return batchPlace(task) + batchBytes(task.rows);
}

/** Fills four lanes of a panel, from `lanes` on, with the centres listed at `members`. */
function packFour(centres: ScreenedRows, members: usize, lanes: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    const member = get<i32>(members, lane);
    const record = recordAt(centres, max(member, 0));
    set<f32>(lanes, lane, member < 0 ? FAR : load<f32>(record) * load<f32>(record));
    set<f32>(lanes + 32, lane, member < 0 ? 0 : load<f32>(record, 4) * -2);
  }
  const a = recordAt(centres, max(load<i32>(members), 0));
  const b = recordAt(centres, max(load<i32>(members, 4), 0));
  const c = recordAt(centres, max(load<i32>(members, 8), 0));
  const d = recordAt(centres, max(load<i32>(members, 12), 0));
  for (let j: usize = 0, bytes = (<usize>centres.screen.words) << 2; j < bytes; j += 16) {
    const fromA = v128.load(a + j, RECORD_HEADER);
    const fromB = v128.load(b + j, RECORD_HEADER);
    const fromC = v128.load(c + j, RECORD_HEADER);
    const fromD = v128.load(d + j, RECORD_HEADER);
    const out = lanes + (j << 3);
    let ab = zipLow(fromA, fromB);
    let cd = zipLow(fromC, fromD);
    v128.store(out, lowHalves(ab, cd), PANEL_HEADER);
    v128.store(out, highHalves(ab, cd), PANEL_HEADER + 32);
    ab = zipHigh(fromA, fromB);
    cd = zipHigh(fromC, fromD);
    v128.store(out, lowHalves(ab, cd), PANEL_HEADER + 64);
    v128.store(out, highHalves(ab, cd), PANEL_HEADER + 96);
  }
}

function packList(task: NearbyTask, list: i32, panels: Panels): void {
  const first = get<i32>(task.starts, list);
  const length = get<i32>(task.starts, list + 1) - first;
  if (!ASC_NO_ASSERT) assert(0 < length && length <= task.longest);
  const slots = roundUp(length, PANEL_WIDTH);
  panels.count = slots / PANEL_WIDTH;
  for (let slot = 0; slot < slots; slot++) {
    set<i32>(panels.members, slot, slot < length ? get<i32>(task.members, first + slot) : -1);
  }
  for (let slot = 0; slot < slots; slot += 4) {
    const lanes = at<f32>(panelAt(panels, slot >> 3), slot & 7);
    packFour(task.centres, at<i32>(panels.members, slot), lanes);
  }
}

export function assignNearby(task: NearbyTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScreened(task.rows);
    assertScreened(task.centres);
    assertRange(begin, end, task.rows.matrix.rows);
    assert(task.centres.records != 0 && task.centres.screen == task.rows.screen);
    assertArrays<i32>(task.homes, task.order, task.starts, task.members);
    assertArrays<i32>(task.labels);
    assertScratch(thread);
  }
  const batch = thread.scratch + batchPlace(task);
  const panels = changetype<Panels>(thread.scratch + PANELS);
  panels.source = task.centres;
  panels.members = thread.scratch + MEMBERS;
  panels.data = at<i32>(panels.members, roundUp(task.longest, PANEL_WIDTH));
  const search = changetype<NearestTask>(thread.scratch);
  search.rows = task.rows;
  search.centres = panels;
  search.labels = task.labels;
  search.upper = search.lower = 0;
  for (let packed = -1; begin < end;) {
    const home = get<i32>(task.homes, get<i32>(task.order, begin));
    let count = 0;
    for (; count < BATCH_ROWS && begin < end; begin++) {
      const row = get<i32>(task.order, begin);
      if (get<i32>(task.homes, row) != home) break;
      set<i32>(batch + ROW, count++, row);
    }
    thread.fetched = fetchRecords(task.rows, batch + ROW, count);
    if (home != packed) packList(task, (packed = home), panels);
    openBatch(batch, task.rows, count);
    assignBatch(search, batch, count, thread);
  }
}

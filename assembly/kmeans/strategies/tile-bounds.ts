// Bounds the size of a tile. Nearby centres share a panel, each row keeps a lower bound for each
// group of panels, and the rows that a group cannot be ruled out for go through the tile together.
// So pruning keeps the tile's throughput.

import { at, fillFloat32, fillInt32, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { gatherIndexed, scatterIndexed } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import {
  BATCH_ROWS,
  EXACT,
  LOWER_FIRST,
  LOWER_SECOND,
  NEAREST,
  NORM,
  ROW,
  SQUARES,
  UPPER,
  batchBytes,
  leastSquares,
  openBatch,
  openRange,
  screenBatch,
} from '../../core/distance/batch';
import {
  BLOCK_ARRAY,
  BLOCK_BYTES,
  DOUBTED,
  GroupBounds,
  LISTED,
  RIVAL,
  assertBlocks,
  boundAt,
  endPanel,
  groupSize,
  listOpen,
  loosen,
  writeLaneLists,
} from '../../core/distance/groups';
import {
  rankSquares,
  screenNearest,
  settlePanel,
  startSettling,
} from '../../core/distance/nearest';
import { fetchRecords, lowerBounds, recordBytes, upperFromExact } from '../../core/distance/screen';

// A thread's scratch memory: the arrays of groups.ts, two more, then a batch. After a row's own group
// is screened, its RIVAL is the least bound that rivals its label.

/** Bounds for the label's group with the label, and without. Its stored bound is infinite meanwhile. */
const OWN_WITH: usize = BLOCK_BYTES;
const OWN_WITHOUT: usize = OWN_WITH + BLOCK_ARRAY;
const BATCH: usize = OWN_WITHOUT + BLOCK_ARRAY;

export function assignTileBoundsScratch(state: GroupBounds): usize {
  return BATCH + batchBytes(state.rows) + ((<usize>state.groups + 2) << 2);
}

/** Stores LOWER_FIRST as each row's bound, and keeps in the batch those that it does not rule out. */
function keepContenders(state: GroupBounds, batch: usize, count: i32, bounds: usize): i32 {
  const uppers = state.upper;
  let kept = 0;
  for (let i = 0; i < count; i += 4) {
    const rows = at<i32>(batch + ROW, i);
    const lower = v128.load(at<f32>(batch, i), LOWER_FIRST);
    scatterIndexed(bounds, rows, lower);
    let lanes = i32x4.bitmask(f32x4.le(lower, gatherIndexed(uppers, rows)));
    for (; lanes; lanes &= lanes - 1) {
      const entry = i + ctz(lanes);
      if (entry >= count) break;
      set<i32>(batch + ROW, kept, get<i32>(batch + ROW, entry));
      set<f32>(batch + NORM, kept, get<f32>(batch + NORM, entry));
      const from = batch + SQUARES + ((<usize>entry) << 5);
      const to = batch + SQUARES + ((<usize>kept) << 5);
      kept++;
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
  }
  return kept;
}

/**
 * Screens the rows under ROW against a group that is not their own. Most find nothing near, and need
 * only a bound. Returns how many are left in the batch, with all that `screenNearest` gives.
 */
function screenOtherGroup(
  state: GroupBounds,
  batch: usize,
  count: i32,
  group: i32,
  bounds: usize,
): i32 {
  const centres = state.centres;
  const from = group * state.groupPanels;
  const to = endPanel(state, group);
  openBatch(batch, state.rows, count);
  if (to > from + 1) {
    screenNearest(batch, count, centres, from, to);
    return count;
  }
  screenBatch(batch, count, centres, from);
  const screen = state.rows.screen;
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(batch, i);
    v128.store(
      entry,
      lowerBounds(screen, v128.load(entry, NORM), leastSquares(batch, i)),
      LOWER_FIRST,
    );
  }
  count = keepContenders(state, batch, count, bounds);
  rankSquares(batch, count, centres, from);
  return count;
}

/**
 * Screens the listed rows against a group, and updates their labels and bounds. If it is their `own`
 * group, what they knew before is replaced. `perRow` is the scratch memory, less `first` places.
 */
function screenGroup(
  state: GroupBounds,
  thread: Thread,
  perRow: usize,
  lower: usize,
  group: i32,
  list: usize,
  listed: i32,
  own: bool,
): void {
  const batch = thread.scratch + BATCH;
  const bounds = boundAt(state, lower, group, 0);
  const uppers = state.upper;
  const labels = state.labels;
  thread.distances += listed * groupSize(state, group);
  for (let start = 0; start < listed; start += BATCH_ROWS) {
    let count = min(BATCH_ROWS, listed - start);
    for (let i = 0; i < count; i += 4) {
      v128.store(at<i32>(batch, i), v128.load(at<i32>(list, start + i)), ROW);
    }
    if (own) {
      openBatch(batch, state.rows, count);
      screenNearest(batch, count, state.centres, group * state.groupPanels, endPanel(state, group));
    } else count = screenOtherGroup(state, batch, count, group, bounds);
    for (let entry = batch; entry < at<i32>(batch, count); entry += 4) {
      const row = load<i32>(entry, ROW);
      const mine = at<f32>(perRow, row);
      let beaten = load<f32>(entry, LOWER_FIRST);
      if (own) store<f32>(mine, Infinity, RIVAL);
      else {
        const upper = get<f32>(uppers, row);
        set<f32>(bounds, row, beaten);
        if (beaten > upper) continue;
        const improves = load<f32>(entry, UPPER) < upper;
        if (improves) {
          beaten = load<f32>(mine, OWN_WITH);
          const oldGroup = get<i32>(state.groupOf, get<i32>(labels, row));
          store<f32>(boundAt(state, lower, oldGroup, row), beaten);
        }
        if (beaten < load<f32>(mine, RIVAL)) store<f32>(mine, beaten, RIVAL);
        if (!improves) continue;
      }
      set<i32>(labels, row, load<i32>(entry, NEAREST));
      set<f32>(uppers, row, load<f32>(entry, UPPER));
      set<f32>(bounds, row, Infinity);
      store<f32>(mine, load<f32>(entry, LOWER_FIRST), OWN_WITH);
      store<f32>(mine, load<f32>(entry, LOWER_SECOND), OWN_WITHOUT);
    }
  }
}

/** Sorts the doubted rows by their label's group into LISTED. Group g's rows end at `ends[g]`. */
function sortByGroup(state: GroupBounds, work: usize, doubted: i32, ends: usize): void {
  const groupOf = state.groupOf;
  const labels = state.labels;
  fillInt32(ends, state.groups + 1, 0);
  for (let i = 0; i < doubted; i++) {
    const group = get<i32>(groupOf, get<i32>(labels, get<i32>(work + DOUBTED, i)));
    increase<i32>(ends, group + 1, 1);
  }
  for (let group = 1; group < state.groups; group++) {
    increase<i32>(ends, group, get<i32>(ends, group - 1));
  }
  for (let i = 0; i < doubted; i++) {
    const row = get<i32>(work + DOUBTED, i);
    const end = at<i32>(ends, get<i32>(groupOf, get<i32>(labels, row)));
    set<i32>(work + LISTED, load<i32>(end), row);
    increase<i32>(end, 0, 1);
  }
}

/** Measures exactly the centres that the screen left standing. Every bound stays true. */
function settleRow(state: GroupBounds, batch: usize, lower: usize, row: i32): void {
  openRange(batch, state.rows, row, 1);
  startSettling(batch, 0, state.rows, state.centres, get<i32>(state.labels, row));
  let upper = upperFromExact(state.rows.screen, load<f64>(batch, EXACT));
  for (let group = 0; group < state.groups; group++) {
    if (load<f32>(boundAt(state, lower, group, row)) > upper) continue;
    for (let panel = group * state.groupPanels; panel < endPanel(state, group); panel++) {
      settlePanel(batch, 1, state.rows, state.centres, panel, state.labels);
    }
    upper = upperFromExact(state.rows.screen, load<f64>(batch, EXACT));
  }
  set<f32>(state.upper, row, upper);
}

function assignBlock(state: GroupBounds, first: i32, count: i32, thread: Thread): void {
  const work = thread.scratch;
  const batch = work + BATCH;
  const ends = batch + batchBytes(state.rows);
  const shift = (<usize>first) << 2;
  const perRow = work - shift;
  const lower = state.lower + shift * <usize>state.groups - shift;
  const upper = at<f32>(state.upper, first);
  if (state.fresh) {
    fillFloat32(boundAt(state, lower, 0, first), state.groups * state.blockRows, 0);
    fillFloat32(work + RIVAL, count, 0);
    fillFloat32(upper, count, Infinity);
  } else loosen(state, work, lower, first, count);
  const doubted = listOpen(work, work + RIVAL, upper, first, count, work + DOUBTED);
  if (!doubted) return;
  if (state.rows.records && recordBytes(state.rows.screen) > 64) {
    thread.fetched = fetchRecords(state.rows, work + DOUBTED, doubted);
  }

  // A row's own group goes first: it tightens the upper bound, which closes most of the others.
  sortByGroup(state, work, doubted, ends);
  for (let group = 0, start = 0; start < doubted; group++) {
    const listed = get<i32>(ends, group) - start;
    if (!listed) continue;
    screenGroup(state, thread, perRow, lower, group, at<i32>(work + LISTED, start), listed, true);
    start += listed;
  }
  for (let group = 0; group < state.groups; group++) {
    const bounds = boundAt(state, lower, group, first);
    const listed = listOpen(work, bounds, upper, first, count, work + LISTED);
    screenGroup(state, thread, perRow, lower, group, work + LISTED, listed, false);
  }

  for (let i = 0; i < doubted; i++) {
    const row = get<i32>(work + DOUBTED, i);
    const mine = at<f32>(perRow, row);
    const own = boundAt(state, lower, get<i32>(state.groupOf, get<i32>(state.labels, row)), row);
    const without = load<f32>(mine, OWN_WITHOUT);
    const bound = get<f32>(state.upper, row);
    if (without > bound && load<f32>(mine, RIVAL) > bound) store<f32>(own, without);
    else {
      store<f32>(own, load<f32>(mine, OWN_WITH));
      settleRow(state, batch, lower, row);
      thread.settled += 1;
    }
  }
}

export function assignTileBounds(state: GroupBounds, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBlocks(state, begin, end);
    assertArrays<f32>(state.lower);
    assertScratch(thread);
  }
  writeLaneLists(thread.scratch);
  for (let first = begin; first < end; first += state.blockRows) {
    assignBlock(state, first, min(state.blockRows, end - first), thread);
  }
}

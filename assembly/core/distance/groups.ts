// Bounds on the distances from rows to groups of centres, which carry over from one update to the next.
//
// Rows are taken in blocks, and a block's bounds lie group by group:
//   | group 0: blockRows bounds | group 1: blockRows bounds | ...
// A bound covers every centre of the group but the row's own.

import { at, fillFloat32, get, set } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { gatherIndexed } from '../runtime/lanes';
import {
  PANEL_WIDTH,
  Panels,
  ScreenedRows,
  assertPanels,
  assertScreening,
  raise,
  reduce,
} from './screen';

export const MOST_BLOCK_ROWS: i32 = 1024;

// A thread's scratch memory starts with arrays that have a place for each row of a block.
export const BLOCK_ARRAY: usize = 4 * (<usize>MOST_BLOCK_ROWS + 16);
/** The row's least lower bound. */
export const RIVAL: usize = 0;
/** Lists of rows: those whose label is in doubt, and those to screen next. */
export const DOUBTED: usize = BLOCK_ARRAY;
export const LISTED: usize = 2 * BLOCK_ARRAY;
/** For each mask of four lanes, the set lanes in order. */
const LANE_LISTS: usize = 3 * BLOCK_ARRAY;
export const BLOCK_BYTES: usize = LANE_LISTS + 256;


@unmanaged
export class GroupBounds {
  rows: ScreenedRows;
  centres: Panels;
  groups: i32;
  groupPanels: i32;
  /** A multiple of 4. A chunk is a whole number of blocks. */
  blockRows: i32;
  /** Whether the bounds hold nothing yet. */
  fresh: bool;
  /** Per centre: its int32 group, and its float32 drift. Per group: the most that a member moved. */
  groupOf: usize;
  drift: usize;
  groupDrift: usize;
  /** Per row, padded to a multiple of 4: an int32 label and a float32 upper bound. */
  labels: usize;
  upper: usize;
  lower: usize;
}

function assertGroups(state: GroupBounds): void {
  assertPanels(state.centres);
  assert(state.groups == (state.centres.count + state.groupPanels - 1) / state.groupPanels);
  assertArrays<i32>(state.groupOf);
  assertArrays<f32>(state.groupDrift);
  if (!state.fresh) assertArrays<f32>(state.drift, state.lower);
}

export function assertBlocks(state: GroupBounds, begin: i32, end: i32): void {
  assertGroups(state);
  assertScreening(state.rows, begin, end, state.centres);
  assert(state.blockRows % 4 == 0 && state.blockRows <= MOST_BLOCK_ROWS);
  assert(begin % state.blockRows == 0);
  assertArrays<i32>(state.labels);
  assertArrays<f32>(state.upper);
}

/** The place of a row's bound for a group. `lower` is the block's bounds, less `first` places. */
@inline
export function boundAt(state: GroupBounds, lower: usize, group: i32, row: i32): usize {
  return at<f32>(lower, group * state.blockRows + row);
}

export function groupSize(state: GroupBounds, group: i32): f64 {
  const size = PANEL_WIDTH * state.groupPanels;
  return min(size, state.centres.source.matrix.rows - group * size);
}


@inline
export function endPanel(state: GroupBounds, group: i32): i32 {
  return min((group + 1) * state.groupPanels, state.centres.count);
}

/** Numbers the groups from the panels' members. */
export function numberGroups(state: GroupBounds): void {
  if (!ASC_NO_ASSERT) assertGroups(state);
  const centres = state.centres;
  for (let slot = 0; slot < centres.count * PANEL_WIDTH; slot++) {
    const centre = get<i32>(centres.members, slot);
    if (centre >= 0) set<i32>(state.groupOf, centre, slot / (PANEL_WIDTH * state.groupPanels));
  }
}

export function findGroupDrift(state: GroupBounds, k: i32): void {
  if (!ASC_NO_ASSERT) {
    assertGroups(state);
    assert(k == state.centres.source.matrix.rows);
  }
  fillFloat32(state.groupDrift, state.groups, 0);
  for (let c = 0; c < k; c++) {
    const place = at<f32>(state.groupDrift, get<i32>(state.groupOf, c));
    store<f32>(place, max(load<f32>(place), get<f32>(state.drift, c)));
  }
}

export function writeLaneLists(work: usize): void {
  const table = work + LANE_LISTS;
  for (let mask = 0; mask < 16; mask++) {
    let place = mask << 2;
    for (let lanes = mask; lanes; lanes &= lanes - 1) set<i32>(table, place++, ctz(lanes));
  }
}

/** Lists the rows of a block whose bound in `lower` does not clear their upper bound. */
export function listOpen(
  work: usize,
  lower: usize,
  upper: usize,
  first: i32,
  count: i32,
  list: usize,
): i32 {
  let end = list;
  let rows = i32x4.splat(first);
  for (let offset: usize = 0; offset < (<usize>count) << 2; offset += 16) {
    const mask = <usize>(
      i32x4.bitmask(f32x4.le(v128.load(lower + offset), v128.load(upper + offset)))
    );
    v128.store(end, i32x4.add(rows, v128.load(work + (mask << 4), LANE_LISTS)));
    end += popcnt(mask) << 2;
    rows = i32x4.add(rows, i32x4.splat(4));
  }
  // Lanes past the last row hold no bounds.
  while (end > list && load<i32>(end - 4) >= first + count) end -= 4;
  return <i32>((end - list) >> 2);
}

/** Allows for the centres' drift, and leaves each row's least lower bound under RIVAL. */
export function loosen(
  state: GroupBounds,
  work: usize,
  lower: usize,
  first: i32,
  count: i32,
): void {
  for (let i = 0; i < count; i += 4) {
    const upper = at<f32>(state.upper, first + i);
    const drift = gatherIndexed(state.drift, at<i32>(state.labels, first + i));
    v128.store(upper, raise(v128.load(upper), drift));
    v128.store(at<f32>(work, i), f32x4.splat(Infinity), RIVAL);
  }
  for (let group = 0; group < state.groups; group++) {
    const drift = v128.load_splat<f32>(at<f32>(state.groupDrift, group));
    const bounds = boundAt(state, lower, group, first);
    for (let offset: usize = 0; offset < (<usize>count) << 2; offset += 16) {
      const bound = reduce(v128.load(bounds + offset), drift);
      v128.store(bounds + offset, bound);
      v128.store(work + offset, f32x4.pmin(v128.load(work + offset, RIVAL), bound), RIVAL);
    }
  }
}

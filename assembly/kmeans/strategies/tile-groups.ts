// The state of tile-bounds.ts, and its groups of centres.
//
// Rows are taken in blocks, and a block's bounds lie group by group:
//   | group 0: blockRows bounds | group 1: blockRows bounds | ...
// A bound covers every centre of the group but the row's own.

import { at, fillFloat32, get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { PANEL_WIDTH, Panels, ScreenedRows, assertPanels } from '../../core/distance/screen';


@unmanaged
export class TileBounds {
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
  /** The address of a ByteScreen. Only the build with relaxed SIMD reads it. */
  bytes: usize;
}

export function assertGroups(state: TileBounds): void {
  assertPanels(state.centres);
  assert(state.groups == (state.centres.count + state.groupPanels - 1) / state.groupPanels);
  assertArrays<i32>(state.groupOf);
  assertArrays<f32>(state.drift, state.groupDrift);
}

/** The place of a row's bound for a group. `lower` is the block's bounds, less `first` places. */
@inline
export function boundAt(state: TileBounds, lower: usize, group: i32, row: i32): usize {
  return at<f32>(lower, group * state.blockRows + row);
}

export function groupSize(state: TileBounds, group: i32): f64 {
  const size = PANEL_WIDTH * state.groupPanels;
  return min(size, state.centres.source.matrix.rows - group * size);
}


@inline
export function endPanel(state: TileBounds, group: i32): i32 {
  return min((group + 1) * state.groupPanels, state.centres.count);
}

/** Numbers the groups from the panels' members. */
export function numberGroups(state: TileBounds): void {
  if (!ASC_NO_ASSERT) assertGroups(state);
  const centres = state.centres;
  for (let slot = 0; slot < centres.count * PANEL_WIDTH; slot++) {
    const centre = get<i32>(centres.members, slot);
    if (centre >= 0) set<i32>(state.groupOf, centre, slot / (PANEL_WIDTH * state.groupPanels));
  }
}

export function findGroupDrift(state: TileBounds, k: i32): void {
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

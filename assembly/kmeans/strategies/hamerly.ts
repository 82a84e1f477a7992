// Hamerly, "Making k-means even faster" (2010): one upper and one lower bound for each row.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { firstLanes, gatherIndexed } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import {
  BATCH_ROWS,
  LOWER_SECOND,
  ROW,
  batchBytes,
  openBatch,
  openRange,
} from '../../core/distance/batch';
import {
  NearestTask,
  assertNearest,
  assignBatch,
  screenNearest,
} from '../../core/distance/nearest';
import { assertScreening, raise, reduce, upperFromExact } from '../../core/distance/screen';


@unmanaged
export class Hamerly {
  /** Its labels and bounds are this algorithm's state, in arrays padded to a multiple of 4 rows. */
  nearest: NearestTask;
  /** Float32 per centre: how far it moved, and how far any other did. */
  drift: usize;
  otherDrift: usize;
  /** Float32 per centre: at most half the distance to the closest other centre. */
  halfGaps: usize;
}

export function findOtherDrift(drifts: usize, k: i32, otherDrift: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<f32>(drifts, otherDrift);
  let farthest = 0;
  let most: f32 = 0;
  let next: f32 = 0;
  for (let c = 0; c < k; c++) {
    const drift = get<f32>(drifts, c);
    next = max(next, min(most, drift));
    if (drift > most) {
      most = drift;
      farthest = c;
    }
  }
  for (let c = 0; c < k; c++) set<f32>(otherDrift, c, c == farthest ? next : most);
}

export function findHalfGapsScratch(state: Hamerly): usize {
  return batchBytes(state.nearest.centres.source);
}

/** A centre is its own nearest, so its gap is the second least distance. */
export function findHalfGaps(state: Hamerly, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScreening(state.nearest.centres.source, begin, end, state.nearest.centres);
    assertArrays<f32>(state.halfGaps);
    assertScratch(thread);
  }
  const centres = state.nearest.centres;
  const batch = thread.scratch;
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    openRange(batch, centres.source, first, count);
    screenNearest(batch, count, centres, 0, centres.count);
    for (let i = 0; i < count; i++) {
      set<f32>(state.halfGaps, first + i, get<f32>(batch + LOWER_SECOND, i) * 0.5);
    }
  }
}

/** Loosens the bounds of four rows. Returns a bit for each whose label is now in doubt. */
@inline
export function loosenFour<State, Nearest>(state: State, nearest: Nearest, first: i32): i32 {
  const labels = at<i32>(nearest.labels, first);
  const upperAt = at<f32>(nearest.upper, first);
  const lowerAt = at<f32>(nearest.lower, first);
  const upper = raise(v128.load(upperAt), gatherIndexed(state.drift, labels));
  const lower = reduce(v128.load(lowerAt), gatherIndexed(state.otherDrift, labels));
  v128.store(upperAt, upper);
  v128.store(lowerAt, lower);
  return i32x4.bitmask(f32x4.ge(upper, f32x4.pmax(lower, gatherIndexed(state.halfGaps, labels))));
}

export function assignHamerlyScratch(state: Hamerly): usize {
  return batchBytes(state.nearest.rows);
}

/** `begin` is a multiple of 4. */
export function assignHamerly(state: Hamerly, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertNearest(state.nearest, begin, end);
    assert(begin % 4 == 0);
    assertArrays<f32>(state.nearest.upper, state.drift, state.otherDrift, state.halfGaps);
    assertScratch(thread);
  }
  const nearest = state.nearest;
  const rows = nearest.rows;
  const batch = thread.scratch;
  let count = 0;
  for (let first = begin; first < end; first += 4) {
    let lanes = loosenFour(state, nearest, first);
    if (first + 4 > end) lanes &= i32x4.bitmask(firstLanes(end - first));
    for (; lanes; lanes &= lanes - 1) {
      const row = first + ctz(lanes);
      const label = get<i32>(nearest.labels, row);
      const square = exactSquare(rows.matrix, row, nearest.centres.source.matrix, label);
      const upper = upperFromExact(rows.screen, square);
      set<f32>(nearest.upper, row, upper);
      thread.distances += 1;
      set<i32>(batch + ROW, count, row);
      count +=
        (<i32>(upper >= get<f32>(nearest.lower, row))) &
        (<i32>(upper >= get<f32>(state.halfGaps, label)));
    }
    if (count > BATCH_ROWS - 4 || (count > 0 && first + 4 >= end)) {
      openBatch(batch, rows, count);
      assignBatch(nearest, batch, count, thread);
      count = 0;
    }
  }
}

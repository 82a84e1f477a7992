// Hamerly's algorithm on sparse rows, and the distances between their centres.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { firstLanes, minF32 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { FAR, Screen, upperFromExact } from '../../core/distance/screen';
import { InvertedIndex, assertScoring, slotCount } from '../../core/distance/sparse/inverted';
import { scoreBytes, scoreRow, settleScores } from '../../core/distance/sparse/scores';
import { exactSparseSquare } from '../../core/distance/sparse/space';
import { loosenFour } from './hamerly';
import { lineAt } from './lower-table';
import { boundLine } from './sparse-space';

/** Turns scores into lower bounds, with FAR for the centre `own`, and returns the least. */
function boundOthers(index: InvertedIndex, screen: Screen, row: i32, line: usize, own: i32): f32 {
  const end = at<f32>(line, slotCount(index));
  let least = f32x4.splat(FAR);
  boundLine(index, screen, row, line);
  set<f32>(line, own, FAR);
  v128.store(end, least);
  for (; line < end; line += 16) least = f32x4.pmin(least, v128.load(line));
  return minF32(least);
}

/** As HalfDistances, for an index whose rows are its centres. `table` may be 0. */
@unmanaged
export class SparseHalves {
  index: InvertedIndex;
  screen: Screen;
  stride: i32;
  table: usize;
  halfGaps: usize;
}

export function measureSparseHalvesScratch(task: SparseHalves): usize {
  return scoreBytes(task.index);
}

export function measureSparseHalves(
  task: SparseHalves,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertScoring(task.index, begin, end);
    assert(task.index.space.rows == task.index.space.centres);
    assert(!task.table || task.stride >= roundUp(slotCount(task.index), 4));
    assertArrays<f32>(task.halfGaps);
    assertScratch(thread);
  }
  const k = slotCount(task.index);
  const line = thread.scratch;
  for (let c = begin; c < end; c++) {
    scoreRow(task.index, c, k, line);
    set<f32>(task.halfGaps, c, boundOthers(task.index, task.screen, c, line, c) * 0.5);
    for (let j = 0; task.table && j < k; j += 4) {
      const halves = f32x4.mul(v128.load(at<f32>(line, j)), f32x4.splat(0.5));
      v128.store(at<f32>(lineAt(task.table, task.stride, c), j), halves);
    }
  }
}

/** The arrays are those of Hamerly and its NearestTask. Centre i has slot i. */
@unmanaged
export class SparseHamerly {
  index: InvertedIndex;
  screen: Screen;
  fresh: bool;
  labels: usize;
  upper: usize;
  lower: usize;
  drift: usize;
  otherDrift: usize;
  halfGaps: usize;
}

export function assignSparseHamerlyScratch(state: SparseHamerly): usize {
  return 16 + scoreBytes(state.index);
}

/** `begin` is a multiple of 4. */
export function assignSparseHamerly(
  state: SparseHamerly,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertScoring(state.index, begin, end);
    assert(begin % 4 == 0 && !state.index.space.cosine);
    assertArrays<i32>(state.labels);
    assertArrays<f32>(state.upper, state.lower);
    assertArrays<f32>(state.drift, state.otherDrift, state.halfGaps);
    assertScratch(thread);
  }
  const index = state.index;
  const k = slotCount(index);
  const won = thread.scratch;
  const line = won + 16;
  for (let first = begin; first < end; first += 4) {
    let lanes = i32x4.bitmask(firstLanes(end - first));
    if (!state.fresh) lanes &= loosenFour(state, state, first);
    for (; lanes; lanes &= lanes - 1) {
      const row = first + ctz(lanes);
      let label = -1;
      let square: f64 = Infinity;
      if (!state.fresh) {
        label = get<i32>(state.labels, row);
        square = exactSparseSquare(index.space, row, label);
        const upper = upperFromExact(state.screen, square);
        set<f32>(state.upper, row, upper);
        thread.distances += 1;
        if (upper < max(get<f32>(state.lower, row), get<f32>(state.halfGaps, label))) continue;
      }
      scoreRow(index, row, k, line);
      thread.distances += k;
      label = settleScores(index, row, k, line, label, square, won, thread);
      set<i32>(state.labels, row, label);
      set<f32>(state.upper, row, upperFromExact(state.screen, load<f64>(won)));
      set<f32>(state.lower, row, boundOthers(index, state.screen, row, line, label));
    }
  }
}

// Which rows each cluster's sum holds, and the moves that bring it in line with the labels.

import { at, fillInt32, get, increase, set, weightOf } from '../core/runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../core/runtime/asserts';
import { firstLanes } from '../core/runtime/lanes';


@unmanaged
export class Membership {
  k: i32;
  weights: usize;
  /** Int32 per row: the cluster that the row should be in, and the one that it is in or -1. */
  labels: usize;
  summed: usize;
  /** Int32 per cluster: its rows of positive weight. */
  members: usize;
  /** Work space: int32 per row of a pass. */
  moved: usize;
  /** Out: cluster c's moves are `moves[starts[c] .. starts[c + 1]]`; `row` joins, `~row` leaves. */
  starts: usize;
  moves: usize;
}

/** Its moves have been listed. */
export function assertMoves(state: Membership, begin: i32, end: i32): void {
  assertRange(begin, end, state.k);
  assertArrays<i32>(state.members, state.starts, state.moves);
}


@inline
export function rowOfMove(move: i32): i32 {
  return move ^ (move >> 31);
}


@inline
export function signOfMove(move: i32): f64 {
  return <f64>((move >> 31) | 1);
}

/** Lists by cluster, in row order, the moves among rows `begin` up to `end`. Returns their number. */
export function listMoves(state: Membership, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(state.labels, state.summed, state.moved);
    assertArrays<i32>(state.members, state.starts, state.moves);
  }
  const labels = state.labels;
  const summed = state.summed;
  const moved = state.moved;
  const starts = state.starts;
  const k = state.k;
  // Counted two places up, so that filling the lists leaves each start where it belongs.
  fillInt32(starts, k + 2, 0);
  let count = 0;
  for (let first = begin; first < end; first += 4) {
    const differ = i32x4.ne(v128.load(at<i32>(labels, first)), v128.load(at<i32>(summed, first)));
    let lanes = i32x4.bitmask(v128.and(differ, firstLanes(end - first)));
    for (; lanes; lanes &= lanes - 1) {
      const row = first + ctz(lanes);
      const from = get<i32>(summed, row);
      const to = get<i32>(labels, row);
      if (weightOf(state.weights, row) == 0) {
        set<i32>(summed, row, to);
        continue;
      }
      set<i32>(moved, count++, row);
      increase<i32>(starts, to + 2, 1);
      if (from < 0) continue;
      increase<i32>(starts, from + 2, 1);
    }
  }
  for (let c = 0; c < k; c++) increase<i32>(starts, c + 2, get<i32>(starts, c + 1));
  for (let i = 0; i < count; i++) {
    const row = get<i32>(moved, i);
    const from = get<i32>(summed, row);
    const to = get<i32>(labels, row);
    set<i32>(summed, row, to);
    append(state, to, row, 1);
    if (from >= 0) append(state, from, ~row, -1);
  }
  return get<i32>(starts, k);
}


@inline
function append(state: Membership, cluster: i32, move: i32, change: i32): void {
  const place = get<i32>(state.starts, cluster + 1);
  set<i32>(state.moves, place, move);
  set<i32>(state.starts, cluster + 1, place + 1);
  increase<i32>(state.members, cluster, change);
}

export function countEmpty(state: Membership): i32 {
  if (!ASC_NO_ASSERT) assertArrays<i32>(state.members);
  let count = 0;
  for (let c = 0; c < state.k; c++) count += <i32>(get<i32>(state.members, c) == 0);
  return count;
}

/** Adds each label's rows to `sizes`. */
export function countLabels(labels: usize, rows: i32, sizes: usize): void {
  if (!ASC_NO_ASSERT) {
    assert(rows >= 0);
    assertArrays<i32>(labels, sizes);
  }
  for (let row = 0; row < rows; row++) increase<i32>(sizes, get<i32>(labels, row), 1);
}


@inline
function isFarther(squares: usize, a: i32, b: i32): bool {
  const squareA = get<f64>(squares, a);
  const squareB = get<f64>(squares, b);
  return squareA > squareB || (squareA == squareB && a < b);
}

export function siftDown(heap: usize, size: i32, squares: usize, hole: i32, row: i32): void {
  for (let child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
    if (child + 1 < size && isFarther(squares, get<i32>(heap, child + 1), get<i32>(heap, child))) {
      child++;
    }
    if (!isFarther(squares, get<i32>(heap, child), row)) break;
    set<i32>(heap, hole, get<i32>(heap, child));
    hole = child;
  }
  set<i32>(heap, hole, row);
}

/** Makes a heap, farthest first, of the rows that have weight and lie off their centres. Returns its size. */
export function heapFarRows(squares: usize, weights: usize, rows: i32, heap: usize): i32 {
  let size = 0;
  for (let row = 0; row < rows; row++) {
    if (get<f64>(squares, row) > 0 && weightOf(weights, row) > 0) set<i32>(heap, size++, row);
  }
  for (let i = (size >> 1) - 1; i >= 0; i--) siftDown(heap, size, squares, i, get<i32>(heap, i));
  return size;
}

/**
 * Relabels, for each empty cluster in turn, the row that is farthest from its centre. A row on its
 * centre, and the last row of a cluster, stay. `heap` has a place per row, and `left` per cluster.
 */
export function fillEmpty(
  state: Membership,
  rows: i32,
  squares: usize,
  heap: usize,
  left: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(state.labels, state.members, heap, left);
    assertArrays<f64>(squares);
  }
  let size = heapFarRows(squares, state.weights, rows, heap);
  memory.copy(left, state.members, (<usize>state.k) << 2);
  for (let c = 0; c < state.k; c++) {
    while (get<i32>(left, c) == 0 && size > 0) {
      const row = load<i32>(heap);
      size--;
      siftDown(heap, size, squares, 0, get<i32>(heap, size));
      const donor = get<i32>(state.labels, row);
      if (get<i32>(left, donor) < 2) continue;
      increase<i32>(left, donor, -1);
      set<i32>(left, c, 1);
      set<i32>(state.labels, row, c);
    }
  }
}

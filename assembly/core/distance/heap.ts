// A query's nearest rows so far: a heap of float64 squares and int32 indices, farthest on top.
// Ties go to the lowest index, so what it ends with does not depend on the order of the offers.

import { get, set } from '../runtime/arrays';

/** The index in a place that no row has taken. */
export const NO_NEIGHBOR: i32 = i32.MAX_VALUE;

export function emptyHeaps(squares: usize, indices: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    set<f64>(squares, i, Infinity);
    set<i32>(indices, i, NO_NEIGHBOR);
  }
}


@inline
function comesAfter(square: f64, index: i32, otherSquare: f64, otherIndex: i32): bool {
  return <bool>(
    ((<i32>(square > otherSquare)) | ((<i32>(square == otherSquare)) & (<i32>(index > otherIndex))))
  );
}

function replaceTop(squares: usize, indices: usize, size: i32, square: f64, index: i32): void {
  let hole = 0;
  for (let child = 1; child < size; child = 2 * hole + 1) {
    // Without a branch, since which child is the farther cannot be predicted.
    const other = min(child + 1, size - 1);
    child += <i32>(
      comesAfter(
        get<f64>(squares, other),
        get<i32>(indices, other),
        get<f64>(squares, child),
        get<i32>(indices, child),
      )
    );
    const childSquare = get<f64>(squares, child);
    if (!comesAfter(childSquare, get<i32>(indices, child), square, index)) break;
    set<f64>(squares, hole, childSquare);
    set<i32>(indices, hole, get<i32>(indices, child));
    hole = child;
  }
  set<f64>(squares, hole, square);
  set<i32>(indices, hole, index);
}

/** Sorts a heap, nearest first, and takes the roots. */
export function finishHeap(squares: usize, indices: usize, size: i32): void {
  for (let last = size - 1; last >= 0; last--) {
    const topSquare = load<f64>(squares);
    const topIndex = load<i32>(indices);
    replaceTop(squares, indices, last, get<f64>(squares, last), get<i32>(indices, last));
    set<f64>(squares, last, sqrt(topSquare));
    set<i32>(indices, last, topIndex);
  }
}


@inline
export function offerRow(squares: usize, indices: usize, size: i32, square: f64, index: i32): void {
  if (comesAfter(load<f64>(squares), load<i32>(indices), square, index)) {
    replaceTop(squares, indices, size, square, index);
  }
}

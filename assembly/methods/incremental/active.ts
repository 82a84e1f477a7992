// Lloyd's assignment when only some centres have moved. The others are as far from each row as they
// were, so they can win it only if none of the moved ones is as near as its own centre was.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt, widenRow } from '../../core/data/matrix';
import { L2, PointPanels, assertPoints, measurePanel, pointAt } from './points';


@unmanaged
export class ActiveTask {
  rows: Matrix;
  /** In and out, per row: its int32 centre, and the float64 squared distance. */
  labels: usize;
  squares: usize;
  /** The same among the centres that moved, by their place in the int32 list `active`. */
  activeLabels: usize;
  activeSquares: usize;
  active: usize;
  /** A byte per centre. */
  hasMoved: usize;
  /** The other centres, and their int32 numbers. */
  still: PointPanels;
  stillNumbers: usize;
}


@inline
function beats(square: f64, label: i32, otherSquare: f64, otherLabel: i32): bool {
  return square < otherSquare || (square == otherSquare && label < otherLabel);
}

function tryStill(task: ActiveTask, row: i32, eight: usize): void {
  const still = task.still;
  const values = task.rows.wide ? rowAt(task.rows, row) : eight + 64;
  if (!task.rows.wide) widenRow(task.rows, row, values);
  let label = get<i32>(task.labels, row);
  let least = get<f64>(task.squares, row);
  for (let first = 0; first < still.rows; first += 8) {
    measurePanel<L2>(pointAt(still, first), values, still.cols, eight);
    for (let i = first; i < min(first + 8, still.rows); i++) {
      const square = get<f64>(eight, i - first);
      const centre = get<i32>(task.stillNumbers, i);
      if (!beats(square, centre, least, label)) continue;
      least = square;
      label = centre;
    }
  }
  set<i32>(task.labels, row, label);
  set<f64>(task.squares, row, least);
}

export function settleActiveScratch(task: ActiveTask): usize {
  return 64 + 8 * <usize>task.rows.cols;
}

export function settleActive(task: ActiveTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertPoints(task.still);
    assert(task.still.cols == task.rows.cols);
    assertArrays<i32>(task.labels, task.activeLabels, task.active, task.stillNumbers);
    assertArrays<f64>(task.squares, task.activeSquares);
    assertArrays<u8>(task.hasMoved);
    assertScratch(thread);
  }
  for (let row = begin; row < end; row++) {
    const own = get<i32>(task.labels, row);
    const label = get<i32>(task.active, get<i32>(task.activeLabels, row));
    const square = get<f64>(task.activeSquares, row);
    const isWorse = beats(get<f64>(task.squares, row), own, square, label);
    if (isWorse && !get<u8>(task.hasMoved, own)) continue;
    set<i32>(task.labels, row, label);
    set<f64>(task.squares, row, square);
    if (!isWorse) continue;
    tryStill(task, row, thread.scratch);
    thread.distances += <f64>task.still.rows;
  }
}

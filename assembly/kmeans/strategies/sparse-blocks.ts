// Block vectors of sparse rows, which stay sparse, and of their centres, which are dense.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { FAR, PANEL_WIDTH } from '../../core/distance/screen';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';
import { scaledSquare } from '../../core/distance/sparse/scores';
import { squareOf } from '../../core/distance/sparse/space';
import { SparseBounder, fitOf } from './sparse-space';

/** Sets `starts[row + 1]` to the number of each row's cells. */
export function countSparseBlocks(
  task: SparseBounder,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.index.space.rows.matrix, begin, end);
    assertArrays<i32>(task.places, task.starts);
  }
  const rows = task.index.space.rows.matrix;
  const indices = rows.indices;
  const places = task.places;
  for (let row = begin; row < end; row++) {
    let cells = 1;
    let previous = 0;
    for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last; p++) {
      const place = get<i32>(places, get<i32>(indices, p));
      cells += <i32>(place != previous);
      previous = place;
    }
    set<i32>(task.starts, row + 1, cells);
  }
}

/** Writes a row's block lengths in the cells after `target`, or else in a panel's lane there. */
function writeBlocks(
  task: SparseBounder,
  matrix: SparseMatrix,
  row: i32,
  target: usize,
  inCells: bool,
): void {
  const scale = task.index.space.scale;
  const indices = matrix.indices;
  const places = task.places;
  const data = matrix.data;
  const wide = matrix.wide;
  for (let p = rowStart(matrix, row), last = rowStart(matrix, row + 1); p < last;) {
    const place = get<usize>(places, get<i32>(indices, p));
    let square: f64 = 0;
    do {
      const value = valueAt(data, wide, p++) * scale;
      square += value * value;
    } while (p < last && get<usize>(places, get<i32>(indices, p)) == place);
    if (inCells) store<usize>((target += 8), place);
    store<f32>(target + (inCells ? 4 : place), <f32>sqrt(square));
  }
}

export function encodeSparseBlocks(
  task: SparseBounder,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.index.space.rows.matrix, begin, end);
    assertArrays<i32>(task.places, task.starts);
    assertArrays<u64>(task.cells);
    assertArrays<f32>(task.norms);
  }
  const space = task.index.space;
  for (let row = begin; row < end; row++) {
    const first = at<u64>(task.cells, get<i32>(task.starts, row));
    v128.store_lane<u64>(first, fitOf(space, row), 0);
    set<f32>(task.norms, row, <f32>sqrt(scaledSquare(space, row)));
    writeBlocks(task, space.rows.matrix, row, first, true);
  }
}

export function packSparseBlocks(task: SparseBounder, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(task.panelBytes % (4 * PANEL_WIDTH) == 0);
    assertArrays<i32>(task.places, task.members);
    assertArrays<f32>(task.panels);
  }
  const space = task.index.space;
  for (let slot = begin * PANEL_WIDTH; slot < end * PANEL_WIDTH; slot++) {
    const lane = at<f32>(task.panels + <usize>(slot >> 3) * task.panelBytes, slot & 7);
    if (!(slot & 7)) fillInt32(lane, <i32>(task.panelBytes >> 2), 0);
    const centre = get<i32>(task.members, slot);
    store<f32>(lane, -FAR);
    if (centre < 0) continue;
    store<f32>(lane, <f32>(-0.5 * squareOf(space.centres, centre) * space.scale * space.scale));
    writeBlocks(task, space.centres.matrix, centre, lane, false);
  }
}

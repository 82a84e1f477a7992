// The parallel half of the symmetric eigen-solver. Reflections and rotations mix the rows of the
// eigenvector matrix, so each panel of eight columns takes them all alone, while it is in cache.

import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { rowAt } from '../data/matrix';
import { EigenTask, ROTATION_BYTES, assertEigenTask } from './tridiagonal';
import { addLanes } from './vectors';


@inline
function panelRow(task: EigenTask, panel: i32, row: i32): usize {
  return task.panels + ((<usize>(panel * task.matrix.rows + row)) << 6);
}

function assertPanelRange(task: EigenTask, begin: i32, end: i32): void {
  assertEigenTask(task);
  assertRange(begin, end, (task.matrix.rows + 7) >> 3);
  assertArrays<f64>(task.panels);
}

function reflect(panel: usize, v: usize, count: i32): void {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let i = 0, row = panel; i < count; i++, row += 64) {
    const x = v128.load_splat<f64>(at<f64>(v, i));
    a = addLanes<f64>(a, x, v128.load(row));
    b = addLanes<f64>(b, x, v128.load(row, 16));
    c = addLanes<f64>(c, x, v128.load(row, 32));
    d = addLanes<f64>(d, x, v128.load(row, 48));
  }
  for (let i = 0, row = panel; i < count; i++, row += 64) {
    const x = v128.load_splat<f64>(at<f64>(v, i));
    v128.store(row, f64x2.sub(v128.load(row), f64x2.mul(x, a)));
    v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(x, b)), 16);
    v128.store(row, f64x2.sub(v128.load(row, 32), f64x2.mul(x, c)), 32);
    v128.store(row, f64x2.sub(v128.load(row, 48), f64x2.mul(x, d)), 48);
  }
}

/** Starts the panels as the product of the reflections. */
export function reflectPanels(task: EigenTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertPanelRange(task, begin, end);
  const size = task.matrix.rows;
  for (let index = begin; index < end; index++) {
    const panel = panelRow(task, index, 0);
    memory.fill(panel, 0, (<usize>size) << 6);
    for (let j = 0; j < min(8, size - 8 * index); j++) set<f64>(panel, 64 * index + 9 * j, 1);
    for (let i = size - 1; i > 1; i--) reflect(panel, rowAt(task.matrix, i), i);
  }
}

/** Stores the lower of two turned rows, and returns the upper. */
@inline
function turn(upper: usize, lower: v128, cosine: v128, sine: v128): v128 {
  const x = v128.load(upper);
  v128.store(upper, addLanes<f64>(f64x2.mul(sine, x), cosine, lower), 64);
  return f64x2.sub(f64x2.mul(cosine, x), f64x2.mul(sine, lower));
}

/** A step's rotations climb row by row, so the row that two of them share stays in registers. */
function rotate(panel: usize, record: usize, end: usize): void {
  while (record < end) {
    let index = load<i32>(record, 16);
    let row = panel + ((<usize>(index + 1)) << 6);
    let a = v128.load(row);
    let b = v128.load(row, 16);
    let c = v128.load(row, 32);
    let d = v128.load(row, 48);
    do {
      const cosine = v128.load_splat<f64>(record);
      const sine = v128.load_splat<f64>(record, 8);
      row -= 64;
      a = turn(row, a, cosine, sine);
      b = turn(row + 16, b, cosine, sine);
      c = turn(row + 32, c, cosine, sine);
      d = turn(row + 48, d, cosine, sine);
      record += ROTATION_BYTES;
    } while (record < end && load<i32>(record, 16) == --index);
    v128.store(row, a);
    v128.store(row, b, 16);
    v128.store(row, c, 32);
    v128.store(row, d, 48);
  }
}

export function rotatePanels(task: EigenTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPanelRange(task, begin, end);
    assertArrays<f64>(task.rotations);
  }
  const last = task.rotations + <usize>task.rotationCount * ROTATION_BYTES;
  for (let index = begin; index < end; index++)
    rotate(panelRow(task, index, 0), task.rotations, last);
}

export function unpackEigenvectors(task: EigenTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertEigenTask(task);
    assertRange(begin, end, task.matrix.rows);
    assertArrays<f64>(task.panels);
    assertArrays<i32>(task.order);
  }
  const size = task.matrix.rows;
  for (let i = begin; i < end; i++) {
    const row = rowAt(task.matrix, i);
    const source = get<i32>(task.order, i);
    for (let j = 0; j < size; j++)
      set<f64>(row, j, get<f64>(panelRow(task, j >> 3, source), j & 7));
  }
}

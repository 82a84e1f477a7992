// From directed edges A to the Laplacian of (A + A^T) / 2, as sparse rows. Loops are ignored.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt } from '../../core/data/matrix';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';
import { joinRows } from './components';

/** Replaces each row of ascending float64 distances by the squares of their ratios to its last. */
export function weighNeighbors(distances: Matrix, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(distances, begin, end);
    assert(distances.wide && distances.cols > 0);
  }
  const cols = distances.cols;
  for (let row = begin; row < end; row++) {
    const values = rowAt(distances, row);
    const reach = get<f64>(values, cols - 1);
    if (reach == 0) continue;
    for (let j = 0; j < cols; j += 2) {
      const ratio = f64x2.div(v128.load(at<f64>(values, j)), f64x2.splat(reach));
      if (j + 1 < cols) v128.store(at<f64>(values, j), f64x2.mul(ratio, ratio));
      else set<f64>(values, j, 1);
    }
  }
}


@unmanaged
export class EdgesTask {
  edges: SparseMatrix;
  /** Weights are divided by this. */
  unit: f64;
  /** Int32 per row: its entries while they are counted, then the place of its next one. */
  cursors: usize;
  /** Float64 per row. */
  degrees: usize;
  parents: usize;
}

function assertEdges(task: EdgesTask, begin: i32, end: i32): void {
  assertSparseRows(task.edges, begin, end);
  assert(task.edges.rows == task.edges.cols && task.unit > 0);
  assertArrays<i32>(task.cursors);
}


@inline
function halfWeight(task: EdgesTask, entry: i32): f64 {
  return 0.5 * (valueAt(task.edges.data, task.edges.wide, entry) / task.unit);
}

/** Adds the edges out of these rows to the counts, degrees and components of both their ends. */
export function countEdges(task: EdgesTask, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertEdges(task, begin, end);
    assertArrays<f64>(task.degrees);
    assertArrays<i32>(task.parents);
  }
  const edges = task.edges;
  for (let i = begin; i < end; i++) {
    for (let entry = rowStart(edges, i), last = rowStart(edges, i + 1); entry < last; entry++) {
      const j = get<i32>(edges.indices, entry);
      const weight = halfWeight(task, entry);
      if (j == i || weight == 0) continue;
      increase<i32>(task.cursors, i, 1);
      increase<i32>(task.cursors, j, 1);
      increase<f64>(task.degrees, i, weight);
      increase<f64>(task.degrees, j, weight);
      joinRows(task.parents, i, j);
    }
  }
}


@inline
function append(out: SparseMatrix, cursors: usize, row: i32, column: i32, value: f64): void {
  const place = get<i32>(cursors, row);
  set<i32>(cursors, row, place + 1);
  set<i32>(out.indices, place, column);
  set<f64>(out.data, place, value);
}

/** Writes diag(diagonal) - S W S, unsorted, with a mutual edge as two entries. S = diag(scales). */
export function placeEdges(
  task: EdgesTask,
  diagonal: usize,
  scales: usize,
  out: SparseMatrix,
  begin: i32,
  end: i32,
): void {
  if (!ASC_NO_ASSERT) {
    assertEdges(task, begin, end);
    assertSparseRows(out, begin, end);
    assert(out.wide);
    assertArrays<f64>(diagonal, scales);
  }
  const edges = task.edges;
  const cursors = task.cursors;
  for (let i = begin; i < end; i++) {
    append(out, cursors, i, i, get<f64>(diagonal, i));
    for (let entry = rowStart(edges, i), last = rowStart(edges, i + 1); entry < last; entry++) {
      const j = get<i32>(edges.indices, entry);
      const weight = halfWeight(task, entry);
      if (j == i || weight == 0) continue;
      const value = -weight * get<f64>(scales, i) * get<f64>(scales, j);
      append(out, cursors, i, j, value);
      append(out, cursors, j, i, value);
    }
  }
}

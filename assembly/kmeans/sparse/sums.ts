// The update step for sparse rows: a cluster that changed is summed afresh, in the order of its
// rows. Where a table of all sums is small, they follow the rows that moved instead.

import { at, fillInt32, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { productError } from '../../core/linalg/compensated';
import { Membership, assertMoves, rowOfMove, signOfMove } from '../membership';
import { SparseMatrix, rowStart, valueAt } from '../../core/data/sparse/matrix';
import {
  SparseSpace,
  directoryBytes,
  markColumn,
  rankColumns,
  rankOf,
} from '../../core/distance/sparse/space';


@unmanaged
export class SparseUpdate {
  space: SparseSpace;
  /** Its moves list every cluster's rows. */
  membership: Membership;
  /** Per cluster, or 0: running cells for its weight and for every column. */
  sums: usize;
  /** A byte per cluster: whether its rows changed since its centre was last set. */
  stale: usize;
  /** The new centres, float64. Each has `lengths` entries, and room for more after them. */
  drafts: SparseMatrix;
  lengths: usize;
  /** Out, float64 per cluster: the squared movement of its centre; 0 only if no bit changed. */
  shifts: usize;
}

/** For clusters `begin` up to `end`. */
export function assertUpdate(task: SparseUpdate, begin: i32, end: i32): void {
  const centres = task.space.centres.matrix;
  assertMoves(task.membership, begin, end);
  assert(centres.wide && centres.rows == task.membership.k);
  assert(task.drafts.wide && task.drafts.cols == centres.cols);
  assertArrays<u8>(task.stale);
}

/** Marks the clusters that have moves listed. */
export function markStale(task: SparseUpdate): void {
  if (!ASC_NO_ASSERT) assertUpdate(task, 0, task.membership.k);
  const starts = task.membership.starts;
  for (let c = 0; c < task.membership.k; c++) {
    if (get<i32>(starts, c) < get<i32>(starts, c + 1)) set<u8>(task.stale, c, 1);
  }
}

/** A cell is a sum and its rounding error, as in the dense update. */
@inline
function addToPair(cell: usize, value: f64): void {
  const high = load<f64>(cell);
  const sum = high + value;
  const fromValue = sum - high;
  store<f64>(cell, sum);
  store<f64>(cell, load<f64>(cell, 8) + (high - (sum - fromValue) + (value - fromValue)), 8);
}


@inline
function markRow(rows: SparseMatrix, row: i32, directory: usize): void {
  const end = at<i32>(rows.indices, rowStart(rows, row + 1));
  for (let p = at<i32>(rows.indices, rowStart(rows, row)); p < end; p += 4) {
    markColumn(directory, load<i32>(p));
  }
}

/** With no `directory`, every column has a cell. */
@inline
function addSparseRow(
  rows: SparseMatrix,
  row: i32,
  weight: f64,
  directory: usize,
  cells: usize,
): void {
  const indices = rows.indices;
  const data = rows.data;
  const wide = rows.wide;
  const weights = f64x2.splat(weight);
  const unit = abs(weight) == 1;
  for (let p = rowStart(rows, row), end = rowStart(rows, row + 1); p < end; p++) {
    const column = get<i32>(indices, p);
    const cell = at<v128>(cells, directory ? rankOf(directory, column) : column);
    const value = valueAt(data, wide, p);
    addToPair(cell, value * weight);
    if (unit) continue;
    const error = productError(f64x2.splat(value), weights, f64x2.splat(value * weight));
    store<f64>(cell, load<f64>(cell, 8) + f64x2.extract_lane(error, 0), 8);
  }
}

/** Applies a cluster's listed moves to a cell for its weight, and to those for columns after it. */
function addMoves(task: SparseUpdate, c: i32, directory: usize, cells: usize): void {
  const membership = task.membership;
  for (let i = get<i32>(membership.starts, c); i < get<i32>(membership.starts, c + 1); i++) {
    const move = get<i32>(membership.moves, i);
    const weight = signOfMove(move) * weightOf(membership.weights, rowOfMove(move));
    addToPair(cells, weight);
    addSparseRow(task.space.rows.matrix, rowOfMove(move), weight, directory, cells + 16);
  }
}


@inline
function runningSums(task: SparseUpdate, c: i32): usize {
  return at<v128>(task.sums, c * (task.drafts.cols + 1));
}

export function applySparseMoves(task: SparseUpdate, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertUpdate(task, begin, end);
    assertArrays<v128>(task.sums);
  }
  for (let c = begin; c < end; c++) addMoves(task, c, 0, runningSums(task, c));
}

/** Fills `cells` with the cluster's weight, then a sum for each column of `directory`. Counts those. */
export function sumCluster(task: SparseUpdate, c: i32, directory: usize, cells: usize): i32 {
  const membership = task.membership;
  const rows = task.space.rows.matrix;
  const bytes = directoryBytes(rows.cols);
  if (task.sums) {
    v128.store(cells, v128.load(runningSums(task, c)));
    packCells(runningSums(task, c) + 16, rows.cols, directory, cells + 16);
    return rankColumns(directory, bytes);
  }
  fillInt32(directory, <i32>(bytes >> 2), 0);
  for (let i = get<i32>(membership.starts, c); i < get<i32>(membership.starts, c + 1); i++) {
    markRow(rows, get<i32>(membership.moves, i), directory);
  }
  const count = rankColumns(directory, bytes);
  fillInt32(cells, 4 * (count + 1), 0);
  addMoves(task, c, directory, cells);
  return count;
}

/** Marks the columns whose cells are not empty, and lists those cells at `out`. */
function packCells(cells: usize, cols: i32, directory: usize, out: usize): void {
  for (let first = 0; first < cols; first += 32, directory += 8) {
    let bits = 0;
    for (let bit = 0, count = min(32, cols - first); bit < count; bit++, cells += 16) {
      const cell = v128.load(cells);
      const used = <i32>v128.any_true(cell);
      v128.store(out, cell);
      out += (<usize>used) << 4;
      bits |= used << bit;
    }
    store<i32>(directory, bits);
  }
}

// Products of a sparse matrix, or its transpose, with a dense one. Lanes run along the dense rows.

import { at, get, increase } from '../runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertMatrix, assertRows, assertSameWidth, rowAt } from '../data/matrix';
import {
  SparseMatrix,
  assertSparse,
  assertSparseRows,
  rowStart,
  valueAt,
} from '../data/sparse/matrix';
import { accumulate, storeLine } from './product';
import { addLanes } from './vectors';

/** out = scale * sparse * dense + keep * out. `dense` and `out` have one precision. */
@unmanaged
export class SparseProductTask {
  sparse: SparseMatrix;
  dense: Matrix;
  out: Matrix;
  scale: f64;
  keep: f64;
}

/** Sums `vectors` vectors, a constant, of the dense rows that a run of entries names. */
@inline
function gatherRows<T extends number>(
  sparse: SparseMatrix,
  entry: i32,
  end: i32,
  dense: usize,
  rowBytes: usize,
  vectors: i32,
  sums: usize,
): void {
  const data = sparse.data;
  const indices = sparse.indices;
  const wide = sparse.wide;
  let a = i32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (; entry < end; entry++) {
    const x = v128.splat<T>(wide ? <T>get<f64>(data, entry) : <T>get<f32>(data, entry));
    const row = dense + get<usize>(indices, entry) * rowBytes;
    a = addLanes<T>(a, x, v128.load(row));
    if (vectors > 1) b = addLanes<T>(b, x, v128.load(row, 16));
    if (vectors > 2) c = addLanes<T>(c, x, v128.load(row, 32));
    if (vectors > 2) d = addLanes<T>(d, x, v128.load(row, 48));
  }
  v128.store(sums, a);
  if (vectors > 1) v128.store(sums, b, 16);
  if (vectors > 2) v128.store(sums, c, 32);
  if (vectors > 2) v128.store(sums, d, 48);
}

function multiplyRows<T extends number>(
  task: SparseProductTask,
  begin: i32,
  end: i32,
  sums: usize,
): void {
  const sparse = task.sparse;
  const dense = task.dense.data;
  const cols = task.dense.cols;
  const scale = <T>task.scale;
  const keep = <T>task.keep;
  const lanes = 16 >> alignof<T>();
  const bytes = <usize>cols * sizeof<T>();
  for (let i = begin, out = rowAt(task.out, begin); i < end; i++, out += bytes) {
    const first = rowStart(sparse, i);
    const last = rowStart(sparse, i + 1);
    for (let j = 0; j < cols; j += 4 * lanes) {
      const count = min(4 * lanes, cols - j);
      const columns = at<T>(dense, j);
      if (count > 2 * lanes) gatherRows<T>(sparse, first, last, columns, bytes, 4, sums);
      else if (count > lanes) gatherRows<T>(sparse, first, last, columns, bytes, 2, sums);
      else gatherRows<T>(sparse, first, last, columns, bytes, 1, sums);
      storeLine<T>(at<T>(out, j), sums, count, scale, keep);
    }
  }
}

function multiplyColumn<T extends number>(task: SparseProductTask, begin: i32, end: i32): void {
  const sparse = task.sparse;
  const dense = task.dense.data;
  const data = sparse.data;
  const indices = sparse.indices;
  const wide = sparse.wide;
  for (let i = begin; i < end; i++) {
    let sum: f64 = 0;
    for (let entry = rowStart(sparse, i), last = rowStart(sparse, i + 1); entry < last; entry++) {
      sum += valueAt(data, wide, entry) * <f64>get<T>(dense, get<i32>(indices, entry));
    }
    accumulate(task.out, i, task.scale * sum, task.keep);
  }
}

export function multiplySparseRowsScratch(_task: SparseProductTask): usize {
  return 64;
}

export function multiplySparseRows(
  task: SparseProductTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.sparse, begin, end);
    assertRows(task.out, begin, end);
    assertSameWidth(task.dense, task.out);
    assert(task.sparse.cols == task.dense.rows && task.dense.wide == task.out.wide);
    assertScratch(thread);
  }
  if (task.dense.cols == 1) {
    if (task.dense.wide) multiplyColumn<f64>(task, begin, end);
    else multiplyColumn<f32>(task, begin, end);
  } else if (task.dense.wide) multiplyRows<f64>(task, begin, end, thread.scratch);
  else multiplyRows<f32>(task, begin, end, thread.scratch);
}

/** Item i adds scale * sparse^T * dense, over the i-th run of `runRows` rows, to part i. */
@unmanaged
export class ScatterProductTask {
  sparse: SparseMatrix;
  dense: Matrix;
  /** Matrices of the result's shape and of `dense`'s precision. Cleared when `firstRow` is 0. */
  parts: usize;
  scale: f64;
  firstRow: i32;
  runRows: i32;
}

function scatterRun<T extends number>(task: ScatterProductTask, item: i32): void {
  const sparse = task.sparse;
  const cols = task.dense.cols;
  const scale = task.scale;
  const data = sparse.data;
  const indices = sparse.indices;
  const wide = sparse.wide;
  const lanes = 16 >> alignof<T>();
  const size = sparse.cols * cols;
  const part = at<T>(task.parts, item * size);
  if (task.firstRow == 0) memory.fill(part, 0, <usize>size * sizeof<T>());
  const begin = task.firstRow + item * task.runRows;
  const end = min(begin + task.runRows, sparse.rows);
  for (let i = begin; i < end; i++) {
    const row = rowAt(task.dense, i);
    for (let entry = rowStart(sparse, i), last = rowStart(sparse, i + 1); entry < last; entry++) {
      const value = <T>(scale * valueAt(data, wide, entry));
      const out = at<T>(part, get<i32>(indices, entry) * cols);
      let j = 0;
      for (; j + lanes <= cols; j += lanes) {
        const place = at<T>(out, j);
        v128.store(
          place,
          addLanes<T>(v128.load(place), v128.splat<T>(value), v128.load(at<T>(row, j))),
        );
      }
      for (; j < cols; j++) increase<T>(out, j, <T>(value * get<T>(row, j)));
    }
  }
}

export function scatterSparseRows(
  task: ScatterProductTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparse(task.sparse);
    assertMatrix(task.dense);
    assertOrdered(begin, end);
    assert(task.sparse.rows == task.dense.rows && task.runRows > 0);
    assertArrays<f32>(task.parts);
  }
  for (let item = begin; item < end; item++) {
    if (task.dense.wide) scatterRun<f64>(task, item);
    else scatterRun<f32>(task, item);
  }
}

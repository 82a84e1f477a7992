// Passes over the rows of an embedding or of a matrix of affinities.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, rowAt } from '../../core/data/matrix';
import { addLanes } from '../../core/linalg/vectors';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';

/** out = diag(factors) * source + diag(keeps) * out, in float64. `keeps` 0 ignores `out`. */
@unmanaged
export class MixRowsTask {
  source: Matrix;
  factors: usize;
  keeps: usize;
  out: Matrix;
}

export function mixRows(task: MixRowsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertRows(task.out, begin, end);
    assert(task.source.wide && task.out.wide && task.source.cols == task.out.cols);
    assertArrays<f64>(task.factors);
  }
  const cols = task.source.cols;
  const keeps = task.keeps;
  for (let row = begin; row < end; row++) {
    const source = rowAt(task.source, row);
    const out = rowAt(task.out, row);
    const factor = v128.load_splat<f64>(at<f64>(task.factors, row));
    for (let j = 0; j < cols; j += 2) {
      const place = at<f64>(out, j);
      let x = f64x2.mul(factor, v128.load(at<f64>(source, j)));
      if (keeps) x = addLanes<f64>(x, v128.load_splat<f64>(at<f64>(keeps, row)), v128.load(place));
      if (j + 1 < cols) v128.store(place, x);
      else v128.store_lane<i64>(place, x, 0);
    }
  }
}

/** out = the null vectors, then the other eigenvectors, side by side in float64. */
@unmanaged
export class EmbedRowsTask {
  nulls: SparseMatrix;
  others: Matrix;
  out: Matrix;
}

export function embedRows(task: EmbedRowsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.nulls, begin, end);
    assertRows(task.others, begin, end);
    assertRows(task.out, begin, end);
    assert(task.nulls.wide && task.others.wide && task.out.wide);
    assert(task.out.cols == task.nulls.cols + task.others.cols);
  }
  const nulls = task.nulls;
  for (let row = begin; row < end; row++) {
    const out = rowAt(task.out, row);
    for (let j = 0; j < nulls.cols; j++) set<f64>(out, j, 0);
    for (let entry = rowStart(nulls, row); entry < rowStart(nulls, row + 1); entry++) {
      set<f64>(out, get<i32>(nulls.indices, entry), get<f64>(nulls.data, entry));
    }
    const others = rowAt(task.others, row);
    for (let j = 0; j < task.others.cols; j++) set<f64>(out, nulls.cols + j, get<f64>(others, j));
  }
}

/** Draws an index in proportion to the roots of float64 `squares`; -1 if they are all 0. */
export function drawByDistance(squares: usize, count: i32, uniform: f64): i32 {
  if (!ASC_NO_ASSERT) {
    assert(0 <= uniform && uniform < 1);
    assertArrays<f64>(squares);
  }
  let sum = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= count; i += 2) sum = f64x2.add(sum, f64x2.sqrt(loadPair<f64>(squares, i)));
  if (i < count) sum = f64x2.add(sum, f64x2.sqrt(loadLast<f64>(at<f64>(squares, i))));
  let target = uniform * sumF64(sum);
  let drawn = -1;
  for (i = 0; i < count && target >= 0; i++) {
    const distance = sqrt(get<f64>(squares, i));
    if (distance > 0) drawn = i;
    target -= distance;
  }
  return drawn;
}

/** The first negative value from `begin` up to `end`, or -1. */
export function findNegative(data: usize, wide: bool, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f32>(data);
  }
  const zero = i32x4.splat(0);
  let i = begin;
  if (wide) {
    while (i + 2 <= end && !v128.any_true(f64x2.lt(v128.load(at<f64>(data, i)), zero))) i += 2;
  } else {
    while (i + 4 <= end && !v128.any_true(f32x4.lt(v128.load(at<f32>(data, i)), zero))) i += 4;
  }
  for (; i < end; i++) if (valueAt(data, wide, i) < 0) return i;
  return -1;
}

/** Writes the column of each row's first greatest positive entry, or -1, as int32. */
export function strongestEntries(matrix: SparseMatrix, out: usize, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(matrix, begin, end);
    assertArrays<i32>(out);
  }
  const data = matrix.data;
  const wide = matrix.wide;
  for (let i = begin; i < end; i++) {
    let column = -1;
    let greatest: f64 = 0;
    for (let entry = rowStart(matrix, i), last = rowStart(matrix, i + 1); entry < last; entry++) {
      const value = valueAt(data, wide, entry);
      if (value <= greatest) continue;
      greatest = value;
      column = get<i32>(matrix.indices, entry);
    }
    set<i32>(out, i, column);
  }
}

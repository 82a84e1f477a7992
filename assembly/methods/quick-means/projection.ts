// palm4MSA's projection: keep the union of the largest magnitudes of each row and of each column, and
// scale to norm 1. Magnitudes are compared as float32, so that entries that differ by rounding alone
// tie, and ties go to the lowest index. Each line searches for a cut that leaves its quota above,
// starting from its last cut, which usually still holds.

import { at, fillInt32, get, increase, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { dotValues } from '../../core/linalg/vectors';
import { SparseMatrix, assertSparse, rowStart } from '../../core/data/sparse/matrix';
import { elementAt } from './panels';

/** The first stride of a search, in units of the last place: about 1.5%. */
const FIRST_STRIDE = 1 << 17;

/** A dense matrix on its way to becoming a factor. Every line is padded to a multiple of 16. */
@unmanaged
export class Candidate {
  rows: i32;
  cols: i32;
  /** Panels. */
  values: usize;
  /** The float32 magnitudes, row by row and column by column. Their bits order as integers. */
  rowKeys: usize;
  columnKeys: usize;
  /** Work space: a bit per key, in lines padded to a multiple of 64. */
  rowMarks: usize;
  columnMarks: usize;
  rowQuota: i32;
  columnQuota: i32;
  /** Int32 per row, then per column: its last cut, or 0. */
  cuts: usize;
}

export function assertCandidate(task: Candidate): void {
  assert(task.rows > 0 && task.cols > 0 && task.rowQuota >= 0 && task.columnQuota >= 0);
  assertArrays<f64>(task.values);
  assertArrays<f32>(task.rowKeys, task.columnKeys);
  assertArrays<u64>(task.rowMarks, task.columnMarks);
}


@inline
function marksAt(marks: usize, length: i32, line: i32): usize {
  return at<u64>(marks, line * ((length + 63) >> 6));
}

/** Marks and counts the keys above the cut. */
@inline
function markAbove(keys: usize, length: i32, cut: i32, marks: usize): i32 {
  const cuts = i32x4.splat(cut);
  let count = 0;
  for (const end = at<i32>(keys, length); keys < end; keys += 64, marks += 2) {
    const low = i16x8.narrow_i32x4_s(
      i32x4.gt_s(v128.load(keys), cuts),
      i32x4.gt_s(v128.load(keys, 16), cuts),
    );
    const high = i16x8.narrow_i32x4_s(
      i32x4.gt_s(v128.load(keys, 32), cuts),
      i32x4.gt_s(v128.load(keys, 48), cuts),
    );
    const bits = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
    store<u16>(marks, <u16>bits);
    count += popcnt(bits);
  }
  return count;
}


@inline
function mark(marks: usize, index: i32): void {
  set<u8>(marks, index >> 3, <u8>((<i32>get<u8>(marks, index >> 3)) | (1 << (index & 7))));
}

/** Marks the `quota` largest keys, leaving out zeros. Returns the cut. */
function markLargest(keys: usize, length: i32, quota: i32, cut: i32, marks: usize): i32 {
  set<u64>(marks, (length - 1) >> 6, 0);
  if (quota == 0) cut = i32.MAX_VALUE;
  // Too many keys lie above `low`, and too few above `high`.
  let low: i64 = -1;
  let high: i64 = i32.MAX_VALUE;
  let count = markAbove(keys, length, cut, marks);
  for (let stride: i64 = FIRST_STRIDE; count != quota; stride = min(2 * stride, 1 << 30)) {
    if (count > quota) low = cut;
    else high = cut;
    if (high - low == 1 && count < quota) break;
    const middle = (low + high + 1) >> 1;
    cut = <i32>(count > quota ? min(low + stride, middle) : max(high - stride, middle));
    count = markAbove(keys, length, cut, marks);
  }
  for (let i = 0; cut > 0 && count < quota; i++) {
    if (get<i32>(keys, i) != cut) continue;
    mark(marks, i);
    count++;
  }
  return cut;
}

/** The items are the rows, then the columns. */
export function markLines(task: Candidate, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertCandidate(task);
    assertRange(begin, end, task.rows + task.cols);
    assertArrays<i32>(task.cuts);
  }
  for (let item = begin; item < end; item++) {
    const isRow = item < task.rows;
    const line = isRow ? item : item - task.rows;
    const length = roundUp(isRow ? task.cols : task.rows, 16);
    const keys = at<i32>(isRow ? task.rowKeys : task.columnKeys, line * length);
    const marks = marksAt(isRow ? task.rowMarks : task.columnMarks, length, line);
    const quota = isRow ? task.rowQuota : task.columnQuota;
    set<i32>(task.cuts, item, markLargest(keys, length, quota, get<i32>(task.cuts, item), marks));
  }
}

/** Writes the marked entries at norm 1, and returns their number. */
export function gatherMarked(task: Candidate, factor: SparseMatrix): i32 {
  if (!ASC_NO_ASSERT) {
    assertCandidate(task);
    assertSparse(factor);
    assert(factor.wide && factor.rows == task.rows && factor.cols == task.cols);
  }
  const rows = task.rows;
  const cols = task.cols;
  const values = task.values;
  const rowMarks = task.rowMarks;
  const data = factor.data;
  const indices = factor.indices;
  for (let j = 0, word = task.columnMarks; j < cols; j++) {
    for (let first = 0; first < rows; first += 64, word += 8) {
      for (let bits = load<u64>(word); bits; bits &= bits - 1) {
        mark(marksAt(rowMarks, cols, first + <i32>ctz(bits)), j);
      }
    }
  }
  let count = 0;
  set<i32>(factor.indptr, 0, 0);
  for (let i = 0, word = rowMarks; i < rows; i++) {
    for (let first = 0; first < cols; first += 64, word += 8) {
      for (let bits = load<u64>(word); bits; bits &= bits - 1) {
        const j = first + <i32>ctz(bits);
        set<i32>(indices, count, j);
        set<f64>(data, count++, load<f64>(elementAt(values, rows, i, j)));
      }
    }
    set<i32>(factor.indptr, i + 1, count);
  }
  const shrink = f64x2.splat(1 / sqrt(dotValues<f64>(data, data, count)));
  for (let p = data, end = at<f64>(data, count); p < end; p += 16) {
    v128.store(p, f64x2.mul(shrink, v128.load(p)));
  }
  return count;
}

/** Both are float64. The target's `indptr` has a spare place at its end. */
export function transposeFactor(source: SparseMatrix, target: SparseMatrix): void {
  if (!ASC_NO_ASSERT) {
    assertSparse(source);
    assertSparse(target);
    assert(source.wide && target.wide && source.rows == target.cols && source.cols == target.rows);
  }
  const data = source.data;
  const indices = source.indices;
  const starts = target.indptr;
  const targetData = target.data;
  const targetIndices = target.indices;
  // Counted two places up, so that filling the rows leaves each start where it belongs.
  fillInt32(starts, source.cols + 2, 0);
  for (let entry = 0, end = rowStart(source, source.rows); entry < end; entry++) {
    increase<i32>(starts, get<i32>(indices, entry) + 2, 1);
  }
  for (let j = 0; j < source.cols; j++) increase<i32>(starts, j + 2, get<i32>(starts, j + 1));
  for (let i = 0, entry = 0; i < source.rows; i++) {
    for (const end = rowStart(source, i + 1); entry < end; entry++) {
      const next = at<i32>(starts, get<i32>(indices, entry) + 1);
      const place = load<i32>(next);
      store<i32>(next, place + 1);
      set<i32>(targetIndices, place, i);
      set<f64>(targetData, place, get<f64>(data, entry));
    }
  }
}

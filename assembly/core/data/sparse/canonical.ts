// Checking a CSR matrix, and bringing it to canonical form.

import { mergeSort } from '../../runtime/sort';
import { at, get, set } from '../../runtime/arrays';
import { assertArrays, assertChunk, assertScratch } from '../../runtime/asserts';
import { Thread } from '../../runtime/thread';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from './matrix';

/** What `inspectEntries` can find, each worse than the last. */
export const UNTIDY_ENTRIES: i32 = 1;
export const BROKEN_ENTRIES: i32 = 2;


@unmanaged
export class InspectTask {
  matrix: SparseMatrix;
  chunkRows: i32;
  /** Out, three float64 per chunk: the fault or 0, the largest magnitude and the smallest. */
  results: usize;
}

export function inspectEntries(task: InspectTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.matrix, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertArrays<f64>(task.results);
  }
  const matrix = task.matrix;
  const data = matrix.data;
  const wide = matrix.wide;
  const indices = matrix.indices;
  // Magnitudes are ordered as their bits are, and NaN comes after infinity.
  const infinity = reinterpret<u64>(<f64>Infinity);
  let largest: u64 = 0;
  let smallest = infinity;
  let lastColumn: u32 = 0;
  let unsorted = 0;
  for (let row = begin; row < end; row++) {
    let previous = -1;
    for (let p = rowStart(matrix, row), last = rowStart(matrix, row + 1); p < last; p++) {
      const column = get<i32>(indices, p);
      const size = reinterpret<u64>(abs(valueAt(data, wide, p)));
      unsorted |= <i32>(column <= previous);
      previous = column;
      lastColumn = max(lastColumn, <u32>column);
      largest = max(largest, size);
      smallest = min(smallest, size);
    }
  }
  let fault = unsorted || smallest == 0 ? UNTIDY_ENTRIES : 0;
  if (largest >= infinity || lastColumn >= <u32>matrix.cols) fault = BROKEN_ENTRIES;
  const result = at<f64>(task.results, 3 * (begin / task.chunkRows));
  store<f64>(result, <f64>fault);
  store<u64>(result, largest, 8);
  store<u64>(result, smallest, 16);
}


@unmanaged
export class TidyTask {
  matrix: SparseMatrix;
  longestRow: i32;
  /** Out, float64 per entry. A row's new values and columns start where its old ones did. */
  sums: usize;
  /** Out, int32 per row: the entries that are left. */
  lengths: usize;
}

export function tidyRowsScratch(task: TidyTask): usize {
  return (<usize>task.longestRow) << 4;
}

/** Sorts each row by column, adds up repeated entries in their given order, and drops zeros. */
export function tidyRows(task: TidyTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.matrix, begin, end);
    assertArrays<f64>(task.sums);
    assertArrays<i32>(task.lengths);
    assertScratch(thread);
  }
  const matrix = task.matrix;
  const indices = matrix.indices;
  for (let row = begin; row < end; row++) {
    const first = rowStart(matrix, row);
    const count = rowStart(matrix, row + 1) - first;
    let keys = thread.scratch;
    for (let i = 0; i < count; i++) {
      set<u64>(keys, i, ((<u64>get<u32>(indices, first + i)) << 32) | (<u64>(first + i)));
    }
    keys = mergeSort(keys, at<u64>(keys, count), count);
    let out = first;
    let sum: f64 = 0;
    for (let i = 0; i < count; i++) {
      const column = get<i32>(keys, 2 * i + 1);
      sum += valueAt(matrix.data, matrix.wide, get<i32>(keys, 2 * i));
      if (sum == 0 || (i + 1 < count && get<i32>(keys, 2 * i + 3) == column)) continue;
      set<i32>(indices, out, column);
      set<f64>(task.sums, out++, sum);
      sum = 0;
    }
    set<i32>(task.lengths, row, out - first);
  }
}

/** Moves tidied rows up so that they start at entry `out`. Returns the entry after the last. */
export function closeGaps(task: TidyTask, begin: i32, end: i32, out: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.matrix, begin, end);
    assert(0 <= out && out <= rowStart(task.matrix, begin));
    assertArrays<f64>(task.sums);
    assertArrays<i32>(task.lengths);
  }
  const matrix = task.matrix;
  for (let row = begin; row < end; row++) {
    const first = rowStart(matrix, row);
    const count = get<i32>(task.lengths, row);
    set<i32>(matrix.indptr, row, out);
    if (out < first) {
      memory.copy(at<i32>(matrix.indices, out), at<i32>(matrix.indices, first), count << 2);
      memory.copy(at<f64>(task.sums, out), at<f64>(task.sums, first), (<usize>count) << 3);
    }
    out += count;
  }
  return out;
}

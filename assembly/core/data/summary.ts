// One pass over a matrix: its range, and its moments about a pivot row.

import { at, get, roundUp, set, weightOf } from '../runtime/arrays';
import { assertArrays, assertChunk } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, rowAt, widenRow } from './matrix';

/** The float64 values that lead a chunk's result: largest, smallest, sum of squares, total weight. */
export const SUMMARY_HEADER: i32 = 4;


@unmanaged
export class SummaryTask {
  rows: Matrix;
  weights: usize;
  /** Float64, padded with a zero to even length. Moments about it survive a large offset. */
  pivot: usize;
  chunkRows: i32;
  /** Out, zeros at first. Per chunk: the header, then each column's weighted sum about the pivot. */
  results: usize;
}

/** The address of `count` rows. Rows with divisors are written out in the scratch memory. */
@inline
function readRows(rows: Matrix, row: i32, count: i32, scratch: usize): usize {
  if (!rows.divisors) return rowAt(rows, row);
  for (let i = 0; i < count; i++) widenRow(rows, row + i, at<f64>(scratch, i * rows.cols));
  return scratch;
}

/** Rows are read this many at a time, for their range and then from cache for their moments. */
function stepRows(rows: Matrix): i32 {
  return 2 + ((2048 / rows.cols) & ~1);
}

function summarize<T extends number>(
  task: SummaryTask,
  begin: i32,
  end: i32,
  result: usize,
  scratch: usize,
): void {
  const cols = task.rows.cols;
  const pivot = task.pivot;
  const sums = at<f64>(result, SUMMARY_HEADER);
  const rowBytes = <usize>cols * sizeof<T>();
  let squares = f64x2.splat(0);
  let totalWeight: f64 = 0;
  let x: usize = 0;
  set<f64>(result, 1, Infinity);
  // Two rows at a time halve the traffic on the sums. A missing second row weighs nothing.
  for (let row = begin, unread = begin; row < end; row += 2, x += 2 * rowBytes) {
    if (row == unread) {
      unread = min(row + stepRows(task.rows), end);
      x = readRows(task.rows, row, unread - row, scratch);
      widenRange<T>(x, x + <usize>(unread - row) * rowBytes, result);
    }
    const paired = row + 1 < end;
    const y = paired ? x + rowBytes : x;
    const weightX = f64x2.splat(weightOf(task.weights, row));
    const weightY = f64x2.splat(paired ? weightOf(task.weights, row + 1) : 0);
    totalWeight += f64x2.extract_lane(f64x2.add(weightX, weightY), 0);
    for (let j = 0; j < cols; j += 2) {
      const whole = j + 1 < cols;
      const origin = v128.load(at<f64>(pivot, j));
      const a = f64x2.sub(whole ? loadPair<T>(at<T>(x, j)) : loadLast<T>(at<T>(x, j)), origin);
      const b = f64x2.sub(whole ? loadPair<T>(at<T>(y, j)) : loadLast<T>(at<T>(y, j)), origin);
      const weightedA = f64x2.mul(a, weightX);
      const weightedB = f64x2.mul(b, weightY);
      const sum = at<f64>(sums, j);
      v128.store(sum, f64x2.add(v128.load(sum), f64x2.add(weightedA, weightedB)));
      squares = f64x2.add(squares, f64x2.add(f64x2.mul(weightedA, a), f64x2.mul(weightedB, b)));
    }
  }
  set<f64>(result, 2, sumF64(squares));
  set<f64>(result, 3, totalWeight);
}

/** Updates the largest magnitude, and the smallest but zero. A NaN shows in the moments instead. */
function widenRange<T extends number>(from: usize, to: usize, result: usize): void {
  const infinity = v128.splat<T>(<T>Infinity);
  const zero = i32x4.splat(0);
  let highs = zero;
  let lows = infinity;
  for (; from + 16 <= to; from += 16) {
    const sizes = v128.abs<T>(v128.load(from));
    highs = v128.pmax<T>(highs, sizes);
    lows = v128.pmin<T>(lows, v128.or(sizes, v128.and(v128.eq<T>(sizes, zero), infinity)));
  }
  let high = get<f64>(result, 0);
  let low = get<f64>(result, 1);
  v128.store(result, highs);
  v128.store(result, lows, 16);
  for (let lane: usize = 0; lane < 16; lane += sizeof<T>()) {
    high = max(high, <f64>load<T>(result + lane));
    low = min(low, <f64>load<T>(result + lane, 16));
  }
  for (; from < to; from += sizeof<T>()) {
    const size = abs(<f64>load<T>(from));
    high = max(high, size);
    if (size > 0) low = min(low, size);
  }
  set<f64>(result, 0, high);
  set<f64>(result, 1, low);
}

export function summarizeRowsScratch(task: SummaryTask): usize {
  return task.rows.divisors ? (<usize>stepRows(task.rows) * <usize>task.rows.cols) << 3 : 0;
}

export function summarizeRows(task: SummaryTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertArrays<f64>(task.pivot, task.results);
  }
  const rows = task.rows;
  const width = SUMMARY_HEADER + roundUp(rows.cols, 2);
  const result = at<f64>(task.results, (begin / task.chunkRows) * width);
  if (rows.wide || rows.divisors) summarize<f64>(task, begin, end, result, thread.scratch);
  else summarize<f32>(task, begin, end, result, thread.scratch);
}

/** Whether no value of a matrix passes `limit` or is NaN. It spares a few rows their whole summary. */
export function isWithin(matrix: Matrix, limit: f64): bool {
  if (!ASC_NO_ASSERT) assertRows(matrix, 0, matrix.rows);
  const limits = f64x2.splat(limit);
  const count = matrix.rows * matrix.cols;
  let within = i32x4.splat(-1);
  for (let i = 0; i < count; i += 2) {
    const pair = matrix.wide
      ? loadPair<f64>(at<f64>(matrix.data, i))
      : loadPair<f32>(at<f32>(matrix.data, i));
    const values = i + 1 < count ? pair : f64x2.replace_lane(pair, 1, 0);
    within = v128.and(within, f64x2.le(f64x2.abs(values), limits));
  }
  return i32x4.all_true(within);
}

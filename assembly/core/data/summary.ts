// One pass over a matrix: its range, and its moments about a pivot row.

import { at, roundUp, set, weightOf } from '../runtime/arrays';
import { assertArrays, assertChunk } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, rowAt } from './matrix';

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

function addMoments<T>(task: SummaryTask, begin: i32, end: i32, result: usize): void {
  const cols = task.rows.cols;
  const pivot = task.pivot;
  const sums = at<f64>(result, SUMMARY_HEADER);
  const rowBytes = <usize>cols * sizeof<T>();
  let squares = f64x2.splat(0);
  let totalWeight: f64 = 0;
  // Two rows at a time halve the traffic on the sums. A missing second row weighs nothing.
  for (let row = begin; row < end; row += 2) {
    const paired = row + 1 < end;
    const x = rowAt(task.rows, row);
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

/** The largest magnitude, and the smallest that is not zero. A NaN shows in the moments instead. */
function findRange<T extends number>(from: usize, to: usize, result: usize): void {
  const infinity = v128.splat<T>(<T>Infinity);
  const zero = i32x4.splat(0);
  let highs = zero;
  let lows = infinity;
  for (; from + 16 <= to; from += 16) {
    const sizes = v128.abs<T>(v128.load(from));
    highs = v128.pmax<T>(highs, sizes);
    lows = v128.pmin<T>(lows, v128.or(sizes, v128.and(v128.eq<T>(sizes, zero), infinity)));
  }
  v128.store(result, highs);
  v128.store(result, lows, 16);
  let high: f64 = 0;
  let low: f64 = Infinity;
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

export function summarizeRows(task: SummaryTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertArrays<f64>(task.pivot, task.results);
  }
  const rows = task.rows;
  const width = SUMMARY_HEADER + roundUp(rows.cols, 2);
  const result = at<f64>(task.results, (begin / task.chunkRows) * width);
  if (rows.wide) {
    findRange<f64>(rowAt(rows, begin), rowAt(rows, end), result);
    addMoments<f64>(task, begin, end, result);
  } else {
    findRange<f32>(rowAt(rows, begin), rowAt(rows, end), result);
    addMoments<f32>(task, begin, end, result);
  }
}

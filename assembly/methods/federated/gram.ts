// W^T (W c) in one pass over W = [features, kept], which is float32. Four rows at a time give their
// dot products with c, and are added to the result while they are in cache. Sums are float64.

import { roundUp } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertIndex } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, rowAt } from '../../core/data/matrix';
import { addLanes, addMultiple, dotValues } from '../../core/linalg/vectors';

/** In the vector and in each result, both parts are padded with a zero to an even length. */
@unmanaged
export class GramTask {
  features: Matrix;
  kept: Matrix;
  vector: usize;
  chunkRows: i32;
  /** Out: a result for each chunk, in a row of zeros. */
  parts: Matrix;
}

/** Adds four rows, times these factors, to `sums`. */
@inline
function addFourRows(
  sums: usize,
  a: usize,
  bytes: usize,
  timesA: v128,
  timesB: v128,
  timesC: v128,
  timesD: v128,
): void {
  // An odd row's last pair reads past it, into a sum that is only padding.
  for (const end = a + bytes; a < end; a += 8, sums += 16) {
    const b = a + bytes;
    const c = b + bytes;
    const d = c + bytes;
    const low = addLanes<f64>(f64x2.mul(timesA, loadPair<f32>(a)), timesB, loadPair<f32>(b));
    const high = addLanes<f64>(f64x2.mul(timesC, loadPair<f32>(c)), timesD, loadPair<f32>(d));
    v128.store(sums, f64x2.add(v128.load(sums), f64x2.add(low, high)));
  }
}

export function multiplyGram(task: GramTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.features, begin, end);
    assertRows(task.kept, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertIndex(begin / task.chunkRows, task.parts.rows);
    assert(!task.features.wide && !task.kept.wide && task.parts.wide);
    assert(task.parts.cols >= roundUp(task.features.cols, 2) + roundUp(task.kept.cols, 2));
    assertArrays<f64>(task.vector, task.parts.data);
  }
  const sums = rowAt(task.parts, begin / task.chunkRows);
  const features = task.features;
  const kept = task.kept;
  const split = features.cols;
  const rest = kept.cols;
  const featureBytes = (<usize>split) << 2;
  const keptBytes = (<usize>rest) << 2;
  const first = task.vector;
  const skip = (<usize>roundUp(split, 2)) << 3;
  let left = rowAt(features, begin);
  let right = rowAt(kept, begin);
  let row = begin;
  for (; row + 4 <= end; row += 4, left += 4 * featureBytes, right += 4 * keptBytes) {
    let dotA = f64x2.splat(0);
    let dotB = dotA;
    let dotC = dotA;
    let dotD = dotA;
    let vector = first;
    for (let part = 0; part < 2; part++) {
      const bytes = part ? keptBytes : featureBytes;
      let a = part ? right : left;
      for (const stop = a + (bytes & ~7); a < stop; a += 8, vector += 16) {
        const factors = v128.load(vector);
        const b = a + bytes;
        const c = b + bytes;
        const d = c + bytes;
        dotA = addLanes<f64>(dotA, factors, loadPair<f32>(a));
        dotB = addLanes<f64>(dotB, factors, loadPair<f32>(b));
        dotC = addLanes<f64>(dotC, factors, loadPair<f32>(c));
        dotD = addLanes<f64>(dotD, factors, loadPair<f32>(d));
      }
      if (!(bytes & 4)) continue;
      const factor = v128.load(vector);
      dotA = addLanes<f64>(dotA, factor, loadLast<f32>(a));
      dotB = addLanes<f64>(dotB, factor, loadLast<f32>(a + bytes));
      dotC = addLanes<f64>(dotC, factor, loadLast<f32>(a + 2 * bytes));
      dotD = addLanes<f64>(dotD, factor, loadLast<f32>(a + 3 * bytes));
      vector += 16;
    }
    dotA = f64x2.splat(sumF64(dotA));
    dotB = f64x2.splat(sumF64(dotB));
    dotC = f64x2.splat(sumF64(dotC));
    dotD = f64x2.splat(sumF64(dotD));
    addFourRows(sums, left, featureBytes, dotA, dotB, dotC, dotD);
    addFourRows(sums + skip, right, keptBytes, dotA, dotB, dotC, dotD);
  }
  for (; row < end; row++, left += featureBytes, right += keptBytes) {
    const dot = dotValues<f32>(left, first, split) + dotValues<f32>(right, first + skip, rest);
    addMultiple<f32>(sums, dot, left, split);
    addMultiple<f32>(sums + skip, dot, right, rest);
  }
}

// One shard's part in a round of k-means|| (Bahmani, Moseley, Vattani, Kumar and Vassilvitskii, 2012).

import { get, increase, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertRange } from '../../core/runtime/asserts';
import { keyedMix } from '../../core/runtime/mix';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertRows, assertSameWidth } from '../../core/data/matrix';


@unmanaged
export class Oversampling {
  rows: Matrix;
  weights: usize;
  /** All the candidates. Those from `first` on are new. */
  seeds: Matrix;
  first: i32;
  /** Int32 per row: the nearest of the new candidates, counted from `first`; 0 if none is new. */
  labels: usize;
  /** Per row: the closest candidate as int32, and the squared distance to it as float64. */
  nearest: usize;
  closest: usize;
  chunkRows: i32;
  /** Out, float64 per chunk: the weighted sum of `closest`. */
  chunkCosts: usize;
  /** Out, float64 per candidate: the weight of the rows that it is closest to. */
  masses: usize;
  /** Out: the rows that were drawn as int32, and their scores as float64. */
  drawn: usize;
  scores: usize;
}

export function keepCloserSeeds(task: Oversampling, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    if (task.labels) assertSameWidth(task.rows, task.seeds);
    assertArrays<i32>(task.nearest);
    assertArrays<f64>(task.closest, task.chunkCosts);
  }
  const labels = task.labels;
  let cost: f64 = 0;
  for (let row = begin; row < end; row++) {
    if (labels) {
      const seed = task.first + get<i32>(labels, row);
      const square = exactSquare(task.rows, row, task.seeds, seed);
      if (task.first == 0 || square < get<f64>(task.closest, row)) {
        set<f64>(task.closest, row, square);
        set<i32>(task.nearest, row, seed);
      }
    }
    cost += weightOf(task.weights, row) * get<f64>(task.closest, row);
  }
  set<f64>(task.chunkCosts, begin / task.chunkRows, cost);
}

/** Uniform in (0, 1], and fixed by a random key and the row. */
@inline
function uniformAt(key: u64, row: i32): f64 {
  return <f64>(<i64>(keyedMix(<u64>row, key) >> 11) + 1) / 9007199254740992.0;
}

/**
 * Adds rows `begin` up to `end` to the masses, and lists those whose score, their cost over a uniform
 * draw, reaches `threshold`: a chance of cost / threshold. Returns their number.
 */
export function tallySeeds(
  task: Oversampling,
  begin: i32,
  end: i32,
  key: f64,
  threshold: f64,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, task.rows.rows);
    assertArrays<i32>(task.nearest, task.drawn);
    assertArrays<f64>(task.closest, task.masses, task.scores);
  }
  let count = 0;
  for (let row = begin; row < end; row++) {
    const weight = weightOf(task.weights, row);
    increase<f64>(task.masses, get<i32>(task.nearest, row), weight);
    const cost = weight * get<f64>(task.closest, row);
    const uniform = uniformAt(<u64>key, row);
    if (!(cost > 0 && cost >= threshold * uniform)) continue;
    set<i32>(task.drawn, count, row);
    set<f64>(task.scores, count++, cost / uniform);
  }
  return count;
}

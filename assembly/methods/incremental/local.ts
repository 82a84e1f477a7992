// What the kernels of the two gradient solvers share. Both take the rows in pairs, and keep a vector
// of sums for each coordinate of each centre.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { totalsOfChunk } from './assign';
import { PointPanels, assertPointChunk } from './points';


@unmanaged
export class CentreSlopeTask {
  points: PointPanels;
  /** Float64 rows. */
  centres: usize;
  count: i32;
  /** Float64 per padded row, or 0: the most that a row can cost. */
  caps: usize;
  /** The width of the smoothing, or the shift of each coordinate. */
  step: f64;
  /** The coordinate that a discrete gradient does not shift. */
  skipped: i32;
  chunkRows: i32;
  /** Out, float64 per chunk: the objective, then a sum for each coordinate. */
  totals: usize;
}

export function assertSlopeChunk(task: CentreSlopeTask, begin: i32, end: i32): void {
  assertPointChunk(task.points, begin, end, task.chunkRows);
  assert(task.count > 0);
  assertArrays<f64>(task.centres, task.totals);
}

/** The vectors of sums, which start a thread's scratch memory. */
@inline
export function sumCount(task: CentreSlopeTask): i32 {
  return 1 + task.count * task.points.cols;
}

export function storeTotals(task: CentreSlopeTask, begin: i32, sums: usize): void {
  const length = sumCount(task);
  const totals = totalsOfChunk(task.totals, length, begin / task.chunkRows);
  for (let i = 0; i < length; i++) set<f64>(totals, i, sumF64(get<v128>(sums, i)));
}


@inline
export function addProduct(sums: usize, index: i32, a: v128, b: v128): void {
  set<v128>(sums, index, f64x2.add(get<v128>(sums, index), f64x2.mul(a, b)));
}

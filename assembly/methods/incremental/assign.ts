// One pass for the clustering objective and all that follows from it: nearest centres, the weight
// that each centre wins, and the pull of those rows on it.

import { at, get, increase, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import {
  L1,
  L2,
  Linf,
  NORM_L1,
  NORM_L2,
  PointPanels,
  assertPointChunk,
  extend,
  firstTerm,
  pointAt,
} from './points';


@unmanaged
export class PointAssignTask {
  points: PointPanels;
  /** Float64 rows. */
  centres: usize;
  count: i32;
  /** Float64 per row, or 0. A row costs at most its cap, and has the label -1 unless it is under it. */
  caps: usize;
  /** Out: int32 and float64 per row, up to the end of the last panel. */
  labels: usize;
  distances: usize;
  /** Whether to sum masses and pulls. */
  accumulates: bool;
  chunkRows: i32;
  /** Out, float64 per chunk: | objective | a mass per centre | `cols` pulls per centre | */
  totals: usize;
}


@inline
function totalsLength(task: PointAssignTask): i32 {
  return task.accumulates ? 1 + task.count * (task.points.cols + 1) : 1;
}

/** Two masks of 64-bit lanes as one of 32-bit lanes. */
@inline
function narrowMasks(low: v128, high: v128): v128 {
  return v128.shuffle<f32>(low, high, 0, 2, 4, 6);
}

/** Labels the panel that starts at `row`, and returns its weighted cost in two parts. */
@inline
function assignPanel<N>(task: PointAssignTask, row: i32): v128 {
  const cols = task.points.cols;
  const panel = pointAt(task.points, row);
  const panelEnd = panel + ((<usize>cols) << 6);
  let bestA = f64x2.splat(Infinity);
  let bestB = bestA;
  let bestC = bestA;
  let bestD = bestA;
  if (task.caps) {
    const caps = at<f64>(task.caps, row);
    bestA = v128.load(caps);
    bestB = v128.load(caps, 16);
    bestC = v128.load(caps, 32);
    bestD = v128.load(caps, 48);
  }
  // Labels count from 1 here, so that the last centre to win is the largest.
  const one = i32x4.splat(1);
  let low = i32x4.splat(task.caps ? 0 : 1);
  let high = low;
  let label = one;
  const centresEnd = at<f64>(task.centres, task.count * cols);
  for (let centre = task.centres; centre < centresEnd; label = i32x4.add(label, one)) {
    let value = v128.load_splat<f64>(centre);
    let a = firstTerm<N>(value, v128.load(panel));
    let b = firstTerm<N>(value, v128.load(panel, 16));
    let c = firstTerm<N>(value, v128.load(panel, 32));
    let d = firstTerm<N>(value, v128.load(panel, 48));
    centre += 8;
    for (let column = panel + 64; column < panelEnd; column += 64, centre += 8) {
      value = v128.load_splat<f64>(centre);
      a = extend<N>(a, value, v128.load(column));
      b = extend<N>(b, value, v128.load(column, 16));
      c = extend<N>(c, value, v128.load(column, 32));
      d = extend<N>(d, value, v128.load(column, 48));
    }
    low = i32x4.max_s(low, v128.and(label, narrowMasks(f64x2.lt(a, bestA), f64x2.lt(b, bestB))));
    high = i32x4.max_s(high, v128.and(label, narrowMasks(f64x2.lt(c, bestC), f64x2.lt(d, bestD))));
    bestA = f64x2.pmin(bestA, a);
    bestB = f64x2.pmin(bestB, b);
    bestC = f64x2.pmin(bestC, c);
    bestD = f64x2.pmin(bestD, d);
  }
  v128.store(at<i32>(task.labels, row), i32x4.sub(low, one));
  v128.store(at<i32>(task.labels, row), i32x4.sub(high, one), 16);
  const distances = at<f64>(task.distances, row);
  v128.store(distances, bestA);
  v128.store(distances, bestB, 16);
  v128.store(distances, bestC, 32);
  v128.store(distances, bestD, 48);
  const weights = at<f64>(task.points.weights, row);
  return f64x2.add(
    f64x2.add(f64x2.mul(bestA, v128.load(weights)), f64x2.mul(bestB, v128.load(weights, 16))),
    f64x2.add(f64x2.mul(bestC, v128.load(weights, 32)), f64x2.mul(bestD, v128.load(weights, 48))),
  );
}

/** Pulls are sums of differences from the centre, which lose nothing on data far from the origin. */
@inline
function accumulate(task: PointAssignTask, begin: i32, end: i32, masses: usize): void {
  const points = task.points;
  const cols = points.cols;
  const pulls = at<f64>(masses, task.count);
  for (let row = begin; row < end; row++) {
    const label = get<i32>(task.labels, row);
    if (label < 0) continue;
    const weight = get<f64>(points.weights, row);
    const weights = f64x2.splat(weight);
    const centre = at<f64>(task.centres, label * cols);
    const pull = at<f64>(pulls, label * cols);
    increase<f64>(masses, label, weight);
    let value = pointAt(points, row);
    let j = 0;
    for (; j + 2 <= cols; j += 2, value += 128) {
      const pair = v128.load_lane<f64>(value, v128.load_zero<f64>(value), 1, 64);
      const term = f64x2.mul(weights, f64x2.sub(pair, v128.load(at<f64>(centre, j))));
      v128.store(at<f64>(pull, j), f64x2.add(v128.load(at<f64>(pull, j)), term));
    }
    if (j < cols) increase<f64>(pull, j, weight * (load<f64>(value) - get<f64>(centre, j)));
  }
}

function assignChunk<N>(task: PointAssignTask, begin: i32, end: i32, totals: usize): void {
  let cost = f64x2.splat(0);
  for (let row = begin; row < end; row += 8) {
    cost = f64x2.add(cost, assignPanel<N>(task, row));
    if (task.accumulates) accumulate(task, row, min(row + 8, end), totals + 8);
  }
  store<f64>(totals, sumF64(cost));
}

export function clearValues(values: usize, count: i32): void {
  let i = 0;
  for (; i + 2 <= count; i += 2) v128.store(at<f64>(values, i), f64x2.splat(0));
  if (i < count) set<f64>(values, i, 0);
}

/** Where a chunk keeps its `length` totals. No two chunks share a line of cache. */
@inline
export function totalsOfChunk(totals: usize, length: i32, chunk: i32): usize {
  return at<f64>(totals, chunk * roundUp(length, 8));
}

export function assignPoints(task: PointAssignTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPointChunk(task.points, begin, end, task.chunkRows);
    assert(task.count > 0);
    assertArrays<i32>(task.labels);
    assertArrays<f64>(task.centres, task.distances, task.totals);
  }
  const totals = totalsOfChunk(task.totals, totalsLength(task), begin / task.chunkRows);
  clearValues(totals, totalsLength(task));
  const norm = task.points.norm;
  if (norm == NORM_L2) assignChunk<L2>(task, begin, end, totals);
  else if (norm == NORM_L1) assignChunk<L1>(task, begin, end, totals);
  else assignChunk<Linf>(task, begin, end, totals);
  thread.distances += <f64>(end - begin) * <f64>task.count;
}

/** Adds the totals of the later chunks, in order, to those of the first. */
export function addChunkTotals(totals: usize, length: i32, chunks: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(totals);
  for (let chunk = 1; chunk < chunks; chunk++) {
    const part = totalsOfChunk(totals, length, chunk);
    for (let i = 0; i < length; i += 2) {
      const place = at<f64>(totals, i);
      v128.store(place, f64x2.add(v128.load(place), v128.load(at<f64>(part, i))));
    }
  }
}

/** Float64 per cluster: | rows | mass | cost | summed true distance | largest cost | its row | */
export const SURVEY_FIELDS: i32 = 6;

/** Adds a range of assigned rows to a survey. A row that weighs nothing only counts as a row. */
export function surveyPoints(task: PointAssignTask, begin: i32, end: i32, survey: usize): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, task.points.rows);
    assert(!task.caps);
    assertArrays<i32>(task.labels);
    assertArrays<f64>(task.distances, survey);
  }
  const isSquared = task.points.norm == NORM_L2;
  for (let row = begin; row < end; row++) {
    const fields = at<f64>(survey, get<i32>(task.labels, row) * SURVEY_FIELDS);
    const weight = get<f64>(task.points.weights, row);
    const distance = get<f64>(task.distances, row);
    increase<f64>(fields, 0, 1);
    if (weight == 0) continue;
    if (distance > get<f64>(fields, 4) || get<f64>(fields, 1) == 0) {
      set<f64>(fields, 4, distance);
      set<f64>(fields, 5, <f64>row);
    }
    increase<f64>(fields, 1, weight);
    increase<f64>(fields, 2, weight * distance);
    increase<f64>(fields, 3, weight * (isSquared ? sqrt(distance) : distance));
  }
}

/** Lists the rows that have a label and weigh something, and counts them. */
export function listPointsOf(task: PointAssignTask, label: i32, list: usize): i32 {
  if (!ASC_NO_ASSERT) assertArrays<i32>(task.labels, list);
  let count = 0;
  for (let row = 0; row < task.points.rows; row++) {
    set<i32>(list, count, row);
    count += i32(get<i32>(task.labels, row) == label) & i32(get<f64>(task.points.weights, row) > 0);
  }
  return count;
}

// Algorithm 2 of Nguyen, Chaturvedi and Nguyen (2023): the geometric median of the rows of a group
// that are nearest to one of them. Each item is a group, and each call takes one pass over it.
//
// A group's search is a header and two points, each padded to an even number of float64:
//   | MedianSearch, 32 bytes | best point | point to try |

import { SORT_COUNTS_BYTES, radixSort } from '../../core/runtime/sort';
import { at, fillInt32, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare, squaredDistance } from '../../core/distance/exact';
import { loadLast, loadPair, rowAt, widenRow } from '../../core/data/matrix';
import { LabelGroups, SHARE_SLACK, assertLabelGroups, sizeOf } from './groups';

export const MEDIAN_HEADER: usize = 32;

/** Steps only creep towards a median that is a row, so a row this near, beside the mean, is tried. */
const NEAR_SHARE: f64 = 0.05;

const MOVING: i32 = 0;
const TRYING_ROW: i32 = 1;
const FINISHED: i32 = 2;


@unmanaged
class MedianSearch {
  /** The sum of distances from the best point. It comes first, for the bindings to read. */
  cost: f64;
  kept: i32;
  stage: i32;
}


@unmanaged
export class ClippedMedianTask {
  groups: LabelGroups;
  /** Int32 per group: the row that the others are measured from. */
  picks: usize;
  /** Float64 per member: its squared distance from the pick. And the same, sorted in each group. */
  squares: usize;
  sorted: usize;
  alpha: f64;
  /** Int32 per member: each group's rows that are left after clipping. */
  kept: usize;
  tolerance: f64;
  searches: usize;
  searchBytes: usize;
}


@inline
function searchOf(task: ClippedMedianTask, group: i32): MedianSearch {
  return changetype<MedianSearch>(task.searches + <usize>group * task.searchBytes);
}


@inline
function pointBytes(task: ClippedMedianTask): usize {
  return (<usize>roundUp(task.groups.rows.cols, 2)) << 3;
}

function assertMedians(task: ClippedMedianTask, begin: i32, end: i32): void {
  assertLabelGroups(task.groups);
  assertRange(begin, end, task.groups.k);
  assert(task.searchBytes >= MEDIAN_HEADER + 2 * pointBytes(task));
  assertArrays<i32>(task.picks, task.kept);
  assertArrays<f64>(task.squares, task.sorted, task.searches);
}

export function rankFromPicksScratch(task: ClippedMedianTask): usize {
  return SORT_COUNTS_BYTES + ((<usize>task.groups.largest) << 3);
}

export function rankFromPicks(task: ClippedMedianTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMedians(task, begin, end);
    assertScratch(thread);
  }
  const groups = task.groups;
  for (let group = begin; group < end; group++) {
    const first = get<i32>(groups.starts, group);
    const size = sizeOf(groups, group);
    const pick = get<i32>(task.picks, group);
    for (let i = first; i < first + size; i++) {
      const square = exactSquare(groups.rows, get<i32>(groups.members, i), groups.rows, pick);
      set<f64>(task.squares, i, square);
      set<f64>(task.sorted, i, square);
    }
    // Squares are not negative, so their bits are in order as they stand.
    const keys = at<f64>(task.sorted, first);
    const sorted = radixSort<u64>(keys, thread.scratch + SORT_COUNTS_BYTES, size, thread.scratch);
    if (sorted != keys) memory.copy(keys, sorted, (<usize>size) << 3);
    thread.distances += <f64>size;
  }
}

/** Adds `x * (a - origin) + y * (b - origin)` to `sum`. */
@inline
function addOffsets<T>(
  sum: usize,
  origin: usize,
  cols: i32,
  a: usize,
  b: usize,
  factors: v128,
): void {
  const x = v128.shuffle<f64>(factors, factors, 0, 0);
  const y = v128.shuffle<f64>(factors, factors, 1, 1);
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    addPair(
      at<f64>(sum, j),
      at<f64>(origin, j),
      loadPair<T>(at<T>(a, j)),
      x,
      loadPair<T>(at<T>(b, j)),
      y,
    );
  }
  if (j < cols) {
    addPair(
      at<f64>(sum, j),
      at<f64>(origin, j),
      loadLast<T>(at<T>(a, j)),
      x,
      loadLast<T>(at<T>(b, j)),
      y,
    );
  }
}


@inline
function addPair(sum: usize, origin: usize, a: v128, x: v128, b: v128, y: v128): void {
  const from = v128.load(origin);
  const both = f64x2.add(f64x2.mul(f64x2.sub(a, from), x), f64x2.mul(f64x2.sub(b, from), y));
  v128.store(sum, f64x2.add(v128.load(sum), both));
}

/** Lists the rows nearest to the pick, the earlier of two that tie, and returns their number. */
function clip(task: ClippedMedianTask, group: i32): i32 {
  const first = get<i32>(task.groups.starts, group);
  const size = sizeOf(task.groups, group);
  const count = max(size - <i32>ceil(task.alpha * <f64>size - SHARE_SLACK), 1);
  const limit = get<f64>(task.sorted, first + count - 1);
  let ties = 1;
  while (ties < count && get<f64>(task.sorted, first + count - 1 - ties) == limit) ties++;
  for (let i = first, next = first; next < first + count; i++) {
    const square = get<f64>(task.squares, i);
    set<i32>(task.kept, next, get<i32>(task.groups.members, i));
    next += <i32>(square < limit);
    if (square == limit && ties-- > 0) next++;
  }
  return count;
}

function startSearch<T>(task: ClippedMedianTask, group: i32): void {
  const rows = task.groups.rows;
  const search = searchOf(task, group);
  const best = changetype<usize>(search) + MEDIAN_HEADER;
  const trial = best + pointBytes(task);
  const count = clip(task, group);
  const kept = at<i32>(task.kept, get<i32>(task.groups.starts, group));
  fillInt32(best, <i32>(pointBytes(task) >> 1), 0);
  widenRow(rows, load<i32>(kept), best);
  for (let i = 0; i < count; i += 2) {
    // The first row is the origin, so it can stand in for a missing one.
    const other = rowAt(rows, get<i32>(kept, i + 1 < count ? i + 1 : 0));
    addOffsets<T>(trial, best, rows.cols, rowAt(rows, get<i32>(kept, i)), other, f64x2.splat(1));
  }
  for (let j = 0; j < rows.cols; j++) {
    const mean = get<f64>(best, j) + get<f64>(trial, j) / <f64>count;
    set<f64>(best, j, mean);
    set<f64>(trial, j, mean);
  }
  search.cost = Infinity;
  search.kept = count;
  search.stage = MOVING;
}

/** Clips each group, and starts its search at the mean of what is left. */
export function startMedians(task: ClippedMedianTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMedians(task, begin, end);
    assert(0 <= task.alpha && task.alpha < 1);
  }
  for (let group = begin; group < end; group++) {
    if (task.groups.rows.wide) startSearch<f64>(task, group);
    else startSearch<f32>(task, group);
  }
}

/** Costs the point to try, and moves it by Weiszfeld's step as Vardi and Zhang (2000) mended it. */
function stepSearch<T>(task: ClippedMedianTask, group: i32, pull: usize): void {
  const rows = task.groups.rows;
  const cols = rows.cols;
  const search = searchOf(task, group);
  const count = search.kept;
  const best = changetype<usize>(search) + MEDIAN_HEADER;
  const trial = best + pointBytes(task);
  const kept = at<i32>(task.kept, get<i32>(task.groups.starts, group));
  fillInt32(pull, <i32>(pointBytes(task) >> 2), 0);
  let costs = f64x2.splat(0);
  let inverses = costs;
  let apart = 0;
  let least: f64 = Infinity;
  let nearest = 0;
  for (let i = 0; i < count; i += 2) {
    const paired = i + 1 < count;
    const a = rowAt(rows, get<i32>(kept, i));
    const b = rowAt(rows, get<i32>(kept, i + <i32>paired));
    const squareA = squaredDistance<T, f64>(a, trial, cols);
    const squareB = squaredDistance<T, f64>(b, trial, cols);
    if (squareA < least || squareB < least) {
      least = min(squareA, squareB);
      nearest = i + <i32>(squareB < squareA);
    }
    const distances = f64x2.sqrt(f64x2(squareA, paired ? squareB : 0));
    const isApart = f64x2.gt(distances, f64x2.splat(0));
    const factors = v128.and(f64x2.div(f64x2.splat(1), distances), isApart);
    costs = f64x2.add(costs, distances);
    inverses = f64x2.add(inverses, factors);
    apart += popcnt(i64x2.bitmask(isApart));
    addOffsets<T>(pull, trial, cols, a, b, factors);
  }
  const cost = sumF64(costs);
  const hasStalled = search.cost - cost <= task.tolerance * cost;
  if (cost <= search.cost) {
    search.cost = cost;
    for (let j = 0; j < cols; j++) set<f64>(best, j, get<f64>(trial, j));
  }
  let force: f64 = 0;
  for (let j = 0; j < cols; j++) force += get<f64>(pull, j) * get<f64>(pull, j);
  force = sqrt(force);
  const onPoint = <f64>(count - apart);
  if (search.stage == TRYING_ROW || force <= onPoint) search.stage = FINISHED;
  else if (!hasStalled) {
    const step = (1 - onPoint / force) / sumF64(inverses);
    for (let j = 0; j < cols; j++)
      set<f64>(trial, j, get<f64>(trial, j) + step * get<f64>(pull, j));
  } else if (sqrt(least) * <f64>count < NEAR_SHARE * cost) {
    widenRow(rows, get<i32>(kept, nearest), trial);
    search.stage = TRYING_ROW;
  } else search.stage = FINISHED;
}

export function stepMediansScratch(task: ClippedMedianTask): usize {
  return pointBytes(task);
}

export function stepMedians(task: ClippedMedianTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMedians(task, begin, end);
    assertScratch(thread);
  }
  for (let group = begin; group < end; group++) {
    if (searchOf(task, group).stage == FINISHED) continue;
    if (task.groups.rows.wide) stepSearch<f64>(task, group, thread.scratch);
    else stepSearch<f32>(task, group, thread.scratch);
    thread.distances += <f64>searchOf(task, group).kept;
  }
}

export function countOpenMedians(task: ClippedMedianTask): i32 {
  if (!ASC_NO_ASSERT) assertMedians(task, 0, task.groups.k);
  let count = 0;
  for (let group = 0; group < task.groups.k; group++)
    count += <i32>(searchOf(task, group).stage != FINISHED);
  return count;
}

/** The k-medians objective, from each row's squared distance. */
export function sumSquareRoots(squares: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(squares);
  let sum = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= count; i += 2) sum = f64x2.add(sum, f64x2.sqrt(v128.load(at<f64>(squares, i))));
  return sumF64(sum) + (i < count ? sqrt(get<f64>(squares, i)) : 0);
}

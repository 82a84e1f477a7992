// The parents of a modified SOM, by splitting and merging (Mohebi 2015, Algorithms 8 to 11).
//
// A search is a series of passes over the rows, and can pause anywhere in one. The first mean aside,
// a round is: SIDES, MEANS, RADII, then MERGES, with RADII again for each cluster that grows.

import { at, fillInt32, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { squaredDistance } from '../../core/distance/exact';
import { Matrix, assertMatrix, loadLast, rowAt } from '../../core/data/matrix';

const SIDES = 0;
const MEANS = 1;
const RADII = 2;
const MERGES = 3;
export const SEARCH_OVER = 4;

/** A round must gain more than rounding could: a split that is merged again gains nothing. */
const LEAST_GAIN: f64 = 1e-12;

/** A row this near the cut, relative to its size, is on it. Rows of equal sum then stay together. */
const CUT_TOLERANCE: f64 = 4 * f64.EPSILON;

/** In memory, its centre and a sum of as many float64 values follow it. */
@unmanaged
export class ParentCluster {
  radius: f64;
  /** The sum of squared distances to the centre. */
  cost: f64;
  size: i32;
  /** Members in the core; outside it on each side of the cut; and below the cut, core included. */
  core: i32;
  outerUp: i32;
  outerDown: i32;
  down: i32;
  /** Where the members below the cut go. */
  lowerHalf: i32;
  /** The new number of the cluster that had this one before the last merges. */
  renumbered: i32;
}

const HEADER_BYTES: usize = 48;


@unmanaged
export class ParentSearch {
  /** Float64. */
  rows: Matrix;
  beta: f64;
  mergeFactor: f64;
  rounds: i32;
  /** Int32 per row: its cluster. Between SIDES and MEANS it is doubled, plus 1 below the cut. */
  labels: usize;
  /** Each has room for 2^rounds clusters, or one for each row. */
  clusters: usize;
  parents: usize;
  /** Out: the clusters in `parents`, which the last accepted round left, and their total cost. */
  parentCount: i32;
  cost: f64;
  /** Out: splits that were due, but had all members on one side. */
  refused: i32;
  count: i32;
  round: i32;
  pass: i32;
  /** The next row of the pass. */
  row: i32;
  /** The pair that MERGES has come to. `taken` is 0 until it starts. */
  taker: i32;
  taken: i32;
}

export function parentClusterBytes(cols: i32): usize {
  return HEADER_BYTES + ((<usize>cols) << 4);
}


@inline
export function clusterIn(table: usize, index: i32, cols: i32): ParentCluster {
  return changetype<ParentCluster>(table + <usize>index * parentClusterBytes(cols));
}


@inline
function clusterOf(search: ParentSearch, index: i32): ParentCluster {
  return clusterIn(search.clusters, index, search.rows.cols);
}


@inline
export function centreOf(cluster: ParentCluster): usize {
  return changetype<usize>(cluster) + HEADER_BYTES;
}


@inline
export function distanceBetween(a: ParentCluster, b: ParentCluster, cols: i32): f64 {
  return sqrt(squaredDistance<f64, f64>(centreOf(a), centreOf(b), cols));
}

function emptyCluster(cluster: ParentCluster): void {
  cluster.radius = cluster.cost = 0;
  cluster.size = cluster.core = cluster.outerUp = cluster.outerDown = cluster.down = 0;
}

export function startParentSearch(search: ParentSearch): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(search.rows);
    assert(search.rows.wide);
    assertArrays<i32>(search.labels);
    assertArrays<f64>(search.clusters, search.parents);
  }
  fillInt32(search.labels, search.rows.rows, 0);
  emptyCluster(clusterOf(search, 0));
  search.count = 1;
  search.cost = Infinity;
  search.pass = MEANS;
  search.parentCount = search.refused = search.round = search.row = 0;
  search.taker = search.taken = 0;
}

function countSides(search: ParentSearch, begin: i32, end: i32): void {
  const cols = search.rows.cols;
  for (let row = begin; row < end; row++) {
    const label = clusterOf(search, get<i32>(search.labels, row)).renumbered;
    const cluster = clusterOf(search, label);
    const point = rowAt(search.rows, row);
    const centre = centreOf(cluster);
    let heights = f64x2.splat(0);
    let sizes = heights;
    for (let j = 0; j < cols; j += 2) {
      const whole = j + 1 < cols;
      const x = whole ? v128.load(at<f64>(point, j)) : loadLast<f64>(at<f64>(point, j));
      const c = whole ? v128.load(at<f64>(centre, j)) : loadLast<f64>(at<f64>(centre, j));
      heights = f64x2.add(heights, f64x2.sub(x, c));
      sizes = f64x2.add(sizes, f64x2.add(f64x2.abs(x), f64x2.abs(c)));
    }
    const down = <i32>(sumF64(heights) < -CUT_TOLERANCE * sumF64(sizes));
    const distance = sqrt(squaredDistance<f64, f64>(point, centre, cols));
    const outer = <i32>(distance > search.beta * cluster.radius);
    cluster.core += 1 - outer;
    cluster.outerUp += outer & (1 - down);
    cluster.outerDown += outer & down;
    cluster.down += down;
    set<i32>(search.labels, row, 2 * label + down);
  }
}

function chooseSplits(search: ParentSearch): void {
  for (let index = 0, count = search.count; index < count; index++) {
    const cluster = clusterOf(search, index);
    cluster.lowerHalf = index;
    if (cluster.core < max(cluster.outerUp, cluster.outerDown)) {
      if (cluster.down == 0 || cluster.down == cluster.size) search.refused++;
      else {
        cluster.lowerHalf = search.count++;
        emptyCluster(clusterOf(search, cluster.lowerHalf));
      }
    }
    emptyCluster(cluster);
  }
}

/** Sums about each cluster's first member, which survives a large offset and is exact for equal rows. */
function sumMembers(search: ParentSearch, begin: i32, end: i32): void {
  const cols = search.rows.cols;
  for (let row = begin; row < end; row++) {
    const side = get<i32>(search.labels, row);
    const label = select(clusterOf(search, side >> 1).lowerHalf, side >> 1, side & 1);
    set<i32>(search.labels, row, label);
    const cluster = clusterOf(search, label);
    const point = rowAt(search.rows, row);
    const pivot = centreOf(cluster);
    const sum = at<f64>(pivot, cols);
    if (cluster.size++ == 0) {
      for (let j = 0; j < cols; j++) {
        set<f64>(pivot, j, get<f64>(point, j));
        set<f64>(sum, j, 0);
      }
      continue;
    }
    let j = 0;
    for (; j + 2 <= cols; j += 2) {
      const gap = f64x2.sub(v128.load(at<f64>(point, j)), v128.load(at<f64>(pivot, j)));
      v128.store(at<f64>(sum, j), f64x2.add(v128.load(at<f64>(sum, j)), gap));
    }
    if (j < cols) increase<f64>(sum, j, get<f64>(point, j) - get<f64>(pivot, j));
  }
}

function finishMeans(search: ParentSearch): void {
  const cols = search.rows.cols;
  for (let index = 0; index < search.count; index++) {
    const cluster = clusterOf(search, index);
    const centre = centreOf(cluster);
    for (let j = 0; j < cols; j++)
      increase<f64>(centre, j, get<f64>(centre, cols + j) / cluster.size);
  }
}

/** After a merge, only the cluster that grew is measured, and its new members are relabelled. */
function measureMembers(search: ParentSearch, begin: i32, end: i32): void {
  const taker = search.taker;
  const taken = search.taken;
  const labels = search.labels;
  for (let row = begin; row < end; row++) {
    let label = get<i32>(labels, row);
    if (taken) {
      if (label != taker && label != taken) continue;
      set<i32>(labels, row, (label = taker));
    }
    const cluster = clusterOf(search, label);
    const square = squaredDistance<f64, f64>(
      rowAt(search.rows, row),
      centreOf(cluster),
      search.rows.cols,
    );
    cluster.cost += square;
    if (sqrt(square) > cluster.radius) cluster.radius = sqrt(square);
  }
}

/** Closes the gaps that merges left, and keeps the round if it lowered the cost. */
function finishRound(search: ParentSearch): void {
  const bytes = parentClusterBytes(search.rows.cols);
  let cost: f64 = 0;
  let count = 0;
  for (let index = 0; index < search.count; index++) cost += clusterOf(search, index).cost;
  search.pass = SEARCH_OVER;
  if (search.round > 0 && cost >= search.cost * (1 - LEAST_GAIN)) return;
  for (let index = 0; index < search.count; index++) {
    const cluster = clusterOf(search, index);
    cluster.renumbered = count;
    if (cluster.size == 0) continue;
    // The labels are still the old ones, so `renumbered` stays with the place and not the cluster.
    const target = clusterOf(search, count);
    const renumbered = target.renumbered;
    memory.copy(search.parents + <usize>count * bytes, changetype<usize>(cluster), bytes);
    memory.copy(changetype<usize>(target), changetype<usize>(cluster), bytes);
    target.renumbered = renumbered;
    count++;
  }
  search.cost = cost;
  search.count = search.parentCount = count;
  search.taker = search.taken = 0;
  if (search.round++ < search.rounds) search.pass = SIDES;
}

/** Looks at one pair, and merges it if their scaled balls overlap. */
function tryNextMerge(search: ParentSearch): void {
  if (++search.taken >= search.count) search.taken = ++search.taker + 1;
  if (search.taken >= search.count) {
    finishRound(search);
    return;
  }
  const cols = search.rows.cols;
  const taker = clusterOf(search, search.taker);
  const taken = clusterOf(search, search.taken);
  if (taker.size == 0 || taken.size == 0) return;
  if (distanceBetween(taker, taken, cols) >= search.mergeFactor * (taker.radius + taken.radius))
    return;
  const size = taker.size + taken.size;
  const centre = centreOf(taker);
  for (let j = 0; j < cols; j++) {
    const gap = get<f64>(centreOf(taken), j) - get<f64>(centre, j);
    increase<f64>(centre, j, (gap * taken.size) / size);
  }
  emptyCluster(taker);
  emptyCluster(taken);
  taker.size = size;
  search.pass = RADII;
}

/** Goes on for `steps` rows or pairs at most. */
export function advanceParentSearch(search: ParentSearch, steps: i32): void {
  while (steps > 0 && search.pass != SEARCH_OVER) {
    const pass = search.pass;
    if (pass == MERGES) {
      tryNextMerge(search);
      steps--;
      continue;
    }
    const begin = search.row;
    const end = begin + min(steps, search.rows.rows - begin);
    if (pass == SIDES) countSides(search, begin, end);
    else if (pass == MEANS) sumMembers(search, begin, end);
    else measureMembers(search, begin, end);
    steps -= end - begin;
    search.row = end;
    if (end < search.rows.rows) return;
    if (pass == SIDES) chooseSplits(search);
    else if (pass == MEANS) finishMeans(search);
    search.row = 0;
    search.pass = pass + 1;
  }
}


@unmanaged
export class ParentSweepTask {
  /** The address of each search. */
  searches: usize;
  steps: i32;
}

export function sweepParentSearches(
  task: ParentSweepTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(task.steps > 0);
    assertArrays<usize>(task.searches);
  }
  for (let index = begin; index < end; index++) {
    advanceParentSearch(changetype<ParentSearch>(get<usize>(task.searches, index)), task.steps);
  }
}

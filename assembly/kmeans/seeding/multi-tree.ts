// Drawing rows by their squared distance to the seeds in the best of several trees, and the
// rejection step that turns that into the D^2 distribution (Cohen-Addad and others, 2020).

import { at, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertIndex } from '../../core/runtime/asserts';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertMatrix } from '../../core/data/matrix';
import { GridTree } from './grid-tree';
import { SeedIndex, visitBuckets } from './seed-index';

export const TREES: i32 = 3;
/** The most places that one call of `lowerBounds` visits. */
export const STEP_PLACES: i32 = 8192;


@unmanaged
export class TreeSampler {
  rows: Matrix;
  weights: usize;
  /** The addresses of the trees. */
  trees: usize;
  /** M^2, the square of a bound on the diameter, is 4 of these. */
  unit: f64;
  /** Per row: float64 units that its square to the seeds cannot exceed, and the int32 seed behind that. */
  bounds: usize;
  owners: usize;
  /** Float64, zero at first: node i sums nodes 2i and 2i + 1, and node `leaves + row` is a row's mass. */
  sums: usize;
  leaves: i32;
  /** Work space, int32: the nodes whose sums are out of date, and one more. */
  queue: usize;
  /** Int32: the `count` rows that are seeds, and per row how many of them it has been measured to. */
  seeds: usize;
  count: i32;
  met: usize;
  /** The newest seed's walk: which of two in each tree, its place, and the levels shared, or -1. */
  walk: i32;
  place: i32;
  levels: i32;
}

function assertSampler(state: TreeSampler): void {
  assertMatrix(state.rows);
  assert(state.leaves >= state.rows.rows);
  assertArrays<usize>(state.trees);
  assertArrays<f64>(state.bounds, state.sums);
  assertArrays<i32>(state.owners, state.queue, state.seeds);
}

/** Queues a node's parent, once: a negative sum marks it. Returns the queue's new end. */
@inline
function queueParent(sums: usize, node: i32, end: usize): usize {
  const sum = at<f64>(sums, node >> 1);
  const isNew = load<i32>(sum, 4) >= 0;
  store<f64>(sum, -1);
  store<i32>(end, node >> 1);
  return end + ((<usize>isNew) << 2);
}

/** The queue runs level by level. Sums are made anew, as differences would leave residue. */
function repairSums(state: TreeSampler, end: usize): void {
  const sums = state.sums;
  let next = state.queue;
  if (next == end) return;
  for (; next + 4 < end; next += 4) {
    const node = load<i32>(next);
    const children = at<f64>(sums, 2 * node);
    set<f64>(sums, node, load<f64>(children) + load<f64>(children, 8));
    end = queueParent(sums, node, end);
  }
  repairPath(sums, 2 * load<i32>(next));
}

/** Repairs the sums above one node. */
function repairPath(sums: usize, node: i32): void {
  for (let sum = get<f64>(sums, node); node > 1; node >>= 1) {
    sum += get<f64>(sums, node ^ 1);
    set<f64>(sums, node >> 1, sum);
  }
}

function halved(times: i32): f64 {
  return reinterpret<f64>((<i64>(1023 - times)) << 52);
}

export function openSeed(state: TreeSampler, row: i32): void {
  if (!ASC_NO_ASSERT) {
    assertSampler(state);
    assertIndex(row, state.rows.rows);
  }
  set<i32>(state.seeds, state.count++, row);
  state.walk = 0;
  state.levels = -1;
}

/**
 * Walks both ways from the newest seed in each tree, as far as its largest cell that held no seed.
 * Returns whether there is more to do.
 */
export function lowerBounds(state: TreeSampler): bool {
  if (!ASC_NO_ASSERT) {
    assertSampler(state);
    assert(state.count > 0);
  }
  const seed = get<i32>(state.seeds, state.count - 1);
  const rootSquare = 64 * <f64>state.rows.cols;
  const bounds = state.bounds;
  const sums = state.sums;
  let end = state.queue;
  for (let left = STEP_PLACES; state.walk < 2 * TREES; state.walk++, state.levels = -1) {
    const tree = changetype<GridTree>(get<usize>(state.trees, state.walk >> 1));
    const backwards = state.walk & 1;
    const order = tree.order;
    const marked = tree.marked;
    const shared = tree.shared + backwards;
    let place = state.place;
    let levels = state.levels;
    if (levels < 0) {
      place = get<i32>(tree.places, seed) - backwards;
      levels = backwards ? load<u8>(shared + place) : 255;
    }
    while (left && levels && levels > <i32>load<u8>(marked + place)) {
      // With a common cell at depth h and leaves at depth H, the square is 16 d M^2 (2^-h - 2^-H)^2.
      const path = halved(min(levels - 1, tree.depth)) - halved(tree.depth);
      const bound = rootSquare * path * path;
      let next: i32;
      // No seed was in that cell, so none of its rows is marked deeper.
      do {
        store<u8>(marked + place, levels);
        const row = get<i32>(order, place);
        if (bound < get<f64>(bounds, row)) {
          const node = state.leaves + row;
          set<i32>(state.owners, row, seed);
          set<f64>(bounds, row, bound);
          set<f64>(sums, node, bound * weightOf(state.weights, row));
          end = queueParent(sums, node, end);
        }
        place += 1 - 2 * backwards;
        next = load<u8>(shared + place);
      } while (--left && next >= levels);
      levels = min(levels, next);
    }
    state.place = place;
    state.levels = levels;
    if (!left) break;
  }
  repairSums(state, end);
  return state.walk < 2 * TREES;
}

/** Draws a row by its mass, given a `uniform` in [0, 1); -1 if none has any. */
export function drawByBound(state: TreeSampler, uniform: f64): i32 {
  if (!ASC_NO_ASSERT) {
    assertSampler(state);
    assert(0 <= uniform && uniform < 1);
  }
  const sums = state.sums;
  if (get<f64>(sums, 1) == 0) return -1;
  let target = uniform * get<f64>(sums, 1);
  let node = 1;
  while (node < state.leaves) {
    node *= 2;
    const left = get<f64>(sums, node);
    const goesRight = (<i32>(target >= left)) & (<i32>(get<f64>(sums, node + 1) > 0));
    target -= left * <f64>goesRight;
    node += goesRight;
  }
  return node - state.leaves;
}

/**
 * Accepts a row with probability (its square to the seeds) / (its bound). The search stops at the
 * first seed that decides against it. That square becomes its bound: any bound gives the same
 * distribution, and a tight one saves draws. With an `index`, only the seeds found there count.
 */
export function acceptRow(state: TreeSampler, row: i32, uniform: f64, index: usize): bool {
  if (!ASC_NO_ASSERT) {
    assertSampler(state);
    assertIndex(row, state.rows.rows);
    if (!index) assertArrays<i32>(state.met);
  }
  const rows = state.rows;
  const limit = uniform * get<f64>(state.bounds, row) * state.unit;
  let square = exactSquare(rows, row, rows, get<i32>(state.owners, row));
  if (!index) {
    let met = get<i32>(state.met, row);
    while (square > limit && met < state.count) {
      square = min(square, exactSquare(rows, row, rows, get<i32>(state.seeds, met++)));
    }
    set<i32>(state.met, row, met);
  } else if (square > limit) square = visitBuckets(changetype<SeedIndex>(index), row, limit);
  if (square > limit) return true;
  const bound = square / state.unit;
  set<f64>(state.bounds, row, bound);
  set<f64>(state.sums, state.leaves + row, bound * weightOf(state.weights, row));
  repairPath(state.sums, state.leaves + row);
  return false;
}

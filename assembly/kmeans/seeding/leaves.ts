// The leaves of a kd-tree as candidates for seeds: their means, densities and distances to the seeds.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertIndex, assertRange } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { logPair } from '../../core/runtime/log';
import { Thread } from '../../core/runtime/thread';
import { squaredDistance } from '../../core/distance/exact';
import {
  KdNode,
  KdTree,
  assertKdTree,
  boxOf,
  nodeAt,
  pointBytes,
  sumOf,
} from '../../core/kd-tree/tree';


@unmanaged
export class LeafList {
  tree: KdTree;
  root: usize;
  /** The data's columns, without the tree's padding. */
  cols: i32;
  /** Out, for each of the `count` leaves that have weight: its float64 mean and log density. */
  means: usize;
  logDensities: usize;
  count: i32;
}


@unmanaged
export class LeafChoice {
  leaves: LeafList;
  /** The leaf that is the newest seed. */
  seed: i32;
  /** Float64 per leaf: the distance to the nearest other seed; negated in a seed, 0 if left out. */
  gaps: usize;
  /** Float64 per leaf. Its score is base + factor * gap * scale. */
  bases: usize;
  factors: usize;
  chunkLeaves: i32;
  /** Out, float64 per chunk: the sum of its positive gaps. */
  chunkGaps: usize;
}

function logOf(values: v128): v128 {
  return logPair(f64x2.pmax(values, f64x2.splat(f64.MIN_NORMAL_VALUE)));
}

/** A side of no width counts as the geometric mean of the others. */
function logVolume(node: KdNode, bytes: usize, cols: i32): f64 {
  let logs = f64x2.splat(0);
  let sides = 0;
  for (let low = boxOf(node), end = low + bytes; low < end; low += 16) {
    const widths = f64x2.sub(v128.load(low + bytes), v128.load(low));
    const isWide = f64x2.gt(widths, f64x2.splat(0));
    logs = f64x2.add(logs, v128.and(logOf(widths), isWide));
    sides += popcnt(i64x2.bitmask(isWide));
  }
  return (sumF64(logs) * cols) / max(sides, 1);
}

/** Lists the leaves from point `begin` until one reaches `end`. Returns the point to go on from. */
export function listLeaves(list: LeafList, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertKdTree(list.tree);
    assertRange(begin, end, list.tree.points.rows);
    assert(roundUp(list.cols, 2) == list.tree.points.cols);
    assertArrays<f64>(list.root, list.means, list.logDensities);
  }
  const tree = list.tree;
  const bytes = pointBytes(tree);
  const meanBytes = (<usize>list.cols) << 3;
  while (begin < end) {
    let leaf = changetype<KdNode>(list.root);
    let parent = leaf;
    while (leaf.middle) {
      parent = leaf;
      leaf = nodeAt(tree, leaf.children, <i32>(begin >= leaf.middle));
    }
    begin = leaf.end;
    if (!leaf.members) continue;
    const sum = sumOf(tree, leaf);
    memory.copy(list.means + <usize>list.count * meanBytes, sum - bytes, meanBytes);
    const logWeight = f64x2.extract_lane(logOf(v128.load_splat<f64>(sum + 2 * bytes)), 0);
    // A leaf of one value has no volume of its own.
    const box = leaf.axis < 0 ? parent : leaf;
    set<f64>(list.logDensities, list.count++, logWeight - logVolume(box, bytes, list.cols));
  }
  return begin;
}

export function approachLeaves(choice: LeafChoice, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, choice.leaves.count);
    assertChunk(begin, end, choice.chunkLeaves);
    assertIndex(choice.seed, choice.leaves.count);
    assertArrays<f64>(choice.leaves.means, choice.gaps, choice.chunkGaps);
  }
  const cols = choice.leaves.cols;
  const bytes = (<usize>cols) << 3;
  const gaps = choice.gaps;
  const seed = choice.leaves.means + <usize>choice.seed * bytes;
  let mean = choice.leaves.means + <usize>begin * bytes;
  let total: f64 = 0;
  for (let leaf = begin; leaf < end; leaf++, mean += bytes) {
    let gap = get<f64>(gaps, leaf);
    if (mean == seed) set<f64>(gaps, leaf, (gap = -gap));
    else {
      const square = inline.always(squaredDistance<f64, f64>(mean, seed, cols));
      if (square < gap * gap) set<f64>(gaps, leaf, (gap = copysign(sqrt(square), gap)));
    }
    if (gap > 0) total += gap;
  }
  set<f64>(choice.chunkGaps, begin / choice.chunkLeaves, total);
}

/** The first leaf with the highest score among those with a positive gap; -1 if there is none. */
export function bestLeaf(choice: LeafChoice, scale: f64): i32 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(choice.gaps, choice.bases, choice.factors);
  const count = choice.leaves.count;
  const gaps = choice.gaps;
  const bases = choice.bases;
  const factors = choice.factors;
  let best = -1;
  let highest: f64 = -1;
  for (let first = 0; first < count; first += 2) {
    const shares = f64x2.mul(v128.load(at<f64>(gaps, first)), f64x2.splat(scale));
    const gains = f64x2.mul(v128.load(at<f64>(factors, first)), shares);
    const scores = f64x2.add(v128.load(at<f64>(bases, first)), gains);
    let lanes = i64x2.bitmask(f64x2.gt(scores, f64x2.splat(highest)));
    for (; lanes; lanes &= lanes - 1) {
      const leaf = first + ctz(lanes);
      const score = lanes & 1 ? f64x2.extract_lane(scores, 0) : f64x2.extract_lane(scores, 1);
      if (leaf == count || score <= highest || get<f64>(gaps, leaf) <= 0) continue;
      highest = score;
      best = leaf;
    }
  }
  return best;
}

// The filtering algorithm: candidate centres go down the tree until one is left, or a leaf is met.
//
// A chunk is a range of points. It walks down from the root to the nodes that overlap its range, and
// leaves a tally with a share for each centre that it met. Tallies are then added in order.
//   | Tally, 32 bytes | Share, 16 bytes | its compensated sum | Share | its sum | ...

import { at, fillInt32, get, increase, set } from '../../../core/runtime/arrays';
import {
  assertArrays,
  assertChunk,
  assertRange,
  assertScratch,
} from '../../../core/runtime/asserts';
import { Thread } from '../../../core/runtime/thread';
import { assertSameWidth, rowAt } from '../../../core/data/matrix';
import { addSum, sumBytes } from '../../../core/linalg/compensated';
import { Means, assertMeans } from '../../means';
import { PadTask, addPoint } from '../../../core/kd-tree/build';
import { labelPoints } from './leaf';
import { prune } from './prune';
import {
  KdNode,
  KdTree,
  assertKdTree,
  boxOf,
  nodeAt,
  pointBytes,
  sumOf,
} from '../../../core/kd-tree/tree';

export const TALLY_HEADER: usize = 32;
export const SHARE_HEADER: usize = 16;


@unmanaged
export class Filter {
  tree: KdTree;
  root: usize;
  means: Means;
  /** Its target holds the centres of this assignment, and its indices list them all. */
  centres: PadTask;
  /** Out, int32 per row of the tree. If this is 0, a walk leaves shares instead. */
  labels: usize;
  chunkPoints: i32;
  tallyBytes: usize;
  tallies: usize;
  /** The totals of the tallies' counts. */
  visits: f64;
  candidates: f64;
}


@unmanaged
class Tally {
  /** Nodes entered; and the candidates that came into them, plus point-candidate pairs in leaves. */
  visits: f64;
  candidates: f64;
  begin: i32;
  end: i32;
  /** The address after the last share. */
  next: usize;
}


@unmanaged
class Share {
  centre: i32;
  members: i32;
}


@inline
function sumIn(share: Share): usize {
  return changetype<usize>(share) + SHARE_HEADER;
}


@inline
function tallyAt(filter: Filter, chunk: i32): Tally {
  return changetype<Tally>(filter.tallies + <usize>chunk * filter.tallyBytes);
}

function openShare(filter: Filter, tally: Tally, shares: usize, centre: i32): Share {
  const share = changetype<Share>(tally.next);
  const bytes = SHARE_HEADER + sumBytes(filter.tree.points.cols);
  fillInt32(tally.next, <i32>(bytes >> 2), 0);
  set<usize>(shares, centre, tally.next);
  tally.next += bytes;
  share.centre = centre;
  return share;
}

/** `shares` has the address of each centre's share, or 0. */
@inline
function shareOf(filter: Filter, tally: Tally, shares: usize, centre: i32): Share {
  const address = get<usize>(shares, centre);
  return address ? changetype<Share>(address) : openShare(filter, tally, shares, centre);
}


@inline
function addPoints(
  filter: Filter,
  tally: Tally,
  shares: usize,
  begin: i32,
  end: i32,
  labels: usize,
  bytes: usize,
): void {
  const tree = filter.tree;
  let point = rowAt(tree.points, begin);
  for (let i = begin; i < end; i++, point += bytes, labels += 4) {
    const share = shareOf(filter, tally, shares, load<i32>(labels));
    share.members += <i32>addPoint(sumIn(share), tree, i, point, bytes);
  }
}

/** `addPoints` for at most four columns, where it is known that no sum can round. */
@inline
function addExactPoints(
  filter: Filter,
  tally: Tally,
  shares: usize,
  begin: i32,
  end: i32,
  labels: usize,
  bytes: usize,
): void {
  const weights = filter.tree.weights;
  const order = filter.tree.order;
  let point = rowAt(filter.tree.points, begin);
  for (let i = begin; i < end; i++, point += bytes, labels += 4) {
    const share = shareOf(filter, tally, shares, load<i32>(labels));
    const sum = sumIn(share);
    const weight = weights ? get<f64>(weights, get<i32>(order, i)) : 1;
    const factor = f64x2.splat(weight);
    v128.store(sum, f64x2.add(v128.load(sum), f64x2.mul(v128.load(point), factor)));
    if (bytes > 16) {
      v128.store(sum, f64x2.add(v128.load(sum, 32), f64x2.mul(v128.load(point, 16), factor)), 32);
    }
    increase<f64>(sum + 2 * bytes, 0, weight);
    share.members++;
  }
}

/**
 * Recurses into the smaller child and loops on the larger, so that at most log2(n) + 1 lists are
 * alive however ties bend the tree. Memory from `kept` on is free.
 */
function visit(
  filter: Filter,
  tally: Tally,
  thread: Thread,
  node: KdNode,
  list: usize,
  count: i32,
  kept: usize,
): void {
  const tree = filter.tree;
  const centres = filter.centres.target.data;
  const bytes = pointBytes(tree);
  let begin: i32, end: i32;
  // Several chunks may pass through a node. It counts for the one that has its first point.
  let isOurs: bool;
  while (true) {
    begin = max(node.begin, tally.begin);
    end = min(node.end, tally.end);
    if (begin >= end) return;
    isOurs = begin == node.begin;
    if (isOurs) {
      tally.visits += 1;
      tally.candidates += count;
    }
    thread.distances += count;
    count = prune(boxOf(node), centres, list, count, kept, bytes);
    list = kept;
    if (count == 1 || !node.middle) break;
    const smaller = <i32>(node.end - node.middle < node.middle - node.begin);
    const child = nodeAt(tree, node.children, smaller);
    visit(filter, tally, thread, child, list, count, at<i32>(kept, count));
    node = nodeAt(tree, node.children, 1 - smaller);
  }

  const isWhole = count == 1 || node.axis < 0;
  let labels = list;
  if (count > 1) {
    const points = isWhole ? 1 : end - begin;
    const pairs = <f64>points * count;
    labels = at<i32>(list, count);
    const cols = filter.means.rows.cols;
    labelPoints(rowAt(tree.points, begin), points, centres, list, count, labels, cols);
    if (isOurs || !isWhole) tally.candidates += pairs;
    thread.distances += pairs;
  }
  const shares = thread.scratch;
  const target = filter.labels;
  if (target) {
    for (let i = begin; i < end; i++, labels += isWhole ? 0 : 4) {
      set<i32>(target, get<i32>(tree.order, i), load<i32>(labels));
    }
  } else if (!isWhole) {
    if (filter.means.exactSums && bytes <= 32)
      addExactPoints(filter, tally, shares, begin, end, labels, bytes);
    else if (bytes == 16) addPoints(filter, tally, shares, begin, end, labels, 16);
    else addPoints(filter, tally, shares, begin, end, labels, bytes);
  } else if (isOurs) {
    const share = shareOf(filter, tally, shares, load<i32>(labels));
    addSum(sumIn(share), sumOf(tree, node), tree.points.cols);
    share.members += node.members;
  }
}

/** The addresses of the shares, the stack of lists, and a leaf's labels. */
export function filterPointsScratch(filter: Filter): usize {
  const lists = 33 - clz(filter.tree.points.rows);
  return (<usize>(lists * filter.means.centres.rows + filter.chunkPoints + 1)) << 2;
}

export function filterPoints(filter: Filter, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertKdTree(filter.tree);
    assertRange(begin, end, filter.tree.points.rows);
    assertChunk(begin, end, filter.chunkPoints);
    assertSameWidth(filter.tree.points, filter.centres.target);
    assert(filter.centres.target.wide && filter.centres.target.rows == filter.means.centres.rows);
    assertArrays<f64>(filter.root, filter.tallies);
    assertScratch(thread);
  }
  const k = filter.means.centres.rows;
  const tally = tallyAt(filter, begin / filter.chunkPoints);
  tally.visits = 0;
  tally.candidates = 0;
  tally.begin = begin;
  tally.end = end;
  tally.next = changetype<usize>(tally) + TALLY_HEADER;
  fillInt32(thread.scratch, k, 0);
  const root = changetype<KdNode>(filter.root);
  visit(filter, tally, thread, root, filter.centres.indices, k, at<i32>(thread.scratch, k));
}

/** Adds the tallies of chunks `begin` up to `end` to the means' sums and to the counts. */
export function addTallies(filter: Filter, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertMeans(filter.means);
    assertRange(
      begin,
      end,
      (filter.tree.points.rows + filter.chunkPoints - 1) / filter.chunkPoints,
    );
    assertArrays<f64>(filter.tallies);
  }
  const means = filter.means;
  const cols = means.rows.cols;
  const bytes = sumBytes(cols);
  for (let chunk = begin; chunk < end; chunk++) {
    const tally = tallyAt(filter, chunk);
    filter.visits += tally.visits;
    filter.candidates += tally.candidates;
    let address = changetype<usize>(tally) + TALLY_HEADER;
    for (; address < tally.next; address += SHARE_HEADER + bytes) {
      const share = changetype<Share>(address);
      addSum(means.sums + <usize>share.centre * bytes, sumIn(share), cols);
      increase<i32>(means.membership.members, share.centre, share.members);
      set<u8>(means.stale, share.centre, 1);
    }
  }
}

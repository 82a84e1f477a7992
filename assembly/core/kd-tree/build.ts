// Growing a kd-tree a level at a time, and summing its nodes from the leaves up.

import { at, fillInt32, get, increase, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, rowAt } from '../data/matrix';
import { addSum, addToCell, addValues, sumBytes, writeMean } from '../linalg/compensated';
import { HISTOGRAM_BYTES, findMedian } from './median';
import { KdNode, KdTree, assertKdTree, boxOf, nodeAt, pointBytes, sumOf } from './tree';

/** The steps of a split, as bits. Large nodes take them one at a time, to keep chunks short. */
export const MEASURE_STEP: i32 = 1;
export const MEDIAN_STEP: i32 = 2;
export const PARTITION_STEP: i32 = 4;


@unmanaged
export class PadTask {
  source: Matrix;
  /** Float64, with an even number of columns. */
  target: Matrix;
  /** Out, int32 per row: its index. */
  indices: usize;
}


@unmanaged
export class KdLevel {
  tree: KdTree;
  nodes: usize;
  count: i32;
  steps: i32;
  /** Work space: 8 bytes per point. */
  spare: usize;
  /** Out: the points in the nodes that were split. */
  splitPoints: i32;
}

function assertLevel(level: KdLevel, begin: i32, end: i32): void {
  assertKdTree(level.tree);
  assertRange(begin, end, level.count);
  assertArrays<f64>(level.nodes);
}

export function padRows(task: PadTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertRows(task.target, begin, end);
    assert(task.target.wide && task.target.cols == roundUp(task.source.cols, 2));
    assertArrays<i32>(task.indices);
  }
  const cols = task.source.cols;
  const wide = task.source.wide;
  let source = rowAt(task.source, begin);
  let target = rowAt(task.target, begin);
  for (let row = begin; row < end; row++) {
    let left = cols;
    for (; left >= 2; left -= 2, target += 16, source += wide ? 16 : 8) {
      v128.store(target, wide ? loadPair<f64>(source) : loadPair<f32>(source));
    }
    if (left) {
      v128.store(target, wide ? loadLast<f64>(source) : loadLast<f32>(source));
      target += 16;
      source += wide ? 8 : 4;
    }
    set<i32>(task.indices, row, row);
  }
}

export function measureBox(tree: KdTree, node: KdNode): void {
  const bytes = pointBytes(tree);
  const box = boxOf(node);
  const first = rowAt(tree.points, node.begin);
  const last = rowAt(tree.points, node.end - 1);
  for (let j: usize = 0; j < bytes; j += 16) {
    let low = v128.load(last + j);
    let high = low;
    for (let point = first + j; point < last; point += 2 * bytes) {
      const a = v128.load(point);
      const b = v128.load(point + bytes);
      low = f64x2.pmin(low, f64x2.pmin(a, b));
      high = f64x2.pmax(high, f64x2.pmax(a, b));
    }
    v128.store(box + j, low);
    v128.store(box + bytes + j, high);
  }
  let longest: f64 = 0;
  node.axis = -1;
  for (let j = 0; j < tree.points.cols; j++) {
    const side = get<f64>(box + bytes, j) - get<f64>(box, j);
    if (side <= longest) continue;
    longest = side;
    node.axis = j;
  }
}

/** Lists the points on the wrong side of `middle`, which come in pairs, and swaps them. */
export function partition(tree: KdTree, node: KdNode, misplaced: usize): void {
  const bytes = pointBytes(tree);
  const points = tree.points.data;
  const order = tree.order;
  const threshold = node.threshold;
  let value = at<f64>(rowAt(tree.points, node.begin), node.axis);
  let next = misplaced;
  for (let i = node.begin, end = node.middle; i < end; i++, value += bytes) {
    store<i32>(next, i);
    next += (<usize>(load<f64>(value) > threshold)) << 2;
  }
  const half = next - misplaced;
  for (let i = node.middle, end = node.end; i < end; i++, value += bytes) {
    store<i32>(next, i);
    next += (<usize>(load<f64>(value) <= threshold)) << 2;
  }
  for (let place = misplaced; place < misplaced + half; place += 4) {
    const i = load<i32>(place);
    const other = load<i32>(place + half);
    const row = get<i32>(order, i);
    set<i32>(order, i, get<i32>(order, other));
    set<i32>(order, other, row);
    const a = points + <usize>i * bytes;
    const b = points + <usize>other * bytes;
    let j: usize = 0;
    do {
      const pair = v128.load(a + j);
      v128.store(a + j, v128.load(b + j));
      v128.store(b + j, pair);
    } while ((j += 16) < bytes);
  }
}

export function splitNodesScratch(_level: KdLevel): usize {
  return HISTOGRAM_BYTES;
}

export function splitNodes(level: KdLevel, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertLevel(level, begin, end);
    assert(level.tree.leafSize > 0);
    assertArrays<f64>(level.spare);
    assertScratch(thread);
  }
  const tree = level.tree;
  for (let index = begin; index < end; index++) {
    const node = nodeAt(tree, level.nodes, index);
    if (level.steps & MEASURE_STEP) measureBox(tree, node);
    if (node.axis < 0 || node.end - node.begin <= tree.leafSize) continue;
    const spare = at<f64>(level.spare, node.begin);
    if (level.steps & MEDIAN_STEP) {
      const bytes = pointBytes(tree);
      const values = at<f64>(rowAt(tree.points, node.begin), node.axis);
      const low = at<f64>(boxOf(node), node.axis);
      const high = load<f64>(low + bytes);
      findMedian(node, values, bytes, load<f64>(low), high, spare, thread.scratch);
    }
    if (level.steps & PARTITION_STEP) partition(tree, node, spare);
  }
}

/** Returns the number of nodes in the next level, and starts them at `children` unless that is 0. */
export function openChildren(level: KdLevel, children: usize): i32 {
  if (!ASC_NO_ASSERT) assertLevel(level, 0, level.count);
  const tree = level.tree;
  let count = 0;
  level.splitPoints = 0;
  for (let index = 0; index < level.count; index++) {
    const node = nodeAt(tree, level.nodes, index);
    if (!node.middle) continue;
    if (children) {
      node.children = changetype<usize>(nodeAt(tree, children, count));
      openNode(node.children, node.begin, node.middle);
      openNode(node.children + tree.nodeBytes, node.middle, node.end);
    }
    level.splitPoints += node.end - node.begin;
    count += 2;
  }
  return count;
}

export function openNode(address: usize, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assert(0 <= begin && begin < end);
    assertArrays<f64>(address);
  }
  const node = changetype<KdNode>(address);
  node.begin = begin;
  node.end = end;
  node.middle = 0;
}

/** Adds a point to a sum, and tells whether it weighs anything. */
@inline
export function addPoint(sum: usize, tree: KdTree, index: i32, point: usize, bytes: usize): bool {
  const weight = tree.weights ? get<f64>(tree.weights, get<i32>(tree.order, index)) : 1;
  if (!tree.counted) {
    addValues<f64>(sum, point, tree.points.cols, weight);
    return weight > 0;
  }
  const weights = f64x2.splat(weight);
  addToCell(sum, f64x2.mul(v128.load(point), weights));
  for (let j: usize = 16; j < bytes; j += 16) {
    addToCell(sum + 2 * j, f64x2.mul(v128.load(point + j), weights));
  }
  increase<f64>(sum + 2 * bytes, 0, weight);
  return true;
}

/** The level below must have been summed. A node without weight takes a corner for its mean. */
export function sumNode(tree: KdTree, node: KdNode): void {
  const cols = tree.points.cols;
  const bytes = pointBytes(tree);
  const sum = sumOf(tree, node);
  let members = 0;
  fillInt32(sum, <i32>(sumBytes(cols) >> 2), 0);
  if (node.middle) {
    for (let side = 0; side < 2; side++) {
      const child = nodeAt(tree, node.children, side);
      addSum(sum, sumOf(tree, child), cols);
      members += child.members;
    }
  } else {
    let point = rowAt(tree.points, node.begin);
    for (let i = node.begin; i < node.end; i++, point += bytes) {
      members += <i32>addPoint(sum, tree, i, point, bytes);
    }
  }
  node.members = members;
  if (members) writeMean(sum, cols, sum - bytes);
  else memory.copy(sum - bytes, boxOf(node), bytes);
}

export function sumNodes(level: KdLevel, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertLevel(level, begin, end);
  for (let index = begin; index < end; index++)
    sumNode(level.tree, nodeAt(level.tree, level.nodes, index));
}

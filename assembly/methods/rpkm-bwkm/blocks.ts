// The blocks of BWKM. Each is laid out as a leaf of the kd-tree: a run of points, their tight box,
// their mean and their sum.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { squaredDistance } from '../../core/distance/exact';
import { Matrix, assertMatrix, loadLast, loadPair, rowAt } from '../../core/data/matrix';
import { sumBytes } from '../../core/linalg/compensated';
import { measureBox, openNode, partition, sumNode } from '../../core/kd-tree/build';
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
export class RouteTask {
  rows: Matrix;
  /** Int32 per item: its row. 0 stands for all rows in order. */
  sample: usize;
  /** Per node of the tree of cuts: a column, and the highest value that goes to the first child. */
  axes: usize;
  thresholds: usize;
  /** Int32 per node: its first child, which the second follows, or ~box in a leaf. */
  children: usize;
  /** Out, int32 per item. */
  boxes: usize;
}


@inline
function itemAt(task: RouteTask, item: i32): usize {
  return rowAt(task.rows, task.sample ? get<i32>(task.sample, item) : item);
}

/** One level down. A leaf is its own child. */
@inline
function descend<T>(task: RouteTask, row: usize, node: i32): i32 {
  const child = get<i32>(task.children, node);
  const value = <f64>get<T>(row, get<i32>(task.axes, node));
  const next = child + <i32>(value > get<f64>(task.thresholds, node));
  return next ^ ((next ^ node) & (child >> 31));
}

/** Four rows go down together, since each step waits for the loads of the one before. */
function route<T>(task: RouteTask, begin: i32, end: i32): void {
  const children = task.children;
  for (let i = begin; i < end; i += 4) {
    const second = min(i + 1, end - 1);
    const third = min(i + 2, end - 1);
    const fourth = min(i + 3, end - 1);
    const rowA = itemAt(task, i);
    const rowB = itemAt(task, second);
    const rowC = itemAt(task, third);
    const rowD = itemAt(task, fourth);
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    while (
      (get<i32>(children, a) &
        get<i32>(children, b) &
        get<i32>(children, c) &
        get<i32>(children, d)) >=
      0
    ) {
      a = descend<T>(task, rowA, a);
      b = descend<T>(task, rowB, b);
      c = descend<T>(task, rowC, c);
      d = descend<T>(task, rowD, d);
    }
    set<i32>(task.boxes, i, ~get<i32>(children, a));
    set<i32>(task.boxes, second, ~get<i32>(children, b));
    set<i32>(task.boxes, third, ~get<i32>(children, c));
    set<i32>(task.boxes, fourth, ~get<i32>(children, d));
  }
}

export function routeToBoxes(task: RouteTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.rows);
    if (task.sample) assertOrdered(begin, end);
    else assertRange(begin, end, task.rows.rows);
    assertArrays<i32>(task.axes, task.children, task.boxes);
    assertArrays<f64>(task.thresholds);
  }
  if (task.rows.wide) route<f64>(task, begin, end);
  else route<f32>(task, begin, end);
}


@unmanaged
export class BlockSet {
  source: Matrix;
  tree: KdTree;
  nodes: usize;
  count: i32;
  /** Int32. For `openBlocks`, where each block starts; for `cutBlocks`, the blocks to cut. */
  list: usize;
  /** Work space: int32 per point. */
  spare: usize;
  /** Out of `listBlocks`, float64 per block. */
  means: usize;
  weights: usize;
  diagonals: usize;
}

function assertBlocks(blocks: BlockSet, begin: i32, end: i32): void {
  assertKdTree(blocks.tree);
  assertRange(begin, end, blocks.count);
  assert(blocks.tree.points.cols == roundUp(blocks.source.cols, 2));
  assertArrays<f64>(blocks.nodes);
}

function gatherPoints<T>(source: Matrix, tree: KdTree, begin: i32, end: i32): void {
  const cols = source.cols;
  for (let i = begin; i < end; i++) {
    const row = rowAt(source, get<i32>(tree.order, i));
    const point = rowAt(tree.points, i);
    let j = 0;
    for (; j + 2 <= cols; j += 2) v128.store(at<f64>(point, j), loadPair<T>(at<T>(row, j)));
    if (j < cols) v128.store(at<f64>(point, j), loadLast<T>(at<T>(row, j)));
  }
}

function measureBlock(tree: KdTree, node: KdNode, begin: i32, end: i32): void {
  openNode(changetype<usize>(node), begin, end);
  measureBox(tree, node);
  sumNode(tree, node);
}

/** Copies in the points of each block, in the tree's order, and measures it. */
export function openBlocks(blocks: BlockSet, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBlocks(blocks, begin, end);
    assertMatrix(blocks.source);
    assertArrays<i32>(blocks.list);
  }
  const tree = blocks.tree;
  for (let index = begin; index < end; index++) {
    const first = get<i32>(blocks.list, index);
    const last = get<i32>(blocks.list, index + 1);
    if (blocks.source.wide) gatherPoints<f64>(blocks.source, tree, first, last);
    else gatherPoints<f32>(blocks.source, tree, first, last);
    measureBlock(tree, nodeAt(tree, blocks.nodes, index), first, last);
  }
}

/** Halves the longest side. One half takes the block's place; the other goes after all `count`. */
export function cutBlocks(blocks: BlockSet, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBlocks(blocks, begin, end);
    assertArrays<i32>(blocks.list, blocks.spare);
  }
  const tree = blocks.tree;
  const bytes = pointBytes(tree);
  for (let i = begin; i < end; i++) {
    const node = nodeAt(tree, blocks.nodes, get<i32>(blocks.list, i));
    const low = get<f64>(boxOf(node), node.axis);
    const high = get<f64>(boxOf(node) + bytes, node.axis);
    const midpoint = (low + high) / 2;
    // Between neighbouring numbers the midpoint can round up, which would leave a half empty.
    const threshold = midpoint < high ? midpoint : low;
    const last = node.end;
    let middle = node.begin;
    let value = at<f64>(rowAt(tree.points, middle), node.axis);
    for (let point = middle; point < last; point++, value += bytes) {
      middle += <i32>(load<f64>(value) <= threshold);
    }
    node.threshold = threshold;
    node.middle = middle;
    partition(tree, node, at<i32>(blocks.spare, node.begin));
    measureBlock(tree, nodeAt(tree, blocks.nodes, blocks.count + i), middle, last);
    measureBlock(tree, node, node.begin, middle);
  }
}

export function listBlocks(blocks: BlockSet, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertBlocks(blocks, begin, end);
    assertArrays<f64>(blocks.means, blocks.weights, blocks.diagonals);
  }
  const tree = blocks.tree;
  const cols = blocks.source.cols;
  const bytes = pointBytes(tree);
  for (let index = begin; index < end; index++) {
    const node = nodeAt(tree, blocks.nodes, index);
    const box = boxOf(node);
    const mean = blocks.means + ((<usize>index * <usize>cols) << 3);
    for (let j = 0; j < cols; j++) set<f64>(mean, j, get<f64>(box + 2 * bytes, j));
    set<f64>(blocks.weights, index, load<f64>(sumOf(tree, node) + sumBytes(cols) - 32));
    set<f64>(blocks.diagonals, index, sqrt(squaredDistance<f64, f64>(box, box + bytes, cols)));
  }
}

// The k nearest points of a kd-tree, with the same squares and ties as the tile's search.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, rowAt, widenRow } from '../data/matrix';
import { squaredDistance } from '../distance/exact';
import { emptyHeaps, finishHeap, offerRow } from '../distance/heap';
import { KdNode, KdTree, assertKdTree, boxOf, nodeAt, pointBytes } from './tree';


@unmanaged
export class TreeSearch {
  /** In a leaf of equal points, its `order` must rise. */
  tree: KdTree;
  root: usize;
  queries: Matrix;
  /** Whether the queries are the tree's own rows. They are then taken in its order, and skip themselves. */
  skipSelf: bool;
  k: i32;
  /** Out, k per query: int32 indices and float64 distances. */
  indices: usize;
  distances: usize;
}

/**
 * The square to the nearest point of a node's box, which is written after `point`. Rounding is
 * monotone, so no point in the box shows a smaller one.
 */
@inline
function boxSquare(node: KdNode, point: usize, bytes: usize, cols: i32): f64 {
  const box = boxOf(node);
  for (let j: usize = 0; j < bytes; j += 16) {
    const raised = f64x2.pmax(v128.load(point + j), v128.load(box + j));
    v128.store(point + bytes + j, f64x2.pmin(raised, v128.load(box + bytes + j)));
  }
  return squaredDistance<f64, f64>(point, point + bytes, cols);
}

function visit(task: TreeSearch, node: KdNode, query: i32, point: usize): void {
  const tree = task.tree;
  const cols = task.queries.cols;
  const bytes = pointBytes(tree);
  const k = task.k;
  const squares = at<f64>(task.distances, query * k);
  if (node.middle) {
    const side = <i32>(get<f64>(point, node.axis) > node.threshold);
    visit(task, nodeAt(tree, node.children, side), query, point);
    const far = nodeAt(tree, node.children, 1 - side);
    if (boxSquare(far, point, bytes, cols) <= load<f64>(squares)) visit(task, far, query, point);
    return;
  }
  const indices = at<i32>(task.indices, query * k);
  const self = task.skipSelf ? query : -1;
  // Of equal points only the first can be kept, one of which may be the query.
  const end = node.axis < 0 ? min(node.end, node.begin + k + 1) : node.end;
  for (let i = node.begin, other = rowAt(tree.points, i); i < end; i++, other += bytes) {
    const square = squaredDistance<f64, f64>(point, other, cols);
    if (square > load<f64>(squares)) continue;
    const row = get<i32>(tree.order, i);
    if (row != self) offerRow(squares, indices, k, square, row);
  }
}

export function searchTreeScratch(task: TreeSearch): usize {
  return 2 * pointBytes(task.tree);
}

export function searchTree(task: TreeSearch, begin: i32, end: i32, thread: Thread): void {
  const queries = task.queries;
  const k = task.k;
  if (!ASC_NO_ASSERT) {
    assertKdTree(task.tree);
    assertRows(queries, begin, end);
    assert(task.tree.points.cols == roundUp(queries.cols, 2));
    assert(0 < k && k <= task.tree.points.rows - <i32>task.skipSelf);
    assertArrays<i32>(task.indices);
    assertArrays<f64>(task.distances, task.root);
    assertScratch(thread);
  }
  const point = thread.scratch;
  set<f64>(point, task.tree.points.cols - 1, 0);
  for (let i = begin; i < end; i++) {
    const query = task.skipSelf ? get<i32>(task.tree.order, i) : i;
    const squares = at<f64>(task.distances, query * k);
    const indices = at<i32>(task.indices, query * k);
    widenRow(queries, query, point);
    emptyHeaps(squares, indices, k);
    visit(task, changetype<KdNode>(task.root), query, point);
    finishHeap(squares, indices, k);
  }
}

/** The first of a level's nodes from `first` on that holds many equal points, or else `count`. */
export function findEqualLeaf(tree: KdTree, nodes: usize, first: i32, count: i32, most: i32): i32 {
  if (!ASC_NO_ASSERT) assertKdTree(tree);
  for (; first < count; first++) {
    const node = nodeAt(tree, nodes, first);
    if (node.axis < 0 && node.end - node.begin > most) break;
  }
  return first;
}

// A kd-tree on rows: tight boxes, split on the longest side at the median.
//
// A node is a header, three points and a compensated sum of its rows:
//   | KdNode, 32 bytes | lowest corner | highest corner | mean | sum |

import { Matrix, assertMatrix } from '../data/matrix';
import { sumBytes } from '../linalg/compensated';
import { assertArrays } from '../runtime/asserts';

export const NODE_HEADER: usize = 32;


@unmanaged
export class KdTree {
  /** The rows in tree order: float64, padded with a zero to an even number of columns. */
  points: Matrix;
  /** Int32 per point: the row that it came from. */
  order: usize;
  /** By row, not by point. */
  weights: usize;
  /** Whether the weights are all 1, or counts of float32 rows, so that no product is rounded. */
  counted: bool;
  leafSize: i32;
  nodeBytes: usize;
}

export function assertKdTree(tree: KdTree): void {
  assertMatrix(tree.points);
  assert(tree.points.wide && tree.points.cols % 2 == 0);
  assert(tree.nodeBytes >= NODE_HEADER + 3 * pointBytes(tree) + sumBytes(tree.points.cols));
  assertArrays<i32>(tree.order);
}


@unmanaged
export class KdNode {
  /** Its points are `begin` up to `end`; those of its second child start at `middle`. */
  begin: i32;
  end: i32;
  /** 0 in a leaf. */
  middle: i32;
  /** The column of the longest side, or -1 if all its points are the same. */
  axis: i32;
  /** The highest value that goes to the first child. */
  threshold: f64;
  /** The address of the first child, which the second follows. */
  children: usize;
  /** Its rows of positive weight. */
  members: i32;
}


@inline
export function pointBytes(tree: KdTree): usize {
  return (<usize>tree.points.cols) << 3;
}


@inline
export function nodeAt(tree: KdTree, nodes: usize, index: i32): KdNode {
  return changetype<KdNode>(nodes + <usize>index * tree.nodeBytes);
}

/** The highest corner, the mean and the sum follow at steps of `pointBytes`. */
@inline
export function boxOf(node: KdNode): usize {
  return changetype<usize>(node) + NODE_HEADER;
}


@inline
export function sumOf(tree: KdTree, node: KdNode): usize {
  return boxOf(node) + 3 * pointBytes(tree);
}

// A tree of cuts, and its vectors as matrices.

import { concatenate } from '../../core/data/concatenate.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { FlatMatrix } from '../../core/data/input.js';
import type { Work } from '../../core/runtime/job.js';
import type { Vector } from './leaf.js';

export interface TreeNode {
  /** The number of training rows at the node, and their summed squared distance from their mean. */
  size: number;
  inertia: number;
  /** The places of its two children in the list of nodes, or null for a leaf. */
  children: [left: number, right: number] | null;
  /** The cluster of a leaf, else null. */
  label: number | null;
}

/** A row x goes right if x . normal is above the threshold. */
export interface Plane<Normal = Vector> {
  normal: Normal;
  threshold: number;
}

export interface Cut<Normal = Vector> extends Plane<Normal> {
  /** Rows within `width` of the first plane go by this one instead. */
  margin?: Plane<Normal> & { width: number };
}

/** The root is node 0, and cut i made the nodes 2 i + 1 and 2 i + 2. */
export interface Tree<Normal = Vector> {
  nodes: TreeNode[];
  cuts: Cut<Normal>[];
}

/** The caller's rows: their width and, if they are sparse, the caller's number for each of our columns. */
export interface Form {
  cols: number;
  columns?: Int32Array;
}

export function stackDense(vectors: Vector[], cols: number): FlatMatrix {
  const data = concatenate(
    Float64Array,
    vectors.map(({ values }) => values),
  );
  return { data, rows: vectors.length, cols };
}

/** Leaves out zeros. */
export function* stackSparse(vectors: Vector[], form: Form): Work<CsrMatrix> {
  const most = vectors.reduce((sum, { values }) => sum + values.length, 0);
  const [data, indices] = [new Float64Array(most), new Int32Array(most)];
  const indptr = new Int32Array(vectors.length + 1);
  for (const [row, vector] of vectors.entries()) {
    indptr[row + 1] = appendEntries(vector, form.columns, data, indices, indptr[row]);
    yield;
  }
  const end = indptr[vectors.length];
  const trim = <Values extends Float64Array | Int32Array>(values: Values) =>
    end < most ? (values.slice(0, end) as Values) : values;
  return {
    data: trim(data),
    indices: trim(indices),
    indptr,
    rows: vectors.length,
    cols: form.cols,
  };
}

function appendEntries(
  { values, columns }: Vector,
  original: Int32Array | undefined,
  data: Float64Array,
  indices: Int32Array,
  end: number,
): number {
  for (let j = 0; j < values.length; j++) {
    if (values[j] === 0) continue;
    const column = columns ? columns[j] : j;
    indices[end] = original ? original[column] : column;
    data[end++] = values[j];
  }
  return end;
}

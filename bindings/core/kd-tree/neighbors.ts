// Exact neighbours through the kd-tree, whose time is far from quadratic for few columns.

import type { DenseMatrix } from '../data/dense.js';
import { TreeSearch } from '../../generated/structs.js';
import { findEqualLeaf, searchTree } from '../../generated/tree-search.js';
import type { Block } from '../runtime/block.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { type BuiltTree, buildTree, treeBytes } from './kd-tree.js';

const LEAF_SIZE = 24;

/** Building the tree takes as long as the tile takes for about this many queries. */
const LEAST_QUERIES = 400;

/** The time of a query, as the rows that the tile would pass in it. Each column about doubles it. */
function queryRows(cols: number, k: number): number {
  return 100 * 2 ** cols + 50 * k;
}

export function suitsTree(scope: Scope, data: DenseMatrix, queries: number, k: number): boolean {
  const { rows, cols } = data.fields;
  if (queries < LEAST_QUERIES || rows < queryRows(cols, k)) return false;
  return treeBytes(scope, data.fields, LEAF_SIZE) + 12 * queries * k < scope.room;
}

/** Ties go to the lowest index, so a search need look only at the first of many equal points. */
function* sortEqualPoints(scope: Scope, { state, levels }: BuiltTree, most: number): Work {
  const { order, nodeBytes, points } = state.fields;
  for (const { nodes, count } of levels) {
    const next = (first: number) => scope.call(findEqualLeaf, state, nodes, first, count, most);
    for (let leaf = next(0); leaf < count; leaf = next(leaf + 1)) {
      const [begin, end] = scope.blockAt(Int32Array, nodes + leaf * nodeBytes, 2).view();
      scope.blockAt(Int32Array, order, points.fields.rows).view().subarray(begin, end).sort();
      yield;
    }
  }
}

/** Fills `found`. Both matrices must have been checked. If they are the same, no row finds itself. */
export function* searchByTree(
  scope: Scope,
  data: DenseMatrix,
  queries: DenseMatrix,
  k: number,
  found: { indices: Block<Int32Array>; distances: Block<Float64Array> },
): Work {
  const release = scope.mark();
  const built = yield* buildTree(scope, { matrix: data, weights: undefined }, LEAF_SIZE);
  yield* sortEqualPoints(scope, built, k + 1);
  const task = scope.struct(TreeSearch, {
    tree: built.state,
    root: built.levels[0].nodes,
    queries,
    skipSelf: queries === data,
    k,
    ...found,
  });
  const { rows, cols } = queries.fields;
  yield job(searchTree, task, rows, 20 * queryRows(cols, k));
  release();
}

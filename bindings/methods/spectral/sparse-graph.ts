// Laplacians whose memory is linear in their edges.

import { matrixAt } from '../../core/data/dense.js';
import {
  type SparseMatrix,
  canonicalize,
  countEntries,
  inRowSlices,
} from '../../core/data/sparse.js';
import type { StoredNeighbors } from '../../core/distance/neighbors.js';
import { countEdges, placeEdges, weighNeighbors } from '../../generated/spectral.js';
import { EdgesTask, SparseMatrix as Layout } from '../../generated/structs.js';
import { exponentiate } from '../../core/linalg/exp.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Laplacian, makeForest, readGraph, storeScaling } from './laplacian.js';

/** A row's farthest neighbour weighs exp(-DECAY), and one at no distance weighs 1. */
const DECAY = 3;

/** An edge is stored once as it is given, and twice in the Laplacian, which is then sorted. */
export const EDGE_BYTES = 12 + 2 * 20;

/** Edges from each row to its `count` nearest, under a Gaussian as wide as that row's neighbourhood. */
export function* neighborEdges(
  scope: Scope,
  { indices, distances: data }: StoredNeighbors,
  rows: number,
  count: number,
): Work<SparseMatrix> {
  const indptr = scope.array(Int32Array, rows + 1);
  const starts = indptr.view();
  for (let row = 0; row <= rows; row++) starts[row] = row * count;
  const shape = { indptr, rows, cols: rows, wide: true };
  if (count === 0) return scope.struct(Layout, { data: indptr, indices: indptr, ...shape });
  const weights = matrixAt(scope, data, rows, count);
  yield job(weighNeighbors, weights, rows, 20 * count);
  yield* exponentiate(scope, weights, -DECAY);
  return scope.struct(Layout, { data, indices, ...shape });
}

/** The Laplacian of the mean of `edges`, divided by `unit`, and its transpose. */
export function* sparseLaplacian(
  scope: Scope,
  edges: SparseMatrix,
  normalized: boolean,
  unit = 1,
): Work<Laplacian> {
  const { rows } = edges.fields;
  const cursors = scope.zeroed(Int32Array, rows + 1);
  const sums = {
    degrees: scope.zeroed(Float64Array, rows),
    parents: makeForest(scope, rows),
    unit,
  };
  const task = scope.struct(EdgesTask, { edges, cursors, ...sums });
  yield* inRowSlices(scope, edges, (begin, end) => scope.call(countEdges, task, begin, end));
  const graph = readGraph(scope, sums);
  yield;
  const { diagonal, scales } = storeScaling(scope, graph, normalized);
  yield;

  const starts = cursors.view();
  for (let row = 0, place = 0; row <= rows; row++) {
    const count = starts[row] + 1;
    starts[row] = place;
    place += count;
  }
  const entries = starts[rows];
  const matrix = scope.struct(Layout, {
    indptr: scope.arrayOf(Int32Array, starts.slice()),
    indices: scope.array(Int32Array, entries),
    data: scope.array(Float64Array, entries),
    rows,
    cols: rows,
    wide: true,
  });
  yield* inRowSlices(scope, edges, (begin, end) =>
    scope.call(placeEdges, task, diagonal, scales, matrix, begin, end),
  );
  yield* canonicalize(scope, matrix, 'data');
  return {
    ...graph,
    normalized,
    size: rows,
    cost: 6 * countEntries(scope, matrix),
    apply: (block, out) => multiplySparse(scope, matrix, block, out),
  };
}

// Rows that are equal. They are each other's nearest neighbours, so a few copies would make a cluster.

import type { Dataset } from '../../core/data/dataset.js';
import { type DenseMatrix, matrixAt } from '../../core/data/dense.js';
import { pickRows } from '../../core/data/rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { listDistinct } from '../../core/kd-tree/distinct.js';

export interface Repeats {
  /** The first of each set of equal rows, and for each row the place of its own among those. */
  firsts: Int32Array;
  places: Int32Array;
}

/** Undefined if all rows differ. */
export function* findRepeats(scope: Scope, points: DenseMatrix): Work<Repeats | undefined> {
  const { data, rows, cols, wide } = points.fields;
  const release = scope.mark();
  const words = matrixAt(scope, data, rows, wide ? 2 * cols : cols, false);
  const distinct = yield* listDistinct(scope, words, rows);
  const firsts = new Int32Array(distinct.read('found'));
  const places = scope.blockAt(Int32Array, distinct.fields.places, rows).load();
  release();
  if (firsts.length === rows) return undefined;
  for (let row = rows - 1; row >= 0; row--) firsts[places[row]] = row;
  return { firsts, places };
}

export function* pickDistinct(
  scope: Scope,
  points: DenseMatrix,
  { firsts }: Repeats,
): Work<Dataset> {
  const matrix = yield* pickRows(scope, points, scope.arrayOf(Int32Array, firsts));
  return yield* datasetOf(scope, matrix, copyWeights(scope, undefined, firsts.length));
}

/** A copy of an embedding in which each row has the coordinates of the first that it equals. */
export function tieEqualRows(
  scope: Scope,
  embedding: DenseMatrix,
  { firsts, places }: Repeats,
): Work<DenseMatrix> {
  const picks = places.map((place) => firsts[place]);
  return pickRows(scope, embedding, scope.arrayOf(Int32Array, picks));
}

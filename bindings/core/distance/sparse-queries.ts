// A model's `predict` and `transform`, where the rows or the centres are sparse.

import { type Source, copyAsSparse } from '../data/either-form.js';
import type { FlatMatrix } from '../data/input.js';
import { compactColumns } from '../data/sparse-columns.js';
import { checkSparse } from '../data/sparse-dataset.js';
import { measureSparsePairs } from '../../generated/sparse.js';
import { SparsePairs, SparseScan, type SparseSpace } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import type { Metric } from './metric.js';
import { BLOCK_VALUES, allocateDistances } from './pairwise.js';
import { Postings, scanning } from './postings.js';
import { makeSet, makeSpace, pairCost, surveying } from './sparse-space.js';

function* loadSpace(
  scope: Scope,
  source: Source,
  centreSource: Source,
  { cosine, prepare }: Metric,
  allPairs: boolean,
): Work<Struct<SparseSpace>> {
  const matrices = [copyAsSparse(scope, source, cosine), copyAsSparse(scope, centreSource)];
  const asked = yield* prepare(scope, matrices[0], source.name);
  const known = yield* checkSparse(scope, matrices[1], centreSource.name);
  yield* compactColumns(scope, matrices);
  const rows = makeSet(scope, matrices[0]);
  const centres = makeSet(scope, matrices[1], allPairs);
  yield surveying(scope, rows);
  yield surveying(scope, centres);
  const largest = Math.max(asked.largest, known.largest);
  return makeSpace(scope, rows, centres, { cosine, largest });
}

export function* labelSparse(
  scope: Scope,
  source: Source,
  centres: Source,
  metric: Metric,
): Work<Int32Array> {
  const postings = new Postings(scope, yield* loadSpace(scope, source, centres, metric, false));
  yield* postings.build();
  const { index } = postings;
  const labels = scope.array(Int32Array, source.rows);
  yield scanning(scope, scope.struct(SparseScan, { index, labels, costs: 0, shifts: 0 }));
  return labels.load();
}

export function* measureSparse(
  scope: Scope,
  source: Source,
  centres: Source,
  metric: Metric,
): Work<FlatMatrix> {
  const result = allocateDistances(source.rows, centres.rows);
  const { rows, cols: k } = result;
  const space = yield* loadSpace(scope, source, centres, metric, true);
  const blockRows = Math.min(rows, Math.ceil(BLOCK_VALUES / k));
  const distances = scope.array(Float64Array, k * blockRows);
  const task = scope.struct(SparsePairs, { space, firstRow: 0, distances });
  const cost = k * pairCost(scope, space);
  for (let firstRow = 0; firstRow < rows; firstRow += blockRows) {
    const count = Math.min(blockRows, rows - firstRow);
    task.set('firstRow', firstRow);
    // Long chunks use each centre for several rows while it is in cache.
    yield job(measureSparsePairs, task, count, cost, chunkSize(cost / 16));
    result.data.set(distances.part(0, count * k).view(), firstRow * k);
    scope.report('measuring', 0, (firstRow + count) / rows);
  }
  scope.report('done', 0, 1);
  return result;
}

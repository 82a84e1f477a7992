// What a shard reports of an assignment, whatever the kind of its rows.

import { listByLabel, measureExtents } from '../../generated/geek.js';
import { ExtentTask, IdLists } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { StoredLists } from './lists.js';

/** A cost is a squared distance for dense rows, and 1 - Jaccard for codes. */
export interface Assigned<Summary> {
  labels?: Int32Array;
  sizes: Int32Array;
  /** The largest cost in each cluster, and the sum over all. */
  largest: Float64Array;
  cost: number;
  /** If it was asked for: what the clusters' next centres are made from. */
  summary?: Summary;
}

/** The addresses of an int32 label and a float64 cost for each row. */
export interface Labelled {
  rows: number;
  labels: number;
  costs: number;
}

function* listClusters(
  scope: Scope,
  { rows, labels }: Labelled,
  sizes: Int32Array,
): Work<StoredLists> {
  const bounds = new Int32Array(sizes.length + 1);
  sizes.forEach((size, cluster) => (bounds[cluster + 1] = bounds[cluster] + size));
  const [starts, next] = [scope.store(Int32Array, bounds), scope.store(Int32Array, bounds)];
  const ids = scope.allocate(4 * rows);
  yield* inSlices(rows, 30, (begin, end) => scope.call(listByLabel, labels, begin, end, next, ids));
  return scope.struct(IdLists, { starts, ids, count: sizes.length });
}

export function* reportAssigned<Summary>(
  scope: Scope,
  labelled: Labelled,
  k: number,
  summarise?: (clusters: StoredLists) => Work<Summary>,
): Work<Assigned<Summary>> {
  const { rows, labels, costs } = labelled;
  const task = scope.struct(ExtentTask, {
    labels,
    costs,
    sizes: scope.zeros(4 * k),
    largest: scope.zeros(8 * k),
  });
  let cost = 0;
  yield* inSlices(rows, 30, (begin, end) => (cost += scope.call(measureExtents, task, begin, end)));
  const sizes = scope.load(Int32Array, task.fields.sizes, k);
  const largest = scope.load(Float64Array, task.fields.largest, k);
  const assigned = { labels: scope.load(Int32Array, labels, rows), sizes, largest, cost };
  if (!summarise) return assigned;
  return { ...assigned, summary: yield* summarise(yield* listClusters(scope, labelled, sizes)) };
}

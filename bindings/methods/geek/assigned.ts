// What a shard reports of an assignment, whatever the kind of its rows.

import { listByLabel, measureExtents } from '../../generated/geek.js';
import { ExtentTask, IdLists } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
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

/** A label and a cost for each row. */
export interface Labelled {
  rows: number;
  labels: Block<Int32Array>;
  costs: Block<Float64Array>;
}

function* listClusters(
  scope: Scope,
  { rows, labels }: Labelled,
  sizes: Int32Array,
): Work<StoredLists> {
  const bounds = new Int32Array(sizes.length + 1);
  sizes.forEach((size, cluster) => (bounds[cluster + 1] = bounds[cluster] + size));
  const [starts, next] = [scope.arrayOf(Int32Array, bounds), scope.arrayOf(Int32Array, bounds)];
  const ids = scope.array(Int32Array, rows);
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
  const extents = { sizes: scope.zeroed(Int32Array, k), largest: scope.zeroed(Float64Array, k) };
  const task = scope.struct(ExtentTask, { labels, costs, ...extents });
  let cost = 0;
  yield* inSlices(rows, 30, (begin, end) => (cost += scope.call(measureExtents, task, begin, end)));
  const sizes = extents.sizes.load();
  const largest = extents.largest.load();
  const assigned = { labels: labels.load(), sizes, largest, cost };
  if (!summarise) return assigned;
  return { ...assigned, summary: yield* summarise(yield* listClusters(scope, labelled, sizes)) };
}

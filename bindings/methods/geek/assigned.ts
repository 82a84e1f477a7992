// What a shard reports of an assignment, whatever the kind of its rows.

import { measureExtents } from '../../generated/geek.js';
import { ExtentTask } from '../../generated/structs.js';
import { groupingByLabel } from '../../core/data/groups.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import { type StoredLists, storeLists } from './lists.js';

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

export function* reportAssigned<Summary>(
  scope: Scope,
  { rows, labels, costs }: Labelled,
  k: number,
  summarise?: (clusters: StoredLists) => Work<Summary>,
): Work<Assigned<Summary>> {
  const extents = { sizes: scope.zeroed(Int32Array, k), largest: scope.zeroed(Float64Array, k) };
  const task = scope.struct(ExtentTask, { labels, costs, ...extents });
  let cost = 0;
  yield* inSlices(rows, 30, (begin, end) => (cost += scope.call(measureExtents, task, begin, end)));
  const sizes = extents.sizes.load();
  const largest = extents.largest.load();
  const assigned = { labels: labels.load(), sizes, largest, cost };
  if (!summarise) return assigned;
  const clusters = yield* storeLists(scope, yield* groupingByLabel(assigned.labels, k));
  return { ...assigned, summary: yield* summarise(clusters) };
}

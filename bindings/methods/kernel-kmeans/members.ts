// The rows of each cluster, for the forms of kernel k-means that have no coordinates.

import { Clusters } from '../../kmeans/clusters.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Assignment } from './prototypes.js';

/** Lists each cluster's rows in order. An empty cluster first takes the farthest row that is spare. */
export function listMembers(scope: Scope, { labels, costs }: Assignment, k: number): Int32Array[] {
  const release = scope.mark();
  const rows = labels.length;
  const clusters = new Clusters(scope, rows, k);
  clusters.labels.view().set(labels);
  const list = () => {
    clusters.empty();
    clusters.listMoves(0, rows);
  };
  list();
  if (clusters.hasEmpty()) {
    clusters.lendFarRows(scope.arrayOf(Float64Array, costs));
    list();
  }
  const { starts, moves } = clusters.membership.fields;
  const [ends, all] = [
    scope.blockAt(Int32Array, starts, k + 1).load(),
    scope.blockAt(Int32Array, moves, rows).load(),
  ];
  release();
  return Array.from({ length: k }, (_, c) => all.subarray(ends[c], ends[c + 1]));
}

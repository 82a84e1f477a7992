// The rows of each cluster, for the forms of kernel k-means that have no coordinates.

import { listByLabel } from '../../core/data/groups.js';
import type { Scope } from '../../core/runtime/scope.js';
import { Clusters } from '../../kmeans/clusters.js';
import type { Assignment } from './prototypes.js';

/** Lists each cluster's rows in order. An empty cluster first takes the farthest row that is spare. */
export function listMembers(scope: Scope, { labels, costs }: Assignment, k: number): Int32Array[] {
  const members = listByLabel(labels, k);
  if (members.every(({ length }) => length > 0)) return members;
  const release = scope.mark();
  const clusters = new Clusters(scope, labels.length, k);
  clusters.labels.view().set(labels);
  clusters.empty();
  clusters.listMoves(0, labels.length);
  clusters.lendFarRows(scope.arrayOf(Float64Array, costs));
  const refilled = clusters.readLabels();
  release();
  return listByLabel(refilled, k);
}

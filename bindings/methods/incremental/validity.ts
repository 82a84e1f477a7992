// Two indices that help to choose k, from true distances in the fitted norm.

import { storeMatrix } from '../../core/data/dense.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { ClusterSurvey } from './assigner.js';
import { type Points, makePoints, measureFrom } from './points.js';

/** Both are NaN with fewer than two clusters. Empty clusters do not count. */
export interface Validity {
  /** The mean, over clusters, of the worst ratio of two mean radii to their gap. Lower is better. */
  daviesBouldin: number;
  /** The least gap between centres over the largest distance of a row from its own. Higher is better. */
  centreDunn: number;
}

export function* measureValidity(
  scope: Scope,
  { cols, norm }: Points,
  centres: Float64Array,
  clusters: ClusterSurvey[],
): Work<Validity> {
  const filled = [...clusters.keys()].filter((c) => clusters[c].mass > 0);
  if (filled.length < 2) return { daviesBouldin: NaN, centreDunn: NaN };
  const release = scope.mark();
  const matrix = storeMatrix(scope, centres, cols);
  const gaps = yield* measureFrom(scope, yield* makePoints(scope, matrix, norm), matrix);
  release();
  let [ratios, leastGap, largest] = [0, Infinity, 0];
  for (const c of filled) {
    let worst = 0;
    for (const other of filled) {
      if (other === c) continue;
      const gap = gaps.data[c * gaps.cols + other];
      worst = Math.max(worst, (clusters[c].meanDistance + clusters[other].meanDistance) / gap);
      leastGap = Math.min(leastGap, gap);
    }
    ratios += worst;
    largest = Math.max(largest, clusters[c].largest);
  }
  const radius = norm === 'l2' ? Math.sqrt(largest) : largest;
  return { daviesBouldin: ratios / filled.length, centreDunn: leastGap / radius };
}

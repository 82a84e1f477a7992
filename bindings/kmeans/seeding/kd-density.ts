// Redmond and Heneghan, 2007: farthest-first among a kd-tree's leaves, with each distance weighted
// by the leaf's rank in density.

import { ranksOf } from '../../core/linalg/rank.js';
import type { Work } from '../../core/runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { chooseLeaves, findLeaves, halfOf } from './leaves.js';

/** Returns the centres from all the leaves and, if they differ, those without the sparsest. */
export function* chooseByDensityRank(
  problem: DenseProblem,
  report: Reporter,
  { leafSize = 20, discard = 0.2 }: { leafSize?: number; discard?: number },
): Work<Float64Array[]> {
  const release = problem.scope.mark();
  const leaves = yield* findLeaves(problem, leafSize, discard);
  const ranks = yield* ranksOf(problem.scope, leaves.logDensities);
  const scoring = { bases: new Float64Array(ranks.length), factors: ranks, relative: false };
  const first = ranks.indexOf(ranks.length);
  const hasSecond = leaves.dropped > 0 && ranks.length - leaves.dropped >= problem.k;
  const sets: Float64Array[] = [];
  for (const dropped of hasSecond ? [0, leaves.dropped] : [0]) {
    const among = { first, isKept: (leaf: number) => ranks[leaf] > dropped };
    const reportPass = halfOf(report, sets.length);
    const { centres } = yield* chooseLeaves(problem, leaves, scoring, among, reportPass);
    if (!sets[0]?.every((value, i) => value === centres[i])) sets.push(centres);
  }
  release();
  return sets;
}

// ES and ES-ICP: Aoyama and Saito, "Accelerating Spherical K-Means Clustering for Large-Scale Sparse
// Document Data".

import type { SparseProblem } from '../../../kmeans/sparse/problem.js';
import { scan } from '../../../kmeans/sparse/scan.js';
import type { Strategy } from '../../../kmeans/strategy.js';
import type { Work } from '../../../core/runtime/job.js';
import { type Estimate, estimateThresholds } from './estimate.js';
import { RegionFilter } from './regions.js';
import { isSigned, rankTerms } from './terms.js';

/** The thresholds are estimated after this many updates, and then kept. */
const ESTIMATES = 2;

/** Each threshold is estimated unless it is given. */
export interface FilterSettings {
  frequentTerms: number | undefined;
  valueThreshold: number | undefined;
}

/** The bound needs rows without negative values. Others get the same scan without the filter. */
export function* esFilter(
  problem: SparseProblem,
  settings: FilterSettings,
  prunes: boolean,
): Work<Strategy> {
  const { scope, centres, k } = problem;
  const unfiltered = scan(problem, { name: prunes ? 'icp' : 'mivi', prunes });
  if (yield* isSigned(problem)) return unfiltered;
  const frequentTerms =
    settings.frequentTerms && Math.min(settings.frequentTerms, centres.fields.cols);
  scope.requireRoom(
    4 * k * (frequentTerms ?? 0),
    `A table of ${frequentTerms} frequent terms for ${k} centres`,
    'Lower frequentTerms, or leave it to be estimated.',
  );
  const given = { frequentTerms, valueThreshold: settings.valueThreshold };
  const terms = yield* rankTerms(problem);
  const filter = new RegionFilter(problem, terms.ranks, unfiltered.costs);
  let estimate: Estimate | undefined;
  let updates = 0;
  return {
    name: prunes ? 'es-icp' : 'es',
    *assign(fresh) {
      updates = fresh ? 0 : updates + 1;
      if (!fresh && updates <= ESTIMATES)
        estimate = yield* estimateThresholds(problem, terms, given);
      if (fresh || !estimate?.frequentTerms) return yield* unfiltered.assign(fresh);
      yield* filter.build(estimate);
      yield filter.filtering();
    },
    counts: () => ({ ...unfiltered.counts?.(), ...estimate }),
  };
}

// Improving on Lloyd's local minimum, in the way that the option `refine` names.

import type { Work } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Attempt } from '../restarts.js';
import type { Strategy } from '../strategy.js';
import { breathe } from './breathing.js';
import { Descent, type Refiner } from './descent.js';
import type { KmeansRefine } from './options.js';
import { search } from './search.js';
import { splitMerge } from './split-merge.js';

const REFINERS: Record<`${Exclude<KmeansRefine, false>}`, Refiner> = {
  true: search,
  'split-merge': splitMerge,
  breathing: breathe,
};

export function refining(
  name: Exclude<KmeansRefine, false>,
  problem: DenseProblem,
  strategy: Strategy,
  makeStrategy: (problem: DenseProblem) => Work<Strategy>,
): Attempt<unknown>['refine'] {
  function* descendOn(other: DenseProblem): Work<Descent> {
    return new Descent(other, yield* makeStrategy(other));
  }
  const descent = new Descent(problem, strategy, true);
  return function* (run, stop, random, reporter) {
    if (problem.k === 1 || run.inertia === 0) return run;
    let round = 0;
    const report = (fraction: number) => reporter(++round, fraction);
    const start = { ...run, centres: problem.readCentres() };
    // The problem already stands here, but the descent has yet to measure its rows.
    yield* descent.restore(start);
    const best = yield* REFINERS[`${name}`]({ descent, stop, random, descendOn, report }, start);
    yield* descent.restore(best);
    return { inertia: best.inertia, iterations: best.iterations, converged: best.converged };
  };
}

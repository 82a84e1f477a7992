// `refine: true`. Each of a few chains seeds, breathes and swaps on a sketch of the data, and its
// result is finished on the data itself. The best of them gets Hartigan's moves.

import type { Work } from '../../core/runtime/job.js';
import { DenseProblem } from '../problem.js';
import { auto } from '../strategies/auto.js';
import { breathe } from './breathing.js';
import { Descent, type Refinement, type Solution } from './descent.js';
import { polish } from './hartigan.js';
import { sketch } from './sketch.js';
import { swap } from './swaps.js';

const MOST_CHAINS = 4;
/** Gains of a hundredth of a percent need a finer tolerance than a plain fit does. */
const FINER = 0.01;

/** The trials may cost as much as this many would on all the rows, or LEAST_EFFORT if that is more. */
const FULL_TRIALS = 30;
const LEAST_EFFORT = 1e9;

function sketchRows(k: number): number {
  return 600 + 50 * k;
}

/** The effort follows from the shapes alone, so that no algorithm or machine changes the answer. */
function planChains({ data, k }: DenseProblem, searchedRows: number) {
  const rowCost = k * (data.cols + 16);
  const affordable = Math.max(FULL_TRIALS * data.rows, LEAST_EFFORT / rowCost) / searchedRows;
  const trials = Math.min(4 + 2 * k, Math.floor(affordable));
  const chains = Math.min(MOST_CHAINS, Math.floor(affordable / trials));
  const depths = [3, 2, 1];
  while (depths[0] < k / 50) depths.unshift(2 * depths[0]);
  return { chains, trials, depths };
}

function* onSketch(refinement: Refinement, start: Solution): Work<Refinement> {
  const { scope, data, k } = refinement.descent.problem;
  if (data.rows <= 2 * sketchRows(k)) return refinement;
  const points = yield* sketch(refinement, start, sketchRows(k));
  if (points.rows <= k) return refinement;
  function* descendOn(problem: DenseProblem): Work<Descent> {
    return new Descent(problem, yield* auto(problem, refinement.stop));
  }
  return {
    ...refinement,
    descendOn,
    descent: yield* descendOn(new DenseProblem(scope, points, k)),
  };
}

export function* search(refinement: Refinement, start: Solution): Work<Solution> {
  const { descent, random } = refinement;
  const stop = { ...refinement.stop, leastShift: FINER * refinement.stop.leastShift };
  // Seeding would otherwise store them inside the mark.
  yield* descent.problem.storeRows();
  const release = descent.scope.mark();
  const searched = yield* onSketch(refinement, start);
  const { chains, trials, depths } = planChains(
    descent.problem,
    searched.descent.problem.data.rows,
  );
  let best = start;
  for (let chain = 0; chain < chains; chain++) {
    const stage = (half: number): Refinement => ({
      ...searched,
      report: (fraction) => refinement.report((chain + (half + fraction) / 2) / chains),
    });
    let found = yield* chain === 0
      ? searched.descent.run(start.centres, searched.stop)
      : searched.descent.restart(random, searched.stop);
    found = yield* breathe(stage(0), found, depths, trials);
    found = yield* swap(stage(1), found, trials);
    found = yield* descent.run(found.centres, stop);
    if (found.inertia < best.inertia) best = found;
  }
  release();
  yield* descent.restore(best);
  return yield* polish({ ...refinement, stop }, best);
}

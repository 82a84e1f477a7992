import { labelling } from '../../core/distance/nearest.js';
import { packing } from '../../core/distance/screen.js';
import { type Work, inTurn } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';

/** Every row against every centre, in every iteration. */
export function* lloyd(problem: DenseProblem): Work<Strategy> {
  problem.foldScreen();
  yield* problem.storeRows();
  const { scope, rows, labels } = problem;
  const centres = problem.makeCentrePanels();
  const scan = labelling(scope, { rows, centres, labels });
  return { name: 'lloyd', assign: () => inTurn(packing(centres), scan) };
}

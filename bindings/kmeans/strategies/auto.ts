import type { Work } from '../../runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { lloyd } from './lloyd.js';
import { tileBounds } from './tile-bounds.js';

/** Under this many row-centre pairs, bounds cost more to set up than they save. */
const FEW_PAIRS = 4096;

export function auto(problem: DenseProblem): Work<Strategy> {
  return problem.data.rows * problem.k < FEW_PAIRS ? lloyd(problem) : tileBounds(problem);
}

// The choice of algorithm. `tile-bounds` and `kd-tree` adapt further to the data and to memory.

import type { Work } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { kdTree, kdTreeBytes } from './kd-tree.js';
import { lloyd } from './lloyd.js';
import { type FitLength, expectedPasses, tileBounds } from './tile-bounds.js';

/** The rows from which a tree pays for itself, by the number of columns. */
const TREE_ROWS = [0, 2000, 2000, 5000, 20_000];
/** Building a tree takes as long as comparing each row with about this many centres. */
const TREE_BUILD_CENTRES = 200;
/** The memory that a fit may take beyond twice its data in float32, less what seeding needs. */
const SPARE_BYTES = 200e6;
const SEEDING_BYTES_PER_ROW = 48;

/** With fewer rows and pairs than these, bounds cost more to set up than they save. */
const FEW_ROWS = 2048;
const FEW_PAIRS = 65_536;

function suitsTree(problem: DenseProblem, passes: number): boolean {
  const { scope, data, k } = problem;
  if (!(data.rows >= TREE_ROWS[data.cols]) || passes * k < TREE_BUILD_CENTRES) return false;
  const budget = SPARE_BYTES + data.rows * (4 * data.cols - SEEDING_BYTES_PER_ROW);
  return kdTreeBytes(problem) < Math.min(budget, scope.room / 2);
}

/** The first update moves the centres too far for bounds to rule much out. Only a sieve can. */
function* chooseBrief(problem: DenseProblem, length: FitLength): Work<Strategy> {
  problem.foldScreen();
  yield* problem.storeSieve(expectedPasses(length));
  return yield* problem.sieve ? tileBounds(problem, length) : lloyd(problem);
}

export function auto(problem: DenseProblem, length: FitLength): Work<Strategy> {
  const { data, k } = problem;
  if (suitsTree(problem, length.maxIterations + 1)) return kdTree(problem, {});
  const isSmall = data.rows < FEW_ROWS && data.rows * k < FEW_PAIRS;
  if (isSmall || k === 1) return lloyd(problem);
  return length.maxIterations <= 1 ? chooseBrief(problem, length) : tileBounds(problem, length);
}

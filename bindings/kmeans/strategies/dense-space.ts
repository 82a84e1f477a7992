// What the algorithms that measure one distance at a time need of dense rows.

import { reserveRecords, screenRows } from '../../core/distance/screen.js';
import { DenseSpace } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';

/**
 * Call this after allocating the bounds, since the rows' records take only the room that is left.
 * The centres' records must be stored again after every update.
 */
export function* makeDenseSpace(
  problem: DenseProblem,
  centres = screenRows(problem.scope, problem.screen, problem.means.centres),
): Work<Struct<DenseSpace>> {
  const { scope, rows } = problem;
  reserveRecords(scope, centres);
  yield* problem.storeRows();
  return scope.struct(DenseSpace, { rows, centres });
}

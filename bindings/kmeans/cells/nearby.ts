// Labelling each row from a short list of centres (assembly/kmeans/cells/nearby.ts).

import { groupingByLabel } from '../../core/data/groups.js';
import { copyIn } from '../../core/data/long-copies.js';
import { screenRows, storeRecords, tileChunk, tileCost } from '../../core/distance/screen.js';
import { assignNearby } from '../../generated/cells.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { NearbyTask } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';

/** List i is `members[starts[i] .. starts[i + 1]]`. */
export interface CentreLists {
  starts: Int32Array;
  members: Int32Array;
}

/** Gives each row the exact nearest centre in its list. `homes` has the list of each row. */
export function* assignWithin(
  problem: DenseProblem,
  { starts, members }: CentreLists,
  homes: Int32Array,
): Work {
  const { scope, rows, labels, data } = problem;
  const release = scope.mark();
  const centres = screenRows(scope, problem.screen, problem.means.centres);
  yield* storeRecords(scope, centres);
  const { ids } = yield* groupingByLabel(homes, starts.length - 1);
  const longest = starts.reduce((most, end, i) => (i ? Math.max(most, end - starts[i - 1]) : 0), 0);
  const task = scope.struct(NearbyTask, {
    rows,
    centres,
    homes: yield* copyIn(labels, homes),
    order: yield* copyIn(scope.array(Int32Array, data.rows), ids),
    starts: scope.arrayOf(Int32Array, starts),
    members: scope.arrayOf(Int32Array, members),
    longest,
    labels,
  });
  const cost = tileCost(rows, Math.ceil(longest / PANEL_WIDTH));
  // A list is packed anew in each chunk that it reaches into.
  yield job(assignNearby, task, data.rows, cost, 2 * tileChunk(cost));
  release();
}

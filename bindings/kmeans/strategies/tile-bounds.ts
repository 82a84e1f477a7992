import { makeGroupBounds, overBlocks, siftingNearest } from '../../core/distance/group-bounds.js';
import { groupNearby } from '../../core/distance/grouping.js';
import { packing, recordBytes, storeRecords } from '../../core/distance/screen.js';
import {
  PANEL_WIDTH,
  assignTileBounds,
  findGroupDrift,
  numberGroups,
} from '../../generated/core.js';
import type { GroupBounds } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type DenseProblem, USUAL_PASSES } from '../problem.js';
import type { Strategy } from '../strategy.js';

/** Bounds may take this much, and whatever the records leave of the data's size in float32. */
const BOUND_BYTES = 160 * 2 ** 20;

/** The sieve is given up once it passes this share of its pairs on to the fine screen. */
const MOST_STANDING = 0.5;

function* shareStanding(scope: Scope, sifting: Work): Work<number> {
  const [distances, rescreened] = [scope.counted('distances'), scope.counted('rescreened')];
  yield* sifting;
  return (scope.counted('rescreened') - rescreened) / (scope.counted('distances') - distances + 1);
}

export function tileBoundsState(problem: DenseProblem): Struct<GroupBounds> {
  const { scope, data, screen, rows, labels, drift, sieve } = problem;
  // 48 bytes a row go to labels, upper bounds and seeding.
  const rowBytes = recordBytes(screen) + (sieve?.coarse.recordBytes ?? 0) + 48;
  const bytes = Math.min(BOUND_BYTES + data.rows * (4 * data.cols - rowBytes), scope.room / 2);
  const centres = problem.makeCentrePanels();
  return makeGroupBounds(scope, { rows, centres, labels, lasting: { drift, bytes } });
}

export interface FitLength {
  maxIterations: number;
  init?: unknown;
}

export function expectedPasses({ maxIterations, init }: FitLength): number {
  return init === 'k-means++' ? USUAL_PASSES : Math.min(maxIterations + 1, USUAL_PASSES);
}

/** A bound for each row and panel of nearby centres; rows in doubt go through the tile together. */
export function* tileBounds(problem: DenseProblem, length: FitLength): Work<Strategy> {
  problem.foldScreen();
  yield* problem.storeSieve(expectedPasses(length));
  const { scope, k, sieve } = problem;
  const state = tileBoundsState(problem);
  const { centres, groupPanels } = state.fields;
  const sift = sieve && siftingNearest(scope, sieve, state);
  let isSifting = true;
  return {
    name: 'tile-bounds',
    counts:
      sieve &&
      (() => ({
        coarseColumns: sieve.coarse.state.fields.cols,
        rescreened: scope.counted('rescreened'),
      })),
    *assign(fresh) {
      state.set('fresh', fresh);
      if (fresh) {
        yield* groupNearby(scope, centres, PANEL_WIDTH * groupPanels);
        scope.call(numberGroups, state);
      } else {
        problem.measureDrift();
        scope.call(findGroupDrift, state, k);
      }
      if (fresh) isSifting = true;
      if (sift && isSifting) {
        const standing = yield* shareStanding(scope, sift());
        // Starting centres tend to be rows, which a prefix bounds far worse than means.
        isSifting = fresh || standing < MOST_STANDING;
        return;
      }
      if (sieve) yield* storeRecords(scope, centres.fields.source);
      yield packing(centres);
      yield overBlocks(assignTileBounds, state, state);
    },
  };
}

import { makeByteScreen, packingBytes } from '../../core/distance/bytes.js';
import { groupNearby } from '../../core/distance/grouping.js';
import { packing, recordBytes, tileCost } from '../../core/distance/screen.js';
import {
  MOST_BLOCK_ROWS,
  PANEL_WIDTH,
  assignTileBounds,
  findGroupDrift,
  numberGroups,
} from '../../generated/core.js';
import * as relaxed from '../../generated/relaxed.js';
import { TileBounds } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';

/** A block's records and bounds are read again for each group, so they should stay in cache. */
const BLOCK_BYTES = 2 ** 19;
/** Even with nothing pruned, a block takes a few milliseconds at most. */
const MOST_BLOCK_COST = 2 ** 27;
const LEAST_BLOCK_ROWS = 32;

/** Bounds may take this much, and whatever the records leave of the data's size in float32. */
const BOUND_BYTES = 160 * 2 ** 20;

/** Bytes halve the tile's time, so they lose once it has to run again for this share. */
const MOST_RESCREENED = 0.35;

/** Bytes pay where the tile is most of the time, and most groups are far from any one row. */
function suitsBytes({ scope, data, screen, k }: DenseProblem): boolean {
  const isLarge = k >= 128 && data.cols >= 48 && data.rows >= 4096;
  const fits = data.rows * (data.cols + 16) < scope.room / 4;
  return isLarge && fits && screen.fields.integer && scope.hasRelaxedSimd;
}

function planGroups({ scope, data, screen, k }: DenseProblem, extraRowBytes: number) {
  const panels = Math.ceil(k / PANEL_WIDTH);
  // 48 bytes a row go to labels, upper bounds and seeding.
  const spare = data.rows * (4 * data.cols - recordBytes(screen) - extraRowBytes - 48);
  const budget = Math.min(BOUND_BYTES + spare, scope.room / 2);
  const groupPanels = Math.ceil(panels / Math.max(1, Math.floor(budget / (4 * data.rows))));
  return { groupPanels, groups: Math.ceil(panels / groupPanels) };
}

function planBlockRows({ data, screen, rows, k }: DenseProblem, groups: number): number {
  const fitting = Math.min(
    BLOCK_BYTES / (recordBytes(screen) + 4 * groups),
    MOST_BLOCK_COST / tileCost(rows, k / PANEL_WIDTH),
    MOST_BLOCK_ROWS,
    data.rows / 8,
  );
  return LEAST_BLOCK_ROWS * Math.ceil(fitting / LEAST_BLOCK_ROWS);
}

export function tileBoundsState(problem: DenseProblem, extraRowBytes = 0): Struct<TileBounds> {
  const { scope, data, rows, labels, drift, k } = problem;
  const centres = problem.makeCentrePanels();
  const { groups, groupPanels } = planGroups(problem, extraRowBytes);
  const blockRows = planBlockRows(problem, groups);
  const paddedRows = blockRows * Math.ceil(data.rows / blockRows);
  return scope.struct(TileBounds, {
    rows,
    centres,
    groups,
    groupPanels,
    blockRows,
    fresh: true,
    groupOf: scope.array(Int32Array, k),
    drift,
    groupDrift: scope.array(Float32Array, groups),
    labels,
    upper: scope.array(Float32Array, paddedRows),
    lower: scope.array(Float32Array, paddedRows * groups),
    bytes: 0,
  });
}

/** A bound for each row and panel of nearby centres; rows in doubt go through the tile together. */
export function* tileBounds(problem: DenseProblem): Work<Strategy> {
  yield* problem.storeRows();
  const { scope, data, rows, k } = problem;
  const wantsBytes = suitsBytes(problem);
  const state = tileBoundsState(problem, wantsBytes ? data.cols + 16 : 0);
  const { centres, groupPanels, blockRows } = state.fields;
  const fullCost = tileCost(rows, centres.fields.count);
  const bytes = wantsBytes ? yield* makeByteScreen(scope, rows, centres) : undefined;
  state.set('bytes', bytes?.address ?? 0);
  let usesBytes = false;
  return {
    name: 'tile-bounds',
    *assign(fresh) {
      state.set('fresh', fresh);
      if (fresh) {
        usesBytes = wantsBytes;
        yield* groupNearby(scope, centres, PANEL_WIDTH * groupPanels);
        scope.call(numberGroups, state);
      } else {
        problem.measureDrift();
        scope.call(findGroupDrift, state, k);
      }
      yield packing(centres);
      if (bytes && usesBytes) yield packingBytes(bytes);
      const [distances, rescreened] = [scope.counted('distances'), scope.counted('rescreened')];
      const kernel = usesBytes ? relaxed.assignTileBounds : assignTileBounds;
      yield job(kernel, state, data.rows, fullCost, chunkSize(fullCost, blockRows));
      const passedOn = scope.counted('rescreened') - rescreened;
      usesBytes &&= passedOn < MOST_RESCREENED * (scope.counted('distances') - distances);
    },
  };
}

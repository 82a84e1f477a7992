// Bounds for each row and group of panels (assembly/core/distance/groups.ts), and the sieve's search on them.

import { MOST_BLOCK_ROWS, PANEL_WIDTH } from '../../generated/core.js';
import {
  GroupBounds,
  type Panels,
  type ScreenedRows,
  SiftedNearest,
} from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, chunkSize, job } from '../runtime/job.js';
import type { ParallelKernel } from '../runtime/kernel.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { packing, recordBytes, reserveRecords, storeRecords, tileCost } from './screen.js';
import type { Sieve } from './sieve.js';

/** A block's records and bounds are read again for each group, so they should stay in cache. */
const BLOCK_BYTES = 2 ** 19;
/** Even with nothing pruned, a block takes a few milliseconds at most. */
const MOST_BLOCK_COST = 2 ** 27;
const LEAST_BLOCK_ROWS = 32;

export interface GroupPlan {
  rows: Struct<ScreenedRows>;
  centres: Struct<Panels>;
  labels: Block<Int32Array>;
  /** For bounds that outlast one search: each centre's drift, and the bytes that they may take. */
  lasting?: { drift: Block<Float32Array>; bytes: number };
}

function planBlockRows(rows: Struct<ScreenedRows>, panels: number, groups: number): number {
  const fitting = Math.min(
    BLOCK_BYTES / (recordBytes(rows.fields.screen) + 4 * groups),
    MOST_BLOCK_COST / tileCost(rows, panels),
    MOST_BLOCK_ROWS,
    rows.fields.matrix.fields.rows / 8,
  );
  return LEAST_BLOCK_ROWS * Math.ceil(fitting / LEAST_BLOCK_ROWS);
}

export function makeGroupBounds(
  scope: Scope,
  { rows, centres, labels, lasting }: GroupPlan,
): Struct<GroupBounds> {
  const count = rows.fields.matrix.fields.rows;
  const k = centres.fields.source.fields.matrix.fields.rows;
  const panels = centres.fields.count;
  const groupPanels = lasting
    ? Math.ceil(panels / Math.max(1, Math.floor(lasting.bytes / (4 * count))))
    : 1;
  const groups = Math.ceil(panels / groupPanels);
  const blockRows = planBlockRows(rows, k / PANEL_WIDTH, groups);
  const paddedRows = blockRows * Math.ceil(count / blockRows);
  return scope.struct(GroupBounds, {
    rows,
    centres,
    groups,
    groupPanels,
    blockRows,
    fresh: true,
    groupOf: scope.array(Int32Array, k),
    drift: lasting?.drift,
    groupDrift: scope.array(Float32Array, groups),
    labels,
    upper: scope.array(Float32Array, paddedRows),
    lower: lasting && scope.array(Float32Array, paddedRows * groups),
  });
}

/** A kernel's job over all the rows, in whole blocks. */
export function overBlocks<Task>(
  kernel: ParallelKernel<Task>,
  task: Struct<Task>,
  bounds: Struct<GroupBounds>,
): Job {
  const { rows, centres, blockRows } = bounds.fields;
  const cost = tileCost(rows, centres.fields.count);
  return job(kernel, task, rows.fields.matrix.fields.rows, cost, chunkSize(cost, blockRows));
}

/** Returns a step that packs the centres as they then are, and labels the rows through the sieve. */
export function siftingNearest(
  scope: Scope,
  { coarse, rows }: Sieve,
  bounds: Struct<GroupBounds>,
): () => Work {
  const fine = bounds.fields.centres;
  reserveRecords(scope, fine.fields.source);
  const centres = coarse.mirror(fine);
  const task = scope.struct(SiftedNearest, { bounds, rows, centres });
  return function* () {
    yield* storeRecords(scope, fine.fields.source);
    yield packing(fine);
    yield coarse.packing(centres);
    yield overBlocks(coarse.kernels.assignSifted, task, bounds);
  };
}

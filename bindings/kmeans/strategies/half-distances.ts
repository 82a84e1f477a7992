// The k x k table of half the distances between centres.

import { tileChunk, tileCost } from '../../core/distance/screen.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { measureHalfDistances } from '../../generated/strategies.js';
import { HalfDistances, type Panels } from '../../generated/structs.js';
import { type Job, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** The entries in a line of a table that has one for each of k centres. */
export function centreStride(k: number): number {
  return Math.ceil(k / PANEL_WIDTH) * PANEL_WIDTH;
}

export function makeHalfDistances(scope: Scope, centres: Struct<Panels>): Struct<HalfDistances> {
  const k = centres.fields.source.fields.matrix.fields.rows;
  const table = scope.array(Float32Array, k * centreStride(k));
  return scope.struct(HalfDistances, { centres, table, halfGaps: scope.array(Float32Array, k) });
}

/** Fills the table. The centres' panels must be packed. */
export function halving(task: Struct<HalfDistances>): Job {
  const { source, count } = task.fields.centres.fields;
  const cost = tileCost(source, count);
  return job(measureHalfDistances, task, source.fields.matrix.fields.rows, cost, tileChunk(cost));
}

// Yinyang's groups of centres.

import { valuesOf } from '../../core/data/dense.js';
import { copyWeights } from '../../core/data/weights.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import type { Yinyang } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type StopRule, runLloyd } from '../lloyd.js';
import { DenseProblem } from '../problem.js';
import { denseSteps } from '../strategy.js';
import { lloyd } from './lloyd.js';

export const GROUPING: StopRule = { maxIterations: 5, leastShift: 0 };
const CENTRES_PER_GROUP = 10;

/** The groups asked for, or else as many as leave half of the free memory for the rest. */
export function countGroups(scope: Scope, rows: number, k: number, asked?: number): number {
  const fitting = 4 * Math.floor(scope.room / 2 / (16 * rows));
  return Math.min(asked ?? Math.max(1, Math.min(Math.floor(k / CENTRES_PER_GROUP), fitting)), k);
}

/** The slots that any grouping fits in, when each group starts a panel. */
export function mostSlots(k: number, groups: number): number {
  return k + (PANEL_WIDTH - 1) * groups;
}

/** Clusters the centres, starting from the first few, so that no random number is drawn. */
export function* groupCentres(problem: DenseProblem, groups: number): Work<Int32Array> {
  const { scope, data, means, k } = problem;
  if (groups === 1) return new Int32Array(k);
  const release = scope.mark();
  const weights = copyWeights(scope, undefined, k);
  const centres = { ...data, matrix: means.centres, rows: k, weights };
  const grouping = new DenseProblem(scope, centres, groups, problem.largest);
  const start = valuesOf(scope, means.centres).subarray(0, groups * data.cols);
  valuesOf(scope, grouping.means.centres).set(start);
  const steps = denseSteps(grouping, yield* lloyd(grouping));
  yield* runLloyd(steps, GROUPING);
  const groupOf = grouping.means.clusters.readLabels();
  release();
  return groupOf;
}

/** Lays the centres out group by group. Returns the panels that they fill. */
export function placeGroups(scope: Scope, state: Struct<Yinyang>, groupOf: Int32Array): number {
  const { k, groups } = state.fields;
  const sizes = scope.blockAt(Int32Array, state.fields.sizes, groups).view().fill(0);
  const firstSlots = scope.blockAt(Int32Array, state.fields.firstSlots, groups).view();
  for (const group of groupOf) sizes[group]++;
  let panels = 0;
  for (let group = 0; group < groups; group++) {
    firstSlots[group] = panels * PANEL_WIDTH;
    panels += Math.ceil(sizes[group] / PANEL_WIDTH);
  }
  const members = scope
    .blockAt(Int32Array, state.fields.members, panels * PANEL_WIDTH)
    .view()
    .fill(-1);
  const next = firstSlots.slice();
  for (let centre = 0; centre < k; centre++) members[next[groupOf[centre]]++] = centre;
  scope.blockAt(Int32Array, state.fields.groupOf, k).view().set(groupOf);
  return panels;
}

// A local problem: the objective over all centres, or with caps that of one new centre.

import { shiftObjective, smoothObjective } from '../../../generated/incremental-search.js';
import { CentreSlopeTask } from '../../../generated/structs.js';
import type { Block } from '../../../core/runtime/block.js';
import type { Job, Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import type { Struct } from '../../../core/runtime/struct.js';
import { Assigner, sumOverChunks } from '../assigner.js';
import type { Solution } from '../frame.js';
import type { Points } from '../points.js';

/** The time of one centre's coordinate on one row, most of it square roots and divisions. */
const SMOOTHING_COST = { l2: 20, l1: 50, linf: 120 };

export interface Minimum extends Solution {
  /** The exact objective at the centres. */
  value: number;
}

export interface Sloped {
  value: number;
  /** One for each coordinate of each centre. */
  slopes: Float64Array;
}

export class LocalObjective {
  readonly assigner: Assigner;
  private readonly task: Struct<CentreSlopeTask>;

  /** `mass` is the points' total weight. */
  constructor(
    readonly scope: Scope,
    readonly points: Points,
    readonly mass: number,
    caps?: Block<Float64Array>,
  ) {
    this.assigner = new Assigner(scope, points, caps);
    const unset = { centres: 0, count: 0, step: 0, skipped: 0, chunkRows: 0, totals: 0 };
    this.task = scope.struct(CentreSlopeTask, { points: points.state, caps, ...unset });
  }

  exact(centres: Float64Array): Work<number> {
    return this.assigner.assign(centres);
  }

  /** The objective smoothed over a width, and its gradient. */
  smoothed(centres: Float64Array, width: number): Work<Sloped> {
    const { cols, norm } = this.points;
    const cost = centres.length * (SMOOTHING_COST[norm] + 60 / cols);
    return this.pass(smoothObjective, centres, width, cost);
  }

  /** The exact objective, and its change as each coordinate but one moves on by `step` in turn. */
  shifted(centres: Float64Array, step: number, skipped: number): Work<Sloped> {
    this.task.set('skipped', skipped);
    return this.pass(shiftObjective, centres, step, 8 * centres.length + 40 * this.points.cols);
  }

  private *pass(
    parallel: typeof shiftObjective,
    centres: Float64Array,
    step: number,
    cost: number,
  ) {
    const { scope, task } = this;
    const { rows, cols } = this.points;
    const release = scope.mark();
    task.set('centres', scope.arrayOf(Float64Array, centres));
    task.set('count', centres.length / cols);
    task.set('step', step);
    const kernel = parallel as Job['kernel'];
    const totals = yield* sumOverChunks(scope, task, 1 + centres.length, { kernel, rows, cost });
    release();
    return { value: totals[0], slopes: totals.subarray(1) };
  }
}

// The solvers' own vectors are as long as the centres, which is nothing beside a pass over the rows.

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** from + step * direction */
export function along(from: Float64Array, step: number, direction: Float64Array): Float64Array {
  const result = new Float64Array(from.length);
  for (let i = 0; i < from.length; i++) result[i] = from[i] + step * direction[i];
  return result;
}

export function scaled(vector: Float64Array, factor: number): Float64Array {
  return along(new Float64Array(vector.length), factor, vector);
}

// The clustering objective of any centres on one set of points.

import {
  SURVEY_FIELDS,
  addChunkTotals,
  assignPoints,
  listPointsOf,
  surveyPoints,
} from '../../generated/incremental.js';
import { PointAssignTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSteps } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Points } from './points.js';

/** Each chunk leaves totals as large as the centres, so their number is limited. */
const MOST_CHUNKS = 512;

const SURVEY_ROWS = 2 ** 17;

export interface Totals {
  /** The weighted sum of each row's distance from its nearest centre, or of its cap. */
  objective: number;
  /** The weight of the rows that each centre wins. */
  masses: Float64Array;
  /**
   * For each centre, the weighted sum of row - centre over those rows. Their mean is
   * centre + pull / mass, and -2 pull is a subgradient of the objective in 'l2'.
   */
  pulls: Float64Array;
}

export interface ClusterSurvey {
  size: number;
  mass: number;
  /** Its share of the objective. */
  cost: number;
  /** The weighted mean of its true distances. */
  meanDistance: number;
  /** The largest distance, squared in 'l2', of a row that weighs something, and that row. */
  largest: number;
  farthestRow: number;
}

/** Runs a kernel whose chunks each leave `length` totals, and returns their sums. */
export function* sumOverChunks<Task extends { chunkRows: number; totals: number }>(
  scope: Scope,
  task: Struct<Task>,
  length: number,
  { kernel, rows, cost }: { kernel: Job['kernel']; rows: number; cost: number },
): Work<Float64Array> {
  const chunkRows = Math.max(chunkSize(cost, 16), 16 * Math.ceil(rows / MOST_CHUNKS / 16));
  const chunks = Math.ceil(rows / chunkRows);
  const release = scope.mark();
  const totals = scope.array(Float64Array, 8 * Math.ceil(length / 8) * chunks);
  task.set('chunkRows', chunkRows);
  task.set('totals', totals.address);
  yield job(kernel, task as Struct<unknown>, rows, cost, chunkRows);
  scope.call(addChunkTotals, totals, length, chunks);
  const sums = totals.part(0, length).load();
  release();
  return sums;
}

/** Centres are rows of float64 values, one after another. Ties go to the first. */
export class Assigner {
  /** For each padded row, from the last pass. Distances are squared in 'l2'. */
  readonly labels: Block<Int32Array>;
  readonly distances: Block<Float64Array>;
  private readonly task: Struct<PointAssignTask>;

  /**
   * `caps` has a finite value for each padded row, such as the `distances` of another assigner.
   * A row then costs at most its cap, and belongs to no centre unless one is strictly nearer.
   */
  constructor(
    private readonly scope: Scope,
    readonly points: Points,
    caps?: Block<Float64Array>,
  ) {
    this.labels = scope.array(Int32Array, points.paddedRows);
    this.distances = scope.array(Float64Array, points.paddedRows);
    this.task = scope.struct(PointAssignTask, {
      points: points.state,
      centres: 0,
      count: 0,
      caps,
      labels: this.labels,
      distances: this.distances,
      accumulates: false,
      chunkRows: 0,
      totals: 0,
    });
  }

  /** Sets the labels and distances, and returns the objective. */
  *assign(centres: Float64Array): Work<number> {
    return (yield* this.pass(centres, false))[0];
  }

  /** The same, with the sums that a mean or a subgradient needs. */
  *accumulate(centres: Float64Array): Work<Totals> {
    const totals = yield* this.pass(centres, true);
    const end = 1 + this.task.fields.count;
    return { objective: totals[0], masses: totals.subarray(1, end), pulls: totals.subarray(end) };
  }

  /** Describes each cluster of the last pass, which must have had no caps. */
  *survey(): Work<ClusterSurvey[]> {
    const { scope, task } = this;
    const { rows } = this.points;
    const { count } = task.fields;
    const release = scope.mark();
    const sums = scope.zeroed(Float64Array, SURVEY_FIELDS * count);
    yield* inSteps(rows, SURVEY_ROWS, (begin, end) =>
      scope.call(surveyPoints, task, begin, end, sums),
    );
    const fields = sums.load();
    release();
    return Array.from({ length: count }, (_, c) => {
      const [size, mass, cost, summed, largest, farthestRow] = fields.subarray(SURVEY_FIELDS * c);
      return { size, mass, cost, meanDistance: mass ? summed / mass : 0, largest, farthestRow };
    });
  }

  /** Lists, in new memory, a cluster's rows that weigh something: `picks` for `makePoints`. */
  listMembers(label: number): Block<Int32Array> {
    const list = this.scope.array(Int32Array, this.points.rows);
    return list.part(0, this.scope.call(listPointsOf, this.task, label, list));
  }

  readLabels(): Int32Array {
    return this.labels.part(0, this.points.rows).load();
  }

  private *pass(centres: Float64Array, accumulates: boolean): Work<Float64Array> {
    const { scope, task } = this;
    const { rows, cols } = this.points;
    const count = centres.length / cols;
    const release = scope.mark();
    task.set('centres', scope.arrayOf(Float64Array, centres));
    task.set('count', count);
    task.set('accumulates', accumulates);
    const cost = count * (4 * cols + 6) + (accumulates ? 10 * cols + 40 : 10);
    const length = accumulates ? 1 + count * (cols + 1) : 1;
    const kernel = assignPoints as Job['kernel'];
    const totals = yield* sumOverChunks(scope, task, length, { kernel, rows, cost });
    release();
    return totals;
  }
}

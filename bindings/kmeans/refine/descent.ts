// Lloyd's algorithm, run again and again from altered centres. To its strategy a change of centres
// is one more update, so the bounds of the centres that stayed put live on.

import { valuesOf } from '../../core/data/dense.js';
import { type StoredNeighbors, searchNeighbors } from '../../core/distance/neighbors.js';
import { drawByLabel, sumByLabel, sumUtilities } from '../../generated/refine.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type LloydSteps, type StopRule, runLloyd } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import type { Run } from '../restarts.js';
import { seedPlusPlus } from '../seeding/plus-plus.js';
import { type Strategy, denseSteps, measureInertia } from '../strategy.js';

export interface Solution extends Run {
  /** Row-major. */
  centres: Float64Array;
}

export class Descent {
  readonly scope: Scope;
  /** Each row's squared distance to its centre after the last run. */
  readonly squares: Block<Float64Array>;
  private readonly steps: LloydSteps;

  /** `started`: the strategy has made an assignment to the problem's present centres. */
  constructor(
    readonly problem: DenseProblem,
    private readonly strategy: Strategy,
    private started = false,
  ) {
    this.scope = problem.scope;
    this.squares = this.scope.array(Float64Array, problem.data.rows);
    const steps = denseSteps(problem, strategy);
    this.steps = {
      ...steps,
      assign: (fresh) => steps.assign(fresh && !this.started),
      measureInertia: () => measureInertia(problem, strategy, this.squares),
    };
  }

  /** Runs from `start`. The problem is left at the result. */
  *run(start: Float64Array, stop: StopRule): Work<Solution> {
    const { problem } = this;
    problem.means.jumpTo(start);
    const outcome = yield* runLloyd(this.steps, stop);
    this.started = true;
    const inertia =
      outcome.inertia ?? (yield* measureInertia(problem, this.strategy, this.squares));
    return { ...outcome, inertia, centres: problem.readCentres() };
  }

  /** Runs from a new k-means++ seeding. */
  *restart(random: Random, stop: StopRule): Work<Solution> {
    const { data, k } = this.problem;
    const start = new Float64Array(k * data.cols);
    const seeds = yield* seedPlusPlus(this.problem, random, () => {});
    seeds.forEach((row, centre) => start.set(this.row(row), centre * data.cols));
    return yield* this.run(start, stop);
  }

  /** Puts the problem back at a solution. */
  *restore({ centres }: Solution): Work {
    yield* this.run(centres, { maxIterations: 0, leastShift: 0 });
  }

  /** For each cluster, the weighted sum of a value for each row; without `values`, its weight. */
  totals(
    values?: Block<Float64Array>,
    labels = this.problem.labels,
    count = this.problem.k,
  ): Float64Array {
    const { rows, weights } = this.problem.data;
    const release = this.scope.mark();
    const totals = this.scope.zeroed(Float64Array, count);
    this.scope.call(sumByLabel, labels, values, weights.values, rows, totals);
    const result = totals.load();
    release();
    return result;
  }

  /** A row of each cluster, drawn by weight times `values`; -1 where there is nothing to draw. */
  drawRows(random: Random, values?: Block<Float64Array>): Int32Array {
    const { scope } = this;
    const { data, labels, k } = this.problem;
    const drawn = this.totals(values).map((total) => total * random.uniform());
    const release = scope.mark();
    const targets = scope.arrayOf(Float64Array, drawn);
    const chosen = scope.arrayOf(Int32Array, new Int32Array(k).fill(-1));
    scope.call(drawByLabel, labels, values, data.weights.values, data.rows, targets, chosen);
    const result = chosen.load();
    release();
    return result;
  }

  /** Each row's two nearest centres, in memory that the caller releases. */
  *findTwoNearest(): Work<StoredNeighbors> {
    const { data, means } = this.problem;
    return yield* searchNeighbors(this.scope, means.centres, data.matrix, 2);
  }

  /** For each centre, how much the inertia would rise without it. */
  *utilities(): Work<Float64Array> {
    const { scope } = this;
    const { data, k } = this.problem;
    const release = scope.mark();
    const { indices, distances } = yield* this.findTwoNearest();
    const totals = scope.zeroed(Float64Array, k);
    scope.call(sumUtilities, indices, distances, data.weights.values, data.rows, totals);
    const result = totals.load();
    release();
    return result;
  }

  row(index: number): ArrayLike<number> {
    const { matrix, cols } = this.problem.data;
    return valuesOf(this.scope, matrix).slice(index * cols, (index + 1) * cols);
  }
}

/** The indices of `values`, least value first. */
export function rising(values: Float64Array): number[] {
  return [...values.keys()].sort((a, b) => values[a] - values[b]);
}

export interface Refinement {
  descent: Descent;
  stop: StopRule;
  random: Random;
  /** A descent on another problem, with the fit's algorithm. */
  descendOn(problem: DenseProblem): Work<Descent>;
  /** Called after each round, with an estimate of how much of the refinement is done. */
  report(fraction: number): void;
}

/** Given a solution at which the descent stands, returns one that is no worse. */
export type Refiner = (refinement: Refinement, start: Solution) => Work<Solution>;

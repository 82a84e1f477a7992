// The server's part in the coreset of Balcan, Ehrlich and Liang (2013), and k-means on it.

import { concatenate } from '../../../core/data/concatenate.js';
import { storeMatrix } from '../../../core/data/dense.js';
import { copyWeights } from '../../../core/data/weights.js';
import { labelRows } from '../../../core/distance/nearest.js';
import { type LloydOutcome, type LloydSteps, runLloyd } from '../../../kmeans/lloyd.js';
import { placePlusPlus } from '../../../kmeans/seeding/index.js';
import { datasetOf, solveSubproblem } from '../../../kmeans/subproblem.js';
import type { Random } from '../../../core/linalg/random.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type Coreset, localStep, sampleStep } from './coreset-steps.js';
import type { Federation } from './federation.js';

/** In proportion to the costs. Rounding the running totals keeps the sum. */
export function shareDraws(costs: number[], draws: number): number[] {
  let total = 0;
  const totals = [0, ...costs.map((cost) => (total += cost))];
  const ends = totals.map((sum) => total && Math.round(draws * (sum / total)));
  return costs.map((_, client) => ends[client + 1] - ends[client]);
}

export function* gatherCoreset(
  clients: Federation,
  k: number,
  draws: number,
  random: Random,
): Work<Coreset> {
  const locals = yield* clients.ask(localStep, { k, seed: random.bits() });
  const shares = shareDraws(
    locals.map(({ cost }) => cost),
    draws,
  );
  const messages = locals.map(({ centres }, m) => ({
    centres,
    draws: shares[m],
    seed: random.bits(),
  }));
  const samples = yield* clients.ask(sampleStep, (m) => messages[m]);
  return {
    points: concatenate(
      Float64Array,
      samples.flatMap(({ points }, m) => [locals[m].centres, points]),
    ),
    weights: concatenate(
      Float64Array,
      samples.map(({ weights }) => weights),
    ),
  };
}

/**
 * The common means refuse negative weights. Here a mean whose weight is not positive stays put. An
 * assignment can then raise the cost, and the loop can go round a cycle: it ends at the best of that.
 */
class SignedMeans implements LloydSteps {
  private labels: Int32Array = new Int32Array(0);
  private readonly cols: number;
  private readonly visited: { cost: number; centres: Float64Array }[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly coreset: Coreset,
    readonly centres: Float64Array,
  ) {
    this.cols = coreset.points.length / coreset.weights.length;
  }

  *assign(): Work {
    const { scope, coreset, centres, cols } = this;
    const release = scope.mark();
    const points = storeMatrix(scope, coreset.points, cols);
    const labels = yield* labelRows(scope, points, storeMatrix(scope, centres, cols));
    this.labels = labels.load();
    release();
  }

  hasEmpty(): boolean {
    return false;
  }

  *update(): Work<number> {
    const { visited } = this;
    const now = { cost: this.measureCost(), centres: this.centres.slice() };
    const again = visited.findIndex(({ centres }) => centres.every((x, i) => x === now.centres[i]));
    if (again < 0) {
      visited.push(now);
      return yield* this.move();
    }
    this.centres.set(visited.slice(again).reduce((a, b) => (b.cost < a.cost ? b : a)).centres);
    yield* this.assign();
    return 0;
  }

  private *move(): Work<number> {
    const {
      coreset: { points, weights },
      centres,
      cols,
    } = this;
    const sums = new Float64Array(centres.length);
    const totals = new Float64Array(centres.length / cols);
    this.labels.forEach((label, i) => {
      totals[label] += weights[i];
      for (let j = 0; j < cols; j++) sums[label * cols + j] += weights[i] * points[i * cols + j];
    });
    yield;
    let shift = 0;
    sums.forEach((sum, place) => {
      const total = totals[Math.floor(place / cols)];
      if (total <= 0) return;
      shift += (sum / total - centres[place]) ** 2;
      centres[place] = sum / total;
    });
    return shift;
  }

  measureCost(): number {
    const {
      coreset: { points, weights },
      centres,
      cols,
    } = this;
    return this.labels.reduce((cost, label, i) => {
      for (let j = 0; j < cols; j++) {
        cost += weights[i] * (points[i * cols + j] - centres[label * cols + j]) ** 2;
      }
      return cost;
    }, 0);
  }
}

export interface CoresetPlan {
  k: number;
  restarts: number;
  maxIterations: number;
  tolerance: number;
  random: Random;
}

type Solution = LloydOutcome & { centres: Float64Array };

/** Seeds come from the points of positive weight. */
export function* clusterCoreset(scope: Scope, coreset: Coreset, plan: CoresetPlan): Work<Solution> {
  const { points, weights } = coreset;
  const { k, maxIterations, random } = plan;
  const positive = copyWeights(
    scope,
    weights.map((weight) => Math.max(weight, 0)),
    weights.length,
  );
  const data = yield* datasetOf(
    scope,
    storeMatrix(scope, points, points.length / weights.length),
    positive,
  );
  const leastShift = plan.tolerance * data.summary.variance;
  const seeding = { k, start: placePlusPlus, random, maxIterations: 0, leastShift };
  let best: (Solution & { cost: number }) | undefined;
  for (let run = 0; run < plan.restarts; run++) {
    const release = scope.mark();
    const { centres } = yield* solveSubproblem(scope, data, { ...seeding, algorithm: 'lloyd' });
    release();
    const means = new SignedMeans(scope, coreset, centres);
    const outcome = yield* runLloyd(means, { maxIterations, leastShift });
    const cost = means.measureCost();
    if (!best || cost < best.cost) best = { ...outcome, centres, cost };
  }
  return best as Solution;
}

// SMKM (Capó, "K-means for massive data", 2019): split the cluster that gains most, merge the pair
// that costs least, run Lloyd, and go on while that helps.

import { loadMatrix, storeMatrix, valuesOf } from '../../core/data/dense.js';
import { copyRow } from '../../generated/core.js';
import { assignHalves, findPartners } from '../../generated/refine.js';
import { HalvesTask, PartnerTask } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { runLloyd } from '../lloyd.js';
import { DenseMeans } from '../means.js';
import { type Descent, type Refinement, type Solution, rising } from './descent.js';

const LEAST_GAIN = 1e-9;
const TO_CONVERGENCE = { maxIterations: 300, leastShift: 0 };

/** Centres with the weights of their clusters. */
export interface Parts {
  centres: Float64Array;
  weights: Float64Array;
}

/** Runs 2-means in every cluster, seeded by k-means++. Cluster c's halves are c and c + k. */
export function* halveAll(descent: Descent, random: Random): Work<Parts> {
  const { scope, data, labels, k } = descent.problem;
  const release = scope.mark();
  const means = new DenseMeans(scope, data, 2 * k);
  const halfLabels = means.clusters.labels;
  halfLabels.view().set(labels.view());
  valuesOf(scope, means.centres).set(valuesOf(scope, descent.problem.means.centres));
  const seed = (rows: Int32Array, first: number) =>
    rows.forEach(
      (row, c) => row >= 0 && scope.call(copyRow, data.matrix, row, means.centres, first + c),
    );
  seed(descent.drawRows(random), 0);
  // Where no second seed can be drawn, it stays a copy of the first and takes no row.
  valuesOf(scope, means.centres).copyWithin(k * data.cols, 0, k * data.cols);
  const squares = scope.array(Float64Array, data.rows);
  yield* means.measureCost(squares);
  seed(descent.drawRows(random, squares), k);

  const { shifts } = means;
  shifts.view().fill(1);
  const fields = { rows: data.matrix, halves: means.centres, shifts, labels: halfLabels };
  const task = scope.struct(HalvesTask, fields);
  function* assign(fresh: boolean): Work {
    yield job(assignHalves, task, data.rows, 12 * data.cols + 150);
    yield* means.follow(fresh);
  }
  yield* runLloyd({ assign, hasEmpty: () => false, update: () => means.move() }, TO_CONVERGENCE);
  const centres = loadMatrix(scope, means.centres);
  const weights = descent.totals(undefined, halfLabels, 2 * k);
  release();
  return { centres, weights };
}

/** Merges part j into part i, and returns the rise in inertia. */
export function join({ centres, weights }: Parts, i: number, j: number): number {
  const cols = centres.length / weights.length;
  const share = weights[j] > 0 ? weights[j] / (weights[i] + weights[j]) : 0;
  let square = 0;
  for (let column = 0; column < cols; column++) {
    const difference = centres[j * cols + column] - centres[i * cols + column];
    centres[i * cols + column] += share * difference;
    square += difference * difference;
  }
  const cost = weights[i] * share * square;
  weights[i] += weights[j];
  return cost;
}

function copyPart(from: Parts, i: number, to: Parts, j: number): void {
  const cols = from.centres.length / from.weights.length;
  to.centres.set(from.centres.subarray(i * cols, (i + 1) * cols), j * cols);
  to.weights[j] = from.weights[i];
}

/** The cheapest two parts to merge, the earlier first, other than `twin` with the last. */
function* cheapestPair(scope: Scope, parts: Parts, twin: number): Work<[number, number]> {
  const count = parts.weights.length;
  const cols = parts.centres.length / count;
  const release = scope.mark();
  const partners = scope.array(Int32Array, count);
  const costs = scope.array(Float64Array, count);
  const task = scope.struct(PartnerTask, {
    centres: storeMatrix(scope, parts.centres, cols),
    weights: scope.arrayOf(Float64Array, parts.weights),
    twin,
    partners,
    costs,
  });
  yield job(findPartners, task, count, count * (3 * cols + 60));
  const [later] = rising(costs.load());
  const earlier = partners.view()[later];
  release();
  return [earlier, later];
}

/** The centres after one split and one merge, with the gain of the one and the cost of the other. */
export function* splitAndMerge(
  descent: Descent,
  random: Random,
): Work<{ centres: Float64Array; gain: number; cost: number }> {
  const { scope, data, k } = descent.problem;
  const halves = yield* halveAll(descent, random);
  // Joining the halves gives each cluster's true mean, even if Lloyd stopped early.
  const whole = { centres: halves.centres.slice(), weights: halves.weights.slice() };
  const gains = new Float64Array(k).map((_, c) => join(whole, c, c + k));
  const split = rising(gains)[k - 1];
  const parts = {
    centres: whole.centres.subarray(0, (k + 1) * data.cols),
    weights: whole.weights.subarray(0, k + 1),
  };
  copyPart(halves, split, parts, split);
  copyPart(halves, split + k, parts, k);
  const [earlier, later] = yield* cheapestPair(scope, parts, split);
  const cost = join(parts, earlier, later);
  copyPart(parts, k, parts, later);
  return { centres: parts.centres.slice(0, k * data.cols), gain: gains[split], cost };
}

export function* splitMerge(
  { descent, stop, random, report }: Refinement,
  start: Solution,
): Work<Solution> {
  const { k } = descent.problem;
  let best = start;
  for (let round = 1; round <= Math.max(100, 10 * k); round++) {
    const { centres, gain } = yield* splitAndMerge(descent, random);
    if (gain === 0) break;
    const next = yield* descent.run(centres, stop);
    report(round / (round + k / 4));
    if (next.inertia >= best.inertia * (1 - LEAST_GAIN)) break;
    best = next;
  }
  return best;
}

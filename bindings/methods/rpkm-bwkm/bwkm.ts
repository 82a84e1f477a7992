// Boundary weighted k-means (Capó, "K-means for massive data", 2019, chapter 4).

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  requireRows,
} from '../../core/data/input.js';
import { placePlusPlus } from '../../kmeans/seeding/index.js';
import type { Subproblem } from '../../kmeans/subproblem.js';
import type { CentroidModel, Clustering } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { stopRule } from '../../kmeans/lloyd.js';
import { Blocks } from './blocks.js';
import { drawDistinct, findBoundary } from './boundary.js';
import { cutBoxes } from './boxes.js';
import {
  type CellFit,
  type PartitionOptions,
  finishOnRows,
  fitCells,
  largestShift,
  partitionRules,
} from './cells.js';

export interface BwkmOptions extends PartitionOptions {
  /** The boxes of the first partition. Default 10 sqrt(k cols), and at least 2k. */
  initialBlocks?: number | undefined;
  /** The rows in each sample that guides it. Default sqrt(rows), and at least 4k. */
  sampleSize?: number | undefined;
  /** The samples for each of its later rounds. Default 5. */
  samples?: number | undefined;
  /** The most rounds of Lloyd's loop, between which blocks are cut. Default 100. */
  maxRounds?: number | undefined;
  /** Stop after the round in which `stats.distances` reaches this. */
  maxDistances?: number | undefined;
  /** Stop once a round moves the centres too little to change the inertia by this much. */
  inertiaTolerance?: number | undefined;
  /** Stop once a round's `errorBound` is under this. */
  boundTolerance?: number | undefined;
}

export interface BwkmRound {
  blocks: number;
  /** The blocks that may hold rows of two clusters. */
  boundary: number;
  /** The weighted error of the blocks' means, and the most that the true inertia can differ from it. */
  cellInertia: number;
  errorBound: number;
  /** The count so far. */
  distances: number;
}

export interface BwkmResult extends CentroidModel, Clustering {
  /** Whether the centres are proven to be a fixed point of Lloyd's loop on all rows. */
  certified: boolean;
  rounds: BwkmRound[];
}

function bwkmRules() {
  return {
    initialBlocks: optional(wholeNumber(1)),
    sampleSize: optional(wholeNumber(1)),
    samples: withDefault(wholeNumber(1), 5),
    maxRounds: withDefault(wholeNumber(1), 100),
    maxDistances: optional(realNumber(0)),
    inertiaTolerance: optional(realNumber(0)),
    boundTolerance: optional(realNumber(0)),
    ...partitionRules(),
  };
}

type Settings = Checked<ReturnType<typeof bwkmRules>>;

/** Theorem 12, with its misprint mended: the root of `weight (s^2 + 2 diagonal s) = change`. */
export function harmlessShift(change: number, weight: number, diagonal: number): number {
  const share = change / weight;
  return share && share / (Math.sqrt(diagonal ** 2 + share) + diagonal);
}

/** The first partition, cut further if it has fewer than k blocks and can have more. */
export function* firstBlocks(
  scope: Scope,
  data: Dataset,
  settings: Settings,
  random: Random,
): Work<[blocks: Blocks, diagonal: number]> {
  const { rows, cols } = data;
  const { k, samples } = settings;
  const blocks = new Blocks(scope, data);
  const wanted = settings.initialBlocks ?? Math.max(Math.ceil(10 * Math.sqrt(k * cols)), 2 * k);
  const size = settings.sampleSize ?? Math.max(Math.ceil(Math.sqrt(rows)), 4 * k);
  const plan = {
    k,
    samples,
    initialBlocks: Math.min(wanted, rows),
    sampleSize: Math.min(size, rows),
  };
  const boxes = yield* cutBoxes(scope, data, plan, random);
  yield* blocks.fill(boxes);
  while (blocks.count < k) {
    const release = scope.mark();
    const listed = yield* blocks.list();
    const weights = listed.weights.view();
    const masses = listed.diagonals.view().map((diagonal, i) => diagonal * weights[i]);
    release();
    const chosen = drawDistinct(masses, k - blocks.count, random);
    if (chosen.length === 0) break;
    yield* blocks.cut(chosen);
  }
  return [blocks, boxes.diagonal];
}

/** Runs Lloyd's loop on the blocks, and measures them against the centres that it ends with. */
export function* runRound(
  scope: Scope,
  blocks: Blocks,
  plan: Subproblem,
): Work<{ fit: CellFit; round: BwkmRound; misassignments: Float64Array }> {
  const { count } = blocks;
  const release = scope.mark();
  const listed = yield* blocks.list();
  const fit = yield* fitCells(scope, listed, plan);
  const { misassignments, nearest } = yield* findBoundary(
    scope,
    listed.means,
    listed.diagonals,
    fit.centres,
  );
  const weights = listed.weights.view();
  const diagonals = listed.diagonals.view();
  // Theorem 3. Its (rows - 1) becomes the whole weight where weights are not counts.
  const spared = blocks.state.fields.tree.fields.weights ? 0 : 1;
  let [boundary, errorBound] = [0, 0];
  for (let i = 0; i < count; i++) {
    if (misassignments[i] > 0) boundary++;
    errorBound += 2 * weights[i] * misassignments[i] * (2 * diagonals[i] + nearest[i]);
    errorBound += ((weights[i] - spared) * diagonals[i] ** 2) / 2;
  }
  release();
  const distances = scope.counted('distances');
  const round = { blocks: count, boundary, cellInertia: fit.cellInertia, errorBound, distances };
  return { fit, round, misassignments };
}

function* fitBwkm(scope: Scope, source: DenseSource, settings: Settings): Work<BwkmResult> {
  const { maxRounds, maxDistances = Infinity, inertiaTolerance, boundTolerance = 0 } = settings;
  const data = yield* loadDataset(scope, source, settings.weights);
  const random = new Random(settings.seed);
  scope.report('partitioning', 0, 0);
  const release = scope.mark();
  const [blocks, diagonal] = yield* firstBlocks(scope, data, settings, random);
  const harmless =
    inertiaTolerance === undefined
      ? -1
      : harmlessShift(inertiaTolerance, data.weights.total, diagonal) ** 2;
  const plan: Subproblem = {
    ...settings,
    random,
    start: placePlusPlus,
    ...stopRule(data, settings),
  };
  const rounds: BwkmRound[] = [];
  for (let iterations = 0; ;) {
    const { fit, round, misassignments } = yield* runRound(scope, blocks, plan);
    rounds.push(round);
    iterations += fit.iterations;
    scope.report('iterating', iterations, 1 - 0.9 ** rounds.length);
    const isEmpty = round.boundary === 0;
    const certified = isEmpty && fit.converged && plan.leastShift === 0;
    const isStill =
      typeof plan.start === 'object' &&
      largestShift(plan.start, fit.centres, data.cols) <= harmless;
    const converged = certified || isStill || round.errorBound < boundTolerance;
    const isSpent = rounds.length === maxRounds || round.distances >= maxDistances;
    if (converged || isSpent || (isEmpty && !fit.converged)) {
      release();
      const outcome = { centres: fit.centres, iterations, converged };
      return Object.assign(yield* finishOnRows(scope, data, 'bwkm', outcome, 'maxRounds'), {
        certified,
        rounds,
      });
    }
    plan.start = fit.centres;
    // An empty boundary proves nothing until Lloyd's loop has run to its very end.
    if (isEmpty) plan.leastShift = 0;
    else yield* blocks.cut(drawDistinct(misassignments, round.boundary, random));
  }
}

/** k-means on blocks of rows, which are cut only where they may straddle two clusters. */
export const bwkm = /* @__PURE__ */ defineMethod((data: DenseData, options: BwkmOptions) => {
  const settings = checkOptions('bwkm', options, bwkmRules());
  const source = describeDense(data, 'data');
  requireRows(settings.k, source.rows);
  return { options: settings, work: (scope: Scope) => fitBwkm(scope, source, settings) };
});

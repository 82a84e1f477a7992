// k-means as a step of another method, on rows that are already in Wasm memory.

import type { Dataset } from '../core/data/dataset.js';
import { type DenseMatrix, valuesOf } from '../core/data/dense.js';
import { summarize } from '../core/data/summary.js';
import type { Weights } from '../core/data/weights.js';
import { labelling } from '../core/distance/nearest.js';
import { packing } from '../core/distance/screen.js';
import type { Random } from '../core/linalg/random.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import type { DenseSeeder } from './fit.js';
import { type LloydOutcome, type StopRule, runLloyd } from './lloyd.js';
import { DenseProblem } from './problem.js';
import { auto } from './strategies/auto.js';
import { lloyd } from './strategies/lloyd.js';
import { denseSteps } from './strategy.js';

export interface Subproblem extends StopRule {
  k: number;
  /** The centres, or a way to draw them. */
  start: Float64Array | DenseSeeder;
  random: Random;
  algorithm?: 'auto' | 'lloyd';
}

export interface Solved extends LloydOutcome {
  /** Its labels belong to its centres. */
  problem: DenseProblem;
  centres: Float64Array;
}

export function* datasetOf(scope: Scope, matrix: DenseMatrix, weights: Weights): Work<Dataset> {
  const { rows, cols } = matrix.fields;
  return { matrix, rows, cols, weights, summary: yield* summarize(scope, matrix, 'data', weights) };
}

/** Seeds and runs Lloyd's loop. The caller releases the problem's memory. */
export function* solveSubproblem(scope: Scope, data: Dataset, plan: Subproblem): Work<Solved> {
  const { k, start } = plan;
  const isGiven = typeof start === 'object';
  const largest = isGiven ? start.reduce((most, value) => Math.max(most, Math.abs(value)), 0) : 0;
  const problem = new DenseProblem(scope, data, k, largest);
  const strategy = yield* plan.algorithm === 'lloyd' ? lloyd(problem) : auto(problem, plan);
  if (isGiven) valuesOf(scope, problem.means.centres).set(start);
  else yield* start(problem, plan.random, () => {});
  const outcome = yield* runLloyd(denseSteps(problem, strategy), plan);
  if (strategy.writeLabels) yield* strategy.writeLabels();
  return { ...outcome, problem, centres: problem.readCentres() };
}

/** Gives a problem these centres, which lie in the box of its rows, and each row the nearest. */
export function* assignTo(problem: DenseProblem, values: Float64Array): Work {
  const { scope, rows, labels } = problem;
  const release = scope.mark();
  valuesOf(scope, problem.means.centres).set(values);
  const centres = problem.makeCentrePanels();
  yield packing(centres);
  yield labelling(scope, { rows, centres, labels });
  release();
}

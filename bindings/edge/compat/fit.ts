// The fit behind both drop-ins: the one Lloyd loop, under their stopping rules.

import { copyDense, copyWide, storeMatrix, toRows, valuesOf } from '../../core/data/dense.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  requireRows,
} from '../../core/data/input.js';
import { labelRows } from '../../core/distance/nearest.js';
import { describeCentres } from '../../kmeans/fit.js';
import { type LloydOutcome, runLloyd } from '../../kmeans/lloyd.js';
import { loadProblem } from '../../kmeans/problem.js';
import { auto } from '../../kmeans/strategies/auto.js';
import { denseSteps } from '../../kmeans/strategy.js';
import { Random } from '../../core/linalg/random.js';
import { drive } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { wholeNumber } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type RowDistance, callbackStrategy } from './callbacks.js';
import { type Seeding, placeSeeds } from './seeding.js';

export interface DropInSettings {
  k: number;
  start: Seeding | DenseData;
  maxIterations: number;
  /** Without one, every call differs, as it does in those packages. */
  seed?: number | undefined;
  /** Default: squared Euclidean, in the kernels. */
  distance?: RowDistance | undefined;
  /** How far a centre moved. Default: its squared movement. */
  movement?: ((to: number[], from: number[]) => number) | undefined;
  /** The most that any centre may move at convergence, given the data's mean column variance. */
  tolerance(variance: number): number;
}

export interface DropInFit extends LloydOutcome {
  labels: number[];
  centres: number[][];
}

function toArray(labels: Int32Array): number[] {
  const array = new Array<number>(labels.length);
  for (let i = 0; i < labels.length; i++) array[i] = labels[i];
  return array;
}

function* fit(scope: Scope, source: DenseSource, settings: DropInSettings): Work<DropInFit> {
  const { k, start, maxIterations, distance, movement } = settings;
  const given =
    typeof start === 'string'
      ? start
      : copyWide(scope, describeCentres(start, k, source.cols) as DenseSource);
  const problem = yield* loadProblem(
    scope,
    source,
    settings,
    typeof given === 'string' ? undefined : given,
  );
  const { data, means } = problem;
  if (typeof given === 'string') {
    const random = new Random(settings.seed ?? Math.floor(Math.random() * 2 ** 53));
    yield* placeSeeds(problem, given, random, distance);
  } else valuesOf(scope, means.centres).set(valuesOf(scope, given));

  const strategy = distance ? callbackStrategy(problem, distance) : yield* auto(problem, settings);
  const steps = denseSteps(problem, strategy);
  const centres = () => toRows(valuesOf(scope, means.centres) as Float64Array, data.cols);
  const tolerance = settings.tolerance(data.summary.variance);
  // The loop is told only whether the centres stood still (0), settled (1) or moved (2).
  function* update(): Work<number> {
    const before = movement ? centres() : [];
    if ((yield* steps.update()) === 0) return 0;
    const moves = movement
      ? centres().map((centre, c) => movement(centre, before[c]))
      : means.shifts.view();
    return moves.some((move) => move > tolerance) ? 2 : 1;
  }
  const outcome = yield* runLloyd({ ...steps, update }, { maxIterations, leastShift: 2 });
  if (strategy.writeLabels) yield* strategy.writeLabels();
  return { ...outcome, labels: toArray(means.clusters.readLabels()), centres: centres() };
}

export function fitDropIn(data: DenseData, settings: DropInSettings): DropInFit {
  const source = describeDense(data, 'data');
  requireRows(wholeNumber(1)(settings.k, 'k'), source.rows);
  return drive({ options: {}, work: (scope) => fit(scope, source, settings) });
}

/** The nearest of `centres` for each row, ties to the lowest index. */
export function labelByKernel(data: DenseData, centres: number[][]): number[] {
  const cols = centres[0].length;
  const source = describeDense(data, 'data', cols);
  const values = Float64Array.from(centres.flat());
  // These centres serve one call, so they stay out of the cache of packed models.
  function* work(scope: Scope): Work<Int32Array> {
    const centres = storeMatrix(scope, values, cols);
    return (yield* labelRows(scope, copyDense(scope, source), centres)).load();
  }
  return toArray(drive({ options: {}, work }));
}

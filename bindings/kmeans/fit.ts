// What the fits of dense and sparse rows, by distance or by cosine, have in common.

import { type DenseMatrix, valuesOf } from '../core/data/dense.js';
import { type Data, type Source, describeData } from '../core/data/either-form.js';
import type { Stats } from '../core/model/centroid-model.js';
import type { Random } from '../core/linalg/random.js';
import { CentroidalError } from '../core/runtime/errors.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import { type LloydSteps, type Reporter, stopRule } from './lloyd.js';
import type { DenseProblem } from './problem.js';
import { type Attempt, type BestRun, bestOfRestarts } from './restarts.js';
import type { SeederOptions } from './seeding/options.js';
import { type Strategy, denseSteps, measureInertia } from './strategy.js';

export interface Solution<Centres> {
  labels: Int32Array;
  sizes: number[];
  centres: Centres;
}

export type Fit<Centres> = BestRun<Solution<Centres>> & { stats: Stats };

interface FitSettings {
  /** A seeder's name, or the centres, which leave nothing to restart. */
  init: string | Data;
  restarts: number;
  seed: number;
  maxIterations: number;
  tolerance: number;
}

/** Starting centres without a sound shape are a bad option, like too few or too many of them. */
export function describeInit(init: Data): Source {
  try {
    return describeData(init, 'init');
  } catch (error) {
    if (!(error instanceof CentroidalError) || error.code !== 'INVALID_DATA') throw error;
    throw new CentroidalError('INVALID_OPTION', `Option ${error.message}`);
  }
}

export function describeCentres(init: Data, k: number, cols: number): Source {
  const source = describeInit(init);
  if (source.rows === k && source.cols === cols) return source;
  throw new CentroidalError(
    'INVALID_OPTION',
    `Option init must be k = ${k} centres of ${cols} columns; got ${source.rows} of ${source.cols}.`,
  );
}

/** Looks an option's value up among those that take this form of data. */
export function chooseFor<Entry>(
  form: 'dense' | 'sparse',
  option: string,
  value: string,
  table: Record<string, Entry>,
): Entry {
  if (Object.hasOwn(table, value)) return table[value];
  const names = Object.keys(table).map((name) => `'${name}'`);
  const needed = form === 'dense' ? 'sparse (CSR)' : 'dense';
  throw new CentroidalError(
    'UNSUPPORTED_INPUT',
    `Option ${option} '${value}' needs ${needed} data. For ${form} data, use one of ${names.join(', ')}.`,
  );
}

/** Writes the problem's centres. One that draws nothing returns all its starts, these first. */
export type DenseSeeder = (
  problem: DenseProblem,
  random: Random,
  report: Reporter,
  options?: SeederOptions,
) => Work<Float64Array[]> | Work;

class DenseAttempt implements Attempt<Solution<Float64Array>> {
  readonly steps: LloydSteps;
  private starts: Float64Array[] | undefined;

  constructor(
    private readonly problem: DenseProblem,
    private readonly strategy: Strategy,
    private readonly start: DenseMatrix | DenseSeeder,
    private readonly options?: SeederOptions,
  ) {
    this.steps = denseSteps(problem, strategy);
  }

  *seed(random: Random, report: Reporter, run: number): Work<number | undefined> {
    const { problem, start } = this;
    const { scope, means } = problem;
    if (typeof start === 'object') valuesOf(scope, means.centres).set(valuesOf(scope, start));
    else if (this.starts) valuesOf(scope, means.centres).set(this.starts[run]);
    else this.starts = (yield* start(problem, random, report, this.options)) ?? undefined;
    return this.starts?.length;
  }

  measureInertia(): Work<number> {
    return measureInertia(this.problem, this.strategy);
  }

  keep(): Solution<Float64Array> {
    const { means } = this.problem;
    return {
      labels: means.clusters.readLabels(),
      sizes: means.clusters.readSizes(),
      centres: this.problem.readCentres(),
    };
  }
}

/** Its functions work apart from it, so that a method can take some and replace others. */
export function denseAttempt(
  ...parameters: ConstructorParameters<typeof DenseAttempt>
): Attempt<Solution<Float64Array>> {
  const attempt = new DenseAttempt(...parameters);
  return {
    steps: attempt.steps,
    seed: (random, report, run) => attempt.seed(random, report, run),
    measureInertia: () => attempt.measureInertia(),
    keep: () => attempt.keep(),
  };
}

export function* runFit<Centres>(
  { scope, data, k }: { scope: Scope; data: Parameters<typeof stopRule>[0]; k: number },
  attempt: Attempt<Solution<Centres>>,
  strategy: Strategy,
  settings: FitSettings,
): Work<Fit<Centres>> {
  const { init, seed, maxIterations, tolerance } = settings;
  const restarts = typeof init === 'string' ? settings.restarts : 1;
  const stop = stopRule(data, { k, maxIterations, tolerance });
  const best = yield* bestOfRestarts(scope, attempt, { restarts, seed, stop });
  const stats = {
    algorithm: strategy.name,
    threads: scope.threadsUsed,
    distances: scope.counted('distances'),
    ...strategy.counts?.(),
  };
  scope.report('done', best.iterations, 1);
  return Object.assign(best, { stats });
}

import { valuesOf } from '../../core/data/dense.js';
import {
  type DenseData,
  describeDense,
  isCount,
  isList,
  requireRows,
} from '../../core/data/input.js';
import { copyRowsTo } from '../../core/data/rows.js';
import { summarize } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import { denseAttempt } from '../../kmeans/fit.js';
import { type Reporter, runLloyd, stopRule } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { auto } from '../../kmeans/strategies/auto.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { Random } from '../../core/linalg/random.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  invalidOption,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { runCats } from './cats.js';
import { runExact } from './exact.js';
import { MAPPING_SHARE, countLandmarks, featureBytes, mapFeatures } from './features.js';
import {
  type KernelFitOptions,
  type KernelRun,
  finishFit,
  kernelFitRules,
  openSpace,
} from './fit.js';
import type { KernelResult } from './model.js';
import { seedRows } from './seeding.js';

/** 'auto' keeps a kernel matrix of at most 128 MiB, or else features of at most 1 GiB. */
const MOST_EXACT_ROWS = 4096;
const MOST_FEATURE_BYTES = 2 ** 30;

export interface KernelKmeansOptions extends KernelFitOptions {
  /** Default 'auto': 'exact' up to 4,096 rows, then 'nystroem' while its features fit, then 'cats'. */
  algorithm?: 'auto' | 'exact' | 'cats' | 'nystroem' | undefined;
  /** How to choose the starting rows, or the indices of k rows. Default 'k-means++'. */
  init?: 'k-means++' | 'random' | readonly number[] | Int32Array | undefined;
  /** Fits from this many seedings and keeps the lowest inertia. Default 1. */
  restarts?: number | undefined;
  /** Default 300, or 100 for 'cats'. */
  maxIterations?: number | undefined;
  /**
   * 'exact' (default 0) stops when the centroids' summed squared movement is under this times a row's
   * mean cost at the start, and 'nystroem' (1e-4) as `kmeans` does. 'cats' (0.002) stops when the
   * standard deviation of its distortions is at most this times their mean.
   */
  tolerance?: number | undefined;
  /** For 'cats': the members that are drawn from each cluster. Default sqrt(n / k), rounded up. */
  sampleSize?: number | undefined;
  /** For 'cats': the distortions that its stopping rule looks back on. Default 10. */
  window?: number | undefined;
  /** For 'cats': stop when their variance is at most this, in place of `tolerance`. */
  varianceThreshold?: number | undefined;
}

function kernelKmeansRules() {
  const named = withDefault(oneOf(['k-means++', 'random'] as const), 'k-means++');
  return {
    ...kernelFitRules(),
    algorithm: withDefault(oneOf(['auto', 'exact', 'cats', 'nystroem'] as const), 'auto'),
    init: (value: unknown, name: string) =>
      isList(value) ? (Array.from(value) as number[]) : named(value, name),
    restarts: withDefault(wholeNumber(1), 1),
    sampleSize: optional(wholeNumber(1)),
    window: withDefault(wholeNumber(2), 10),
    varianceThreshold: optional(realNumber(0)),
  };
}

type Settings = Checked<ReturnType<typeof kernelKmeansRules>>;

/** An algorithm readies what its restarts share, and returns how to run one from k rows. */
type Runner = (seeds: Int32Array, report: Reporter) => Work<KernelRun>;

function* exact(space: FeatureSpace, settings: Settings): Work<Runner> {
  const { k, maxIterations = 300, tolerance = 0 } = settings;
  space.requireRoomForMatrix(8 * k * space.rows, "Use algorithm 'nystroem' or 'cats'.");
  const values = yield* space.wholeMatrix();
  return (seeds, report) => runExact(space, values, seeds, { maxIterations, tolerance }, report);
}

function cats(space: FeatureSpace, settings: Settings, random: Random): Runner {
  const { scope, rows } = space;
  const { k, maxIterations = 100, tolerance = 0.002 } = settings;
  const sampleSize = Math.min(settings.sampleSize ?? Math.ceil(Math.sqrt(rows / k)), rows);
  const what = `Projecting on samples of ${sampleSize} rows`;
  scope.requireRoom(28 * sampleSize ** 2, what, 'Lower sampleSize, or leave it out.');
  const chosen = { ...settings, sampleSize, maxIterations, tolerance };
  return (seeds, report) => runCats(space, seeds, chosen, random, report);
}

/** Exact k-means on Nyström features. */
function* nystroem(space: FeatureSpace, settings: Settings, random: Random): Work<Runner> {
  const { scope, rows } = space;
  const { k, maxIterations = 300, tolerance = 1e-4 } = settings;
  const landmarks = countLandmarks(rows, settings);
  const { matrix, expand } = yield* mapFeatures(space, landmarks, random);
  const { cols } = matrix.fields;
  const summary = yield* summarize(scope, matrix, 'The features');
  const weights = copyWeights(scope, undefined, rows);
  const problem = new DenseProblem(scope, { matrix, rows, cols, weights, summary }, k);
  const { centres } = problem.means;
  const attempt = denseAttempt(problem, yield* auto(problem, { maxIterations }), centres);
  const stop = stopRule(problem.data, { k, maxIterations, tolerance });
  return function* (seeds, report) {
    copyRowsTo(valuesOf(scope, centres), valuesOf(scope, matrix), cols, seeds);
    const before = scope.counted('distances');
    const outcome = yield* runLloyd(attempt.steps, stop, report);
    const cost = outcome.inertia ?? (yield* attempt.measureInertia());
    const stats = { distances: scope.counted('distances') - before, landmarks, rank: cols };
    return { ...outcome, prototypes: yield* expand(centres), cost, stats };
  };
}

function chooseAlgorithm(space: FeatureSpace, settings: Settings) {
  if (settings.algorithm !== 'auto') return settings.algorithm;
  if (space.rows <= MOST_EXACT_ROWS || !space.geometry.kernel) return 'exact';
  const bytes = featureBytes(space, countLandmarks(space.rows, settings));
  return bytes <= MOST_FEATURE_BYTES ? 'nystroem' : 'cats';
}

function* fit(space: FeatureSpace, settings: Settings): Work<KernelResult> {
  const { scope, rows } = space;
  const { k, init } = settings;
  const random = new Random(settings.seed);
  const algorithm = chooseAlgorithm(space, settings);
  const run =
    algorithm === 'cats'
      ? cats(space, settings, random)
      : yield* { exact, nystroem }[algorithm](space, settings, random);
  const restarts = typeof init === 'string' ? settings.restarts : 1;
  const ready = algorithm === 'cats' ? 0 : MAPPING_SHARE;
  let [best, distances]: [KernelRun | undefined, number] = [undefined, 0];
  for (let restart = 0; restart < restarts; restart++) {
    const overall = (fraction: number) => ready + ((1 - ready) * (restart + fraction)) / restarts;
    scope.report('seeding', 0, overall(0));
    let seeds;
    if (init === 'k-means++') seeds = yield* seedRows(space, k, random);
    else seeds = init === 'random' ? random.distinct(k, rows) : Int32Array.from(init);
    const result = yield* run(seeds, (iteration, fraction) =>
      scope.report('iterating', iteration, overall(fraction)),
    );
    distances += result.stats.distances;
    if (!best || result.cost < best.cost) best = result;
  }
  const { stats, ...kept } = best as KernelRun;
  return yield* finishFit('kernel-kmeans', algorithm, space, {
    ...kept,
    stats: { ...stats, distances },
  });
}

/** k-means in the feature space of a kernel, where clusters need not be round. */
export const kernelKmeans: Method<[data: DenseData, options: KernelKmeansOptions], KernelResult> =
  /* @__PURE__ */ defineMethod((data, options) => {
    const settings = checkOptions('kernelKmeans', options, kernelKmeansRules());
    const source = describeDense(data, 'data');
    const { k, init } = settings;
    requireRows(k, source.rows);
    const isRow = (index: unknown) => isCount(index) && index < source.rows;
    if (typeof init !== 'string' && (init.length !== k || !init.every(isRow))) {
      throw invalidOption('init', `k = ${k} row indices below ${source.rows}`, init);
    }
    return {
      options: settings,
      *work(scope) {
        return yield* fit(yield* openSpace(scope, source, settings), settings);
      },
    };
  });

// Fits every k in a range, from the top down. With centres to spare no cluster goes without one, and
// merging the cheapest pair then removes those that share a cluster first.

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { valuesOf } from '../../core/data/dense.js';
import { fitRules } from '../../core/data/fit-options.js';
import { type DenseData, describeDense, invalidData } from '../../core/data/input.js';
import { runLloyd, stopRule } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { SEEDERS } from '../../kmeans/seeding/index.js';
import { auto } from '../../kmeans/strategies/auto.js';
import { denseSteps, followLabels } from '../../kmeans/strategy.js';
import { Random } from '../../core/linalg/random.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  invalidOption,
  oneOf,
  optional,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { encodeLabels } from '../../kmeans/labels.js';
import { type Warned, warnOfFarRows, warnOfSizes } from '../../core/model/warnings.js';
import { findFarRows } from '../../kmeans/far-rows.js';
import { type Centres, mergeDown } from './merge.js';
import { coverClusters, drawSample } from './sample.js';
import { type Scored, measureDaviesBouldin, measureVarianceRatio } from './separation.js';
import { measureSilhouette } from './silhouette.js';

export const CRITERIA = ['silhouette', 'calinski-harabasz', 'davies-bouldin'] as const;

/** The default `max` is the root of half the rows, within these limits. */
const LEAST_MAX = 10;
const MOST_MAX = 64;

/** The default sample has this many rows, and at least this many for each cluster. */
const SAMPLE_ROWS = 3000;
const SAMPLE_ROWS_EACH = 20;

/** The first fit only has to cover the data. */
const COVER_ITERATIONS = 10;

export interface ChooseKOptions extends RunOptions {
  /** The least k to try. Default 2. */
  min?: number | undefined;
  /** The most. Default: the root of half the rows, from 10 to 64, and at least twice `min`. */
  max?: number | undefined;
  /** Default 'silhouette'. */
  criterion?: (typeof CRITERIA)[number] | undefined;
  /** The rows that the silhouette is taken on. Default: 3,000, or 20 times `max` if that is more. */
  sampleSize?: number | undefined;
  seed?: number | undefined;
  /** For each fit, as in `kmeans`. */
  maxIterations?: number | undefined;
  tolerance?: number | undefined;
}

export interface ChosenK extends Warned {
  /** The k with the best score; the least of them in a tie. */
  k: number;
  /** By rising k, up to the number of different rows. */
  scores: { k: number; score: number; inertia: number }[];
}

function chooseRules() {
  const { seed, maxIterations, tolerance } = fitRules();
  return {
    min: withDefault(wholeNumber(2), 2),
    max: optional(wholeNumber(2)),
    criterion: withDefault(oneOf(CRITERIA), 'silhouette'),
    sampleSize: optional(wholeNumber(3)),
    seed,
    maxIterations,
    tolerance,
    ...runRules(),
  };
}

type Settings = Checked<ReturnType<typeof chooseRules>> & { max: number };

/** Runs Lloyd's loop from the problem's centres, and leaves them at the means of their rows. */
function* settle(problem: DenseProblem, maxIterations: number, tolerance: number): Work<Centres> {
  const { data, means } = problem;
  const strategy = yield* auto(problem, { maxIterations });
  yield* runLloyd(
    denseSteps(problem, strategy),
    stopRule(data, { k: problem.k, maxIterations, tolerance }),
  );
  yield* followLabels(problem, strategy);
  yield* means.move();
  return { values: problem.readCentres(), sizes: means.clusters.readSizes() };
}

function* measure(
  scored: Scored,
  { criterion, seed }: Settings,
  sample?: Int32Array,
): Work<number> {
  if (criterion === 'davies-bouldin') return yield* measureDaviesBouldin(scored);
  if (criterion === 'calinski-harabasz') return yield* measureVarianceRatio(scored, Infinity);
  const { scope, data, means } = scored;
  const whole = encodeLabels(means.clusters.readLabels(), 'labels');
  return yield* measureSilhouette(scope, data, coverClusters(whole, sample, new Random(seed)));
}

function* scoreRange(scope: Scope, data: Dataset, settings: Settings) {
  const { min, max, maxIterations, tolerance } = settings;
  const random = new Random(settings.seed);
  const report = (done: number) => scope.report('fitting', done, done / (max - min + 2));
  const release = scope.mark();
  const cover = new DenseProblem(scope, data, Math.min(2 * max, data.rows));
  yield* SEEDERS['k-means++'](cover, random, () => report(0));
  let centres = yield* settle(cover, Math.min(maxIterations, COVER_ITERATIONS), tolerance);
  release();
  // One sample serves every k, so that its luck cancels between their scores.
  const sampleSize = settings.sampleSize ?? Math.max(SAMPLE_ROWS, SAMPLE_ROWS_EACH * max);
  const sample = drawSample(data.rows, sampleSize, random);
  const scores = [];
  for (let k = max; k >= min; k--) {
    report(max - k + 1);
    const start = yield* mergeDown(scope, centres, k);
    const problem = new DenseProblem(scope, data, k);
    const { means } = problem;
    valuesOf(scope, means.centres).set(start);
    centres = yield* settle(problem, maxIterations, tolerance);
    if (!centres.sizes.includes(0)) {
      const score = yield* measure({ scope, data, means, sizes: centres.sizes }, settings, sample);
      scores.unshift({ k, score, inertia: yield* means.measureCost(), sizes: centres.sizes });
    }
    release();
  }
  return scores;
}

/** The number of clusters at which k-means scores best. */
export const chooseK: Method<[data: DenseData, options?: ChooseKOptions], ChosenK> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('chooseK', given, chooseRules());
    const source = describeDense(data, 'data');
    const { min } = options;
    const usual = Math.min(Math.ceil(Math.sqrt(source.rows / 2)), MOST_MAX);
    const wanted = options.max ?? Math.max(usual, LEAST_MAX, 2 * min);
    if (wanted < min) throw invalidOption('max', `at least min, which is ${min}`, wanted);
    if (min >= source.rows) {
      const message = `Scoring ${min} clusters needs ${min + 1} rows, but the data has only ${source.rows}.`;
      throw new CentroidalError('TOO_FEW_ROWS', message);
    }
    const settings = { ...options, max: Math.min(wanted, source.rows - 1) };
    function* work(scope: Scope): Work<ChosenK> {
      const dataset = yield* loadDataset(scope, source);
      const scores = yield* scoreRange(scope, dataset, settings);
      if (scores.length === 0) throw invalidData(`data has fewer than ${min} different rows.`);
      const sign = options.criterion === 'davies-bouldin' ? -1 : 1;
      const best = scores.reduce((a, b) => (sign * b.score > sign * a.score ? b : a));
      const effect =
        'The best score may only set them apart: remove them to see the groups of the rest.';
      const far = warnOfFarRows(yield* findFarRows(scope, dataset.matrix), effect);
      scope.report('done', scores.length, 1);
      return {
        k: best.k,
        scores: scores.map(({ k, score, inertia }) => ({ k, score, inertia })),
        warnings: [...warnOfSizes(best.sizes, []), ...far],
      };
    }
    return { options, work };
  });

import { loadDataset } from '../data/dataset.js';
import { copyWide, valuesOf } from '../data/dense.js';
import { type DenseData, type DenseSource, describeDense, requireRows } from '../data/input.js';
import { summarize } from '../data/summary.js';
import { type CentroidModel, type Clustering, centroidModel } from '../model/centroid-model.js';
import { type Method, defineMethod } from '../runtime/driver.js';
import { CentroidalError } from '../runtime/errors.js';
import type { Work } from '../runtime/job.js';
import { checkOptions } from '../runtime/options.js';
import type { Scope } from '../runtime/scope.js';
import { requireShape } from '../transform/shape.js';
import { type KmeansOptions, type KmeansSettings, kmeansRules } from './options.js';
import { DenseProblem } from './problem.js';
import { type Attempt, bestOfRestarts } from './restarts.js';
import { SEEDERS } from './seeding/index.js';
import { STRATEGIES } from './strategies/index.js';
import { denseSteps } from './strategy.js';

export type KmeansResult = CentroidModel & Clustering;

export function describeCentres(init: DenseData, k: number, cols: number): DenseSource {
  const source = describeDense(init, 'init');
  if (source.rows === k && source.cols === cols) return source;
  throw new CentroidalError(
    'INVALID_OPTION',
    `Option init must be k = ${k} centres of ${cols} columns; got ${source.rows} of ${source.cols}.`,
  );
}

function* fitDense(
  scope: Scope,
  source: DenseSource,
  settings: KmeansSettings,
): Work<KmeansResult> {
  const { k, init, seed, maxIterations, tolerance } = settings;
  const given = typeof init === 'object' && copyWide(scope, describeCentres(init, k, source.cols));
  const data = yield* loadDataset(scope, source, settings.weights);
  const largestCentre = given ? (yield* summarize(scope, given, 'init')).largest : 0;
  const problem = new DenseProblem(scope, data, k, largestCentre);
  const { means } = problem;
  const strategy = yield* STRATEGIES[settings.algorithm](problem, settings);

  const attempt: Attempt<{ labels: Int32Array; sizes: number[]; centres: Float64Array }> = {
    steps: denseSteps(problem, strategy),
    *seed(random, report) {
      if (typeof init === 'string') yield* SEEDERS[init](problem, random, report);
      else if (given) valuesOf(scope, means.centres).set(valuesOf(scope, given));
    },
    *measureInertia() {
      if (strategy.writeLabels) yield* strategy.writeLabels();
      return yield* means.measureCost();
    },
    keep: () => ({
      labels: means.clusters.readLabels(),
      sizes: means.clusters.readSizes(),
      centres: scope.load(Float64Array, means.centres.fields.data, k * data.cols),
    }),
  };
  const restarts = given ? 1 : settings.restarts;
  const leastShift = tolerance * data.summary.variance;
  const best = yield* bestOfRestarts(scope, attempt, { restarts, seed, maxIterations, leastShift });

  const stats = {
    algorithm: strategy.name,
    threads: scope.threadsUsed,
    distances: scope.counted('distances'),
    ...strategy.counts?.(),
  };
  scope.report('done', best.iterations, 1);
  const model = centroidModel('kmeans', best.centres, data.cols, best);
  return Object.assign(model, { labels: best.labels, stats });
}

/** Exact k-means: the labels of float64 Lloyd from the same start, whichever algorithm runs. */
export const kmeans: Method<[data: DenseData, options: KmeansOptions], KmeansResult> =
  /* @__PURE__ */ defineMethod((data, options) => {
    const settings = checkOptions('kmeans', options, kmeansRules());
    const source = describeDense(data, 'data');
    requireRows(settings.k, source.rows);
    requireShape(settings.shape, source.cols);
    return { options: settings, work: (scope) => fitDense(scope, source, settings) };
  });

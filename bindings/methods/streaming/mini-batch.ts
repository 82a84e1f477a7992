// Mini-batch k-means (Sculley, 2010): seed on a sample, step by random batches, then label every row.

import { valuesOf } from '../../core/data/dense.js';
import {
  type Data,
  type MethodByForm,
  copyAsDense,
  copyAsSparse,
  describeData,
  isSparseSource,
} from '../../core/data/either-form.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import { type DenseSource, requireRows } from '../../core/data/input.js';
import { checkSparse, loadSparseDataset } from '../../core/data/sparse-dataset.js';
import type { SparseSource } from '../../core/data/sparse-input.js';
import { readSparse } from '../../core/data/sparse.js';
import { type Solution, denseAttempt, describeCentres } from '../../kmeans/fit.js';
import type { KmeansResult } from '../../kmeans/kmeans.js';
import { initRule } from '../../kmeans/options.js';
import { DenseProblem, loadProblem } from '../../kmeans/problem.js';
import type { Attempt } from '../../kmeans/restarts.js';
import { SEEDERS } from '../../kmeans/seeding/index.js';
import { sparseAttempt } from '../../kmeans/sparse/attempt.js';
import type { SparseKmeansResult } from '../../kmeans/sparse/fit.js';
import { SparseProblem } from '../../kmeans/sparse/problem.js';
import { scan } from '../../kmeans/sparse/scan.js';
import { SPARSE_SEEDERS } from '../../kmeans/sparse/seeding.js';
import { lloyd } from '../../kmeans/strategies/lloyd.js';
import { centroidModel, sparseCentroidModel } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type RobustOption, measureFromMiddle, robustRule } from '../../kmeans/far-rows.js';
import { warnOfCentres, warnOfClusters } from '../../core/model/warnings.js';
import { pickDense, stepDense } from './dense-step.js';
import { type Batch, makeSampler } from './sampler.js';
import { datasetOf, pickSparse, placeOnLastRows, stepSparse } from './sparse-step.js';

/** Seeds come from a sample of this many rows, and at least this many for each cluster. */
const SEED_ROWS = 4096;
const SEED_ROWS_EACH = 8;

const LEAST_JUDGED_ROWS = 256;

/** The shares of the progress that seeding and the batches stand for. */
const SEEDING_SHARE = 0.1;
const BATCH_SHARE = 0.8;

export interface MiniBatchOptions extends FitOptions, RobustOption {
  /** The number of clusters. */
  k: number;
  /** The rows drawn for each update of the centres. Default 1024. */
  batchSize?: number | undefined;
  /** How to choose the starting centres from a sample, or the k centres. Default 'k-means++'. */
  init?: 'k-means++' | 'random' | Data | undefined;
}

function miniBatchRules() {
  return {
    k: wholeNumber(1),
    batchSize: withDefault(wholeNumber(1), 1024),
    init: withDefault(initRule(['k-means++', 'random'] as const), 'k-means++'),
    robust: robustRule(),
    ...fitRules(),
  };
}

type Settings = Checked<ReturnType<typeof miniBatchRules>>;

/** What differs between dense and sparse rows. Without a batch, a call takes all the rows. */
interface Learner<Centres> {
  /** Each row's squared distance from a rough centre. */
  measureRows(): Work<Float64Array>;
  seed(batch: Batch | undefined, random: Random, report: (done: number) => void): Work;
  /** Returns the summed squared movement of the centres. */
  step(batch: Batch | undefined): Work<number>;
  /** Hands the centres over to a fit of all the rows. */
  finish(): Work<Attempt<Solution<Centres>>>;
}

function* learn<Centres>(
  { scope, data }: DenseProblem | SparseProblem,
  learner: Learner<Centres>,
  { k, seed, batchSize, maxIterations, tolerance, robust }: Settings,
) {
  const random = new Random(seed);
  const squares = robust ? yield* learner.measureRows() : undefined;
  const { draw, drawOnce, variance } = makeSampler(data, squares, batchSize, random);
  const release = scope.mark();
  const report = (done: number) => scope.report('seeding', done, (SEEDING_SHARE * done) / k);
  yield* learner.seed(drawOnce(Math.max(SEED_ROWS, SEED_ROWS_EACH * k)), random, report);
  release();
  let [iterations, converged, shift, rows] = [0, false, 0, 0];
  while (iterations < maxIterations && !converged) {
    const batch = draw();
    shift += yield* learner.step(batch);
    release();
    // One small batch can leave the centres still by luck, so movement is judged over several.
    rows += batch?.picks.length ?? Infinity;
    if (rows >= Math.max(k, LEAST_JUDGED_ROWS)) {
      converged = shift === 0 || shift < tolerance * variance;
      [shift, rows] = [0, 0];
    }
    iterations++;
    scope.report(
      'iterating',
      iterations,
      SEEDING_SHARE + (BATCH_SHARE * iterations) / maxIterations,
    );
  }
  const { steps, measureInertia, keep } = yield* learner.finish();
  yield* steps.assign(true);
  // Lloyd's update gives far rows to the clusters that the batches have left without any.
  for (let repairs = 0; repairs < maxIterations && steps.hasEmpty(); repairs++) {
    if ((yield* steps.update()) === 0) break;
    yield* steps.assign(false);
  }
  const inertia = yield* measureInertia();
  const distances = scope.counted('distances');
  const stats = { algorithm: 'mini-batch', threads: scope.threadsUsed, distances };
  const solution = keep();
  // The batches only sample the rows, so one update on all of them shows how near they came.
  const atMeans = (yield* steps.update()) > 0 ? yield* measureInertia() : inertia;
  const poor = warnOfCentres(inertia, atMeans, 'Raise option batchSize, or use kmeans.');
  const warnings = iterations > 0 ? poor : [];
  scope.report('done', iterations, 1);
  return {
    ...solution,
    inertia,
    iterations,
    converged: converged && poor.length === 0,
    stats,
    warnings,
  };
}

function* fitDense(scope: Scope, source: DenseSource, settings: Settings): Work<KmeansResult> {
  const { k, init } = settings;
  const start =
    typeof init === 'string'
      ? SEEDERS[init]
      : copyAsDense(scope, describeCentres(init, k, source.cols));
  const given = typeof start === 'object' ? start : undefined;
  const problem = yield* loadProblem(scope, source, settings, given);
  const { data } = problem;
  const { centres } = problem.means;
  const counts = new Float64Array(k);
  const learner: Learner<Float64Array> = {
    measureRows: () => measureFromMiddle(scope, data.matrix),
    *seed(batch, random, report) {
      if (typeof start === 'object') return valuesOf(scope, centres).set(valuesOf(scope, start));
      const sample = new DenseProblem(scope, yield* pickDense(scope, data, batch), k);
      yield* start(sample, random, report);
      valuesOf(scope, centres).set(valuesOf(scope, sample.means.centres));
    },
    *step(batch) {
      const rows = yield* pickDense(scope, data, batch);
      return (yield* stepDense(scope, rows, problem.screen, centres, counts)).shift;
    },
    *finish() {
      return denseAttempt(problem, yield* lloyd(problem), centres);
    },
  };
  const { labels, stats, warnings, ...fit } = yield* learn(problem, learner, settings);
  const model = centroidModel('kmeans', fit.centres, data.cols, fit);
  return Object.assign(model, {
    labels,
    stats,
    warnings: [...warnOfClusters(model, data.weights.total), ...warnings],
  });
}

function* fitSparse(
  scope: Scope,
  source: SparseSource,
  settings: Settings,
): Work<SparseKmeansResult> {
  const { k, init, weights } = settings;
  const start =
    typeof init === 'string'
      ? SPARSE_SEEDERS[init]
      : copyAsSparse(scope, describeCentres(init, k, source.cols));
  const given = typeof start === 'object' && start;
  const data = yield* loadSparseDataset(scope, source, weights, given ? { init: given } : {});
  const largestCentre = given ? (yield* checkSparse(scope, given, 'init')).largest : 0;
  const range = { cosine: false, largest: Math.max(data.summary.largest, largestCentre) };
  const problem = yield* SparseProblem.open(scope, data, k, range);
  const centres = readSparse(scope, given || problem.centres);
  const state = { centres, counts: new Float64Array(k), largest: range.largest };
  const learner: Learner<typeof centres> = {
    *measureRows() {
      // Centres without entries are at the origin.
      yield* placeOnLastRows(problem, datasetOf(scope, data, readSparse(scope, problem.centres)));
      const release = scope.mark();
      const squares = scope.array(Float64Array, data.rows);
      yield* problem.measureCost(squares);
      const values = squares.load();
      release();
      return values;
    },
    *seed(batch, random, report) {
      if (typeof start === 'object') return;
      const sample = batch
        ? datasetOf(scope, data, pickSparse(scope, data, batch.picks), batch.weights)
        : data;
      const seeds = yield* start(
        yield* SparseProblem.open(scope, sample, k, range),
        random,
        report,
      );
      state.centres = pickSparse(scope, sample, seeds);
    },
    *step(batch) {
      const step = yield* stepSparse(scope, data, state, batch);
      state.centres = readSparse(scope, step.problem.centres);
      return step.shift;
    },
    *finish() {
      yield* placeOnLastRows(problem, datasetOf(scope, data, state.centres));
      return sparseAttempt(problem, scan(problem, { name: 'lloyd' }), start);
    },
  };
  const { labels, stats, warnings, ...fit } = yield* learn(problem, learner, settings);
  const model = sparseCentroidModel('sparse-kmeans', fit.centres, fit);
  return Object.assign(model, {
    labels,
    stats,
    warnings: [...warnOfClusters(model, data.weights.total), ...warnings],
  });
}

/** Approximate k-means from random batches of the rows. */
export const miniBatchKmeans = /* @__PURE__ */ defineMethod(
  (data: Data, options: MiniBatchOptions) => {
    const settings = checkOptions('miniBatchKmeans', options, miniBatchRules());
    const source = describeData(data, 'data');
    requireRows(settings.k, source.rows);
    const work = (scope: Scope): Work<KmeansResult | SparseKmeansResult> =>
      isSparseSource(source)
        ? fitSparse(scope, source, settings)
        : fitDense(scope, source, settings);
    return { options: settings, work };
  },
) as MethodByForm<MiniBatchOptions, KmeansResult, SparseKmeansResult>;

// The stages of an approximate fit: prefixes, cells among them, and a result in all the columns.

import type { Dataset } from '../../core/data/dataset.js';
import { allocateFor } from '../../core/data/dense.js';
import { searchApproximately } from '../../kmeans/cells/neighbors.js';
import { chooseProjection } from '../../kmeans/cells/projection.js';
import { countComparisons, trainCells, usualIterations } from '../../kmeans/cells/train.js';
import { type Fit, denseAttempt, runFit } from '../../kmeans/fit.js';
import type { LloydOutcome } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { placePlusPlus } from '../../kmeans/seeding/index.js';
import { auto } from '../../kmeans/strategies/auto.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { finishFit } from './finish.js';
import type { ApproximateSettings } from './options.js';
import { type Rows, TOO_MANY_ROWS } from './rows.js';

/** Under these sizes the exact fit is as quick: k, k for the few columns of a kd-tree, and the rows. */
const LEAST_K = 100;
const LEAST_TREE_K = 512;
const MOST_TREE_COLS = 4;
const LEAST_ROWS = 10_000;

/** The share of the true nearest centres that each centre's list should hold. */
const LIST_RECALL = 0.8;

/** The shares of the progress that end with the prefixes, and with the training. */
const PROJECTED = 0.15;
const TRAINED = 0.6;

/** Bytes of Wasm memory. */
export interface Limits {
  /** An array up to this size is copied whole, and so are batches where that is of use. */
  heldBytes: number;
  windowBytes: number;
  prefixBytes: number;
}

export const LIMITS: Limits = { heldBytes: 2 ** 30, windowBytes: 2 ** 26, prefixBytes: 768e6 };

function isSmall({ rows, cols }: Dataset, k: number): boolean {
  return k < (cols <= MOST_TREE_COLS ? LEAST_TREE_K : LEAST_K) || rows < LEAST_ROWS;
}

/** What `kmeans` or `sphericalKmeans` does by default. */
function* fitExactly(
  scope: Scope,
  data: Dataset,
  settings: ApproximateSettings,
): Work<Fit<Float64Array>> {
  const cosine = settings.metric === 'cosine';
  const plan = {
    ...settings,
    init: 'k-means++',
    restarts: 1,
    maxIterations: settings.maxIterations ?? 300,
  };
  const problem = new DenseProblem(scope, data, settings.k, Number(cosine));
  problem.means.state.set('unit', cosine);
  const strategy = yield* auto(problem, plan);
  return yield* runFit(problem, denseAttempt(problem, strategy, placePlusPlus), strategy, plan);
}

/** The rows' prefixes, unless the whole rows are better and there is room for them. */
function* projectRows(
  scope: Scope,
  rows: Rows,
  { k, effort, metric }: ApproximateSettings,
  limits: Limits & { fits: boolean },
): Work<Dataset | undefined> {
  const { rows: count, cols, weights, summary } = rows.data;
  const reservoir = yield* rows.sample();
  if (!reservoir) return undefined;
  const projection = yield* chooseProjection(scope, cols, {
    rows: count,
    largest: summary.largest,
    reservoir,
    k,
    comparisons: countComparisons(cols, { k, effort }),
    effort,
    cosine: metric === 'cosine',
    bytes: limits.prefixBytes,
    isNeeded: !limits.fits,
  });
  if (!projection) return undefined;
  const shape = { name: 'The leading components of data', rows: count, cols: projection.length };
  const prefixes = allocateFor(scope, shape, false, TOO_MANY_ROWS);
  yield* rows.read(function* (window, first) {
    yield* projection.apply(window, prefixes, first);
    scope.report('projecting', 0, (PROJECTED * (first + window.fields.rows)) / count);
  });
  return yield* datasetOf(scope, prefixes, weights);
}

function* train(
  scope: Scope,
  data: Dataset,
  settings: ApproximateSettings,
  random: Random,
): Work<LloydOutcome & { labels: Int32Array }> {
  const { k, effort, tolerance, maxIterations = usualIterations(effort) } = settings;
  if (k === 1) return { labels: new Int32Array(data.rows), iterations: 1, converged: true };
  const { problem, ...outcome } = yield* trainCells(scope, data, {
    k,
    effort,
    maxIterations,
    tolerance,
    cosine: settings.metric === 'cosine',
    random,
    link: (centres, count) =>
      searchApproximately(scope, centres, centres, { k: count, recall: LIST_RECALL, random }),
    report: (phase, iteration, fraction) =>
      scope.report(phase, iteration, PROJECTED + (TRAINED - PROJECTED) * fraction),
  });
  return { ...outcome, labels: problem.labels.load() };
}

/** The fit by distance. For cosines that is among unit rows. */
export function* fitRows(
  scope: Scope,
  given: Rows,
  settings: ApproximateSettings,
  random: Random,
  limits: Limits,
): Work<Fit<Float64Array>> {
  const { k, exactLabels } = settings;
  const { rows: count, cols, wide } = given.data.matrix.fields;
  const fits = given.isHeld || count * cols * (wide ? 8 : 4) <= limits.heldBytes;
  if (fits && isSmall(given.data, k))
    return yield* fitExactly(scope, (yield* given.hold()).data, settings);
  const release = scope.mark();
  const training =
    (yield* projectRows(scope, given, settings, { ...limits, fits })) ?? (yield* given.hold()).data;
  const { labels, iterations, converged } = yield* train(scope, training, settings, random);
  release();
  const { refilled, ...fit } = yield* finishFit(scope, given, labels, {
    k,
    exactLabels,
    cosine: settings.metric === 'cosine',
    report: (phase, fraction) =>
      scope.report(phase, iterations, TRAINED + (1 - TRAINED) * fraction),
  });
  const stats = {
    algorithm: 'nearby',
    threads: scope.threadsUsed,
    distances: scope.counted('distances'),
    trainedColumns: training.cols,
  };
  scope.report('done', iterations, 1);
  return { ...fit, iterations, converged: converged && !refilled, stats };
}

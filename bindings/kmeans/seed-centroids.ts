import { loadDataset } from '../core/data/dataset.js';
import { toRows, valuesOf } from '../core/data/dense.js';
import {
  type Data,
  type MethodByForm,
  describeData,
  isSparseSource,
} from '../core/data/either-form.js';
import { type FitOptions, fitRules } from '../core/data/fit-options.js';
import { type DenseSource, requireRows } from '../core/data/input.js';
import { loadSparseDataset } from '../core/data/sparse-dataset.js';
import type { CsrMatrix, SparseSource } from '../core/data/sparse-input.js';
import { readSparse } from '../core/data/sparse.js';
import { Random } from '../core/linalg/random.js';
import { defineMethod } from '../core/runtime/driver.js';
import type { Work } from '../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  oneOf,
  wholeNumber,
  withDefault,
} from '../core/runtime/options.js';
import type { Scope } from '../core/runtime/scope.js';
import { chooseFor, denseAttempt } from './fit.js';
import { type Reporter, runLloyd, stopRule } from './lloyd.js';
import { DenseProblem } from './problem.js';
import { type KmeansInit, SEEDERS } from './seeding/index.js';
import { type SeederOptions, seederRules } from './seeding/options.js';
import { SparseProblem } from './sparse/problem.js';
import { SPARSE_SEEDERS } from './sparse/seeding.js';
import { auto } from './strategies/auto.js';

/** `maxIterations` and `tolerance` are for the fits that decide between the starts of 'kd-density'. */
export interface SeedCentroidsOptions extends FitOptions, SeederOptions {
  /** The number of centres. */
  k: number;
  /** How to choose them. Default 'k-means++'. */
  init?: KmeansInit | undefined;
}

function seedingRules() {
  return {
    k: wholeNumber(1),
    init: withDefault(oneOf(Object.keys(SEEDERS) as KmeansInit[]), 'k-means++'),
    ...seederRules(),
    ...fitRules(),
  };
}

type Settings = Checked<ReturnType<typeof seedingRules>>;

/** The first of the starts from which Lloyd's loop ends lowest. */
function* bestStart(
  problem: DenseProblem,
  starts: Float64Array[],
  { maxIterations, tolerance }: Settings,
): Work<Float64Array> {
  const { scope, data, means } = problem;
  const strategy = yield* auto(problem, { maxIterations });
  const attempt = denseAttempt(problem, strategy, means.centres);
  const stop = stopRule(data, { k: problem.k, maxIterations, tolerance });
  const inertias: number[] = [];
  for (const start of starts) {
    valuesOf(scope, means.centres).set(start);
    yield* runLloyd(attempt.steps, stop, (iteration) => scope.report('iterating', iteration, 0));
    inertias.push(yield* attempt.measureInertia());
  }
  return starts[inertias.indexOf(Math.min(...inertias))];
}

function* seedDense(
  scope: Scope,
  source: DenseSource,
  settings: Settings,
  report: Reporter,
): Work<number[][]> {
  const { k, init, seed, weights } = settings;
  const problem = new DenseProblem(scope, yield* loadDataset(scope, source, weights), k);
  const starts = yield* SEEDERS[init](problem, new Random(seed), report, settings);
  const centres =
    starts && starts.length > 1
      ? yield* bestStart(problem, starts, settings)
      : (valuesOf(scope, problem.means.centres) as Float64Array);
  return toRows(centres, source.cols);
}

function* seedSparse(
  scope: Scope,
  source: SparseSource,
  settings: Settings,
  report: Reporter,
): Work<CsrMatrix> {
  const { k, init, seed, weights } = settings;
  const seeder = chooseFor('sparse', 'init', init, SPARSE_SEEDERS);
  const data = yield* loadSparseDataset(scope, source, weights, {});
  const { largest } = data.summary;
  const problem = yield* SparseProblem.open(scope, data, k, { cosine: false, largest });
  const rows = yield* seeder(problem, new Random(seed), report, settings);
  yield* problem.placeCentres(data.matrix, rows);
  return readSparse(scope, problem.centres, data);
}

/** The centres that `kmeans` starts from, given the same options. */
export const seedCentroids = /* @__PURE__ */ defineMethod(
  (data: Data, options: SeedCentroidsOptions) => {
    const settings = checkOptions('seedCentroids', options, seedingRules());
    const source = describeData(data, 'data');
    requireRows(settings.k, source.rows);
    function* work(scope: Scope): Work<number[][] | CsrMatrix> {
      const report: Reporter = (count, fraction) => scope.report('seeding', count, fraction);
      const centres = isSparseSource(source)
        ? yield* seedSparse(scope, source, settings, report)
        : yield* seedDense(scope, source, settings, report);
      scope.report('done', settings.k, 1);
      return centres;
    }
    return { options: settings, work };
  },
) as MethodByForm<SeedCentroidsOptions, number[][], CsrMatrix>;

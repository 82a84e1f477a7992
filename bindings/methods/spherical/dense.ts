import { copyAsDense } from '../../core/data/either-form.js';
import type { DenseSource } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import {
  type Fit,
  type DenseSeeder,
  denseAttempt,
  describeCentres,
  runFit,
} from '../../kmeans/fit.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { denseChainSpace } from '../../kmeans/seeding/afk-mc2.js';
import { placeOnRows } from '../../kmeans/seeding/index.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { SphericalSettings } from './options.js';
import { SPHERICAL_SEEDERS, type SphericalInit } from './seeding.js';
import { DENSE_COSINE_STRATEGIES } from './strategies.js';
import {
  asCosineFit,
  copyForCosines,
  normalizeDense,
  refuseZeroCentres,
  unitDatasetOf,
} from '../../core/data/unit-rows.js';

function seeder(init: SphericalInit, settings: SphericalSettings): DenseSeeder {
  return function* (problem, random, report) {
    const rows = yield* SPHERICAL_SEEDERS[init](denseChainSpace(problem), random, report, settings);
    yield* placeOnRows(problem, rows);
  };
}

export function* fitDenseCosine(
  scope: Scope,
  source: DenseSource,
  settings: SphericalSettings,
): Work<Fit<Float64Array>> {
  const { rows, cols } = source;
  const { k, init } = settings;
  const start =
    typeof init === 'string'
      ? seeder(init, settings)
      : copyAsDense(scope, describeCentres(init, k, cols));
  const givenWeights = copyWeights(scope, settings.weights, rows);
  const data = yield* unitDatasetOf(scope, copyForCosines(scope, source), givenWeights);
  if (typeof start === 'object') {
    refuseZeroCentres(yield* normalizeDense(scope, start));
    yield* summarize(scope, start, 'init');
  }

  const problem = new DenseProblem(scope, data, k, 1);
  problem.means.state.set('unit', true);
  const strategy = yield* DENSE_COSINE_STRATEGIES[settings.algorithm](problem, settings);
  const fit = yield* runFit(problem, denseAttempt(problem, strategy, start), strategy, settings);
  return asCosineFit(fit, data);
}

// Hamerly's k-means on the rows of an embedding.

import type { DenseMatrix } from '../../core/data/dense.js';
import { summarize } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import { drawByDistance } from '../../generated/spectral.js';
import { type Fit, denseAttempt, runFit } from '../../kmeans/fit.js';
import type { Reporter } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { placeOnRows } from '../../kmeans/seeding/index.js';
import { seedPlusPlus } from '../../kmeans/seeding/plus-plus.js';
import { denseSeedSpace } from '../../kmeans/seeding/dense-potential.js';
import { hamerly } from '../../kmeans/strategies/hamerly.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { SpectralSettings } from './options.js';

/** The seeding of Horne and others: one draw for each seed, by distance and not by its square. */
export function* seedByDistance(problem: DenseProblem, random: Random): Work<Int32Array> {
  const { scope, data, k } = problem;
  const seeds = new Int32Array(k).fill(random.below(data.rows));
  const { slots, closest, accept, compare, release } = yield* denseSeedSpace(problem).open(
    seeds[0],
    1,
  );
  for (let count = 1; count < k; count++) {
    yield accept(count);
    const drawn = scope.call(drawByDistance, closest, data.rows, random.uniform());
    if (drawn < 0) break;
    seeds[count] = slots.view()[0] = drawn;
    yield* compare();
  }
  release();
  return seeds;
}

export function* partition(
  scope: Scope,
  matrix: DenseMatrix,
  settings: SpectralSettings,
): Work<Fit<Float64Array>> {
  const { rows, cols } = matrix.fields;
  const weights = copyWeights(scope, undefined, rows);
  const summary = yield* summarize(scope, matrix, 'the embedding', weights);
  const problem = new DenseProblem(scope, { matrix, rows, cols, weights, summary }, settings.k);
  const strategy = yield* hamerly(problem);
  const draw = settings.seedPower === 1 ? seedByDistance : seedPlusPlus;
  function* seed(_: DenseProblem, random: Random, report: Reporter): Work {
    yield* placeOnRows(problem, yield* draw(problem, random, report));
  }
  const attempt = denseAttempt(problem, strategy, seed);
  return yield* runFit(problem, attempt, strategy, { ...settings, init: 'drawn' });
}

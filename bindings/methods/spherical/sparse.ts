import { type Source, copyAsSparse } from '../../core/data/either-form.js';
import { compactColumns } from '../../core/data/sparse-columns.js';
import { summarizeSparse } from '../../core/data/sparse-dataset.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { SparseMatrix } from '../../core/data/sparse.js';
import { copyWeights } from '../../core/data/weights.js';
import { type Fit, chooseFor, describeCentres, runFit } from '../../kmeans/fit.js';
import { type SparseSeeder, sparseAttempt } from '../../kmeans/sparse/attempt.js';
import { SparseProblem } from '../../kmeans/sparse/problem.js';
import { sparseChainSpace } from '../../kmeans/sparse/seeding.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { SphericalSettings } from './options.js';
import { SPHERICAL_SEEDERS } from './seeding.js';
import { SPARSE_COSINE_STRATEGIES } from './strategies.js';
import { normalizeSparse, refuseZeroCentres, withoutZeroRows } from '../../core/data/unit-rows.js';

export function* fitSparseCosine(
  scope: Scope,
  source: Source,
  settings: SphericalSettings,
): Work<Fit<CsrMatrix>> {
  const { name, rows, cols } = source;
  const { k, init, algorithm } = settings;
  const makeStrategy = chooseFor('sparse', 'algorithm', algorithm, SPARSE_COSINE_STRATEGIES);
  const start: SparseMatrix | SparseSeeder =
    typeof init === 'string'
      ? (problem, random, report) =>
          SPHERICAL_SEEDERS[init](sparseChainSpace(problem), random, report, settings)
      : copyAsSparse(scope, describeCentres(init, k, cols), true);
  const given = typeof start === 'object' && start;
  const givenWeights = copyWeights(scope, settings.weights, rows);
  const matrix = copyAsSparse(scope, source, true);
  const { zeroRows, ...range } = yield* normalizeSparse(scope, matrix, name);
  const [weights, zeroWeight] = withoutZeroRows(scope, givenWeights, rows, zeroRows);
  if (given) refuseZeroCentres((yield* normalizeSparse(scope, given, 'init')).zeroRows);
  const columns = yield* compactColumns(scope, given ? [matrix, given] : [matrix]);
  const summary = yield* summarizeSparse(scope, matrix, weights, range, cols);

  const data = { matrix, rows, cols, columns, weights, summary };
  const problem = yield* SparseProblem.open(scope, data, k, { cosine: true, largest: 1 });
  const strategy = yield* makeStrategy(problem, settings);
  const fit = yield* runFit(problem, sparseAttempt(problem, strategy, start), strategy, settings);
  return { ...fit, inertia: fit.inertia / 2 + zeroWeight };
}

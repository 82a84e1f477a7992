import { copyAsSparse } from '../../core/data/either-form.js';
import { checkSparse, loadSparseDataset } from '../../core/data/sparse-dataset.js';
import type { SparseSource } from '../../core/data/sparse-input.js';
import {
  type Clustering,
  type SparseCentroidModel,
  sparseCentroidModel,
} from '../../core/model/centroid-model.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { chooseFor, describeCentres, runFit } from '../fit.js';
import type { KmeansSettings } from '../options.js';
import { warnOfFit } from '../../core/model/warnings.js';
import { sparseAttempt } from './attempt.js';
import { SparseProblem } from './problem.js';
import { SPARSE_SEEDERS } from './seeding.js';
import { SPARSE_STRATEGIES } from './strategies.js';

export type SparseKmeansResult = SparseCentroidModel & Clustering;

export function* fitSparse(
  scope: Scope,
  source: SparseSource,
  settings: KmeansSettings,
): Work<SparseKmeansResult> {
  const { k, init } = settings;
  const makeStrategy = chooseFor('sparse', 'algorithm', settings.algorithm, SPARSE_STRATEGIES);
  const start =
    typeof init === 'string'
      ? chooseFor('sparse', 'init', init, SPARSE_SEEDERS)
      : copyAsSparse(scope, describeCentres(init, k, source.cols));
  const given = typeof start === 'object' && start;
  const data = yield* loadSparseDataset(
    scope,
    source,
    settings.weights,
    given ? { init: given } : {},
  );
  const largestCentre = given ? (yield* checkSparse(scope, given, 'init')).largest : 0;
  const largest = Math.max(data.summary.largest, largestCentre);
  const problem = yield* SparseProblem.open(scope, data, k, { cosine: false, largest });
  const strategy = yield* makeStrategy(problem, settings);
  const attempt = sparseAttempt(problem, strategy, start, settings);
  const { labels, stats, ...fit } = yield* runFit(problem, attempt, strategy, settings);
  const model = sparseCentroidModel('sparse-kmeans', fit.centres, fit);
  return Object.assign(model, { labels, stats, warnings: warnOfFit(model, data.weights.total) });
}

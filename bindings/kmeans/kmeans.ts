import {
  type Data,
  type MethodByForm,
  type Source,
  copyAsDense,
  describeData,
  isSparseSource,
} from '../core/data/either-form.js';
import { type DenseSource, requireRows } from '../core/data/input.js';
import {
  type CentroidModel,
  type Clustering,
  centroidModel,
} from '../core/model/centroid-model.js';
import { defineMethod } from '../core/runtime/driver.js';
import { CentroidalError } from '../core/runtime/errors.js';
import type { Work } from '../core/runtime/job.js';
import { checkOptions } from '../core/runtime/options.js';
import type { Scope } from '../core/runtime/scope.js';
import { requireShape } from '../core/cosine-transform/shape.js';
import { warnOfFit } from '../core/model/warnings.js';
import { chooseFor, denseAttempt, describeCentres, runFit } from './fit.js';
import { type KmeansOptions, type KmeansSettings, kmeansRules } from './options.js';
import { loadProblem } from './problem.js';
import { refining } from './refine/refining.js';
import { SEEDERS } from './seeding/index.js';
import { type SparseKmeansResult, fitSparse } from './sparse/fit.js';
import { STRATEGIES } from './strategies/index.js';

export type KmeansResult = CentroidModel & Clustering;

function* fitDense(
  scope: Scope,
  source: DenseSource,
  settings: KmeansSettings,
): Work<KmeansResult> {
  const { k, init } = settings;
  const makeStrategy = chooseFor('dense', 'algorithm', settings.algorithm, STRATEGIES);
  const start =
    typeof init === 'string'
      ? SEEDERS[init]
      : copyAsDense(scope, describeCentres(init, k, source.cols));
  const given = typeof start === 'object' ? start : undefined;
  const problem = yield* loadProblem(scope, source, settings, given);
  const strategy = yield* makeStrategy(problem, settings);
  const attempt = denseAttempt(problem, strategy, start, settings);
  if (settings.refine) {
    attempt.refine = refining(settings.refine, problem, strategy, (other) =>
      makeStrategy(other, settings),
    );
  }
  const fit = yield* runFit(problem, attempt, strategy, settings);
  const { labels, stats } = fit;
  const model = centroidModel('kmeans', fit.centres, source.cols, fit);
  return Object.assign(model, {
    labels,
    stats,
    warnings: warnOfFit(model, problem.data.weights.total),
  });
}

export function fitKmeans(
  scope: Scope,
  source: Source,
  settings: KmeansSettings,
): Work<KmeansResult | SparseKmeansResult> {
  return isSparseSource(source)
    ? fitSparse(scope, source, settings)
    : fitDense(scope, source, settings);
}

let rules: ReturnType<typeof kmeansRules> | undefined;

/** Exact k-means: the labels of float64 Lloyd from the same start, whichever algorithm runs. */
export const kmeans = /* @__PURE__ */ defineMethod((data: Data, options: KmeansOptions) => {
  const settings = checkOptions('kmeans', options, (rules ??= kmeansRules()));
  const source = describeData(data, 'data');
  requireRows(settings.k, source.rows);
  requireShape(settings.shape, source.cols);
  if (settings.refine && isSparseSource(source)) {
    throw new CentroidalError(
      'UNSUPPORTED_INPUT',
      'Option refine needs dense data. For sparse data, use restarts.',
    );
  }
  return { options: settings, work: (scope) => fitKmeans(scope, source, settings) };
}) as MethodByForm<KmeansOptions, KmeansResult, SparseKmeansResult>;

import {
  type Data,
  type MethodByForm,
  type Source,
  describeData,
  isSparseSource,
  scatterRows,
} from '../../core/data/either-form.js';
import { type DenseSource, requireRows } from '../../core/data/input.js';
import type { Fit } from '../../kmeans/fit.js';
import type { KmeansResult } from '../../kmeans/kmeans.js';
import type { SparseKmeansResult } from '../../kmeans/sparse/fit.js';
import { centroidModel, sparseCentroidModel } from '../../core/model/centroid-model.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { COSINE } from '../../core/distance/cosine.js';
import { warnOfFit } from '../../core/model/warnings.js';
import { fitDenseCosine } from './dense.js';
import { type SphericalKmeansOptions, type SphericalSettings, sphericalRules } from './options.js';
import { fitSparseCosine } from './sparse.js';
import { DENSE_COSINE_STRATEGIES } from './strategies.js';

function* fitDenseRows(
  scope: Scope,
  source: DenseSource,
  settings: SphericalSettings,
): Work<Fit<Float64Array>> {
  if (settings.algorithm in DENSE_COSINE_STRATEGIES) {
    return yield* fitDenseCosine(scope, source, settings);
  }
  const fit = yield* fitSparseCosine(scope, source, settings);
  const centres = new Float64Array(settings.k * source.cols);
  scatterRows(fit.centres, centres);
  return { ...fit, centres };
}

function* fitRows(
  scope: Scope,
  source: Source,
  settings: SphericalSettings,
): Work<KmeansResult | SparseKmeansResult> {
  if (isSparseSource(source)) {
    const { labels, stats, ...fit } = yield* fitSparseCosine(scope, source, settings);
    const model = sparseCentroidModel('sparse-spherical-kmeans', fit.centres, fit, COSINE);
    return Object.assign(model, { labels, stats, warnings: warnOfFit(fit) });
  }
  const { labels, stats, ...fit } = yield* fitDenseRows(scope, source, settings);
  const model = centroidModel('spherical-kmeans', fit.centres, source.cols, fit, COSINE);
  return Object.assign(model, { labels, stats, warnings: warnOfFit(fit) });
}

/**
 * Exact k-means by cosine: rows are grouped by direction, and centres have unit length. A row of
 * zeros has cosine 0 with every centre, so it gets label 0, moves no centre and is never a seed.
 */
export const sphericalKmeans = /* @__PURE__ */ defineMethod(
  (data: Data, options: SphericalKmeansOptions) => {
    const settings = checkOptions('sphericalKmeans', options, sphericalRules());
    const source = describeData(data, 'data');
    requireRows(settings.k, source.rows);
    return { options: settings, work: (scope) => fitRows(scope, source, settings) };
  },
) as MethodByForm<SphericalKmeansOptions, KmeansResult, SparseKmeansResult>;

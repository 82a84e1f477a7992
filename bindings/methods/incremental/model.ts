// Centres that label new rows in the norm that they were fitted in.

import { copyDense } from '../../core/data/dense.js';
import type { DenseSource } from '../../core/data/input.js';
import { checkSparse } from '../../core/data/sparse-dataset.js';
import { summarize } from '../../core/data/summary.js';
import type { Metric } from '../../core/distance/metric.js';
import {
  type CentroidModel,
  type FitSummary,
  centroidModel,
} from '../../core/model/centroid-model.js';
import { readMatrix, readSummary } from '../../core/model/fields.js';
import type { SavedForm } from '../../core/model/model.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { Assigner } from './assigner.js';
import { type Norm, type Points, makePoints, measureFrom } from './points.js';

export interface NormModel extends CentroidModel {
  /** The norm of `inertia`, `predict` and `transform`. */
  norm: Norm;
}

function* loadPoints(scope: Scope, source: DenseSource, norm: Norm): Work<Points> {
  const matrix = copyDense(scope, source);
  yield* summarize(scope, matrix, source.name);
  return yield* makePoints(scope, matrix, norm);
}

/** Dense rows go through the kernels of the fit, so that even ties fall the same way. */
function metricOf(norm: Norm): Metric {
  return {
    cosine: false,
    prepare(scope, matrix, name) {
      if (norm === 'l2') return checkSparse(scope, matrix, name);
      const message = `${name} is sparse (CSR), but must be dense for a model in the norm '${norm}'.`;
      throw new CentroidalError('UNSUPPORTED_INPUT', message);
    },
    *label(scope, source, centres) {
      const assigner = new Assigner(scope, yield* loadPoints(scope, source, norm));
      if (source.rows > 0) yield* assigner.assign(centres.values);
      return assigner.readLabels();
    },
    *measure(scope, source, centres) {
      const distances = yield* measureFrom(scope, yield* loadPoints(scope, source, norm), centres);
      scope.report('done', 0, 1);
      return distances;
    },
  };
}

export function normModel(
  norm: Norm,
  centres: Float64Array,
  cols: number,
  fit: FitSummary,
): NormModel {
  const model = centroidModel(`incremental-${norm}`, centres, cols, fit, metricOf(norm));
  return Object.assign(model, { norm });
}

export function readNormModel(saved: SavedForm, norm: Norm): NormModel {
  const [centres, cols] = readMatrix(saved, 'centroids');
  return normModel(norm, centres, cols, readSummary(saved, centres.length / cols));
}

// Centres in all columns, which new rows are compared with in the selected columns alone.

import { takeColumns } from '../../core/data/columns.js';
import { type DenseMatrix, copyDense, storeMatrix } from '../../core/data/dense.js';
import { type DenseSource, isCount } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import type { Metric } from '../../core/distance/metric.js';
import { labelRows } from '../../core/distance/nearest.js';
import { measureDistances } from '../../core/distance/pairwise.js';
import {
  type CentroidModel,
  type FitSummary,
  centroidModel,
} from '../../core/model/centroid-model.js';
import { readField, readMatrix, readSummary } from '../../core/model/fields.js';
import { SAVED_FORM, type SavedForm, makeModel } from '../../core/model/model.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export interface SelectionModel extends CentroidModel {
  /** The selected columns, in rising order. `predict` and `transform` take whole rows and use these. */
  columns: number[];
}

function metricOn(columns: number[]): Metric {
  function* narrow(
    scope: Scope,
    source: DenseSource,
    centres: DenseMatrix,
  ): Work<[DenseMatrix, DenseMatrix]> {
    const matrix = copyDense(scope, source);
    yield* summarize(scope, matrix, source.name);
    return [
      yield* takeColumns(scope, matrix, columns),
      yield* takeColumns(scope, centres, columns),
    ];
  }
  return {
    cosine: false,
    prepare() {
      throw new CentroidalError(
        'UNSUPPORTED_INPUT',
        'data is sparse (CSR), but must be dense here.',
      );
    },
    *label(scope, source, { values, cols }) {
      const centres = storeMatrix(scope, values, cols);
      const labels = yield* labelRows(scope, ...(yield* narrow(scope, source, centres)));
      return labels.load();
    },
    *measure(scope, source, centres) {
      return yield* measureDistances(scope, ...(yield* narrow(scope, source, centres)));
    },
  };
}

export function selectionModel(
  centres: Float64Array,
  cols: number,
  columns: number[],
  fit: FitSummary,
): SelectionModel {
  const model = centroidModel('selected-features', centres, cols, fit, metricOn(columns));
  const { predict, transform, [SAVED_FORM]: savedForm, ...fields } = model;
  return makeModel({ ...fields, columns: [...columns] }, { predict, transform }, () => ({
    ...savedForm(),
    columns: [...columns],
  }));
}

export function readSelectionModel(saved: SavedForm): SelectionModel {
  const [centres, cols] = readMatrix(saved, 'centroids');
  const columns = readField<number[]>(
    saved,
    'columns',
    `rising indices below ${cols}`,
    (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every((j, i) => isCount(j) && j < cols && (i === 0 || j > value[i - 1])),
  );
  return selectionModel(centres, cols, columns, readSummary(saved, centres.length / cols));
}

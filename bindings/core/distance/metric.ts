// How a model compares new rows with its centres.

import { type DenseMatrix, copyDense } from '../data/dense.js';
import type { DenseSource, FlatMatrix } from '../data/input.js';
import { checkSparse } from '../data/sparse-dataset.js';
import type { SparseMatrix, ValueRange } from '../data/sparse.js';
import { summarize } from '../data/summary.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { type ModelCentres, labelByModel } from './model-centres.js';
import { measureDistances } from './pairwise.js';

export interface Metric {
  /** Whether rows are scaled to unit length, for which sparse ones are copied as float64. */
  cosine: boolean;
  /** Checks a fresh copy of sparse rows, and readies it for comparing. */
  prepare(scope: Scope, matrix: SparseMatrix, name: string): Work<ValueRange>;
  /** The nearest centre of each dense row, and its distances to all. */
  label(scope: Scope, source: DenseSource, centres: ModelCentres): Work<Int32Array>;
  measure(scope: Scope, source: DenseSource, centres: DenseMatrix): Work<FlatMatrix>;
}

export const EUCLIDEAN: Metric = {
  cosine: false,
  prepare: checkSparse,
  label: (scope, source, centres) => labelByModel(scope, copyDense(scope, source), centres),
  *measure(scope, source, centres) {
    const matrix = copyDense(scope, source);
    yield* summarize(scope, matrix, source.name);
    return yield* measureDistances(scope, matrix, centres);
  },
};

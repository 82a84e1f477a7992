import { loadDataset } from '../data/dataset.js';
import type { DenseMatrix } from '../data/dense.js';
import { type Source, isSparseSource } from '../data/either-form.js';
import { loadSparseDataset } from '../data/sparse-dataset.js';
import type { SparseMatrix } from '../data/sparse.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Form } from './tree.js';

export interface LoadedRows extends Form {
  matrix: DenseMatrix | SparseMatrix;
}

/** Copies the caller's rows before its first yield. */
export function loadRows(scope: Scope, source: Source): Work<LoadedRows> {
  return isSparseSource(source) ? loadSparseDataset(scope, source) : loadDataset(scope, source);
}

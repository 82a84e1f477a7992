import { loadDataset } from '../../core/data/dataset.js';
import type { DenseMatrix } from '../../core/data/dense.js';
import { type Source, isSparseSource } from '../../core/data/either-form.js';
import { loadSparseDataset } from '../../core/data/sparse-dataset.js';
import type { SparseMatrix } from '../../core/data/sparse.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Form } from './tree.js';

export interface LoadedRows extends Form {
  matrix: DenseMatrix | SparseMatrix;
}

/** Copies the caller's rows before its first yield. */
export function loadRows(scope: Scope, source: Source): Work<LoadedRows> {
  return isSparseSource(source) ? loadSparseDataset(scope, source) : loadDataset(scope, source);
}

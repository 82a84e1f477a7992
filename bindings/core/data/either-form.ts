// For calls that take both dense and sparse rows, and for passing from one form to the other.

import { listEntries } from '../../generated/csr.js';
import { SparseMatrix as Layout } from '../../generated/structs.js';
import { drain } from '../runtime/driver.js';
import type { Scope } from '../runtime/scope.js';
import { type DenseMatrix, allocateMatrix, copyDense, copyWide, valuesOf } from './dense.js';
import { type DenseData, type DenseSource, describeDense, isSparse } from './input.js';
import {
  type CsrMatrix,
  type SparseData,
  type SparseSource,
  describeSparse,
} from './sparse-input.js';
import {
  SLICE_ENTRIES,
  type SparseMatrix,
  canonicalize,
  copySparse,
  countEntries,
  viewSparse,
} from './sparse.js';

export type Data = DenseData | SparseData;
export type Source = DenseSource | SparseSource;

interface CallsByForm<Options, Dense, Sparse> {
  (data: SparseData, options: Options): Sparse;
  (data: DenseData, options: Options): Dense;
  (data: Data, options: Options): Dense | Sparse;
}

/** A method whose result follows the form of its data. */
export interface MethodByForm<Options, Dense, Sparse> extends CallsByForm<Options, Dense, Sparse> {
  /** The same call and the same answer, returning to the event loop every few milliseconds. */
  async: CallsByForm<Options, Promise<Dense>, Promise<Sparse>>;
}

export function describeData(data: unknown, name: string, width?: number): Source {
  return isSparse(data) ? describeSparse(data, name, width) : describeDense(data, name, width);
}

export function isSparseSource(source: Source): source is SparseSource {
  return 'indptr' in source;
}

/** As `copySparse`, for rows of either form. */
export function copyAsSparse(scope: Scope, source: Source, alwaysWide = false): SparseMatrix {
  if (isSparseSource(source)) return copySparse(scope, source, alwaysWide);
  const dense = (alwaysWide ? copyWide : copyDense)(scope, source);
  const { rows, cols, wide } = dense.fields;
  const indptr = scope.zeroed(Int32Array, rows + 1);
  const sparse = scope.struct(Layout, { data: 0, indices: 0, indptr, rows, cols, wide });
  const step = Math.ceil(SLICE_ENTRIES / cols);
  const list = () => {
    for (let begin = 0; begin < rows; begin += step) {
      scope.call(listEntries, dense, sparse, begin, Math.min(begin + step, rows));
    }
  };
  list();
  // No entry moves to a later place, so the values can stay where they are.
  sparse.set('data', dense.fields.data);
  sparse.set('indices', scope.array(Int32Array, countEntries(scope, sparse) + 1));
  list();
  return sparse;
}

/** Writes canonical sparse rows over row-major `values`. */
export function scatterRows(
  { data, indices, indptr, rows, cols }: CsrMatrix<Float32Array | Float64Array>,
  values: Float32Array | Float64Array,
): void {
  values.fill(0);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) values[row * cols + indices[p]] = data[p];
  }
}

/** As `copyWide`, for a few rows of either form, such as centres. */
export function copyAsDense(scope: Scope, source: Source): DenseMatrix {
  if (!isSparseSource(source)) return copyWide(scope, source);
  const dense = allocateMatrix(scope, source.rows, source.cols);
  const sparse = copySparse(scope, source);
  drain(scope, canonicalize(scope, sparse, source.name));
  scatterRows(viewSparse(scope, sparse), valuesOf(scope, dense));
  return dense;
}

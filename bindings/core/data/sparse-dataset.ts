import { addColumnMoments } from '../../generated/csr.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { requireScale } from './dataset.js';
import type { Numbers } from './input.js';
import { compactColumns } from './sparse-columns.js';
import { type SparseSource, rowOfEntry } from './sparse-input.js';
import {
  type SparseMatrix,
  type ValueRange,
  canonicalize,
  copySparse,
  countEntries,
  inRowSlices,
  viewSparse,
} from './sparse.js';
import { type Summary, tooLarge } from './summary.js';
import { type Weights, copyWeights } from './weights.js';

/** Sparse rows to fit: copied, canonical, narrowed to the columns in use, weighed and summarised. */
export interface SparseDataset {
  /** Its own `cols` is the length of `columns`. */
  matrix: SparseMatrix;
  rows: number;
  /** The caller's width, and the caller's number for each column of `matrix`. */
  cols: number;
  columns: Int32Array;
  weights: Weights;
  /** The mean is over the columns of `matrix`; the variance is averaged over all `cols`. */
  summary: Summary;
}

/** Makes a copy canonical, and refuses it if its squared distances could overflow. */
export function* checkSparse(
  scope: Scope,
  matrix: SparseMatrix,
  name: string,
  totalWeight = 1,
): Work<ValueRange> {
  const range = yield* canonicalize(scope, matrix, name);
  const terms = Math.min(matrix.fields.cols, countEntries(scope, matrix));
  if (Number.isFinite(4 * range.largest ** 2 * terms * Math.max(totalWeight, 1))) return range;
  const { data, indices, indptr } = viewSparse(scope, matrix);
  const entry = data.findIndex((value) => Math.abs(value) === range.largest);
  throw tooLarge(name, rowOfEntry(indptr, entry), indices[entry], data[entry]);
}

/** `width` is the number of columns before any were left out. */
export function* summarizeSparse(
  scope: Scope,
  matrix: SparseMatrix,
  weights: Weights,
  range: ValueRange,
  width: number,
): Work<Summary> {
  const { cols } = matrix.fields;
  const release = scope.mark();
  const sums = scope.zeroed(Float64Array, 4 * cols);
  yield* inRowSlices(scope, matrix, (begin, end) =>
    scope.call(addColumnMoments, matrix, weights.values, begin, end, sums),
  );
  const moments = sums.view();
  const mean = new Float64Array(cols);
  let squares = 0;
  for (let j = 0; j < cols; j++) {
    const weight = moments[4 * j + 1];
    if (weight === 0) continue;
    const offset = moments[4 * j + 2] / weight;
    const entryMean = moments[4 * j] + offset;
    const share = weight / weights.total;
    mean[j] = share * entryMean;
    // The spread among the entries, and that between them and the zeros.
    squares += moments[4 * j + 3] - weight * offset * offset;
    squares += weight * (1 - share) * entryMean * entryMean;
  }
  release();
  return { ...range, mean, variance: Math.max(squares, 0) / weights.total / width };
}

/**
 * Copies the caller's rows and weights before its first yield. `companions` are fresh copies of the
 * same width, such as starting centres: they are checked too, and share the rows' new columns.
 */
export function* loadSparseDataset(
  scope: Scope,
  source: SparseSource,
  givenWeights?: Numbers,
  companions: Record<string, SparseMatrix> = {},
): Work<SparseDataset> {
  const { name, rows, cols } = source;
  const weights = copyWeights(scope, givenWeights, rows);
  const matrix = copySparse(scope, source);
  const range = yield* checkSparse(scope, matrix, name, weights.total);
  requireScale(name, range.largest);
  for (const [otherName, other] of Object.entries(companions)) {
    yield* checkSparse(scope, other, otherName, weights.total);
  }
  const columns = yield* compactColumns(scope, [matrix, ...Object.values(companions)]);
  const summary = yield* summarizeSparse(scope, matrix, weights, range, cols);
  return { matrix, rows, cols, columns, weights, summary };
}

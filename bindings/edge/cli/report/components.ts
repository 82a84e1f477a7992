// A sample of the rows on its two leading principal components.

import { type DenseMatrix, allocateMatrix, valuesOf } from '../../../core/data/dense.js';
import { type CsrMatrix, describeSparse } from '../../../core/data/sparse-input.js';
import { canonicalize, copySparse } from '../../../core/data/sparse.js';
import { blockEigen } from '../../../core/linalg/block-eigen.js';
import { Random } from '../../../core/linalg/random.js';
import { multiplySparse } from '../../../core/linalg/sparse-product.js';
import { drive } from '../../../core/runtime/driver.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type Matrix, csrOf, forEachEntry, isCsr } from '../matrix.js';

/** More points only fill the plot in, and wide rows get fewer. */
const MOST_POINTS = 5000;
const LEAST_POINTS = 500;
const MOST_VALUES = 2e6;

/** A component with less of the variance than this is rounding error. */
const LEAST_SHARE = 1e-12;

export interface Component {
  /** Of the sample's variance. */
  share: number;
  /** One for each row of the sample. */
  scores: number[];
}

/** A uniform sample, and one row of each cluster that it misses. */
export function sampleRows({ data, rows }: Matrix, labels: Int32Array): number[] {
  const affordable = Math.floor((MOST_VALUES * rows) / data.length);
  const count = Math.min(Math.max(affordable, LEAST_POINTS), MOST_POINTS, rows);
  const sample = Array.from(new Random(0).distinct(count, rows));
  const shown = new Set(sample.map((row) => labels[row]));
  labels.forEach((label, row) => {
    if (shown.has(label)) return;
    shown.add(label);
    sample.push(row);
  });
  return sample;
}

/** The rows over the columns that they use, at a scale where squares are safe. */
function gather(matrix: Matrix, sample: number[], isCosine: boolean): CsrMatrix {
  const places = new Map<number, number>();
  const rows = sample.map((row) => {
    let squares = 0;
    if (isCosine) forEachEntry(matrix, row, (_, value) => (squares += value * value));
    const entries = new Map<number, number>();
    forEachEntry(matrix, row, (column, value) => {
      if (!places.has(column)) places.set(column, places.size);
      entries.set(places.get(column) as number, value / (Math.sqrt(squares) || 1));
    });
    return entries;
  });
  const gathered = csrOf(rows, places.size);
  const { data, cols } = gathered;
  // Dense rows far from the origin would lose their spread to cancellation.
  if (!isCsr(matrix)) for (let i = data.length - 1; i >= 0; i--) data[i] -= data[i % cols];
  const largest = data.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return { ...gathered, data: data.map((value) => value / (largest || 1)) };
}

function scatterOf({ data, indices, rows, cols }: CsrMatrix): number {
  const sums = new Float64Array(cols);
  data.forEach((value, p) => (sums[indices[p]] += value));
  const squares = (values: Float64Array) => values.reduce((sum, value) => sum + value * value, 0);
  return squares(data) - squares(sums) / rows;
}

function centreColumns(values: Float32Array | Float64Array, cols: number): void {
  for (let j = 0; j < cols; j++) {
    let sum = 0;
    for (let i = j; i < values.length; i += cols) sum += values[i];
    for (let i = j; i < values.length; i += cols) values[i] -= (sum * cols) / values.length;
  }
}

function* solve(scope: Scope, gathered: CsrMatrix, scatter: number): Work<Component[]> {
  const rows = copySparse(scope, describeSparse(gathered, 'data'), true);
  yield* canonicalize(scope, rows, 'data');
  // Centring the product stands for centring the rows, which would fill in their zeros.
  function* project(block: DenseMatrix): Work<DenseMatrix> {
    const scores = allocateMatrix(scope, gathered.rows, block.fields.cols);
    yield* multiplySparse(scope, rows, block, scores);
    centreColumns(valuesOf(scope, scores), block.fields.cols);
    return scores;
  }
  function* apply(block: DenseMatrix, out: DenseMatrix): Work {
    yield* multiplySparse(scope, rows, yield* project(block), out, { transposeLeft: true });
  }
  const count = Math.min(2, gathered.cols);
  const operator = { size: gathered.cols, cost: 40 * gathered.data.length, apply };
  const { values, vectors } = yield* blockEigen(scope, operator, { count, tolerance: 1e-6 });
  const scores = Array.from(valuesOf(scope, yield* project(vectors)));
  return Array.from(values, (value, axis) => ({
    share: value / scatter,
    scores: scores.filter((_, i) => i % count === axis),
  })).filter(({ share }) => share > LEAST_SHARE);
}

/** Fewer than two if the rows lie on a line. The scores share one arbitrary unit. */
export function leadingComponents(
  matrix: Matrix,
  sample: number[],
  { isCosine = false, threads }: { isCosine?: boolean; threads?: number } = {},
): Component[] {
  const gathered = gather(matrix, sample, isCosine);
  const scatter = scatterOf(gathered);
  if (scatter <= LEAST_SHARE) return [];
  return drive({ options: { threads }, work: (scope) => solve(scope, gathered, scatter) });
}

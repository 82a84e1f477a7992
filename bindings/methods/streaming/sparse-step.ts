// One mini-batch step (Sculley, 2010) on sparse rows. Each centre joins the batch as a row that
// weighs its count, so the ordinary update of sparse k-means gives the running means.

import { pickCsr } from '../../core/data/rows.js';
import type { SparseDataset } from '../../core/data/sparse-dataset.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { copySparse, readSparse, viewSparse } from '../../core/data/sparse.js';
import { stackRows } from '../../core/data/stack.js';
import { copyWeights } from '../../core/data/weights.js';
import { SparseProblem } from '../../kmeans/sparse/problem.js';
import { scan } from '../../kmeans/sparse/scan.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Batch } from './sampler.js';

/** Rows in the columns of `data.matrix`, under the summary of `data`. */
export function datasetOf(
  scope: Scope,
  data: SparseDataset,
  csr: CsrMatrix,
  weights?: Float64Array,
): SparseDataset {
  const matrix = copySparse(scope, { name: 'data', ...csr }, true);
  return { ...data, matrix, rows: csr.rows, weights: copyWeights(scope, weights, csr.rows) };
}

export function pickSparse(scope: Scope, data: SparseDataset, picks: Int32Array): CsrMatrix {
  return pickCsr(viewSparse(scope, data.matrix), picks);
}

/** Puts a problem's centres on the last k rows of `matrix`. */
export function placeOnLastRows(problem: SparseProblem, { matrix, rows }: SparseDataset): Work {
  const { k } = problem;
  return problem.placeCentres(
    matrix,
    new Int32Array(k).map((_, c) => rows - k + c),
  );
}

/**
 * Steps by the `drawn` rows, or else by all the rows, and raises `counts`. The
 * centres are in the columns of `data.matrix`. Returns the problem that has the new ones, whose cost
 * is what the batch adds to the scatter, and their summed squared movement.
 */
export function* stepSparse(
  scope: Scope,
  data: SparseDataset,
  { centres, counts, largest }: { centres: CsrMatrix; counts: Float64Array; largest: number },
  drawn?: Batch,
): Work<{ problem: SparseProblem; shift: number }> {
  const batch = drawn ? pickSparse(scope, data, drawn.picks) : readSparse(scope, data.matrix);
  const [{ rows }, k] = [batch, counts.length];
  yield;
  const stacked = datasetOf(scope, data, yield* stackRows([batch, centres]));
  // The weights are written once the labels are known, so the problem may assume nothing of them.
  const ones = copyWeights(scope, new Float64Array(rows + k).fill(1), rows + k);
  stacked.weights = { ...ones, spread: Infinity };
  const problem = yield* SparseProblem.open(scope, stacked, k, { cosine: false, largest });
  yield* placeOnLastRows(problem, stacked);
  stacked.matrix.set('rows', rows);
  yield* scan(problem, { name: 'lloyd' }).assign(true);
  stacked.matrix.set('rows', rows + k);

  const labels = problem.labels.view();
  const weights = (ones.values as Block<Float64Array>).view();
  const given = drawn ? drawn.weights : data.weights.values?.view();
  if (given) weights.set(given);
  weights.set(counts, rows);
  for (let row = 0; row < rows; row++) counts[labels[row]] += weights[row];
  for (let c = 0; c < k; c++) {
    labels[rows + c] = c;
    // A centre that has never been given a row stays where it is.
    if (counts[c] === 0) weights[rows + c] = 1;
  }
  yield* problem.follow(true);
  return { problem, shift: yield* problem.update() };
}

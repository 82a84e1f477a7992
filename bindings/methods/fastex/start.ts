// Starting labels from k-means. Rows move one at a time, so from random labels the chain seldom parts
// two clusters that share a label.

import type { DenseMatrix } from '../../core/data/dense.js';
import { summarizeSparse } from '../../core/data/sparse-dataset.js';
import { type SparseMatrix, copySparse, readSparse } from '../../core/data/sparse.js';
import { normalizeSparse, withoutZeroRows } from '../../core/data/unit-rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { type Solution, denseAttempt } from '../../kmeans/fit.js';
import { stopRule } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { type Attempt, bestOfRestarts } from '../../kmeans/restarts.js';
import { placePlusPlus } from '../../kmeans/seeding/index.js';
import { sparseAttempt } from '../../kmeans/sparse/attempt.js';
import { SparseProblem } from '../../kmeans/sparse/problem.js';
import { scan } from '../../kmeans/sparse/scan.js';
import { SPARSE_SEEDERS } from '../../kmeans/sparse/seeding.js';
import { auto } from '../../kmeans/strategies/auto.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Settings } from './options.js';

const LIMITS = { maxIterations: 30, tolerance: 1e-4 };
const RESTARTS = 3;

function* bestLabels<Centres>(
  { scope, data, k }: DenseProblem | SparseProblem,
  attempt: Attempt<Solution<Centres>>,
  seed: number,
): Work<Int32Array> {
  const plan = { restarts: RESTARTS, seed, stop: stopRule(data, { k, ...LIMITS }) };
  const report = (_: string, iteration: number) => scope.report('seeding', iteration, 0);
  return (yield* bestOfRestarts(scope, attempt, plan, report)).labels;
}

export function* clusterPoints(
  scope: Scope,
  rows: DenseMatrix,
  { k, seed }: Settings,
): Work<Int32Array> {
  const release = scope.mark();
  const data = yield* datasetOf(scope, rows, copyWeights(scope, undefined, rows.fields.rows));
  const problem = new DenseProblem(scope, data, k);
  const attempt = denseAttempt(problem, yield* auto(problem, LIMITS), placePlusPlus);
  const labels = yield* bestLabels(problem, attempt, seed);
  release();
  return labels;
}

/** By cosine, since a row's length is no part of a multinomial. */
export function* clusterCounts(
  scope: Scope,
  counts: SparseMatrix,
  { k, seed }: Settings,
): Work<Int32Array> {
  const { rows, cols } = counts.fields;
  const release = scope.mark();
  const matrix = copySparse(scope, { name: 'data', ...readSparse(scope, counts) }, true);
  const { zeroRows, ...range } = yield* normalizeSparse(scope, matrix, 'data');
  let labels: Int32Array = new Int32Array(rows);
  if (zeroRows.length < rows) {
    const [weights] = withoutZeroRows(scope, copyWeights(scope, undefined, rows), rows, zeroRows);
    const summary = yield* summarizeSparse(scope, matrix, weights, range, cols);
    const columns = new Int32Array(cols).map((_, j) => j);
    const data = { matrix, rows, cols, columns, weights, summary };
    const problem = yield* SparseProblem.open(scope, data, k, { cosine: true, largest: 1 });
    const attempt = sparseAttempt(
      problem,
      scan(problem, { name: 'lloyd' }),
      SPARSE_SEEDERS['k-means++'],
    );
    labels = yield* bestLabels(problem, attempt, seed);
  }
  release();
  return labels;
}

// A check on clusters that were found under a constraint: plain k-means on a sample of the rows.

import type { Dataset } from '../core/data/dataset.js';
import { storeMatrix } from '../core/data/dense.js';
import { indexRange, pickRows } from '../core/data/rows.js';
import { copyWeights } from '../core/data/weights.js';
import { Random } from '../core/linalg/random.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import { drawByImportance } from './importance.js';
import { measureCost } from './means.js';
import { placePlusPlus } from './seeding/index.js';
import { datasetOf, solveSubproblem } from './subproblem.js';

/** With this many rows for each cluster, k-means fits a sample only a little better than the whole. */
const ROWS_EACH = 20;
const ITERATIONS = 5;
const MOST_RATIO = 1.5;

/** An inertia under this share of the columns' scatter is rounding. */
const ROUNDING_SHARE = 1e-24;

/** Whether k-means does far better than these labels and row-major centres. */
export function* isFarFromKmeans(
  scope: Scope,
  data: Dataset,
  labels: Int32Array,
  centres: Float64Array,
): Work<boolean> {
  const k = centres.length / data.cols;
  const random = new Random(0);
  const weights = data.weights.values?.view();
  const { picks, weights: masses } = drawByImportance(
    indexRange(0, data.rows),
    { weights },
    ROWS_EACH * (k + 20),
    random,
  );
  if (picks.length < k) return false;
  const release = scope.mark();
  const rows = yield* pickRows(scope, data.matrix, scope.arrayOf(Int32Array, picks));
  const sample = yield* datasetOf(scope, rows, copyWeights(scope, masses, picks.length));
  const own = yield* measureCost(scope, {
    rows,
    centres: storeMatrix(scope, centres, data.cols),
    labels: scope.arrayOf(Int32Array, [...picks.map((row) => labels[row]), 0, 0, 0, 0]),
    weights: sample.weights.values,
    squares: 0,
  });
  const plan = { k, start: placePlusPlus, random, maxIterations: ITERATIONS, leastShift: 0 };
  const least = yield* (yield* solveSubproblem(scope, sample, plan)).problem.means.measureCost();
  release();
  return own > MOST_RATIO * least + ROUNDING_SHARE * data.summary.variance * data.weights.total;
}

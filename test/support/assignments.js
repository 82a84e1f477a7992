// Strategies on sparse rows or on cosines, driven one assignment at a time.

import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { describeData } from '../../bindings/core/data/either-form.ts';
import { loadSparseDataset } from '../../bindings/core/data/sparse-dataset.ts';
import { readSparse } from '../../bindings/core/data/sparse.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { sparseAttempt } from '../../bindings/kmeans/sparse/attempt.ts';
import { SparseProblem } from '../../bindings/kmeans/sparse/problem.ts';
import { denseSteps } from '../../bindings/kmeans/strategy.ts';
import { toDense } from './sparse.js';

/** Starts from the first k rows. For cosines, they must have unit length. */
export function* startSparse(scope, matrix, k, makeStrategy, cosine = false) {
  const data = yield* loadSparseDataset(scope, describeData(matrix, 'data'));
  const range = { cosine, largest: data.summary.largest };
  const problem = yield* SparseProblem.open(scope, data, k, range);
  const strategy = yield* makeStrategy(problem);
  const { steps, seed } = sparseAttempt(problem, strategy, data.matrix);
  yield* seed();
  const centres = () => toDense(readSparse(scope, problem.centres, data));
  return { problem, strategy, steps, centres };
}

/** The same for dense unit rows. */
export function* startDenseCosine(scope, rows, k, makeStrategy) {
  const data = yield* loadDataset(scope, describeData(rows, 'data'));
  const problem = new DenseProblem(scope, data, k, 1);
  problem.means.state.set('unit', true);
  valuesOf(scope, problem.means.centres).set(rows.slice(0, k).flat());
  const strategy = yield* makeStrategy(problem);
  const centres = () => toRows(valuesOf(scope, problem.means.centres), data.cols);
  return { problem, strategy, steps: denseSteps(problem, strategy), centres };
}

/** The labels of every assignment of a started run. `look` sees them after each. */
export function* traceLabels({ problem, steps }, passes, look) {
  const history = [];
  for (let pass = 0; pass < passes; pass++) {
    if (pass > 0) yield* steps.update();
    yield* steps.assign(pass === 0);
    const labels = problem.labels.load();
    history.push(labels.join());
    look?.(labels);
  }
  return history;
}

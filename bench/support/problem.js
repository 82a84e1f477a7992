import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { valuesOf } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';

/** A k-means problem whose centres start on the first k rows. */
export function* startProblem(scope, matrix, k) {
  const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
  const problem = new DenseProblem(scope, data, k);
  valuesOf(scope, problem.means.centres).set(matrix.data.subarray(0, k * matrix.cols));
  return problem;
}

export function sameValues(a, b, tolerance = 0) {
  return a.length === b.length && a.every((x, i) => Math.abs(x - b[i]) <= tolerance * Math.abs(x));
}

/** Runs a strategy's assignment, and returns its job of one kernel, to be run again. */
export function* captureJob(work, kernel) {
  let found;
  for (const step of work) {
    if (step?.kernel === kernel) found = step;
    yield step;
  }
  return found;
}

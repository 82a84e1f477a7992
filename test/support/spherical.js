import { summarizeSparse } from '../../bindings/core/data/sparse-dataset.ts';
import { describeSparse } from '../../bindings/core/data/sparse-input.ts';
import { copySparse } from '../../bindings/core/data/sparse.ts';
import { copyWeights } from '../../bindings/core/data/weights.ts';
import { SparseProblem } from '../../bindings/kmeans/sparse/problem.ts';
import { scan } from '../../bindings/kmeans/sparse/scan.ts';
import { normalizeSparse } from '../../bindings/core/data/unit-rows.ts';

/** A problem on CSR rows by cosine, after one assignment to its first k rows and one update. */
export function* updatedCosineProblem(scope, csr, k) {
  const { rows, cols } = csr;
  const matrix = copySparse(scope, describeSparse(csr, 'data'), true);
  const range = yield* normalizeSparse(scope, matrix, 'data');
  const weights = copyWeights(scope, undefined, rows);
  const summary = yield* summarizeSparse(scope, matrix, weights, range, cols);
  const data = { matrix, rows, cols, weights, summary };
  const problem = yield* SparseProblem.open(scope, data, k, { cosine: true, largest: 1 });
  yield* problem.placeCentres(matrix, Int32Array.from(Array(k).keys()));
  yield* scan(problem, { name: 'mivi' }).assign(true);
  yield* problem.follow(true);
  yield* problem.update();
  return problem;
}

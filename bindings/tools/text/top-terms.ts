import { copyDense, valuesOf } from '../../core/data/dense.js';
import { type DenseData, describeDense, isSparse } from '../../core/data/input.js';
import { type SparseData, describeSparse } from '../../core/data/sparse-input.js';
import { canonicalize, copySparse, viewSparse } from '../../core/data/sparse.js';
import { summarize } from '../../core/data/summary.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules, wholeNumber, withDefault } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { copyStrings } from './vocabulary.js';

export interface TopTermsOptions extends RunOptions {
  /** The most terms for each cluster. Default 10. */
  count?: number | undefined;
}

/** The places of the `count` largest positive weights, largest first; ties go to the earliest. */
function heaviest(weights: Float32Array | Float64Array, count: number): number[] {
  const byWeight = (a: number, b: number) => weights[b] - weights[a] || a - b;
  const places: number[] = [];
  for (let place = 0, floor = 0; place < weights.length; place++) {
    if (weights[place] <= floor || places.push(place) < 2 * count) continue;
    places.sort(byWeight).length = count;
    floor = weights[places[count - 1]];
  }
  return places.sort(byWeight).slice(0, count);
}

function* fromSparse(scope: Scope, given: unknown, terms: string[], count: number) {
  const matrix = copySparse(scope, describeSparse(given, 'centroids', terms.length));
  yield* canonicalize(scope, matrix, 'centroids');
  const lists = [];
  for (let row = 0; row < matrix.fields.rows; row++) {
    const { data, indices, indptr } = viewSparse(scope, matrix);
    const places = heaviest(data.subarray(indptr[row], indptr[row + 1]), count);
    lists.push(places.map((place) => terms[indices[indptr[row] + place]]));
    yield;
  }
  return lists;
}

function* fromDense(scope: Scope, given: unknown, terms: string[], count: number) {
  const matrix = copyDense(scope, describeDense(given, 'centroids', terms.length));
  const { rows, cols } = matrix.fields;
  if (rows > 0) yield* summarize(scope, matrix, 'centroids');
  const lists = [];
  for (let row = 0; row < rows; row++) {
    const weights = valuesOf(scope, matrix).subarray(row * cols, (row + 1) * cols);
    lists.push(heaviest(weights, count).map((column) => terms[column]));
    yield;
  }
  return lists;
}

/** For each centre, the terms with the largest positive weights, largest first. */
export const topTerms: Method<
  [centroids: DenseData | SparseData, vocabulary: readonly string[], options?: TopTermsOptions],
  string[][]
> = /* @__PURE__ */ defineMethod((centroids, vocabulary, given) => {
  const rules = { count: withDefault(wholeNumber(1), 10), ...runRules() };
  const options = checkOptions('topTerms', given, rules);
  const terms = copyStrings(vocabulary, 'vocabulary', 'INVALID_DATA');
  function* work(scope: Scope): Work<string[][]> {
    const list = isSparse(centroids) ? fromSparse : fromDense;
    const lists = yield* list(scope, centroids, terms, options.count);
    scope.report('done', 0, 1);
    return lists;
  }
  return { options, work };
});

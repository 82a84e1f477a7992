import { copyDense } from '../../core/data/dense.js';
import { type DenseData, describeDense, requireRows } from '../../core/data/input.js';
import { type Neighbors, searchNeighbors } from '../../core/distance/neighbors.js';
import { searchApproximately } from '../../kmeans/cells/neighbors.js';
import { Random } from '../../core/linalg/random.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import {
  anyObject,
  checkOptions,
  flag,
  optional,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';

export interface NeighborsOptions extends RunOptions {
  /** Neighbours for each query. */
  k: number;
  /** The rows to find neighbours for. Default: the data's own rows, each leaving itself out. */
  queries?: DenseData | undefined;
  /** Finds over nine in ten of the true neighbours, in far less time on many wide rows. Default false. */
  approximate?: boolean | undefined;
  /** For `approximate`: the same seed gives the same result. Default 0. */
  seed?: number | undefined;
}

/** The k nearest rows of `data`, by Euclidean distance. */
export const nearestNeighbors: Method<[data: DenseData, options: NeighborsOptions], Neighbors> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('nearestNeighbors', given, {
      k: wholeNumber(1),
      queries: optional(anyObject<DenseData>('rows of numbers')),
      approximate: withDefault(flag(), false),
      seed: withDefault(wholeNumber(-Infinity), 0),
      ...runRules(),
    });
    const { k } = options;
    const source = describeDense(data, 'data');
    const querySource = options.queries && describeDense(options.queries, 'queries', source.cols);
    requireRows(k, source.rows);
    if (!querySource && k === source.rows) {
      const message = `k is ${k}, but each of the ${k} rows has only ${k - 1} others.`;
      throw new CentroidalError('TOO_FEW_ROWS', message);
    }
    function* work(scope: Scope): Work<Neighbors> {
      const matrix = copyDense(scope, source);
      const queries = querySource ? copyDense(scope, querySource) : matrix;
      const report = (fraction: number) => scope.report('searching', 0, fraction);
      const found = yield* options.approximate
        ? searchApproximately(scope, matrix, queries, {
            k,
            random: new Random(options.seed),
            report,
          })
        : searchNeighbors(scope, matrix, queries, k, report);
      const { rows } = queries.fields;
      const indices = found.indices.load();
      const distances = found.distances.load();
      scope.report('done', 0, 1);
      return { indices, distances, rows, cols: k };
    }
    return { options, work };
  });

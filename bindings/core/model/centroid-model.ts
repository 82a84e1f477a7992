// A model that is its centres: new rows go to the nearest.

import { storeMatrix, toRows } from '../data/dense.js';
import { type Data, type Source, describeData, isSparseSource } from '../data/either-form.js';
import type { FlatMatrix } from '../data/input.js';
import type { CsrMatrix } from '../data/sparse-input.js';
import { EUCLIDEAN, type Metric } from '../distance/metric.js';
import { labelSparse, measureSparse } from '../distance/sparse-queries.js';
import { type Method, defineMethod } from '../runtime/driver.js';
import type { Work } from '../runtime/job.js';
import { checkOptions, runRules } from '../runtime/options.js';
import type { RunOptions, Scope } from '../runtime/scope.js';
import { type Saveable, makeModel } from './model.js';
import type { Warned } from './warnings.js';

export interface Stats {
  /** The algorithm that ran; never 'auto'. */
  algorithm: string;
  /** The threads that the fit had. */
  threads: number;
  /** Row-to-centre distances in the iterations of all restarts. Seeding is not counted. */
  distances: number;
  /** Other work that the algorithm counts. */
  [counter: string]: number | string;
}

/** What a fit has beyond its model. A saved model leaves it out. */
export interface Clustering extends Warned {
  /** The cluster of each row. */
  labels: Int32Array;
  stats: Stats;
}

export interface FitSummary {
  /** The number of rows in each cluster. */
  sizes: number[];
  /** The method's objective over all rows; lower is better. */
  inertia: number;
  /** The number of centre updates. */
  iterations: number;
  converged: boolean;
}

export interface CentroidModel<Centroids = number[][]> extends FitSummary, Saveable {
  centroids: Centroids;
  /** The nearest centre of each row, dense or sparse. */
  predict: Method<[data: Data, options?: RunOptions], Int32Array>;
  /** The distance, not squared, from each row to each centre. For cosines it is 1 - cosine. */
  transform: Method<[data: Data, options?: RunOptions], FlatMatrix>;
}

export type SparseCentroidModel = CentroidModel<CsrMatrix>;

let queryRules: ReturnType<typeof runRules> | undefined;

/** `dense` has the values of the centres, unless they are sparse. */
function defineQueries(centres: Source, metric: Metric, dense?: Float64Array) {
  const { cols } = centres;
  const model = dense && { values: dense, cols };
  const define = <Result>(name: string, query: (scope: Scope, source: Source) => Work<Result>) =>
    defineMethod((data: Data, given?: RunOptions) => {
      const options = checkOptions(name, given, (queryRules ??= runRules()));
      const source = describeData(data, 'data', cols);
      return { options, work: (scope: Scope) => query(scope, source) };
    });
  return {
    predict: define('predict', function* (scope, source) {
      const labels = yield* model && !isSparseSource(source)
        ? metric.label(scope, source, model)
        : labelSparse(scope, source, centres, metric);
      scope.report('done', 0, 1);
      return labels;
    }),
    transform: define('transform', (scope, source) =>
      dense && !isSparseSource(source)
        ? metric.measure(scope, source, storeMatrix(scope, dense, cols))
        : measureSparse(scope, source, centres, metric),
    ),
  };
}

function summaryOf({ sizes, inertia, iterations, converged }: FitSummary): FitSummary {
  return { sizes: [...sizes], inertia, iterations, converged };
}

/** The model keeps `centres` to itself, so editing `centroids` changes nothing. */
export function centroidModel(
  type: string,
  centres: Float64Array,
  cols: number,
  fit: FitSummary,
  metric = EUCLIDEAN,
): CentroidModel {
  const summary = summaryOf(fit);
  const rows = centres.length / cols;
  const source = { name: 'centroids', rows, cols, values: centres, nested: false };
  const fields = () => ({ centroids: toRows(centres, cols), ...summaryOf(summary) });
  return makeModel(fields(), defineQueries(source, metric, centres), () => ({ type, ...fields() }));
}

/** The same, for centres in CSR form. */
export function sparseCentroidModel(
  type: string,
  centres: CsrMatrix,
  fit: FitSummary,
  metric = EUCLIDEAN,
): SparseCentroidModel {
  const summary = summaryOf(fit);
  const { data, indices, indptr } = centres;
  const centroids = {
    ...centres,
    data: data.slice(),
    indices: indices.slice(),
    indptr: indptr.slice(),
  };
  const queries = defineQueries({ name: 'centroids', ...centres }, metric);
  return makeModel({ centroids, ...summaryOf(summary) }, queries, () => ({
    type,
    centroids: {
      ...centres,
      data: Array.from(data),
      indices: Array.from(indices),
      indptr: Array.from(indptr),
    },
    ...summary,
  }));
}

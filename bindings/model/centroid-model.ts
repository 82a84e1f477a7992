// A model that is its centres: new rows go to the nearest, by Euclidean distance.

import { type DenseMatrix, copyDense, storeMatrix, toRows } from '../data/dense.js';
import { type DenseData, type FlatMatrix, describeDense } from '../data/input.js';
import { summarize } from '../data/summary.js';
import { labelRows } from '../distance/nearest.js';
import { measureDistances } from '../distance/pairwise.js';
import { type Method, defineMethod } from '../runtime/driver.js';
import type { Work } from '../runtime/job.js';
import { checkOptions, runRules } from '../runtime/options.js';
import type { RunOptions, Scope } from '../runtime/scope.js';
import { type Saveable, makeModel } from './model.js';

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
export interface Clustering {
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

export interface CentroidModel extends FitSummary, Saveable {
  centroids: number[][];
  /** The nearest centre of each row. */
  predict: Method<[data: DenseData, options?: RunOptions], Int32Array>;
  /** The distance, not squared, from each row to each centre. */
  transform: Method<[data: DenseData, options?: RunOptions], FlatMatrix>;
}

type Query<Result> = (scope: Scope, data: DenseMatrix, centres: DenseMatrix) => Work<Result>;

function* predict(scope: Scope, data: DenseMatrix, centres: DenseMatrix): Work<Int32Array> {
  const labels = scope.load(Int32Array, yield* labelRows(scope, data, centres), data.fields.rows);
  scope.report('done', 0, 1);
  return labels;
}

function* transform(scope: Scope, data: DenseMatrix, centres: DenseMatrix): Work<FlatMatrix> {
  yield* summarize(scope, data, 'data');
  return yield* measureDistances(scope, data, centres);
}

/** The model keeps `centres` to itself, so editing `centroids` changes nothing. */
export function centroidModel(
  type: string,
  centres: Float64Array,
  cols: number,
  { sizes, inertia, iterations, converged }: FitSummary,
): CentroidModel {
  const define = <Result>(name: string, query: Query<Result>) =>
    defineMethod((data: DenseData, given?: RunOptions) => {
      const options = checkOptions(name, given, runRules());
      const source = describeDense(data, 'data', cols);
      const work = (scope: Scope) =>
        query(scope, copyDense(scope, source), storeMatrix(scope, centres, cols));
      return { options, work };
    });
  return makeModel(
    { centroids: toRows(centres, cols), sizes: [...sizes], inertia, iterations, converged },
    { predict: define('predict', predict), transform: define('transform', transform) },
    () => ({ type, centroids: toRows(centres, cols), sizes, inertia, iterations, converged }),
  );
}

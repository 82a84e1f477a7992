// What RPKM and BWKM share: Lloyd's loop on the weighted means of cells, and a last pass over the rows.

import type { Dataset } from '../../core/data/dataset.js';
import type { DenseMatrix } from '../../core/data/dense.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import { copyWeights } from '../../core/data/weights.js';
import type { LloydOutcome } from '../../kmeans/lloyd.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { type Subproblem, assignTo, datasetOf, solveSubproblem } from '../../kmeans/subproblem.js';
import {
  type CentroidModel,
  type Clustering,
  centroidModel,
} from '../../core/model/centroid-model.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import { oneOf, wholeNumber, withDefault } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnOfClusters, warnOfStop } from '../../core/model/warnings.js';

/** `maxIterations` and `tolerance` hold for each run of Lloyd's loop on the cells. */
export interface PartitionOptions extends FitOptions {
  /** The number of clusters. */
  k: number;
  /** For the cells. Changes the time and `stats.distances`, never the answer. Default 'auto'. */
  algorithm?: 'auto' | 'lloyd' | undefined;
}

export function partitionRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(oneOf(['auto', 'lloyd'] as const), 'auto'),
    ...fitRules(),
  };
}

export interface Cells {
  means: DenseMatrix;
  /** One for each cell, or undefined when each weighs 1. */
  weights: Block<Float64Array> | undefined;
}

export interface CellFit extends LloydOutcome {
  centres: Float64Array;
  /** The weighted error of the means, which leaves out the scatter inside the cells. */
  cellInertia: number;
}

export function* fitCells(scope: Scope, cells: Cells, plan: Subproblem): Work<CellFit> {
  const release = scope.mark();
  const { rows } = cells.means.fields;
  const given = cells.weights?.load();
  const data = yield* datasetOf(scope, cells.means, copyWeights(scope, given, rows));
  const { problem, ...fit } = yield* solveSubproblem(scope, data, plan);
  const cellInertia = yield* problem.means.measureCost();
  release();
  return { ...fit, cellInertia };
}

/** The square of the farthest that any centre moved. */
export function largestShift(before: Float64Array, after: Float64Array, cols: number): number {
  let largest = 0;
  for (let start = 0; start < after.length; start += cols) {
    let square = 0;
    for (let j = start; j < start + cols; j++) square += (after[j] - before[j]) ** 2;
    largest = Math.max(largest, square);
  }
  return largest;
}

/** Labels every row. That pass is left out of `stats.distances`, as it is in the thesis. */
export function* finishOnRows(
  scope: Scope,
  data: Dataset,
  algorithm: string,
  { centres, iterations, converged }: LloydOutcome & { centres: Float64Array },
  limit = 'maxIterations',
): Work<CentroidModel & Clustering> {
  const distances = scope.counted('distances');
  const problem = new DenseProblem(scope, data, centres.length / data.cols);
  yield* assignTo(problem, centres);
  const inertia = yield* problem.means.measureCost();
  const { clusters } = problem.means;
  const fit = { sizes: clusters.readSizes(), inertia, iterations, converged };
  const stats = { algorithm, threads: scope.threadsUsed, distances };
  scope.report('done', iterations, 1);
  const model = centroidModel(algorithm, centres, data.cols, fit);
  return Object.assign(model, {
    labels: clusters.readLabels(),
    stats,
    warnings: [...warnOfClusters(model, data.weights.total), ...warnOfStop(fit, limit)],
  });
}

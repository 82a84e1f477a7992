// Grid-based RPKM (Capó, "K-means for massive data", 2019, chapter 3).

import { boundingBox } from '../../core/data/columns.js';
import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  requireRows,
} from '../../core/data/input.js';
import type { DenseSeeder } from '../../kmeans/fit.js';
import { placePlusPlus, placeOnRows } from '../../kmeans/seeding/index.js';
import type { CentroidModel, Clustering } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  oneOf,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { stopRule } from '../../kmeans/lloyd.js';
import { type RobustOption, findFarRows, robustRule, rowsBesides } from '../../kmeans/far-rows.js';
import { concatenate } from '../../core/data/concatenate.js';
import { loadMatrix, storeMatrix } from '../../core/data/dense.js';
import { pickRows, readRows } from '../../core/data/rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import {
  type CellFit,
  type PartitionOptions,
  finishOnRows,
  fitCells,
  largestShift,
  partitionRules,
} from './cells.js';
import { type Level, MOST_LEVELS, buildLevels } from './grid.js';

export interface RpkmOptions extends PartitionOptions, RobustOption {
  /** The finest grid cuts each side into 2^levels parts. Raised if it has at most k cells. Default 6. */
  levels?: number | undefined;
  /** Stop once no centre's squared movement over a level reaches this. Default 0: never. */
  levelTolerance?: number | undefined;
  /** How to seed the first level. 'random' draws cells uniformly, as the thesis does. Default 'k-means++'. */
  init?: 'k-means++' | 'random' | undefined;
}

export interface RpkmResult extends CentroidModel, Clustering {
  /** The levels that ran. `distances` is the count so far. */
  levels: { level: number; cells: number; cellInertia: number; distances: number }[];
}

function rpkmRules() {
  return {
    levels: withDefault(wholeNumber(1, MOST_LEVELS), 6),
    levelTolerance: withDefault(realNumber(0), 0),
    init: withDefault(oneOf(['k-means++', 'random']), 'k-means++'),
    robust: robustRule(),
    ...partitionRules(),
  };
}

const forgy: DenseSeeder = (problem, random) =>
  placeOnRows(problem, random.distinct(problem.k, problem.data.rows));

/** If no grid has more than k cells, each row is a cell of its own, and the level is Infinity. */
function* chooseLevels(scope: Scope, data: Dataset, wanted: number, k: number): Work<Level[]> {
  const box = yield* boundingBox(scope, data.matrix);
  for (let finest = wanted; ; finest = Math.min(2 * finest, MOST_LEVELS)) {
    const release = scope.mark();
    const levels = yield* buildLevels(scope, data, box, finest, k);
    if (levels.length > 0) return finest === wanted ? levels : levels.slice(0, 1);
    release();
    if (finest === MOST_LEVELS)
      return [{ level: Infinity, means: data.matrix, weights: data.weights.values }];
  }
}

/** Far rows would stretch the box until all the others shared a cell, so each is a cell of its own. */
function* levelsOfBulk(scope: Scope, data: Dataset, wanted: number, k: number): Work<Level[]> {
  const far = yield* findFarRows(scope, data.matrix);
  if (far.length === 0) return yield* chooseLevels(scope, data, wanted, k);
  const near = rowsBesides(far, data.rows);
  const given = data.weights.values?.load();
  const weightsOf = (rows: Int32Array) => new Float64Array(rows).map((row) => given?.[row] ?? 1);
  // A bulk that weighs nothing has no cells, so the far rows are the data.
  if (!weightsOf(near).some(Boolean)) return yield* chooseLevels(scope, data, wanted, k);
  const matrix = yield* pickRows(scope, data.matrix, scope.arrayOf(Int32Array, near));
  const bulk = yield* datasetOf(scope, matrix, copyWeights(scope, weightsOf(near), near.length));
  const farRows = readRows(scope, data.matrix, far);
  return (yield* chooseLevels(scope, bulk, wanted, k)).map(({ level, means, weights }) => ({
    level,
    means: storeMatrix(
      scope,
      concatenate(Float64Array, [loadMatrix(scope, means), farRows]),
      data.cols,
    ),
    weights: scope.arrayOf(
      Float64Array,
      concatenate(Float64Array, [weights?.load() ?? weightsOf(near), weightsOf(far)]),
    ),
  }));
}

function* fitRpkm(
  scope: Scope,
  source: DenseSource,
  settings: Checked<ReturnType<typeof rpkmRules>>,
): Work<RpkmResult> {
  const data = yield* loadDataset(scope, source, settings.weights);
  scope.report('partitioning', 0, 0);
  const release = scope.mark();
  const grids = yield* (settings.robust ? levelsOfBulk : chooseLevels)(
    scope,
    data,
    settings.levels,
    settings.k,
  );
  const seeder = settings.init === 'random' ? forgy : placePlusPlus;
  const plan = {
    ...settings,
    random: new Random(settings.seed),
    ...stopRule(data, settings),
  };
  const levels: RpkmResult['levels'] = [];
  let fit: CellFit | undefined;
  let iterations = 0;
  for (const grid of grids) {
    const before: Float64Array | undefined = fit?.centres;
    fit = yield* fitCells(scope, grid, { ...plan, start: before ?? seeder });
    iterations += fit.iterations;
    const distances = scope.counted('distances');
    levels.push({
      level: grid.level,
      cells: grid.means.fields.rows,
      cellInertia: fit.cellInertia,
      distances,
    });
    scope.report('iterating', iterations, 0.3 + (0.5 * levels.length) / grids.length);
    if (before && largestShift(before, fit.centres, data.cols) < settings.levelTolerance) break;
  }
  release();
  return Object.assign(
    yield* finishOnRows(scope, data, 'rpkm', { ...(fit as CellFit), iterations }),
    { levels },
  );
}

/** Approximate k-means for many rows of few columns: Lloyd's loop on the cells of ever finer grids. */
export const rpkm = /* @__PURE__ */ defineMethod((data: DenseData, options: RpkmOptions) => {
  const settings = checkOptions('rpkm', options, rpkmRules());
  const source = describeDense(data, 'data');
  requireRows(settings.k, source.rows);
  return { options: settings, work: (scope: Scope) => fitRpkm(scope, source, settings) };
});

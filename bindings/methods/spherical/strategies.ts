// The exact algorithms on cosines, by name.

import { kmeansRules } from '../../kmeans/options.js';
import type { DenseProblem } from '../../kmeans/problem.js';
import type { SparseProblem } from '../../kmeans/sparse/problem.js';
import { LEAST_CENTRES_TO_PRUNE, suitsTable } from '../../kmeans/sparse/scan.js';
import { type SparseStrategyMaker, makeScan } from '../../kmeans/sparse/strategies.js';
import { type KmeansAlgorithm, STRATEGIES } from '../../kmeans/strategies/index.js';
import type { Strategy } from '../../kmeans/strategy.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import { type CosineBoundsAlgorithm, denseBounds, sparseBounds } from './bounds.js';
import { type FilterSettings, esFilter } from './es/strategy.js';

export type SphericalAlgorithm =
  'auto' | 'standard' | 'tile-bounds' | 'mivi' | 'icp' | 'es' | 'es-icp' | CosineBoundsAlgorithm;

/** With fewer centres, the ES filter saves no more time than estimating its thresholds takes. */
const LEAST_CENTRES_TO_FILTER = 2000;

type DenseSettings = { k: number; maxIterations: number };
type DenseStrategyMaker = (problem: DenseProblem, settings: DenseSettings) => Work<Strategy>;

/** Among unit vectors the nearest has the greatest cosine, so Euclidean algorithms serve. */
function* euclidean(
  algorithm: KmeansAlgorithm,
  problem: DenseProblem,
  { k, maxIterations }: DenseSettings,
): Work<Strategy> {
  const defaults = checkOptions('kmeans', { k, maxIterations }, kmeansRules());
  const strategy = yield* STRATEGIES[algorithm](problem, defaults);
  return strategy.name === 'lloyd' ? { ...strategy, name: 'standard' } : strategy;
}

/** Dense rows are made sparse for an algorithm that is not listed here. */
export const DENSE_COSINE_STRATEGIES: Record<string, DenseStrategyMaker> = {
  auto: (problem, settings) => euclidean('auto', problem, settings),
  standard: (problem, settings) => euclidean('lloyd', problem, settings),
  'tile-bounds': (problem, settings) => euclidean('tile-bounds', problem, settings),
  elkan: (problem) => denseBounds(problem, 'elkan'),
  'simplified-elkan': (problem) => denseBounds(problem, 'simplified-elkan'),
  hamerly: (problem) => denseBounds(problem, 'hamerly'),
  'simplified-hamerly': (problem) => denseBounds(problem, 'simplified-hamerly'),
};

function chooseSparse(problem: SparseProblem): SphericalAlgorithm {
  if (suitsTable(problem)) return 'standard';
  if (problem.k >= LEAST_CENTRES_TO_FILTER) return 'es-icp';
  return problem.k < LEAST_CENTRES_TO_PRUNE ? 'mivi' : 'icp';
}

export const SPARSE_COSINE_STRATEGIES: Record<string, SparseStrategyMaker<FilterSettings>> = {
  auto: (problem, settings) => SPARSE_COSINE_STRATEGIES[chooseSparse(problem)](problem, settings),
  standard: (problem) => makeScan(problem, { name: 'standard', allDense: true }),
  mivi: (problem) => makeScan(problem, { name: 'mivi' }),
  icp: (problem) => makeScan(problem, { name: 'icp', prunes: true }),
  elkan: (problem) => sparseBounds(problem, 'elkan'),
  'simplified-elkan': (problem) => sparseBounds(problem, 'simplified-elkan'),
  hamerly: (problem) => sparseBounds(problem, 'hamerly'),
  'simplified-hamerly': (problem) => sparseBounds(problem, 'simplified-hamerly'),
  es: (problem, settings) => esFilter(problem, settings, false),
  'es-icp': (problem, settings) => esFilter(problem, settings, true),
};

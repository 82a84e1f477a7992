// The exact Euclidean algorithms for sparse rows, by name.

import type { Work } from '../../core/runtime/job.js';
import type { YinyangOptions } from '../strategies/yinyang.js';
import type { Strategy } from '../strategy.js';
import { blockVector, elkan, fastYinyang, hamerly, yinyang } from './bounds.js';
import type { SparseProblem } from './problem.js';
import { LEAST_CENTRES_TO_PRUNE, type ScanStyle, scan, suitsTable } from './scan.js';

/** One whose memory grows faster than the data calls `scope.requireRoom` before anything else. */
export type SparseStrategyMaker<Settings> = (
  problem: SparseProblem,
  settings: Settings,
) => Work<Strategy>;

export type SparseAlgorithm =
  'auto' | 'lloyd' | 'icp' | 'hamerly' | 'elkan' | 'yinyang' | 'fast-yinyang' | 'block-vector';

export function* makeScan(problem: SparseProblem, style: ScanStyle): Work<Strategy> {
  yield;
  return scan(problem, style);
}

export const SPARSE_STRATEGIES: Record<SparseAlgorithm, SparseStrategyMaker<YinyangOptions>> = {
  auto: (problem, settings) =>
    SPARSE_STRATEGIES[problem.k < LEAST_CENTRES_TO_PRUNE ? 'lloyd' : 'icp'](problem, settings),
  lloyd: (problem) => makeScan(problem, { name: 'lloyd', allDense: suitsTable(problem) }),
  icp: (problem) => makeScan(problem, { name: 'icp', prunes: true }),
  hamerly,
  elkan,
  yinyang,
  'fast-yinyang': fastYinyang,
  'block-vector': blockVector,
};

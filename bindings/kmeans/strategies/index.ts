// The exact algorithms, by name.

import type { Work } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { auto } from './auto.js';
import { blockVector } from './block-vector.js';
import { elkanHamerly } from './elkan-hamerly.js';
import { elkan } from './elkan.js';
import { hamerly } from './hamerly.js';
import { kdTree } from './kd-tree.js';
import { lloyd } from './lloyd.js';
import { marigold } from './marigold.js';
import type { StrategySettings } from './settings.js';
import { stepwise } from './stepwise.js';
import { tileBounds } from './tile-bounds.js';
import { fastYinyang, yinyang } from './yinyang.js';

/** One whose memory grows faster than the data calls `scope.requireRoom` before anything else. */
type StrategyMaker = (problem: DenseProblem, settings: StrategySettings) => Work<Strategy>;

export type KmeansAlgorithm =
  | 'auto'
  | 'lloyd'
  | 'hamerly'
  | 'tile-bounds'
  | 'elkan'
  | 'yinyang'
  | 'fast-yinyang'
  | 'block-vector'
  | 'kd-tree'
  | 'elkan-hamerly'
  | 'stepwise'
  | 'marigold';

export const STRATEGIES: Record<KmeansAlgorithm, StrategyMaker> = {
  auto,
  lloyd,
  hamerly,
  'tile-bounds': tileBounds,
  elkan,
  yinyang,
  'fast-yinyang': fastYinyang,
  'block-vector': blockVector,
  'kd-tree': kdTree,
  'elkan-hamerly': elkanHamerly,
  stepwise,
  marigold,
};

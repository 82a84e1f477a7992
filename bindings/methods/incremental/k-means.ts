// Lloyd's loop as the local solver of an incremental method.

import { valuesOf } from '../../core/data/dense.js';
import { type StopRule, runLloyd, stopRule } from '../../kmeans/lloyd.js';
import type { DenseProblem } from '../../kmeans/problem.js';
import { type Strategy, denseSteps } from '../../kmeans/strategy.js';
import type { Work } from '../../core/runtime/job.js';
import { realNumber, withDefault } from '../../core/runtime/options.js';
import { type Frame, type Solution, frameRules } from './frame.js';

/** These methods are after the last fraction of a percent, so by default Lloyd's loop runs out. */
export function searchRules() {
  return { ...frameRules(), tolerance: withDefault(realNumber(0), 0) };
}

export function stopRuleOf({ data, k }: Frame, maxIterations: number, tolerance: number): StopRule {
  return stopRule(data, { k, maxIterations, tolerance });
}

export function* runKmeans(
  problem: DenseProblem,
  strategy: Strategy,
  start: Float64Array,
  stop: StopRule,
): Work<Solution> {
  valuesOf(problem.scope, problem.means.centres).set(start);
  const outcome = yield* runLloyd(denseSteps(problem, strategy), stop);
  return { ...outcome, centres: problem.readCentres() };
}

// The options that both divisive methods take.

import { fitRules } from '../../core/data/fit-options.js';
import { leftOut, oneOf, runRules, wholeNumber, withDefault } from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import { LEAF_RULES, type LeafRule } from './grow.js';

export interface TreeOptions extends RunOptions {
  /** The number of leaves. */
  k: number;
  /** The leaf to split next is the one with the largest of this. Default 'scatter'. */
  select?: LeafRule | undefined;
  /** Starts the eigen-solver. It matters only where directions, or rows, all but tie. Default 0. */
  seed?: number | undefined;
}

export function treeRules() {
  return {
    k: wholeNumber(1),
    select: withDefault(oneOf(LEAF_RULES), 'scatter'),
    seed: fitRules().seed,
    weights: leftOut('divisive clustering does not weigh rows'),
    ...runRules(),
  };
}

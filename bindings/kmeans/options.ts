import type { Data } from '../core/data/either-form.js';
import { type FitOptions, fitRules } from '../core/data/fit-options.js';
import {
  type Checked,
  type Rule,
  oneOf,
  optional,
  rule,
  wholeNumber,
  withDefault,
} from '../core/runtime/options.js';
import { type Shape, shapeRule } from '../core/cosine-transform/shape.js';
import { type KmeansRefine, refineRule } from './refine/options.js';
import { type KmeansInit, SEEDERS } from './seeding/index.js';
import { type SeederOptions, seederRules } from './seeding/options.js';
import { SPARSE_STRATEGIES, type SparseAlgorithm } from './sparse/strategies.js';
import { type KmeansAlgorithm, STRATEGIES } from './strategies/index.js';

export interface KmeansOptions extends FitOptions, SeederOptions {
  /** The number of clusters. */
  k: number;
  /** Changes the time, never the answer. Default 'auto'. */
  algorithm?: KmeansAlgorithm | SparseAlgorithm | undefined;
  /** How to choose the starting centres, or the k centres themselves. Default 'k-means++'. */
  init?: KmeansInit | Data | undefined;
  /** Fits from this many seedings and keeps the lowest inertia. Default 1. */
  restarts?: number | undefined;
  /** How to look for a better clustering after Lloyd's algorithm stops; `true` is the best. Default false. */
  refine?: KmeansRefine | undefined;
  /** For 'yinyang' and 'fast-yinyang': groups of centres, at most k. Default k / 10, or what fits. */
  groups?: number | undefined;
  /** For 'fast-yinyang': the assignments that use block vectors, up to Infinity. Default 15. */
  blockIterations?: number | undefined;
  /** For 'block-vector' and 'fast-yinyang': the most blocks for each column. Default 0.3. */
  blockRatio?: number | undefined;
  /** The columns in a block, in place of `blockRatio`. */
  blockLength?: number | undefined;
  /** The image in each row, for 'stepwise' and 'marigold'. Default: a 1-D signal. */
  shape?: Shape | undefined;
}

/** A seeder's name, or centres, which are checked as they are copied. */
export function initRule<Name extends string>(names: readonly Name[]): Rule<Name | Data> {
  const named = oneOf(names);
  return (value, name) =>
    typeof value === 'object' && value !== null ? (value as Data) : named(value, name);
}

function algorithmRule(): Rule<KmeansAlgorithm | SparseAlgorithm> {
  return oneOf(Object.keys({ ...STRATEGIES, ...SPARSE_STRATEGIES }) as KmeansAlgorithm[]);
}

export function kmeansRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(algorithmRule(), 'auto'),
    init: withDefault(initRule(Object.keys(SEEDERS) as KmeansInit[]), 'k-means++'),
    restarts: withDefault(wholeNumber(1), 1),
    refine: withDefault(refineRule(), false),
    groups: optional(wholeNumber(1)),
    blockIterations: withDefault(
      rule<number>(
        'a whole number of at least 0, or Infinity',
        (value) => value === Infinity || (Number.isInteger(value) && Number(value) >= 0),
      ),
      15,
    ),
    blockRatio: withDefault(
      rule<number>(
        'a number above 0 and at most 1',
        (value) => typeof value === 'number' && value > 0 && value <= 1,
      ),
      0.3,
    ),
    blockLength: optional(wholeNumber(1)),
    shape: optional(shapeRule()),
    ...seederRules(),
    ...fitRules(),
  };
}

export type KmeansSettings = Checked<ReturnType<typeof kmeansRules>>;

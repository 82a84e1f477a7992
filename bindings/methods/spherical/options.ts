import type { Data } from '../../core/data/either-form.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import { MOST_TRIALS } from '../../generated/core.js';
import { initRule } from '../../kmeans/options.js';
import { CHAIN_LENGTH, MOST_CHAIN_LENGTH } from '../../kmeans/seeding/afk-mc2.js';
import {
  type Checked,
  type Rule,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { SPHERICAL_SEEDERS, type SphericalInit } from './seeding.js';
import {
  DENSE_COSINE_STRATEGIES,
  SPARSE_COSINE_STRATEGIES,
  type SphericalAlgorithm,
} from './strategies.js';

export interface SphericalKmeansOptions extends FitOptions {
  /** The number of clusters. */
  k: number;
  /** Changes the time, never the answer. Default 'auto'. */
  algorithm?: SphericalAlgorithm | undefined;
  /** How to choose the starting centres, or k centres of any length. Default 'k-means++'. */
  init?: SphericalInit | Data | undefined;
  /** Fits from this many seedings and keeps the lowest inertia. Default 1. */
  restarts?: number | undefined;
  /** For 'k-means++': each seed is the best of this many draws, at most 32. Default 2 + ln k. */
  trials?: number | undefined;
  /** For 'afk-mc2': the states in each seed's Markov chain. Default 200. */
  chainLength?: number | undefined;
  /** For 'es' and 'es-icp': how many of the most frequent columns are bounded. Default: estimated. */
  frequentTerms?: number | undefined;
  /** For 'es' and 'es-icp': the centres' values below this, 0 to 1, are bounded. Default: estimated. */
  valueThreshold?: number | undefined;
}

function algorithmRule(): Rule<SphericalAlgorithm> {
  const names = Object.keys({ ...DENSE_COSINE_STRATEGIES, ...SPARSE_COSINE_STRATEGIES });
  return oneOf(names as SphericalAlgorithm[]);
}

export function sphericalRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(algorithmRule(), 'auto'),
    init: withDefault(initRule(Object.keys(SPHERICAL_SEEDERS) as SphericalInit[]), 'k-means++'),
    restarts: withDefault(wholeNumber(1), 1),
    trials: optional(wholeNumber(1, MOST_TRIALS)),
    chainLength: withDefault(wholeNumber(1, MOST_CHAIN_LENGTH), CHAIN_LENGTH),
    frequentTerms: optional(wholeNumber(0)),
    valueThreshold: optional(realNumber(0, 1)),
    ...fitRules(),
  };
}

export type SphericalSettings = Checked<ReturnType<typeof sphericalRules>>;

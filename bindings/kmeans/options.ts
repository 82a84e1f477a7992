import { type FitOptions, fitRules } from '../data/fit-options.js';
import type { DenseData } from '../data/input.js';
import { type Checked, type Rule, oneOf, wholeNumber, withDefault } from '../runtime/options.js';
import { type KmeansInit, SEEDERS } from './seeding/index.js';
import { type KmeansAlgorithm, STRATEGIES } from './strategies/index.js';

export interface KmeansOptions extends FitOptions {
  /** The number of clusters. */
  k: number;
  /** Changes the time, never the answer. Default 'auto'. */
  algorithm?: KmeansAlgorithm;
  /** How to choose the starting centres, or the k centres themselves. Default 'k-means++'. */
  init?: KmeansInit | DenseData;
  /** Fits from this many seedings and keeps the lowest inertia. Default 1. */
  restarts?: number;
}

/** A seeder's name, or centres, which are checked as they are copied. */
export function initRule<Name extends string>(names: readonly Name[]): Rule<Name | DenseData> {
  const named = oneOf(names);
  return (value, name) =>
    typeof value === 'object' && value !== null ? (value as DenseData) : named(value, name);
}

export function kmeansRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(oneOf(Object.keys(STRATEGIES) as KmeansAlgorithm[]), 'auto'),
    init: withDefault(initRule(Object.keys(SEEDERS) as KmeansInit[]), 'k-means++'),
    restarts: withDefault(wholeNumber(1), 1),
    ...fitRules(),
  };
}

export type KmeansSettings = Checked<ReturnType<typeof kmeansRules>>;

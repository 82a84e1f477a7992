// The options that every fit takes.

import {
  realNumber,
  optional,
  rule,
  runRules,
  wholeNumber,
  withDefault,
} from '../runtime/options.js';
import type { RunOptions } from '../runtime/scope.js';
import { type Numbers, isList } from './input.js';

export interface FitOptions extends RunOptions {
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
  /** One per row, not negative. Used in seeding, fitting and inertia. Default: all 1. */
  weights?: Numbers | undefined;
  /** The most centre updates; a last assignment always follows. Default 300. */
  maxIterations?: number | undefined;
  /**
   * Stop when the summed squared movement of the centres is under this times the mean column
   * variance. 0 runs until no label changes. Default 1e-4.
   */
  tolerance?: number | undefined;
}

export function fitRules() {
  return {
    seed: withDefault(wholeNumber(-Infinity), 0),
    weights: optional(rule<Numbers>('an array with a number for each row', isList)),
    maxIterations: withDefault(wholeNumber(0), 300),
    tolerance: withDefault(realNumber(0), 1e-4),
    ...runRules(),
  };
}

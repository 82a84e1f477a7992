// The two minimisers, for objectives written in JavaScript.

import { type NumberArray, invalidData, isList } from '../data/input.js';
import { type Plan, defineMethod } from '../runtime/driver.js';
import { CentroidalError, describe } from '../runtime/errors.js';
import type { Work } from '../runtime/job.js';
import {
  checkOptions,
  flag,
  oneOf,
  optional,
  realNumber,
  rule,
  runRules,
  wholeNumber,
  withDefault,
} from '../runtime/options.js';
import type { RunOptions, Scope } from '../runtime/scope.js';
import { type Warned, warnIf } from '../model/warnings.js';
import {
  BUNDLE_DEFAULTS,
  type BundleCounts,
  type BundleSettings,
  MANY_CORRECTIONS,
  type Objective,
  type Outcome,
  type Step,
  type StopReason,
  bundleBytes,
  hasConverged,
  minimizeBundle,
} from './bundle.js';
import { DC_ALGORITHMS, type DifferenceCounts, minimizeDifference } from './difference.js';
import type { Vector } from './space.js';

/** Of the classic test problems in 50 variables, two need over 1,000. */
const NONSMOOTH_ITERATIONS = 5000;

/** Returns the value at `point`, and writes a subgradient into the zeros given. Both are reused. */
export type NonsmoothFunction = (point: Float64Array, subgradient: Float64Array) => number;

export interface MinimizeOptions extends RunOptions {
  /** Default 5,000, or 500 for `minimizeDc`. */
  maxIterations?: number | undefined;
  /** Stop when the expected descent is under this, and the next test holds too. Default 1e-6. */
  tolerance?: number | undefined;
  /** For half the aggregate subgradient's squared norm plus its locality. Default 1e-5. */
  subgradientTolerance?: number | undefined;
  /** Also stop after ten serious steps in a row that change the value by at most this. Default 1e-8. */
  stallTolerance?: number | undefined;
  /** The steps that the metric remembers, from 3 to 100. Default 15. */
  corrections?: number | undefined;
  /** A step must get below the largest of this many values; 1 is a monotone search. Default 10. */
  history?: number | undefined;
  /** How much distance discounts a subgradient. Use 0 for a convex function. Default 0.5. */
  distanceWeight?: number | undefined;
  /** The longest step. Default 1000. */
  maxStep?: number | undefined;
  /** Whether steps grow while the slope stays steep, and a stall is checked by a restart. Default true. */
  robust?: boolean | undefined;
}

export interface MinimizeDcOptions extends MinimizeOptions {
  /** 'lmb-dca' (default), or the classical 'dca'. */
  algorithm?: 'lmb-dca' | 'dca' | undefined;
  /** Null steps in a row before a DCA step. Default 10. */
  maxNullSteps?: number | undefined;
  /** Bundle iterations in one DCA step. Default 100, or 500 for 'dca'. */
  innerIterations?: number | undefined;
}

export interface Minimum<Counts = BundleCounts> extends Warned {
  /** The best point met. */
  point: Float64Array;
  value: number;
  iterations: number;
  /** False if `reason` is 'iterations' or 'stuck'. */
  converged: boolean;
  reason: StopReason;
  stats: Counts & { algorithm: string; threads: number };
}

export type DcMinimum = Minimum<DifferenceCounts>;

type Start = readonly number[] | NumberArray;

function bundleRules(maxIterations: number) {
  const defaults = BUNDLE_DEFAULTS;
  const atLeastZero = rule<number>('a number of at least 0', (value) => {
    return typeof value === 'number' && value >= 0;
  });
  const positive = rule<number>('a number above 0', (value) => {
    return typeof value === 'number' && value > 0;
  });
  return {
    ...runRules(),
    maxIterations: withDefault(wholeNumber(0), maxIterations),
    tolerance: withDefault(realNumber(0), defaults.tolerance),
    subgradientTolerance: withDefault(atLeastZero, defaults.subgradientTolerance),
    stallTolerance: withDefault(realNumber(0), defaults.stallTolerance),
    corrections: withDefault(wholeNumber(3, 100), MANY_CORRECTIONS),
    history: withDefault(wholeNumber(1, 1000), defaults.history),
    distanceWeight: withDefault(realNumber(0), defaults.distanceWeight),
    maxStep: withDefault(positive, defaults.maxStep),
    robust: withDefault(flag(), true),
  };
}

function checkStart(start: unknown): asserts start is Start {
  if (!isList(start))
    throw invalidData(`start must be an array of numbers; got ${describe(start)}.`);
  if (start.length === 0) throw invalidData('start is empty.');
  for (let i = 0; i < start.length; i++) {
    if (Number.isFinite(start[i])) continue;
    const message = `start has ${describe(start[i])} at index ${i}; expected a finite number.`;
    throw new CentroidalError('INVALID_VALUE', message);
  }
}

/** The function sees copies, so it may call the library, which can move Wasm memory. */
function asObjective(name: string, own: NonsmoothFunction, size: number): Objective {
  const [ownPoint, ownSubgradient] = [new Float64Array(size), new Float64Array(size)];
  return function* (point, subgradient) {
    ownPoint.set(point.view());
    const value: unknown = own(ownPoint, ownSubgradient.fill(0));
    if (typeof value !== 'number') {
      const message = `${name} must return a number; got ${describe(value)}.`;
      throw new CentroidalError('INVALID_VALUE', message);
    }
    subgradient.view().set(ownSubgradient);
    yield;
    return value;
  };
}

function planMinimum<Settings extends BundleSettings & RunOptions, Counts>(
  algorithm: string,
  functions: Record<string, NonsmoothFunction>,
  start: unknown,
  options: Settings,
  solve: (
    scope: Scope,
    parts: Objective[],
    point: Vector,
    size: number,
    settings: Settings,
  ) => Work<Outcome<Counts>>,
): Plan<Minimum<Counts>> {
  const named = Object.entries(functions);
  for (const [name, own] of named) {
    if (typeof own !== 'function')
      throw invalidData(`${name} must be a function; got ${describe(own)}.`);
  }
  checkStart(start);
  const size = start.length;
  return {
    options,
    *work(scope) {
      // A DCA step is a second run inside the first.
      const bytes = named.length * (bundleBytes(size, options.corrections) + 8 * size);
      scope.requireRoom(bytes, `Minimising over ${size} variables`, 'Use fewer corrections.');
      const point = scope.arrayOf(Float64Array, start);
      const parts = named.map(([name, own]) => asObjective(name, own, size));
      const onStep = ({ iteration }: Step) =>
        scope.report('iterating', iteration, iteration / options.maxIterations);
      const outcome = yield* solve(scope, parts, point, size, { ...options, onStep });
      const { value, iterations, reason, counts } = outcome;
      scope.report('done', iterations, 1);
      return {
        point: point.load(),
        value,
        iterations,
        converged: hasConverged(outcome),
        reason,
        stats: { algorithm, threads: scope.threadsUsed, ...counts },
        warnings: warnIf(!hasConverged(outcome), 'NOT_CONVERGED', () =>
          reason === 'stuck'
            ? 'No usable step was left. Check the subgradient, or start from another point.'
            : `The search had not converged after ${iterations} iterations. Raise option maxIterations.`,
        ),
      };
    },
  };
}

/** A local minimum of a function that may have kinks, by the limited memory bundle method. */
export const minimizeNonsmooth = /* @__PURE__ */ defineMethod(
  (objective: NonsmoothFunction, start: Start, options?: MinimizeOptions): Plan<Minimum> => {
    const checked = checkOptions('minimizeNonsmooth', options, bundleRules(NONSMOOTH_ITERATIONS));
    return planMinimum('lmbm', { objective }, start, checked, (scope, [whole], ...rest) =>
      minimizeBundle(scope, whole, ...rest),
    );
  },
);

/** A critical point of `first - second`, which are both convex and may have kinks. */
export const minimizeDc = /* @__PURE__ */ defineMethod(
  (
    first: NonsmoothFunction,
    second: NonsmoothFunction,
    start: Start,
    options?: MinimizeDcOptions,
  ): Plan<DcMinimum> => {
    const checked = checkOptions('minimizeDc', options, {
      ...bundleRules(BUNDLE_DEFAULTS.maxIterations),
      algorithm: withDefault(oneOf(DC_ALGORITHMS), 'lmb-dca'),
      maxNullSteps: optional(wholeNumber(0)),
      innerIterations: optional(wholeNumber(1)),
    });
    return planMinimum(
      checked.algorithm,
      { first, second },
      start,
      checked,
      (scope, [a, b], ...rest) => minimizeDifference(scope, [a, b], ...rest),
    );
  },
);

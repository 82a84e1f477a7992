// The line search of the limited memory bundle method: it looks for enough descent, or else for a
// subgradient that will change the direction.

import type { Work } from '../runtime/job.js';

/** Shares of the expected descent. Convergence needs SERIOUS < BRACKET < NULL - LOCAL. */
const SERIOUS = 0.24;
const BRACKET = 0.36;
const NULL = 0.48;
const LOCAL = 0.06;
const LEAST_SHRINK = 1 - 1 / (2 * (1 - BRACKET));
const TINY_STEP = 1e-12;
const TRIES = 20;

/** A step is doubled while the slope at its end is at least this share of the expected descent. */
const STEEP = 0.9;

export interface Line {
  /** The objective at t = 0, and the value that a serious step must get below. */
  value: number;
  reference: number;
  /** The descent expected at t = 1. */
  descent: number;
  /** The norm of the direction. */
  length: number;
  followsNullStep: boolean;
  /** Whether a step may be longer than the direction, which the paper does not allow. */
  extends: boolean;
  /** The objective at t, and its subgradient's product with the direction. */
  probe(t: number): Work<[value: number, slope: number]>;
}

/** The last point probed. */
export interface Trial {
  verdict: 'serious' | 'null' | 'failed';
  value: number;
  /** How far its subgradient is from being one at t = 0. Not finite if the objective was not. */
  locality: number;
}

/** Doubles a step that has fallen to `value`, for as long as that pays. Ends on a probe of the best. */
function* extend(line: Line, t: number, value: number, maxStep: number): Work<number> {
  for (; 2 * t * line.length <= maxStep; t *= 2) {
    const [next, slope] = yield* line.probe(2 * t);
    if (!(next < value && Number.isFinite(next + slope))) return (yield* line.probe(t))[0];
    value = next;
    if (slope > -STEEP * line.descent) break;
  }
  return value;
}

export function* searchLine(line: Line, maxStep: number, distanceWeight: number): Work<Trial> {
  const { reference, descent, length } = line;
  let t = Math.min(1, maxStep / length);
  let [lower, upper, upperValue] = [0, t, Infinity];
  for (let tries = 1; ; tries++) {
    const [value, slope] = yield* line.probe(t);
    const error = Math.abs(line.value - value + t * slope);
    const locality = Math.max(error, distanceWeight * (t * length) ** 2);
    const isLast = tries === TRIES;
    if (Number.isFinite(locality)) {
      if (value <= reference - BRACKET * t * descent) lower = t;
      else [upper, upperValue] = [t, value];
      const falls = value <= reference - SERIOUS * t * descent;
      if (falls && (t >= TINY_STEP || locality > LOCAL * descent)) {
        const isSteep = line.extends && tries === 1 && slope <= -STEEP * descent;
        return {
          verdict: 'serious',
          value: isSteep ? yield* extend(line, t, value, maxStep) : value,
          locality,
        };
      }
      // After one null step, a shorter step is tried before settling for another.
      const persists = line.followsNullStep && value > reference && !isLast;
      if (!persists && slope - locality >= -NULL * descent) {
        return { verdict: 'null', value, locality };
      }
    } else [upper, upperValue] = [t, Infinity];
    if (isLast) return { verdict: 'failed', value, locality };
    const parabola = (upper ** 2 * descent) / (2 * (upperValue - line.value + upper * descent));
    t = lower > 0 ? (lower + upper) / 2 : Math.max(LEAST_SHRINK * upper, parabola);
  }
}

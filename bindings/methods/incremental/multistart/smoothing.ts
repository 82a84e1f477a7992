// ISCA's local solver: BFGS on ever less smoothed objectives (Mohebi, 2015, section 4.4).

import { Metric, type Pair, relatePair } from '../../../core/optimize/metric.js';
import { VectorSpace } from '../../../core/optimize/space.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type LocalObjective, type Minimum, type Sloped, along, dot, scaled } from './objective.js';

/** As shares of a row's mean cost at the start. */
const WIDTHS = [1e-1, 1e-2, 1e-3, 1e-4];
/** A width is done with once a step gains less than this share of it. */
const LEAST_GAIN = 1e-5;
/** The default steps for each width. The metric keeps that many, so that it is full BFGS. */
const SMOOTHING_STEPS = 40;

const ARMIJO = 1e-4;
const CURVATURE = 0.9;
const MOST_TRIALS = 20;

type Smooth = (point: Float64Array) => Work<Sloped>;
type Iterate = Sloped & { point: Float64Array };

/** A point that meets the Wolfe conditions, or at least descends; nothing if none is found. */
function* searchWolfe(smooth: Smooth, from: Iterate, direction: Float64Array) {
  const slope = dot(from.slopes, direction);
  let [low, high, step] = [0, Infinity, 1];
  let found: Iterate | undefined;
  for (let trial = 0; slope < 0 && trial < MOST_TRIALS; trial++) {
    const point = along(from.point, step, direction);
    const next = yield* smooth(point);
    const rise = next.value - from.value;
    if (rise <= ARMIJO * step * slope) {
      found = { ...next, point };
      if (dot(next.slopes, direction) >= CURVATURE * slope) break;
      low = step;
      step = Math.min(4 * step, (step + high) / 2);
    } else {
      high = step;
      // The lowest point of the parabola through what is known, but not too short a step.
      const lowest = (-slope * step * step) / (2 * (rise - slope * step));
      step = low > 0 ? (low + high) / 2 : Math.max(lowest || 0, step / 10);
    }
  }
  return found;
}

/** BFGS at one width, which is `share` of the objective. */
function* descend(scope: Scope, smooth: Smooth, start: Float64Array, share: number, most: number) {
  const size = start.length;
  const release = scope.mark();
  const space = new VectorSpace(scope, size, 2 * SMOOTHING_STEPS + 1);
  const [gradient, direction] = [space.allocate(), space.allocate()];

  const pairs: Pair[] = [];
  let current: Iterate = { ...(yield* smooth(start)), point: start };
  let [iterations, converged] = [0, false];
  while (!converged && iterations < most) {
    gradient.view().set(current.slopes);
    yield* new Metric(space, 'bfgs', pairs).descend(direction, gradient);
    const next = yield* searchWolfe(smooth, current, direction.load());
    converged = !next || current.value - next.value < LEAST_GAIN * share;
    if (!next) break;
    const [s, u] = [along(next.point, -1, current.point), along(next.slopes, -1, current.slopes)];
    current = next;
    iterations++;
    // The gradient jumps a little where the nearest centre changes, so curvature can look negative.
    if (!(dot(s, u) > 0)) continue;
    const oldest = pairs.length === SMOOTHING_STEPS ? pairs.shift() : undefined;
    const memory = oldest ?? { slot: pairs.length, s: space.allocate(), u: space.allocate() };
    const pair = { ...memory, su: [], uu: [] };
    pair.s.view().set(s);
    pair.u.view().set(u);
    yield* relatePair(space, pair, pairs);
    pairs.push(pair);
  }
  release();
  return { point: current.point, iterations, converged };
}

export function* minimizeBySmoothing(
  objective: LocalObjective,
  start: Float64Array,
  maxIterations = SMOOTHING_STEPS,
): Work<Minimum> {
  const { norm, cols } = objective.points;
  const startValue = yield* objective.exact(start);
  const unmoved = { centres: start, value: startValue, iterations: 0, converged: true };
  if (startValue === 0) return unmoved;
  // The solver sees steps in units of a row's usual distance, and an objective that starts at 1.
  const cost = startValue / objective.mass;
  const unit = norm === 'l2' ? Math.sqrt(cost) : cost;
  // In L1 every column adds a width to a distance.
  const narrowing = norm === 'l1' ? Math.max(1, cols / 4) : 1;
  let point: Float64Array = new Float64Array(start.length);
  let [iterations, converged] = [0, true];
  for (const share of WIDTHS) {
    const smooth = function* (offsets: Float64Array) {
      const centres = along(start, unit, offsets);
      const { value, slopes } = yield* objective.smoothed(centres, (share * cost) / narrowing);
      return { value: value / startValue, slopes: scaled(slopes, unit / startValue) };
    };
    const outcome = yield* descend(objective.scope, smooth, point, share, maxIterations);
    ({ point, converged } = outcome);
    iterations += outcome.iterations;
  }
  const centres = along(start, unit, point);
  const value = yield* objective.exact(centres);
  return { ...(value <= startValue ? { centres, value } : unmoved), iterations, converged };
}

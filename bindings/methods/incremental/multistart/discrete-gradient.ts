// INCA's local solver: the discrete gradient method (Bagirov, Karasözen and Sezer, 2008).

import type { Work } from '../../../core/runtime/job.js';
import { leastNormWeights } from './least-norm.js';
import { type LocalObjective, type Minimum, along, dot, scaled } from './objective.js';

// Lengths are in units of the data's spread, and values are means in those units.
const RADII = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5];
const COORDINATE_STEP = 1e-6;
const LEAST_SLOPE = 1e-7;

/** The shares of the promised descent that a direction, and a longer step, must deliver. */
const DIRECTION_SHARE = 0.2;
const STEP_SHARE = 0.05;

/** A radius is done with when the value falls by less than this share over so many iterates. */
const STALL_SHARE = 1e-5;
const STALL_ITERATES = 4;

const MOST_GRADIENTS = 10;

interface Position {
  centres: Float64Array;
  value: number;
}

/**
 * A vector v with F(x + radius g) - F(x) = radius v.g. It holds differences around x + radius g, but
 * for the largest coordinate of the unit direction g, which makes the equation hold.
 */
export function* discreteGradient(
  objective: LocalObjective,
  { centres, value }: Position,
  direction: Float64Array,
  radius: number,
  step: number,
): Work<Float64Array> {
  let largest = 0;
  for (let i = 1; i < direction.length; i++) {
    if (Math.abs(direction[i]) > Math.abs(direction[largest])) largest = i;
  }
  const ahead = yield* objective.shifted(along(centres, radius, direction), step, largest);
  const gradient = scaled(ahead.slopes, 1 / step);
  gradient[largest] = 0;
  gradient[largest] =
    ((ahead.value - value) / radius - dot(gradient, direction)) / direction[largest];
  return gradient;
}

class Descent {
  direction: Float64Array;
  /** A slope of 1 in the solver's units. */
  private readonly unitSlope: number;

  constructor(
    private readonly objective: LocalObjective,
    public position: Position,
    private readonly spread: number,
  ) {
    const { length } = position.centres;
    this.direction = new Float64Array(length).fill(1 / Math.sqrt(length));
    this.unitSlope = objective.mass * (objective.points.norm === 'l2' ? spread : 1);
  }

  /** Takes one step of at least `radius`. Returns the gradients that it needed, or 0 if it failed. */
  *step(radius: number): Work<number> {
    const { objective, position, spread, unitSlope } = this;
    const bundle: Float64Array[] = [];
    const gram: number[][] = [];
    while (bundle.length < Math.min(position.centres.length + 3, MOST_GRADIENTS)) {
      const shift = COORDINATE_STEP * spread;
      const found = yield* discreteGradient(objective, position, this.direction, radius, shift);
      const gradient = scaled(found, 1 / unitSlope);
      bundle.push(gradient);
      const products = bundle.map((other) => dot(other, gradient));
      if (!products.every(Number.isFinite)) return 0;
      gram.forEach((row, i) => row.push(products[i]));
      gram.push(products);
      const shortest = leastNormWeights(gram).reduce<Float64Array>(
        (sum, weight, i) => along(sum, weight, bundle[i]),
        new Float64Array(gradient.length),
      );
      const length = Math.sqrt(dot(shortest, shortest));
      if (!(length >= LEAST_SLOPE)) return 0;
      this.direction = scaled(shortest, -1 / length);
      if (yield* this.searchLine(radius, length * unitSlope)) return bundle.length;
    }
    return 0;
  }

  /** Moves, if the direction descends over `radius`, and doubles the step while that pays. */
  private *searchLine(radius: number, slope: number): Work<boolean> {
    const from = this.position;
    for (let step = radius, share = DIRECTION_SHARE; ; step *= 2, share = STEP_SHARE) {
      const centres = along(from.centres, step, this.direction);
      const value = yield* this.objective.exact(centres);
      if (!(value < from.value && value - from.value <= -share * step * slope))
        return step > radius;
      this.position = { centres, value };
    }
  }
}

export function* minimizeByDiscreteGradients(
  objective: LocalObjective,
  start: Float64Array,
  spread: number,
  maxIterations = 5000,
): Work<Minimum> {
  const value = yield* objective.exact(start);
  const descent = new Descent(objective, { centres: start, value }, spread);
  let iterations = 0;
  for (const share of RADII) {
    const values = [descent.position.value];
    for (let radius = share * spread; ;) {
      if (iterations === maxIterations)
        return { ...descent.position, iterations, converged: false };
      const gradients = yield* descent.step(radius);
      if (gradients === 0) break;
      iterations++;
      if (gradients <= 2) radius *= 1.1;
      const now = descent.position.value;
      values.push(now);
      if (values[values.length - STALL_ITERATES] - now < STALL_SHARE * now) break;
    }
  }
  return { ...descent.position, iterations, converged: true };
}

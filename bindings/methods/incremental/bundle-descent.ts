// The sum of squared distances as a function of the centres, minimised by the bundle method.

import {
  BUNDLE_DEFAULTS,
  type BundleCounts,
  hasConverged,
  minimizeBundle,
} from '../../core/optimize/bundle.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Assigner, Totals } from './assigner.js';
import type { Solution } from './frame.js';

/** As in the authors' program for clustering. */
const DISTANCE_WEIGHT = 1e-4;
const STALL_SHARE = 1e-4;

type Placing = Totals & { centres: Float64Array };

export type Descent = Solution & Placing;

export interface DescentSettings {
  maxIterations: number;
  /** A share of the objective at the start. */
  tolerance: number;
  rescale: boolean;
}

/**
 * An assigner's objective, in the centres' moves from a start. Rescaled, its first value is 1 and its
 * first Hessian is the identity, which is what the solver assumes, whatever the units of the data and
 * the sizes of the clusters.
 */
export class MovedCentres {
  best: Placing;
  /** What 1 stands for: in the value, and in the move of each centre. */
  readonly worth: number;
  private readonly units: Float64Array;

  constructor(
    private readonly assigner: Assigner,
    private readonly start: Placing,
    rescale: boolean,
  ) {
    this.best = start;
    this.worth = rescale ? start.objective || 1 : 1;
    const heaviest = start.masses.reduce((a, b) => Math.max(a, b)) || 1;
    const unitOf = (mass: number) => Math.sqrt(this.worth) / Math.sqrt(2 * (mass || heaviest));
    this.units = start.masses.map((mass) => (rescale ? unitOf(mass) : 1));
  }

  *evaluate(point: Block<Float64Array>, subgradient: Block<Float64Array>): Work<number> {
    const { start, units, worth } = this;
    const { cols } = this.assigner.points;
    const centres = start.centres.slice();
    const moves = point.view();
    for (let c = 0, i = 0; c < units.length; c++) {
      for (let j = 0; j < cols; j++, i++) centres[i] += units[c] * moves[i];
    }
    const totals = moves.some(Boolean) ? yield* this.assigner.accumulate(centres) : start;
    if (totals.objective < this.best.objective) this.best = { ...totals, centres };
    const slopes = subgradient.view();
    for (let c = 0, i = 0; c < units.length; c++) {
      const factor = (-2 * units[c]) / worth;
      for (let j = 0; j < cols; j++, i++) slopes[i] = factor * totals.pulls[i];
    }
    return totals.objective / worth;
  }
}

export class BundleDescent {
  /** Summed over all runs. */
  readonly counts: BundleCounts = { evaluations: 0, seriousSteps: 0, nullSteps: 0, restarts: 0 };

  constructor(
    private readonly scope: Scope,
    private readonly settings: DescentSettings,
  ) {}

  /** The best centres met on the way from `centres`. */
  *run(assigner: Assigner, centres: Float64Array): Work<Descent> {
    const { scope, settings, counts } = this;
    const start = { ...(yield* assigner.accumulate(centres)), centres };
    const moved = new MovedCentres(assigner, start, settings.rescale);
    const tolerance = settings.tolerance * (start.objective / moved.worth);
    const release = scope.mark();
    const outcome = yield* minimizeBundle(
      scope,
      (point, subgradient) => moved.evaluate(point, subgradient),
      scope.zeroed(Float64Array, centres.length),
      centres.length,
      {
        ...BUNDLE_DEFAULTS,
        maxIterations: settings.maxIterations,
        tolerance,
        subgradientTolerance: Infinity,
        stallTolerance: STALL_SHARE * tolerance,
        distanceWeight: DISTANCE_WEIGHT,
      },
    );
    release();
    for (const name of Object.keys(counts) as (keyof BundleCounts)[]) {
      counts[name] += outcome.counts[name];
    }
    return { ...moved.best, iterations: outcome.iterations, converged: hasConverged(outcome) };
  }
}

// The limited memory bundle method (Haarala, Miettinen and Mäkelä, 2007).

import { CentroidalError } from '../runtime/errors.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { aggregationWeights } from './aggregate.js';
import { type Trial, searchLine } from './line-search.js';
import { Metric, type Pair, relatePair } from './metric.js';
import { type Vector, VectorSpace } from './space.js';

/** The least that the metric may scale the aggregate subgradient by. */
const METRIC_FLOOR = 1e-12;
const STALLED_STEPS = 10;

/**
 * Returns the value at `point` and writes one subgradient. Both vectors differ
 * from call to call. It must not keep memory that it allocates.
 */
export type Objective = (point: Vector, subgradient: Vector) => Work<number>;

export interface Step {
  kind: 'serious' | 'null' | 'dca';
  iteration: number;
  /** The current point's address and value, after the step. */
  point: Vector;
  value: number;
}

export interface BundleSettings {
  maxIterations: number;
  /** The run ends when the expected descent is under this, and the next test holds too. */
  tolerance: number;
  /** For half the aggregate subgradient's squared norm plus its locality. Infinity turns it off. */
  subgradientTolerance: number;
  /** The run also ends after ten serious steps in a row that change the value by at most this. */
  stallTolerance: number;
  /** The pairs stored. */
  corrections: number;
  /** A serious step must get below the largest of this many values. 1 is a monotone search. */
  history: number;
  /** The weight of squared distance in a subgradient's locality. 0 suits a convex function. */
  distanceWeight: number;
  maxStep: number;
  /** Two changes to the paper: steps grow while the slope stays steep, and a stall resets the metric. */
  robust: boolean;
  onStep?: ((step: Step) => void) | undefined;
}

/** The pairs that LMB-DCA's authors store. Functions with many kinks need them; clustering does not. */
export const MANY_CORRECTIONS = 15;

export const BUNDLE_DEFAULTS: BundleSettings = {
  maxIterations: 500,
  tolerance: 1e-6,
  subgradientTolerance: 1e-5,
  stallTolerance: 1e-8,
  corrections: 7,
  history: 10,
  distanceWeight: 0.5,
  maxStep: 1000,
  robust: false,
};

/**
 * 'stationary': the tolerances were met. 'critical': a DCA step found no descent. 'stalled': the value
 * stopped changing. 'stuck': no usable direction or step was left. 'iterations': the cap was reached.
 */
export type StopReason = 'stationary' | 'critical' | 'stalled' | 'stuck' | 'iterations';

export interface BundleCounts {
  evaluations: number;
  seriousSteps: number;
  nullSteps: number;
  restarts: number;
}

export interface Outcome<Counts = BundleCounts> {
  value: number;
  iterations: number;
  reason: StopReason;
  counts: Counts;
}

export function hasConverged({ reason }: Outcome<unknown>): boolean {
  return reason !== 'iterations' && reason !== 'stuck';
}

/** Another way on, for when the line search fails or `maxNullSteps` have been taken in a row. */
export interface Escape {
  maxNullSteps: number;
  /** Writes a point to `to`, given the current one. */
  propose(from: Vector, to: Vector): Work;
  /** Whether to move there. If not, the current point is critical. */
  accepts(before: number, after: number): boolean;
}

/** The bytes that one run allocates, near enough. */
export function bundleBytes(size: number, corrections: number): number {
  return 8 * size * (2 * corrections + 8);
}

export function requireFiniteStart(...values: number[]): void {
  if (values.every(Number.isFinite)) return;
  const message = 'The objective and its subgradient must be finite at the start.';
  throw new CentroidalError('INVALID_VALUE', message);
}

interface Site {
  point: Vector;
  subgradient: Vector;
  value: number;
}

class BundleRun {
  private readonly counts = { evaluations: 0, seriousSteps: 0, nullSteps: 0, restarts: 0 };
  private readonly space: VectorSpace;
  private current: Site;
  private trial: Site;
  private lowest = Infinity;
  private readonly direction: Vector;
  private readonly aggregate: Vector;
  private aggregateLocality = 0;
  /** One more than can be stored, so that a new pair can be tried without losing an old one. */
  private readonly slots: Pair[];
  private stored: readonly Pair[] = [];
  private metric: Metric;
  private recent: number[] = [];
  private nullRun = 0;
  private stalledRun = 0;
  private lowestAtStall = Infinity;
  private hasRestartedHere = false;

  constructor(
    scope: Scope,
    private readonly objective: Objective,
    private readonly best: Vector,
    size: number,
    private readonly settings: BundleSettings,
    private readonly escape?: Escape,
  ) {
    const space = (this.space = new VectorSpace(scope, size, 2 * settings.corrections + 3));
    const site = () => ({ point: space.allocate(), subgradient: space.allocate(), value: NaN });
    [this.current, this.trial] = [site(), site()];
    [this.direction, this.aggregate] = [space.allocate(), space.allocate()];
    this.slots = Array.from({ length: settings.corrections + 1 }, (_, slot) => {
      return { slot, s: space.allocate(), u: space.allocate(), su: [], uu: [] };
    });
    this.metric = new Metric(space, 'bfgs', []);
  }

  *run(): Work<Outcome> {
    const { space, current, settings } = this;
    yield space.copy(current.point, this.best);
    yield* this.evaluate(current);
    const [square] = yield* space.dots(current.subgradient, [current.subgradient]);
    requireFiniteStart(current.value, square);
    this.recent = [current.value];
    yield* this.resetAggregate();
    for (let iterations = 0; ; iterations++) {
      const reason = yield* this.iterate(iterations + 1, iterations === settings.maxIterations);
      if (reason) return { value: this.lowest, iterations, reason, counts: this.counts };
    }
  }

  /** Takes one step, or returns why not. */
  private *iterate(iteration: number, isOverCap: boolean): Work<StopReason | undefined> {
    const { settings, escape } = this;
    if (this.stalledRun >= STALLED_STEPS) {
      // A metric that has shrunk at a kink stalls too, so only a stall that a reset does not end counts.
      const hasFallen = this.lowestAtStall - this.lowest > STALLED_STEPS * settings.stallTolerance;
      if (!settings.robust || !hasFallen) return 'stalled';
      [this.lowestAtStall, this.stalledRun] = [this.lowest, 0];
      yield* this.restart();
    }
    const found = yield* this.findDirection();
    if (found && this.isStationary(found.descent, found.square)) return 'stationary';
    if (isOverCap) return 'iterations';
    const trial = found && (yield* this.search(found.descent));
    let kind: Step['kind'];
    if (trial?.verdict === 'serious') {
      kind = 'serious';
      this.counts.seriousSteps++;
      yield* this.moveToTrial();
    } else if (escape && (trial?.verdict !== 'null' || this.nullRun >= escape.maxNullSteps)) {
      kind = 'dca';
      yield* escape.propose(this.current.point, this.trial.point);
      yield* this.evaluate(this.trial);
      if (!escape.accepts(this.current.value, this.trial.value)) return 'critical';
      yield* this.moveToTrial();
    } else if (trial && Number.isFinite(trial.locality)) {
      kind = 'null';
      this.counts.nullSteps++;
      yield* this.learnFromTrial(trial.locality);
    } else return 'stuck';
    settings.onStep?.({ kind, iteration, point: this.current.point, value: this.current.value });
    return undefined;
  }

  private isStationary(descent: number, square: number): boolean {
    const { tolerance, subgradientTolerance } = this.settings;
    return descent <= tolerance && square / 2 + this.aggregateLocality <= subgradientTolerance;
  }

  /** A nonmonotone search can end above its best point, so that is kept as it is met. */
  private *evaluate(site: Site): Work {
    this.counts.evaluations++;
    site.value = yield* this.objective(site.point, site.subgradient);
    if (!(Number.isFinite(site.value) && site.value < this.lowest)) return;
    this.lowest = site.value;
    yield this.space.copy(this.best, site.point);
  }

  private *restart(): Work {
    this.counts.restarts++;
    this.stored = [];
    this.metric = new Metric(this.space, 'bfgs', []);
    yield* this.resetAggregate();
  }

  private *resetAggregate(): Work {
    yield this.space.copy(this.aggregate, this.current.subgradient);
    this.aggregateLocality = 0;
    this.nullRun = 0;
  }

  /** Sets the direction. Returns the descent expected along it, and the aggregate's squared norm. */
  private *findDirection(): Work<{ descent: number; square: number } | undefined> {
    const { space, direction, aggregate, metric } = this;
    yield* metric.descend(direction, aggregate);
    const [slope, square] = yield* space.dots(aggregate, [direction, aggregate]);
    let descent = 2 * this.aggregateLocality - slope;
    if (square === 0 && this.isStationary(descent, square)) return { descent, square };
    if (!(slope < 0 && slope > -Infinity)) {
      // Dropping old pairs can leave the SR1 matrix indefinite. A second restart at one point would
      // only repeat the steps since the first.
      if (this.hasRestartedHere) return undefined;
      this.hasRestartedHere = true;
      yield* this.restart();
      return yield* this.findDirection();
    }
    if (metric.shift === 0 && -slope < METRIC_FLOOR * square) {
      metric.shift = METRIC_FLOOR;
      yield space.mix(direction, [1, -METRIC_FLOOR], [direction, aggregate]);
      descent += METRIC_FLOOR * square;
    }
    return { descent, square };
  }

  private *search(descent: number): Work<Trial> {
    const [square] = yield* this.space.dots(this.direction, [this.direction]);
    const line = {
      value: this.current.value,
      reference: Math.max(...this.recent),
      descent,
      length: Math.sqrt(square),
      followsNullStep: this.nullRun > 0,
      extends: this.settings.robust,
      probe: (t: number) => this.probe(t),
    };
    return yield* searchLine(line, this.settings.maxStep, this.settings.distanceWeight);
  }

  private *probe(t: number): Work<[number, number]> {
    const { space, trial, direction } = this;
    yield space.mix(trial.point, [1, t], [this.current.point, direction]);
    yield* this.evaluate(trial);
    const [slope] = yield* space.dots(direction, [trial.subgradient]);
    return [trial.value, slope];
  }

  /**
   * Forms the pair of the trial point, in a slot that is not stored. Returns the newest stored pairs
   * with it, unless s.u <= 0, and whether it keeps the SR1 matrix definite and so may be stored.
   */
  private *formPair(): Work<[pairs: readonly Pair[], admissible: boolean]> {
    const { space, current, trial, stored } = this;
    const pair = this.slots.find((slot) => !stored.includes(slot)) as Pair;
    yield space.mix(pair.s, [1, -1], [trial.point, current.point]);
    yield space.mix(pair.u, [1, -1], [trial.subgradient, current.subgradient]);
    yield* relatePair(space, pair, stored);
    if (!(pair.su[pair.slot] > 0)) return [stored, false];
    const [turn] = yield* space.dots(this.direction, [pair.u]);
    const [slope] = yield* space.dots(this.aggregate, [pair.s]);
    return [[...stored, pair].slice(-this.settings.corrections), turn + slope > 0];
  }

  /** A serious step. */
  private *moveToTrial(): Work {
    const { current, trial, settings } = this;
    const [pairs, admissible] = yield* this.formPair();
    this.metric = new Metric(this.space, 'bfgs', pairs);
    if (admissible) this.stored = pairs;
    const hasStalled = Math.abs(trial.value - current.value) <= settings.stallTolerance;
    this.stalledRun = hasStalled ? this.stalledRun + 1 : 0;
    this.recent = [...this.recent, trial.value].slice(-settings.history);
    this.hasRestartedHere = false;
    [this.current, this.trial] = [trial, current];
    yield* this.resetAggregate();
  }

  /** A null step: the point stays, and the trial's subgradient joins the aggregate. */
  private *learnFromTrial(locality: number): Work {
    const { space, aggregate, metric, stored } = this;
    const subgradients = [this.current.subgradient, this.trial.subgradient, aggregate];
    const localities = [0, locality, this.aggregateLocality];
    // This comes first, since the new pair may take the slot of one that only the BFGS matrix has.
    const weights = aggregationWeights(yield* metric.gram(subgradients), localities);
    const [pairs, admissible] = yield* this.formPair();
    yield space.mix(aggregate, weights, subgradients);
    this.aggregateLocality = weights[1] * locality + weights[2] * this.aggregateLocality;

    const next = new Metric(space, 'sr1', admissible ? pairs : stored);
    if (++this.nullRun > 1) {
      next.shift = metric.shift;
      if (admissible && stored.length === this.settings.corrections) {
        // Losing the oldest pair must not let the expected descent grow from one null step to the next.
        const [[before]] = yield* metric.gram([aggregate]);
        const [[after]] = yield* next.gram([aggregate]);
        if (after > before) return;
      }
    }
    this.metric = next;
    this.stored = next.pairs;
  }
}

/** Minimises from the `size` values at `point`, and leaves there the best point that it met. */
export function* minimizeBundle(
  scope: Scope,
  objective: Objective,
  point: Vector,
  size: number,
  settings: BundleSettings,
  escape?: Escape,
): Work<Outcome> {
  const release = scope.mark();
  const outcome = yield* new BundleRun(scope, objective, point, size, settings, escape).run();
  release();
  return outcome;
}

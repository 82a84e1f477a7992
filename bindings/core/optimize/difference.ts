// Minimising a difference of convex functions: LMB-DCA (Karmitsa, Joki, Airola and Pahikkala, 2025),
// and the classical DC algorithm, whose step it falls back on.

import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import {
  type BundleCounts,
  type BundleSettings,
  type Escape,
  type Objective,
  type Outcome,
  minimizeBundle,
  requireFiniteStart,
} from './bundle.js';
import { type Vector, VectorSpace } from './space.js';

/** The least fall of the objective in a DCA step, relative to its size or to 1. */
const CRITICAL_FALL = 1e-10;

export const DC_ALGORITHMS = ['lmb-dca', 'dca'] as const;

export interface DifferenceSettings extends BundleSettings {
  algorithm: (typeof DC_ALGORITHMS)[number];
  /** Null steps in a row before a DCA step. Default 10. */
  maxNullSteps?: number | undefined;
  /** Bundle iterations in one DCA step. Default 100, or 500 for 'dca'. */
  innerIterations?: number | undefined;
}

/** `evaluations` are those of the first part. Steps inside a DCA step are not counted. */
export interface DifferenceCounts extends BundleCounts {
  secondEvaluations: number;
  dcaSteps: number;
}

/** first - second, and the DCA step on it. */
class Difference implements Escape {
  readonly counts = { evaluations: 0, secondEvaluations: 0, dcaSteps: 0 };
  readonly maxNullSteps: number;
  private readonly space: VectorSpace;
  /** A subgradient of the second part. */
  private readonly tangent: Vector;

  constructor(
    private readonly scope: Scope,
    private readonly parts: readonly [Objective, Objective],
    size: number,
    private readonly settings: DifferenceSettings,
  ) {
    this.maxNullSteps = settings.maxNullSteps ?? 10;
    this.space = new VectorSpace(scope, size, 2);
    this.tangent = this.space.allocate();
  }

  /** The difference of the two subgradients stands in for one of the objective, which it may not be. */
  *evaluate(point: Vector, subgradient: Vector): Work<number> {
    const second = yield* this.takeTangent(point);
    return (yield* this.evaluateFirst(point, subgradient)) - second;
  }

  *propose(from: Vector, to: Vector): Work {
    yield* this.minimizeAbove(from, yield* this.takeTangent(from), to);
  }

  accepts(before: number, after: number): boolean {
    return before - after > CRITICAL_FALL * Math.max(1, Math.abs(before));
  }

  /** The classical algorithm. Each step starts from the tangent that the last evaluation left. */
  *repeatSteps(point: Vector): Work<Outcome> {
    const { space, settings } = this;
    const [next, subgradient] = [space.allocate(), space.allocate()];
    const counts = { evaluations: 0, seriousSteps: 0, nullSteps: 0, restarts: 0 };
    let second = yield* this.takeTangent(point);
    let value = (yield* this.evaluateFirst(point, subgradient)) - second;
    requireFiniteStart(value);
    for (let iterations = 0; iterations < settings.maxIterations; iterations++) {
      yield* this.minimizeAbove(point, second, next);
      second = yield* this.takeTangent(next);
      const after = (yield* this.evaluateFirst(next, subgradient)) - second;
      if (!Number.isFinite(after)) return { value, iterations, reason: 'stuck', counts };
      if (!this.accepts(value, after)) return { value, iterations, reason: 'critical', counts };
      yield space.copy(point, next);
      value = after;
      settings.onStep?.({ kind: 'dca', iteration: iterations + 1, point, value });
    }
    return { value, iterations: settings.maxIterations, reason: 'iterations', counts };
  }

  private *takeTangent(point: Vector): Work<number> {
    this.counts.secondEvaluations++;
    return yield* this.parts[1](point, this.tangent);
  }

  /** The first part's value, and its subgradient less the tangent. */
  private *evaluateFirst(point: Vector, subgradient: Vector): Work<number> {
    this.counts.evaluations++;
    const value = yield* this.parts[0](point, subgradient);
    yield this.space.mix(subgradient, [1, -1], [subgradient, this.tangent]);
    return value;
  }

  /**
   * Minimises the convex function in which the tangent at `from` replaces the second part, whose value
   * there is `second`. It lies above the objective and touches it at `from`, so any descent is real.
   */
  private *minimizeAbove(from: Vector, second: number, to: Vector): Work {
    const { space, settings } = this;
    this.counts.dcaSteps++;
    const [atStart] = yield* space.dots(this.tangent, [from]);
    const above: Objective = (point, subgradient) =>
      this.evaluateAbove(point, subgradient, second - atStart);
    const maxIterations = settings.innerIterations ?? (settings.algorithm === 'dca' ? 500 : 100);
    const inner = { ...settings, maxIterations, distanceWeight: 0, onStep: undefined };
    yield space.copy(to, from);
    yield* minimizeBundle(this.scope, above, to, space.size, inner);
  }

  private *evaluateAbove(point: Vector, subgradient: Vector, intercept: number): Work<number> {
    const [rise] = yield* this.space.dots(this.tangent, [point]);
    return (yield* this.evaluateFirst(point, subgradient)) - (intercept + rise);
  }
}

/** Minimises `parts[0] - parts[1]` from the `size` values at `point`, and leaves the result there. */
export function* minimizeDifference(
  scope: Scope,
  parts: readonly [Objective, Objective],
  point: Vector,
  size: number,
  settings: DifferenceSettings,
): Work<Outcome<DifferenceCounts>> {
  const release = scope.mark();
  const difference = new Difference(scope, parts, size, settings);
  const objective: Objective = (at, subgradient) => difference.evaluate(at, subgradient);
  const outcome = yield* settings.algorithm === 'dca'
    ? difference.repeatSteps(point)
    : minimizeBundle(scope, objective, point, size, settings, difference);
  release();
  return { ...outcome, counts: { ...outcome.counts, ...difference.counts } };
}

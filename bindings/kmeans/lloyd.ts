// The one Lloyd loop. What a row, a centre and an assignment are is up to its steps.

import type { Work } from '../core/runtime/job.js';

export interface LloydSteps {
  /** Gives each row its nearest centre. `fresh`: nothing is known about these centres yet. */
  assign(fresh: boolean): Work;
  /** Whether the last assignment left a cluster without weight. */
  hasEmpty(): boolean;
  /** Moves the centres. Returns their summed squared movement, which is 0 only if none moved. */
  update(): Work<number>;
  /** Of the last assignment. Without it, a rule's `caution` is not asked. */
  measureInertia?(): Work<number>;
}

export interface StopRule {
  maxIterations: number;
  /** A summed squared movement under this counts as converged. */
  leastShift: number;
  /** The share of `leastShift`, at most 1, that holds at this inertia. */
  caution?(inertia: number): number;
}

/** Evenly spread rows have about k^(2 / cols) times the variance of their clusters. */
const MOST_VARIANCE_RATIO = 20;

/**
 * The tolerance is a share of the rows' variance. Far rows can inflate that without limit, so where it
 * dwarfs the variance within clusters, the tolerance is a share of k times a row's mean cost.
 */
export function stopRule(
  data: { cols: number; weights: { total: number }; summary: { variance: number } },
  { k, maxIterations, tolerance }: { k: number; maxIterations: number; tolerance: number },
): StopRule {
  const { cols, weights } = data;
  const { variance } = data.summary;
  function caution(inertia: number): number {
    const within = inertia / weights.total / cols;
    const isInflated = variance > MOST_VARIANCE_RATIO * k ** (2 / cols) * within;
    return isInflated ? Math.min((k * cols * within) / variance, 1) : 1;
  }
  return { maxIterations, leastShift: tolerance * variance, caution };
}

export interface LloydOutcome {
  iterations: number;
  converged: boolean;
}

/** Tells how a stage of a fit is going; `fraction` is of that stage alone. */
export type Reporter = (iteration: number, fraction: number) => void;

/** Movement falls about geometrically, so its logarithm shows how far there is to go. */
function estimateFraction(firstShift: number, shift: number, leastShift: number): number {
  const goal = Math.max(leastShift, firstShift * 1e-7);
  if (!(firstShift > goal)) return 0;
  return (
    0.95 * Math.min(Math.max(Math.log(firstShift / shift) / Math.log(firstShift / goal), 0), 1) ** 2
  );
}

/** When this returns, the labels belong to the centres. It gives the inertia if it had to measure it. */
export function* runLloyd(
  steps: LloydSteps,
  stop: StopRule,
  report?: Reporter,
): Work<LloydOutcome & { inertia?: number }> {
  const { maxIterations } = stop;
  let { leastShift } = stop;
  yield* steps.assign(true);
  let firstShift = 0;
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const shift = yield* steps.update();
    firstShift ||= shift;
    if (shift > 0) yield* steps.assign(false);
    const fraction = estimateFraction(firstShift, shift, leastShift);
    report?.(iterations, Math.max(fraction, iterations / maxIterations));
    if (shift === 0) return { iterations, converged: true };
    // An empty cluster is about to jump, however little the others moved.
    if (shift >= leastShift || steps.hasEmpty()) continue;
    if (!stop.caution || !steps.measureInertia) return { iterations, converged: true };
    const inertia = yield* steps.measureInertia();
    leastShift = stop.leastShift * stop.caution(inertia);
    if (shift < leastShift) return { iterations, converged: true, inertia };
  }
  return { iterations: maxIterations, converged: false };
}

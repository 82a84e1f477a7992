// The one Lloyd loop. What a row, a centre and an assignment are is up to its steps.

import type { Work } from '../core/runtime/job.js';

export interface LloydSteps {
  /** Gives each row its nearest centre. `fresh`: nothing is known about these centres yet. */
  assign(fresh: boolean): Work;
  /** Whether the last assignment left a cluster without weight. */
  hasEmpty(): boolean;
  /** Moves the centres. Returns their summed squared movement, which is 0 only if none moved. */
  update(): Work<number>;
}

export interface StopRule {
  maxIterations: number;
  /** A summed squared movement under this counts as converged. */
  leastShift: number;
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

/** When this returns, the labels belong to the centres. */
export function* runLloyd(
  steps: LloydSteps,
  { maxIterations, leastShift }: StopRule,
  report?: Reporter,
): Work<LloydOutcome> {
  yield* steps.assign(true);
  let firstShift = 0;
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const shift = yield* steps.update();
    firstShift ||= shift;
    if (shift > 0) yield* steps.assign(false);
    const fraction = estimateFraction(firstShift, shift, leastShift);
    report?.(iterations, Math.max(fraction, iterations / maxIterations));
    // An empty cluster is about to jump, however little the others moved.
    if (shift === 0 || (shift < leastShift && !steps.hasEmpty())) {
      return { iterations, converged: true };
    }
  }
  return { iterations: maxIterations, converged: false };
}

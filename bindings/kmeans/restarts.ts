// Seeding and Lloyd's loop, as often as asked, keeping the best.

import { Random } from '../numerics/random.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import {
  type LloydOutcome,
  type LloydSteps,
  type Reporter,
  type StopRule,
  runLloyd,
} from './lloyd.js';

/** The share of a run's progress that seeding stands for. */
const SEEDING_SHARE = 0.3;

export interface Attempt<Solution> {
  steps: LloydSteps;
  /** May return how many different starts there are, which then replaces `restarts`. */
  seed(random: Random, report: Reporter, run: number): Work<number | undefined> | Work;
  measureInertia(): Work<number>;
  /** Copies the present labels and centres out. */
  keep(): Solution;
}

export type BestRun<Solution> = Solution & LloydOutcome & { inertia: number };

export function* bestOfRestarts<Solution>(
  scope: Scope,
  attempt: Attempt<Solution>,
  { restarts, seed, ...stop }: { restarts: number; seed: number } & StopRule,
): Work<BestRun<Solution>> {
  const random = new Random(seed);
  let best: BestRun<Solution> | undefined;
  for (let run = 0; run < restarts; run++) {
    const reporter = (phase: string, start: number, share: number): Reporter => {
      return (iteration, fraction) =>
        scope.report(phase, iteration, (run + start + share * fraction) / restarts);
    };
    const reportSeeding = reporter('seeding', 0, SEEDING_SHARE);
    reportSeeding(0, 0);
    restarts = (yield* attempt.seed(random, reportSeeding, run)) ?? restarts;
    const reportIterating = reporter('iterating', SEEDING_SHARE, 1 - SEEDING_SHARE);
    const outcome = yield* runLloyd(attempt.steps, stop, reportIterating);
    const inertia = yield* attempt.measureInertia();
    if (!best || inertia < best.inertia) best = { ...attempt.keep(), ...outcome, inertia };
  }
  return best as BestRun<Solution>;
}

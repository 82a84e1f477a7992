// Seeding and Lloyd's loop, as often as asked, keeping the best.

import { Random } from '../core/linalg/random.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import {
  type LloydOutcome,
  type LloydSteps,
  type Reporter,
  type StopRule,
  runLloyd,
} from './lloyd.js';

/** The share of a run's progress that seeding stands for. */
const SEEDING_SHARE = 0.3;
/** The share that comes before refining, if there is any. */
const FIRST_FIT_SHARE = 0.1;

export interface Attempt<Solution> {
  steps: LloydSteps;
  /** May return how many different starts there are, which then replaces `restarts`. */
  seed(random: Random, report: Reporter, run: number): Work<number | undefined> | Work;
  measureInertia(): Work<number>;
  /** Improves on the run that has just ended, and leaves the labels and centres at the result. */
  refine?(run: Run, stop: StopRule, random: Random, report: Reporter): Work<Run>;
  /** Copies the present labels and centres out. */
  keep(): Solution;
}

export type Run = LloydOutcome & { inertia: number };
export type BestRun<Solution> = Solution & Run;

export function* bestOfRestarts<Solution extends object>(
  scope: Scope,
  attempt: Attempt<Solution>,
  { restarts, seed, stop }: { restarts: number; seed: number; stop: StopRule },
  report: Scope['report'] = (...progress) => scope.report(...progress),
): Work<BestRun<Solution>> {
  const random = new Random(seed);
  let best: BestRun<Solution> | undefined;
  for (let run = 0; run < restarts; run++) {
    const reporter = (phase: string, start: number, share: number): Reporter => {
      return (iteration, fraction) =>
        report(phase, iteration, (run + start + share * fraction) / restarts);
    };
    const fitting = attempt.refine ? FIRST_FIT_SHARE : 1;
    const seeding = fitting * SEEDING_SHARE;
    const reportSeeding = reporter('seeding', 0, seeding);
    reportSeeding(0, 0);
    restarts = (yield* attempt.seed(random, reportSeeding, run)) ?? restarts;
    const reportIterating = reporter('iterating', seeding, fitting - seeding);
    const { iterations, converged, inertia } = yield* runLloyd(
      attempt.steps,
      stop,
      reportIterating,
    );
    let result = { iterations, converged, inertia: inertia ?? (yield* attempt.measureInertia()) };
    if (attempt.refine) {
      result = yield* attempt.refine(
        result,
        stop,
        random,
        reporter('refining', fitting, 1 - fitting),
      );
    }
    if (!best || result.inertia < best.inertia) best = Object.assign(attempt.keep(), result);
  }
  return best as BestRun<Solution>;
}

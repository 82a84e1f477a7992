// The three local solvers, each for the problem of one new centre and for that of all centres.

import { type StopRule, runLloyd } from '../../../kmeans/lloyd.js';
import { DenseProblem } from '../../../kmeans/problem.js';
import { auto } from '../../../kmeans/strategies/auto.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Frame } from '../frame.js';
import { runKmeans, stopRuleOf } from '../k-means.js';
import type { Scored } from '../trials.js';
import { minimizeByDiscreteGradients } from './discrete-gradient.js';
import { LocalObjective, type Minimum, along, dot } from './objective.js';
import type { SetCentres } from './set-centres.js';
import { minimizeBySmoothing } from './smoothing.js';

/** Centres found by smoothing creep for ever. A round that gains less than this share is the last. */
const LEAST_GAIN = 1e-6;

export type SolverName = 'kmeans' | 'smoothing' | 'discrete-gradient';

export interface SolverSettings {
  solver: SolverName;
  maxIterations: number | undefined;
  tolerance: number;
}

export interface LocalSolver {
  /** Moves each trial centre to a local maximum of its gain. */
  settle(trials: Scored): Work<Scored>;
  /** Moves all the centres to a local minimum of the objective. */
  refine(centres: Float64Array): Work<Minimum>;
}

type Minimize = (objective: LocalObjective, start: Float64Array) => Work<Minimum>;

/** Lloyd's loop with medians, or with centres found by smoothing, in place of means. */
function* alternate(
  sets: SetCentres,
  objective: LocalObjective,
  start: Float64Array,
  stop: StopRule,
) {
  let [centres, value, before] = [start, Infinity, Infinity];
  const leastGain = sets.areClosedForm ? 0 : LEAST_GAIN;
  const steps = {
    *assign() {
      [before, value] = [value, yield* objective.exact(centres)];
    },
    hasEmpty: () => false,
    *update() {
      if (before - value <= leastGain * value) return 0;
      const moved = yield* sets.recentre(objective.assigner, centres);
      const change = along(moved, -1, centres);
      const shift = dot(change, change);
      if (shift > 0) centres = moved;
      return shift;
    },
  };
  const outcome = yield* runLloyd(steps, stop);
  return { ...outcome, centres, value };
}

function minimizerOf(frame: Frame, sets: SetCentres, settings: SolverSettings): Minimize {
  const { solver, maxIterations, tolerance } = settings;
  if (solver === 'smoothing') {
    return (objective, start) => minimizeBySmoothing(objective, start, maxIterations);
  }
  if (solver === 'discrete-gradient') {
    const spread = Math.sqrt(frame.data.summary.variance);
    return (objective, start) =>
      minimizeByDiscreteGradients(objective, start, spread, maxIterations);
  }
  const stop = stopRuleOf(frame, maxIterations ?? 300, tolerance);
  return (objective, start) => alternate(sets, objective, start, stop);
}

/** A solver for `count` centres, of which all but one are those of the frame's assigner. */
export function* makeSolver(
  frame: Frame,
  sets: SetCentres,
  settings: SolverSettings,
  count: number,
): Work<LocalSolver> {
  const { scope, data, points, assigner } = frame;
  const { solver, maxIterations = 300, tolerance } = settings;
  const minimize = minimizerOf(frame, sets, settings);
  const whole = new LocalObjective(scope, points, data.weights.total);
  const capped = new LocalObjective(scope, points, data.weights.total, assigner.distances);

  function* settle(trials: Scored): Work<Scored> {
    if (solver === 'kmeans' && sets.areClosedForm) {
      return yield* sets.trials.settle(trials, (centres) => sets.ofTrials(centres));
    }
    const centres = trials.centres.slice();
    for (let place = 0; place < centres.length; place += data.cols) {
      const start = centres.slice(place, place + data.cols);
      centres.set((yield* minimize(capped, start)).centres, place);
    }
    return yield* sets.trials.score(centres);
  }

  if (solver === 'kmeans' && points.norm === 'l2') {
    const stop = stopRuleOf(frame, maxIterations, tolerance);
    const problem = new DenseProblem(scope, data, count);
    const strategy = yield* auto(problem, stop);
    return {
      settle,
      *refine(start) {
        const solution = yield* runKmeans(problem, strategy, start, stop);
        return { ...solution, value: yield* whole.exact(solution.centres) };
      },
    };
  }
  return {
    settle,
    *refine(start) {
      const minimum = yield* minimize(whole, start);
      if (solver !== 'discrete-gradient' || !sets.areClosedForm) return minimum;
      // That method ends only near a minimum, which one step to the means or medians often reaches.
      const centres = yield* sets.ofClusters(whole.assigner, minimum.centres);
      const value = yield* whole.exact(centres);
      return value <= minimum.value ? { ...minimum, centres, value } : minimum;
    },
  };
}

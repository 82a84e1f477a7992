// The starting points for the next centre (Mohebi, 2015, Algorithm 3).

import { copyRows, readRows } from '../../../core/data/rows.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Frame, Stage } from '../frame.js';
import { type Scored, affordableCandidates, keepApart, rankGains } from '../trials.js';
import type { SetCentres } from './set-centres.js';
import type { LocalSolver } from './solvers.js';

/**
 * The share of their cluster's mean cost that pruned candidates lie apart. A half leaves too few on
 * skewed data: Page blocks then ends 1.5% high at k = 10.
 */
const SPACING = 0.1;

/** Spacing compares rows with each other, so it is given at most this many for each that can be scored. */
const SPACED_PER_CANDIDATE = 8;

/** Trials are settled before the best become starts, this many for each start that is affordable. */
const SETTLED_PER_START = 2;

export interface StartSettings {
  /** The shares of the best gain that a row, and then its set's centre, must reach. */
  rowShare: number;
  centreShare: number;
  /** How many times the least objective a settled centre may leave. */
  startRatio: number;
  prune: boolean;
  maxCandidates: number;
  maxStarts: number;
}

/**
 * The thesis's gamma 1 to 3, which narrow the search as the data grows. Its last `centreShare` is 0.99,
 * which leaves about one start for each centre.
 */
export function defaultFilters(rows: number) {
  if (rows <= 200) return { rowShare: 0.3, centreShare: 0.5, startRatio: 2 };
  if (rows <= 2500) return { rowShare: 0.6, centreShare: 0.8, startRatio: 1.25 };
  return { rowShare: 0.8, centreShare: 0.8, startRatio: 1.05 };
}

/** A run of the solver passes over the rows dozens of times. */
export function affordableStarts(data: { rows: number; cols: number }): number {
  return Math.max(Math.floor(affordableCandidates(data) / 50), 2);
}

function spacedOut(rows: ArrayLike<number>, most: number): number[] {
  const length = Math.min(rows.length, most);
  return Array.from({ length }, (_, i) => rows[Math.floor((i * rows.length) / length)]);
}

/** Pruning keeps the rows at their cluster's mean cost or beyond, and spaces them out. */
function* listCandidates(frame: Frame, stage: Stage, settings: StartSettings) {
  const { scope, data, points, assigner } = frame;
  const lists: number[][] = [];
  const share =
    (SPACED_PER_CANDIDATE * Math.max(settings.maxCandidates, affordableCandidates(data))) /
    data.rows;
  for (const [c, { cost, mass, largest }] of stage.clusters.entries()) {
    if (largest === 0) continue;
    const bar = settings.prune ? Math.min(cost / mass, largest) : 0;
    const release = scope.mark();
    const members = assigner.listMembers(c).view();
    const distances = assigner.distances.view();
    const far = spacedOut(
      members.filter((row) => distances[row] > 0 && distances[row] >= bar),
      Math.ceil(share * members.length),
    );
    release();
    const places = settings.prune
      ? yield* keepApart(scope, points, readRows(scope, data.matrix, far), SPACING * bar)
      : far.keys();
    lists.push(Array.from(places, (place) => far[place]));
    yield;
  }
  const rows = lists.flat();
  const spaced = spacedOut(rows, settings.maxCandidates);
  // Thinning must not lose an outlier, which may be the best centre of all.
  if (spaced.length < rows.length || share < 1) {
    spaced[0] = stage.clusters.reduce((a, b) => (b.largest > a.largest ? b : a)).farthestRow;
  }
  return readRows(scope, data.matrix, spaced);
}

function take({ centres, gains }: Scored, cols: number, places: ArrayLike<number>): Scored {
  return { centres: copyRows(centres, cols, places), gains: copyRows(gains, 1, places) };
}

/** Returns rows of float64 values, the most promising first. Of two within `reach`, one is kept. */
export function* findStarts(
  frame: Frame,
  stage: Stage,
  { sets, solver, reach }: { sets: SetCentres; solver: LocalSolver; reach: number },
  settings: StartSettings,
): Work<Float64Array> {
  const { scope, points } = frame;
  const { cols } = points;
  function* keep(trials: Scored, passes: (gain: number, best: number) => boolean) {
    const { gains } = trials;
    const ranked = yield* rankGains(scope, gains);
    const passed = ranked.filter((place) => passes(gains[place], gains[ranked[0]]));
    return take(trials, cols, passed);
  }
  function* merge(trials: Scored) {
    return take(trials, cols, yield* keepApart(scope, points, trials.centres, reach));
  }
  const left = (gain: number) => Math.max(stage.inertia - gain, 0);

  let trials = yield* sets.trials.score(yield* listCandidates(frame, stage, settings));
  trials = yield* keep(trials, (gain, best) => gain >= settings.rowShare * best);
  const centred = yield* sets.trials.score(yield* sets.ofTrials(trials.centres));
  // A median that only stands in for the centre may win nothing, though its row did.
  if (centred.gains.some((gain) => gain > 0)) trials = centred;
  trials = yield* keep(trials, (gain, best) => gain >= settings.centreShare * best);
  trials = yield* merge(trials);
  const most = SETTLED_PER_START * Math.max(settings.maxStarts, affordableStarts(points));
  trials = yield* solver.settle(take(trials, cols, [...trials.gains.keys()].slice(0, most)));
  trials = yield* keep(trials, (gain, best) => left(gain) <= settings.startRatio * left(best));
  return (yield* merge(trials)).centres.subarray(0, settings.maxStarts * cols);
}

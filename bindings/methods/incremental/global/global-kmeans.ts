// Fast global k-means: each round tries every row as the next centre (Lai and Huang, 2010).

import { concatenate } from '../../../core/data/concatenate.js';
import type { FitOptions } from '../../../core/data/fit-options.js';
import type { DenseData } from '../../../core/data/input.js';
import { copyRows, indexRange, readRows } from '../../../core/data/rows.js';
import { DenseProblem } from '../../../kmeans/problem.js';
import { defineMethod } from '../../../core/runtime/driver.js';
import type { Work } from '../../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  invalidOption,
  oneOf,
  optional,
  wholeNumber,
  withDefault,
} from '../../../core/runtime/options.js';
import { type Frame, type Grower, type Stage, planIncremental } from '../frame.js';
import { runKmeans, searchRules, stopRuleOf } from '../k-means.js';
import { Trials, affordableCandidates, keepApart, rankGains } from '../trials.js';
import { drawByImportance } from '../../../kmeans/importance.js';
import { Random } from '../../../core/linalg/random.js';
import { activeCentres } from './active.js';
import { BoundedScan } from './scan.js';

/** The bounds spare most comparisons, so all rows are tried up to this many times what is affordable. */
const SPARED = 10;

export interface GlobalKmeansOptions extends FitOptions {
  k: number;
  /** 'fgkm' and 'mgkm' are the earlier methods, which measure every pair. Default 'mfgkm'. */
  algorithm?: 'mfgkm' | 'fgkm' | 'mgkm' | undefined;
  /** For 'mfgkm': how often a candidate moves to the mean of the rows that it wins. Default 2. */
  passes?: number | undefined;
  /** For 'mfgkm': the most centres that one scan adds. Default 1. */
  centresPerRound?: number | undefined;
  /** For 'mfgkm': the principal axes in the bounds. It changes the time alone. Default: up to 7. */
  axes?: number | undefined;
  /** The most rows to try for each new centre. Default: all, unless rows² times columns is over 5e10. */
  maxCandidates?: number | undefined;
  /** As for `kmeans`, in each run of it. Default 0. */
  tolerance?: number | undefined;
}

function globalRules() {
  return {
    ...searchRules(),
    algorithm: withDefault(oneOf(['mfgkm', 'fgkm', 'mgkm']), 'mfgkm'),
    passes: optional(wholeNumber(1, 1000)),
    centresPerRound: optional(wholeNumber(1)),
    axes: optional(wholeNumber(1, 64)),
    maxCandidates: optional(wholeNumber(1)),
  };
}

type Settings = Checked<ReturnType<typeof globalRules>>;

/** Up to `most` rows: the costliest, and others drawn half by weight and half by cost. */
function drawCandidates(
  { data, assigner }: Frame,
  { clusters }: Stage,
  most: number,
  random: Random,
): Int32Array {
  const weights = data.weights.values?.view();
  const all = indexRange(0, data.rows);
  if (most >= data.rows) return weights ? all.filter((row) => weights[row] > 0) : all;
  const { picks } = drawByImportance(
    all,
    { weights, squares: assigner.distances.view() },
    most,
    random,
  );
  const { farthestRow } = clusters.reduce((a, b) => (b.largest > a.largest ? b : a));
  random.shuffle(picks);
  return concatenate(Int32Array, [Int32Array.of(farthestRow), picks.subarray(0, most - 1)]);
}

/** MFGKM's choice among some of the rows, without its bounds. */
function* chooseMoved(
  frame: Frame,
  stage: Stage,
  rows: Float64Array,
  passes: number,
  most: number,
) {
  const { scope, data, points, assigner, tick } = frame;
  const trials = new Trials(scope, points, assigner.distances, tick);
  for (let pass = 0; pass < passes; pass++) rows = yield* trials.means(rows);
  const ranked = copyRows(
    rows,
    data.cols,
    yield* rankGains(scope, (yield* trials.score(rows)).gains),
  );
  const reach = stage.inertia / data.weights.total;
  return copyRows(ranked, data.cols, yield* keepApart(scope, points, ranked, reach, most));
}

/** FGKM takes the best row. MGKM takes the best mean of the rows that a row wins, and settles it. */
function* chooseUnbounded(
  { scope, data, points, assigner, tick }: Frame,
  rows: Float64Array,
  movesRows: boolean,
) {
  const trials = new Trials(scope, points, assigner.distances, tick);
  const scored = yield* trials.score(movesRows ? yield* trials.means(rows) : rows);
  const first = (yield* rankGains(scope, scored.gains)).subarray(0, 1);
  const centres = copyRows(scored.centres, data.cols, first);
  if (!movesRows) return centres;
  const best = { centres, gains: copyRows(scored.gains, 1, first) };
  return (yield* trials.settle(best, (trial) => trials.means(trial))).centres;
}

function* start(frame: Frame, settings: Settings): Work<Grower> {
  const { scope, data, k } = frame;
  const { algorithm, passes = 2, centresPerRound = 1, axes } = settings;
  const affordable = affordableCandidates(data);
  const usual = data.rows <= SPARED * affordable ? data.rows : affordable;
  const candidates = Math.min(settings.maxCandidates ?? usual, data.rows);
  const isBounded = algorithm === 'mfgkm' && candidates === data.rows;
  const random = new Random(settings.seed);
  const scan = isBounded ? yield* BoundedScan.prepare(frame, passes, axes) : undefined;
  const stop = stopRuleOf(frame, settings.maxIterations, settings.tolerance);
  function choose(stage: Stage, most: number): Work<Float64Array> {
    if (scan) return scan.choose(stage, most);
    const rows = readRows(scope, data.matrix, drawCandidates(frame, stage, candidates, random));
    return algorithm === 'mfgkm'
      ? chooseMoved(frame, stage, rows, passes, most)
      : chooseUnbounded(frame, rows, algorithm === 'mgkm');
  }
  let scans = 0;
  return {
    *grow(stage) {
      scans++;
      const added = yield* choose(stage, Math.min(centresPerRound, k - stage.count));
      if (added.length === 0) return undefined;
      const centres = concatenate(Float64Array, [stage.centres, added]);
      const problem = new DenseProblem(scope, data, centres.length / data.cols);
      return yield* runKmeans(problem, activeCentres(frame, problem, stage.count), centres, stop);
    },
    counters: () => ({ scans, candidates, axes: scan?.axisCount ?? 0 }),
  };
}

/** Near-best k-means for every count up to k. On large data it tries a sample of the rows. */
export const globalKmeans = /* @__PURE__ */ defineMethod(
  (data: DenseData, options: GlobalKmeansOptions) => {
    const settings = checkOptions('globalKmeans', options, globalRules());
    const { algorithm } = settings;
    for (const name of ['passes', 'centresPerRound', 'axes'] as const) {
      if (algorithm === 'mfgkm' || settings[name] === undefined) continue;
      throw invalidOption(name, "left out unless algorithm is 'mfgkm'", settings[name]);
    }
    const method = { algorithm, start: (frame: Frame) => start(frame, settings) };
    return planIncremental(data, settings, { ...method, norm: 'l2' });
  },
);

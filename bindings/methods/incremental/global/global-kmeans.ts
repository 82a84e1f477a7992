// Fast global k-means: each round tries every row as the next centre (Lai and Huang, 2010).

import { concatenate } from '../../../core/data/concatenate.js';
import type { FitOptions } from '../../../core/data/fit-options.js';
import type { DenseData } from '../../../core/data/input.js';
import { valuesOf } from '../../../core/data/dense.js';
import { copyRows } from '../../../core/data/rows.js';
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
import { type Frame, type Grower, planIncremental } from '../frame.js';
import { runKmeans, searchRules, stopRuleOf } from '../k-means.js';
import { Trials, rankGains } from '../trials.js';
import { activeCentres } from './active.js';
import { BoundedScan } from './scan.js';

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
  };
}

type Settings = Checked<ReturnType<typeof globalRules>>;

/** FGKM takes the best row. MGKM takes the best mean of the rows that a row wins, and settles it. */
function* chooseUnbounded({ scope, data, points, assigner }: Frame, movesRows: boolean) {
  const trials = new Trials(scope, points, assigner.distances);
  let rows: Float64Array = Float64Array.from(valuesOf(scope, data.matrix));
  if (data.weights.values) {
    const weights = data.weights.values.view();
    rows = copyRows(
      rows,
      data.cols,
      [...weights.keys()].filter((row) => weights[row] > 0),
    );
  }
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
  const scan = algorithm === 'mfgkm' ? yield* BoundedScan.prepare(frame, passes, axes) : undefined;
  const stop = stopRuleOf(frame, settings.maxIterations, settings.tolerance);
  let scans = 0;
  return {
    *grow(stage) {
      scans++;
      const added = yield* scan
        ? scan.choose(stage, Math.min(centresPerRound, k - stage.count))
        : chooseUnbounded(frame, algorithm === 'mgkm');
      if (added.length === 0) return undefined;
      const centres = concatenate(Float64Array, [stage.centres, added]);
      const problem = new DenseProblem(scope, data, centres.length / data.cols);
      return yield* runKmeans(problem, activeCentres(frame, problem, stage.count), centres, stop);
    },
    counters: () => ({ scans, axes: scan?.axisCount ?? 0 }),
  };
}

/** Deterministic k-means for every count up to k. Each round's time grows with the rows squared. */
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

// Kernel competitive learning, exact and approximate (Wu, Zheng and Lai, Neural Networks 63, 2015).

import { valuesOf } from '../../core/data/dense.js';
import { type DenseData, describeDense, requireRows } from '../../core/data/input.js';
import { indexRange } from '../../core/data/rows.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { Random } from '../../core/linalg/random.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  formerly,
  oneOf,
  optional,
  rule,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { type RobustOption, robustRule } from '../../kmeans/far-rows.js';
import { Competitors } from './competition.js';
import { MAPPING_SHARE, countLandmarks, mapFeatures } from './features.js';
import { type KernelFitOptions, finishFit, kernelFitRules, openSpace } from './fit.js';
import type { KernelResult } from './model.js';

/** Up to here a row of the kernel matrix costs no more than the features' products. */
const MOST_EXACT_ROWS = 2048;

/** A scatter under this share of the kernel's trace is rounding. */
const ROUNDING = 1e-13;

export interface CompetitiveOptions extends KernelFitOptions, RobustOption {
  /** Default 'auto': 'kcl' up to 2,048 rows, then 'pakcl'. */
  algorithm?: 'auto' | 'kcl' | 'akcl' | 'pakcl' | undefined;
  /** The most epochs, and the length of the schedule: fewer cool faster. Default 100. */
  maxIterations?: number | undefined;
  /** Stop when an epoch's summed squared movement is under this times the variance in feature space. Default 1e-4. */
  tolerance?: number | undefined;
  /** The rate at the start. It falls geometrically. Default 1. */
  learningRate?: number | undefined;
  /** @deprecated Use `learningRate`. */
  initialRate?: number | undefined;
  /** The rate at the end. Default 1e-5. */
  finalLearningRate?: number | undefined;
  /** @deprecated Use `finalLearningRate`. */
  finalRate?: number | undefined;
  /** For 'pakcl'. Default max(1000, 10k), but at most a tenth of the rows. */
  batchSize?: number | undefined;
}

function competitiveRules() {
  const rate = rule<number>(
    'a number above 0 and at most 1',
    (value) => typeof value === 'number' && value > 0 && value <= 1,
  );
  return {
    ...kernelFitRules(),
    algorithm: withDefault(oneOf(['auto', 'kcl', 'akcl', 'pakcl'] as const), 'auto'),
    learningRate: formerly('initialRate', withDefault(rate, 1)),
    finalLearningRate: formerly('finalRate', withDefault(rate, 1e-5)),
    batchSize: optional(wholeNumber(1)),
    robust: robustRule(),
  };
}

type Settings = Checked<ReturnType<typeof competitiveRules>>;

function* compete(
  space: FeatureSpace,
  competitors: Competitors,
  settings: Settings,
  batchSize?: number,
) {
  const { scope, rows } = space;
  const { k, maxIterations = 100, tolerance = 1e-4, learningRate, finalLearningRate } = settings;
  // The start and the orders have their own draws, so all three algorithms see the same ones.
  const random = new Random(settings.seed);
  const order = indexRange(0, rows);
  const labels = order.map((row) => row % k);
  random.shuffle(labels);
  yield* competitors.start(labels);
  const trace = space.diagonal.view().reduce((sum, value) => sum + Math.abs(value), 0);
  if (trace === 0) return { iterations: 0, converged: true };
  // The paper's scale is the mean K(x, x), which an offset or a wide kernel puts far above the spread.
  // Each prototype starts near the mean of all rows, so its square is about the difference.
  const counts = competitors.read('counts');
  const atMean = competitors
    .read('squares')
    .reduce((sum, square, c) => sum + counts[c] * square, 0);
  const scatter = settings.robust ? Math.min(Math.abs(trace - atMean), trace) : trace;
  for (let epoch = 1; epoch <= maxIterations; epoch++) {
    random.shuffle(order);
    competitors.setOrder(order);
    const rateAfter = (steps: number) =>
      learningRate *
      (finalLearningRate / learningRate) ** ((epoch - 1 + steps / rows) / maxIterations);
    yield* batchSize
      ? competitors.stepByBatches(rateAfter, batchSize)
      : competitors.stepByRows(rateAfter);
    const shift = yield* competitors.measure();
    scope.report('iterating', epoch, MAPPING_SHARE + ((1 - MAPPING_SHARE) * epoch) / maxIterations);
    if (shift < (tolerance * Math.max(scatter, ROUNDING * trace)) / rows)
      return { iterations: epoch, converged: true };
  }
  return { iterations: maxIterations, converged: false };
}

function* fit(space: FeatureSpace, settings: Settings): Work<KernelResult> {
  const { scope, rows } = space;
  const { k } = settings;
  const fallback = rows <= MOST_EXACT_ROWS ? 'kcl' : 'pakcl';
  const algorithm = settings.algorithm === 'auto' ? fallback : settings.algorithm;
  const stats: Record<string, number> = {};
  let features;
  if (algorithm === 'kcl') space.requireRoomForMatrix(32 * k * rows, "Use algorithm 'pakcl'.");
  else {
    stats.landmarks = countLandmarks(rows, settings);
    features = yield* mapFeatures(space, stats.landmarks, new Random(-1 - settings.seed));
    stats.rank = features.matrix.fields.cols;
  }
  if (algorithm === 'pakcl') {
    stats.batchSize = settings.batchSize ?? Math.min(Math.max(1000, 10 * k), Math.ceil(rows / 10));
  }
  const lines = features?.matrix ?? (yield* space.wholeMatrix());
  const competitors = new Competitors(space, lines, k, !features);
  const outcome = yield* compete(space, competitors, settings, stats.batchSize);
  const sums = features
    ? yield* features.expand(competitors.coefficients)
    : {
        support: indexRange(0, rows),
        coefficients: Float64Array.from(valuesOf(scope, competitors.coefficients)),
        squares: competitors.read('squares'),
      };
  return yield* finishFit('competitive-learning', algorithm, space, {
    ...outcome,
    prototypes: { ...sums, counts: competitors.read('counts') },
    stats: { distances: rows * k * (outcome.iterations + 1), ...stats },
  });
}

/** Kernel clustering into balanced clusters: a row is won by the least wins times squared distance. */
export const competitiveLearning: Method<
  [data: DenseData, options: CompetitiveOptions],
  KernelResult
> = /* @__PURE__ */ defineMethod((data, options) => {
  const settings = checkOptions('competitiveLearning', options, competitiveRules());
  const source = describeDense(data, 'data');
  requireRows(settings.k, source.rows);
  return {
    options: settings,
    *work(scope) {
      return yield* fit(yield* openSpace(scope, source, settings), settings);
    },
  };
});

// Centres from noisy labels (Nguyen, Chaturvedi and Nguyen, "Improved learning-augmented algorithms
// for k-means and k-medians clustering", 2023).

import { loadDataset } from '../../core/data/dataset.js';
import { fitRules } from '../../core/data/fit-options.js';
import { type DenseData, type DenseSource, describeDense, isList } from '../../core/data/input.js';
import { sumSquareRoots } from '../../generated/learning-augmented.js';
import { type Label, type Labels, type Partition, sortLabels } from '../../kmeans/labels.js';
import { DenseProblem } from '../../kmeans/problem.js';
import { assignTo } from '../../kmeans/subproblem.js';
import {
  type CentroidModel,
  type Clustering,
  centroidModel,
} from '../../core/model/centroid-model.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  invalidOption,
  leftOut,
  oneOf,
  optional,
  realNumber,
  rule,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { warnOfClusters } from '../../core/model/warnings.js';
import { findFarRows } from '../../kmeans/far-rows.js';
import { sumValues } from '../../generated/core.js';
import { CENTRES_SHARE, clippedMedians, groupRows, trimmedMeans } from './centres.js';

export interface LearningAugmentedOptions extends RunOptions {
  /** The predicted group of each row. Each different value gives one centre. */
  labels: Labels;
  /** If given, it must be the number of different labels. */
  k?: number | undefined;
  /** The sum of squared distances, or of distances. Default 'k-means'. */
  objective?: 'k-means' | 'k-medians' | undefined;
  /** The share of wrong labels, under 0.5, or a list to try. Default: 0, and 15 from 0.01 to 0.49. */
  alpha?: number | readonly number[] | undefined;
  /** For 'k-medians': the picks in each group. Default: from `failureProbability`. */
  rounds?: number | undefined;
  /** For 'k-medians': the allowed chance that the bound fails. Default 0.05. */
  failureProbability?: number | undefined;
  /** For 'k-medians': the most steps towards one median. Default 300. */
  maxIterations?: number | undefined;
  /** For 'k-medians': a median is found once a step gains under this share of its cost. Default 1e-6. */
  tolerance?: number | undefined;
  /** For 'k-medians'. Default 0. */
  seed?: number | undefined;
}

export interface LearningAugmentedResult extends CentroidModel, Clustering {
  /** The rate whose centres had the least inertia. */
  alpha: number;
  /** The given label that each centre came from: numbers in rising order, then strings. */
  groups: Label[];
}

function augmentedRules() {
  const isRate = (value: unknown) => typeof value === 'number' && value >= 0 && value < 0.5;
  return {
    labels: rule<Labels>('an array with a label for each row', isList),
    k: optional(wholeNumber(1)),
    objective: withDefault(oneOf(['k-means', 'k-medians']), 'k-means'),
    alpha: withDefault(
      rule<number | readonly number[]>(
        'a number of at least 0 and under 0.5, or an array of them',
        (value) =>
          Array.isArray(value)
            ? value.length > 0 && Array.from(value).every(isRate)
            : isRate(value),
      ),
      [0, ...Array.from({ length: 15 }, (_, i) => 0.01 + (0.48 * i) / 14)],
    ),
    rounds: optional(wholeNumber(1)),
    failureProbability: withDefault(
      rule<number>(
        'a number above 0 and under 1',
        (value) => typeof value === 'number' && value > 0 && value < 1,
      ),
      0.05,
    ),
    ...fitRules(),
    tolerance: withDefault(realNumber(0), 1e-6),
    weights: leftOut('learningAugmented counts rows'),
  };
}

type Settings = Checked<ReturnType<typeof augmentedRules>>;

function* fit(scope: Scope, source: DenseSource, partition: Partition, settings: Settings) {
  const alphas = [settings.alpha].flat();
  const isMedians = settings.objective === 'k-medians';
  const data = yield* loadDataset(scope, source);
  scope.report('estimating', 0, 0);
  const release = scope.mark();
  const groups = groupRows(scope, data.matrix, partition);
  const candidates = yield* isMedians
    ? clippedMedians(scope, groups, alphas, settings)
    : trimmedMeans(scope, groups, alphas);
  release();

  const problem = new DenseProblem(scope, data, partition.sizes.length);
  const { means } = problem;
  if (candidates.length > 1) yield* problem.storeRows();
  // The least inertia would go to centres that far rows have dragged away, so those have no say.
  const far = candidates.length > 1 ? yield* findFarRows(scope, data.matrix) : [];
  const squares = isMedians || far.length > 0 ? scope.array(Float64Array, data.rows) : undefined;
  let least = Infinity;
  let best = {
    ...candidates[0],
    inertia: Infinity,
    labels: new Int32Array(0) as Int32Array,
    sizes: [0],
  };
  for (const [index, candidate] of candidates.entries()) {
    scope.report('scoring', index, CENTRES_SHARE + ((1 - CENTRES_SHARE) * index) / alphas.length);
    yield* assignTo(problem, candidate.centres);
    const squared = yield* means.measureCost(squares);
    const inertia = isMedians ? scope.call(sumSquareRoots, squares, data.rows) : squared;
    for (const row of far) squares?.view().fill(0, row, row + 1);
    const score =
      far.length > 0
        ? scope.call(isMedians ? sumSquareRoots : sumValues, squares, data.rows)
        : inertia;
    if (score >= least) continue;
    least = score;
    best = {
      ...candidate,
      inertia,
      labels: means.clusters.readLabels(),
      sizes: means.clusters.readSizes(),
    };
  }
  return best;
}

/** Centres that wrong labels cannot drag away, with a proven bound on their cost. */
export const learningAugmented = /* @__PURE__ */ defineMethod(
  (data: DenseData, options: LearningAugmentedOptions) => {
    const settings = checkOptions('learningAugmented', options, augmentedRules());
    const source = describeDense(data, 'data');
    const { groups, ...partition } = sortLabels(settings.labels, source.rows);
    if ((settings.k ?? groups.length) !== groups.length) {
      throw invalidOption('k', `the number of different labels, ${groups.length}`, settings.k);
    }
    function* work(scope: Scope): Work<LearningAugmentedResult> {
      const { centres, labels, alpha, ...summary } = yield* fit(scope, source, partition, settings);
      const algorithm = `learning-augmented-${settings.objective}`;
      const stats = {
        algorithm,
        threads: scope.threadsUsed,
        distances: scope.counted('distances'),
      };
      scope.report('done', summary.iterations, 1);
      const model = centroidModel('learning-augmented', centres, source.cols, summary);
      return Object.assign(model, {
        labels,
        stats,
        warnings: warnOfClusters(model),
        alpha,
        groups,
      });
    }
    return { options: settings, work };
  },
);

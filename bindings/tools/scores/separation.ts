// Scores that compare the spread of clusters with the gaps between their means.

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { valuesOf } from '../../core/data/dense.js';
import { type DenseData, describeDense } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import { sumValues } from '../../generated/core.js';
import { findWorstRatios, sumRoots } from '../../generated/scores.js';
import { RatioTask } from '../../generated/structs.js';
import { DenseMeans } from '../../kmeans/means.js';
import type { Block } from '../../core/runtime/block.js';
import { type Method, type Plan, defineMethod } from '../../core/runtime/driver.js';
import { type Work, job } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { inSteps } from '../../core/runtime/slices.js';
import { type Labels, encodeLabels, requireSplit } from '../../kmeans/labels.js';

/** scikit-learn's Davies-Bouldin index is 0 if no radius, or no gap, is above this. */
const NEGLIGIBLE = 1e-8;

const SLICE_ROWS = 2 ** 18;

/** Clusters, none of them empty, whose centres are the means of their rows. */
export interface Scored {
  scope: Scope;
  data: Dataset;
  means: DenseMeans;
  sizes: number[];
}

export function* measureDaviesBouldin({ scope, data, means, sizes }: Scored): Work<number> {
  const { k, centres, clusters } = means;
  const squares = scope.array(Float64Array, data.rows);
  const [radii, ratios, gaps] = [0, 1, 2].map(() => scope.zeroed(Float64Array, k));

  yield* means.measureCost(squares);
  yield* inSteps(data.rows, SLICE_ROWS, (begin, end) =>
    scope.call(sumRoots, squares, clusters.labels, begin, end, radii),
  );
  radii.view().set(radii.view().map((total, c) => total / sizes[c]));
  const task = scope.struct(RatioTask, { centres, radii, ratios, gaps });
  yield job(findWorstRatios, task, k, k * (6 * data.cols + 100));
  const isNegligible = (values: Block<Float64Array>) =>
    values.view().every((value) => value <= NEGLIGIBLE);
  return isNegligible(radii) || isNegligible(gaps) ? 0 : scope.call(sumValues, ratios, k) / k;
}

/** The variance between clusters over that within them; `flawless` if there is none within. */
export function* measureVarianceRatio(
  { scope, data, means, sizes }: Scored,
  flawless = 1,
): Work<number> {
  const { k, centres } = means;
  const within = yield* means.measureCost();
  if (within === 0) return flawless;
  const { variance } = yield* summarize(scope, centres, 'data', copyWeights(scope, sizes, k));
  return (((variance * data.cols * data.rows) / within) * (data.rows - k)) / (k - 1);
}

type Arguments = [data: DenseData, labels: Labels, options?: RunOptions];

function planScore(
  method: string,
  measure: (scored: Scored) => Work<number>,
  [rows, labels, given]: Arguments,
): Plan<number> {
  const options = checkOptions(method, given, runRules());
  const source = describeDense(rows, 'data');
  const partition = encodeLabels(labels, 'labels', source.rows);
  requireSplit(partition, 'labels');
  function* work(scope: Scope): Work<number> {
    const { codes, sizes } = partition;
    const data = yield* loadDataset(scope, source);
    const means = new DenseMeans(scope, data, sizes.length);
    valuesOf(scope, means.centres).fill(0);
    means.clusters.labels.view().set(codes);
    yield* means.follow(true);
    yield* means.move();
    const score = yield* measure({ scope, data, means, sizes });
    scope.report('done', 0, 1);
    return score;
  }
  return { options, work };
}

/** The mean, over clusters, of the worst ratio of two radii to their gap. Lower is better. */
export const daviesBouldin: Method<Arguments, number> = /* @__PURE__ */ defineMethod((...given) =>
  planScore('daviesBouldin', measureDaviesBouldin, given),
);

/** The variance between clusters over that within them. Higher is better. */
export const calinskiHarabasz: Method<Arguments, number> = /* @__PURE__ */ defineMethod(
  (...given) => planScore('calinskiHarabasz', measureVarianceRatio, given),
);

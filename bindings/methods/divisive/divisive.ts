import {
  type Data,
  type MethodByForm,
  type Source,
  describeData,
} from '../../core/data/either-form.js';
import { fitRules } from '../../core/data/fit-options.js';
import { requireRows } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnOfClusters, warnOfStop } from '../../core/model/warnings.js';
import { warnOfPlaces } from '../../kmeans/far-rows.js';
import { partCentroids } from './farthest.js';
import { type Growth, emptyTally, growTree } from './grow.js';
import { loadRows } from './load-rows.js';
import { isSparseMatrix } from './members.js';
import { type DivisiveResult, modelOfTree } from './model.js';
import { type TreeOptions, treeRules } from './options.js';
import { type RowSpace, rootLeaf } from './row-leaf.js';
import { runTwoMeans } from './two-means.js';

export interface DivisiveOptions extends TreeOptions {
  /** What follows the cut across a leaf's principal direction. Default 'fcdc'. */
  algorithm?: 'fcdc' | 'pddp' | 'bisecting' | undefined;
  /** For 'fcdc': 'even' cuts at the median and only swaps, so halves are equal. Default 'uneven'. */
  bisection?: 'uneven' | 'even' | undefined;
  /** For uneven 'fcdc': the share of a leaf that may move. Above 0.5 it splits off outliers. Default 0.25. */
  margin?: number | undefined;
  /** For 'fcdc': the rows of a leaf of n that may swap. Default: sqrt(n) within the margin; 2 sqrt(n) if even. */
  swapMargin?: number | undefined;
  /** For each split: the most rounds of 'fcdc', or centre updates of 'bisecting'. Default 300. */
  maxIterations?: number | undefined;
  /** For 'bisecting': as for `kmeans`, against the leaf's own variance. Default 1e-4. */
  tolerance?: number | undefined;
}

function divisiveRules() {
  return {
    ...fitRules(),
    ...treeRules(),
    algorithm: withDefault(oneOf(['fcdc', 'pddp', 'bisecting'] as const), 'fcdc'),
    bisection: withDefault(oneOf(['uneven', 'even'] as const), 'uneven'),
    margin: withDefault(realNumber(0, 1), 0.25),
    swapMargin: optional(wholeNumber(0)),
  };
}

function* fit(
  scope: Scope,
  source: Source,
  settings: Checked<ReturnType<typeof divisiveRules>>,
): Work<DivisiveResult<number[][] | CsrMatrix>> {
  const { k, algorithm, select, seed } = settings;
  const rows = yield* loadRows(scope, source);
  const improvers: Record<typeof algorithm, Growth<RowSpace>['improve']> = {
    fcdc: (split) => partCentroids(split, settings),
    pddp: undefined,
    bisecting: (split) => runTwoMeans(split, settings, source.cols),
  };
  const tally = emptyTally();
  const grown = yield* growTree(scope, yield* rootLeaf(scope, rows.matrix), {
    k,
    select,
    seed,
    tally,
    improve: improvers[algorithm],
    report: (splits, fraction) => scope.report('splitting', splits, 0.99 * fraction),
  });
  const { converged, ...counts } = tally;
  const model = yield* modelOfTree(grown, rows, k, converged);
  const { matrix } = rows;
  const places = isSparseMatrix(matrix)
    ? warnOfClusters(model)
    : yield* warnOfPlaces(scope, matrix, grown.labels, model.sizes);
  scope.report('done', model.iterations, 1);
  const stats = { algorithm, threads: scope.threadsUsed, ...counts };
  return Object.assign(model, {
    labels: grown.labels,
    stats,
    warnings: [...places, ...warnOfStop(model)],
  });
}

/** A tree of k clusters, by cutting one leaf in two at a time. */
export const divisiveClustering = /* @__PURE__ */ defineMethod(
  (data: Data, options: DivisiveOptions) => {
    const settings = checkOptions('divisiveClustering', options, divisiveRules());
    const source = describeData(data, 'data');
    requireRows(settings.k, source.rows);
    return { options: settings, work: (scope: Scope) => fit(scope, source, settings) };
  },
) as MethodByForm<DivisiveOptions, DivisiveResult, DivisiveResult<CsrMatrix>>;

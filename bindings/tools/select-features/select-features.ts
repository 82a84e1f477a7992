// KMR: k-means relevance for feature selection (Capó, "K-means for massive data", 2019, chapter 5).

import { boundingBox, takeColumns } from '../../core/data/columns.js';
import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { valuesOf } from '../../core/data/dense.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  requireRows,
} from '../../core/data/input.js';
import { DenseMeans, sumLength } from '../../kmeans/means.js';
import { placePlusPlus } from '../../kmeans/seeding/index.js';
import { type Solved, datasetOf, solveSubproblem } from '../../kmeans/subproblem.js';
import type { Clustering } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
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
import { stopRule } from '../../kmeans/lloyd.js';
import { warnIf, warnOfFit } from '../../core/model/warnings.js';
import { isFarFromKmeans } from '../../kmeans/rival.js';
import { type SelectionModel, selectionModel } from './model.js';
import { type Chunk, chooseColumns, scoreColumns, splitColumns } from './relevance.js';

export interface SelectFeaturesOptions extends FitOptions {
  /** The number of clusters. */
  k: number;
  /** The columns to keep. Default: half of them, and at most 50. */
  count?: number | undefined;
  /** In place of `count`: drop all that a chunk can lose while its error grows by at most this share. */
  maxIncrease?: number | undefined;
  /** The most columns in a chunk. Default: as `count`. */
  chunkColumns?: number | undefined;
  /** Which columns share a chunk. Default 'shuffled'. */
  layout?: 'shuffled' | 'contiguous' | undefined;
}

export interface FeatureSelection extends SelectionModel, Clustering {
  /** For each column: its sum of squares between the clusters of its chunk. */
  relevance: number[];
  /** For each column: the most that its chunk's error grows, as a share, without it and weaker ones. */
  scores: number[];
  /** The highest score among the dropped columns. */
  increase: number;
  /** Constant columns are in none. */
  chunks: Chunk[];
}

function selectionRules() {
  return {
    k: wholeNumber(1),
    count: optional(wholeNumber(1)),
    maxIncrease: optional(realNumber(0)),
    chunkColumns: optional(wholeNumber(1)),
    layout: withDefault(oneOf(['shuffled', 'contiguous']), 'shuffled'),
    ...fitRules(),
  };
}

type Settings = Checked<ReturnType<typeof selectionRules>>;

function* clusterColumns(
  scope: Scope,
  data: Dataset,
  columns: number[],
  settings: Settings,
  random: Random,
): Work<Solved> {
  const part = yield* datasetOf(
    scope,
    yield* takeColumns(scope, data.matrix, columns),
    data.weights,
  );
  return yield* solveSubproblem(scope, part, {
    ...settings,
    random,
    start: placePlusPlus,
    ...stopRule(part, settings),
  });
}

/** Sets the relevance of a chunk's columns. The bound needs centres that are the means of the labels. */
function* measureChunk({ problem }: Solved, columns: number[], relevance: number[]): Work<Chunk> {
  const { scope, means, data, k } = problem;
  yield* means.follow(true);
  yield* means.move();
  const centres = problem.readCentres();
  const stride = sumLength(scope, data.cols);
  const sums = means.sums.view();
  for (let c = 0; c < k; c++) {
    // The last cell of a sum, four values long, starts with its weight.
    const weight = sums[(c + 1) * stride - 4];
    columns.forEach((column, j) => {
      relevance[column] += weight * (centres[c * data.cols + j] - data.summary.mean[j]) ** 2;
    });
  }
  return { columns, inertia: yield* means.measureCost() };
}

/** The same clusters, with their means and their error in all columns. */
function* widen(scope: Scope, data: Dataset, columns: number[], solved: Solved) {
  const { k } = solved.problem;
  const { clusters } = solved.problem.means;
  const labels = clusters.readLabels();
  const means = new DenseMeans(scope, data, k);
  yield* means.moveToLabels(labels);
  // No change once the run has converged. If it was cut short, this keeps each label the nearest.
  const values = valuesOf(scope, means.centres);
  for (let c = 0; c < k; c++) {
    columns.forEach(
      (column, j) => (values[c * data.cols + column] = solved.centres[c * columns.length + j]),
    );
  }
  const centres = values.slice() as Float64Array;
  return { labels, centres, sizes: clusters.readSizes(), inertia: yield* means.measureCost() };
}

function* select(scope: Scope, source: DenseSource, settings: Settings): Work<FeatureSelection> {
  const data = yield* loadDataset(scope, source, settings.weights);
  const {
    count = Math.min(50, Math.ceil(data.cols / 2)),
    chunkColumns = count,
    maxIncrease,
  } = settings;
  const random = new Random(settings.seed);
  const { low, high } = yield* boundingBox(scope, data.matrix);
  const varying = Int32Array.from(low.keys()).filter((j) => low[j] < high[j]);
  if (settings.layout === 'shuffled') random.shuffle(varying);
  const parts = splitColumns(Array.from(varying), chunkColumns);
  const relevance = Array.from(low, () => 0);
  const chunks: Chunk[] = [];
  for (const part of parts) {
    scope.report('scoring', chunks.length, chunks.length / (parts.length + 1));
    part.sort((a, b) => a - b);
    const release = scope.mark();
    chunks.push(
      yield* measureChunk(
        yield* clusterColumns(scope, data, part, settings, random),
        part,
        relevance,
      ),
    );
    release();
  }
  const scores = scoreColumns(chunks, relevance);
  const { columns, increase } = chooseColumns(scores, relevance, { count, maxIncrease });
  scope.report('iterating', 0, parts.length / (parts.length + 1));
  // Only at a fixed point are the centres both the means of the labels and the nearest to the rows.
  const solved = yield* clusterColumns(scope, data, columns, { ...settings, tolerance: 0 }, random);
  const { labels, centres, ...fit } = yield* widen(scope, data, columns, solved);
  const stats = {
    algorithm: 'kmr',
    threads: scope.threadsUsed,
    distances: scope.counted('distances'),
  };
  const loss = warnIf(
    yield* isFarFromKmeans(scope, data, labels, centres),
    'POOR_FIT',
    () => 'The chosen columns miss clusters that the others show. Raise option count.',
  );
  scope.report('done', solved.iterations, 1);
  const model = selectionModel(centres, data.cols, columns, { ...solved, ...fit });
  return Object.assign(model, {
    labels,
    stats,
    warnings: [...warnOfFit(model, data.weights.total), ...loss],
    relevance,
    scores,
    increase,
    chunks,
  });
}

/** Chooses the columns that matter most to a k-means clustering, and clusters the rows by them. */
export const selectFeatures = /* @__PURE__ */ defineMethod(
  (data: DenseData, options: SelectFeaturesOptions) => {
    const settings = checkOptions('selectFeatures', options, selectionRules());
    if (settings.count !== undefined && settings.maxIncrease !== undefined) {
      throw new CentroidalError(
        'INVALID_OPTION',
        'Give option count or option maxIncrease, not both. To size the chunks, use chunkColumns.',
      );
    }
    const source = describeDense(data, 'data');
    requireRows(settings.k, source.rows);
    return { options: settings, work: (scope: Scope) => select(scope, source, settings) };
  },
);

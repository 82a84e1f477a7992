// Mixtures of Gaussians, over the standard scores of the columns that vary.

import { boundingBox, takeColumns } from '../../core/data/columns.js';
import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import {
  type DenseMatrix,
  allocateMatrix,
  copyDense,
  loadMatrix,
  toRows,
} from '../../core/data/dense.js';
import type { DenseSource } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import {
  GAUSSIAN_HEADER,
  MOST_CODE_BITS,
  emptyGaussian,
  finishGaussian,
  gaussianParameters,
  scoreColumns,
  shiftGaussian,
  sketchGaussianRows,
} from '../../generated/fastex.js';
import { GaussianHasher, GaussianMixture, MixtureFamily } from '../../generated/structs.js';
import type { Scaling } from '../../core/model/scaling.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import { pickBulk } from '../../kmeans/far-rows.js';
import { DenseMeans } from '../../kmeans/means.js';
import { rowRange } from '../../core/linalg/vectors.js';
import { type Mixture, type MixtureToFit, allocateSketches } from './mixture.js';
import { type Settings, clampPrior } from './options.js';
import { clusterPoints } from './start.js';

/**
 * Standard scores are cut off here: those of new rows so that products of eight squares stay inside
 * float64, and those of a fit so that a row can be taken out of an inverse again.
 */
const FARTHEST_NEW = 1e15;
const FARTHEST_FITTED = 1e4;

/** A full covariance has many more values to learn, so its prior counts once for so many columns. */
const COLUMNS_PER_PRIOR = 8;

interface GaussianPriors {
  family: 'gaussian' | 'diagonal-gaussian';
  weightPrior: number;
  meanPrior: number;
  variancePrior: number;
}

export interface LearnedGaussians extends GaussianPriors, Scaling {
  /** The means of the clusters' rows, in all columns and the data's units. */
  centroids: number[][];
  /** The columns that the rest is about. */
  columns: number[];
  /** For each cluster, in standard scores: mu, the inverse of P or its diagonal, and ln det P. */
  locations: number[][];
  inverses: number[][];
  logDeterminants: number[];
}

/** The lines of an inverse, each with a value per column. */
export function countLines(family: GaussianPriors['family'], cols: number): number {
  return family === 'gaussian' ? cols : 1;
}

function* pick(scope: Scope, matrix: DenseMatrix, columns: number[]): Work<DenseMatrix> {
  return columns.length < matrix.fields.cols ? yield* takeColumns(scope, matrix, columns) : matrix;
}

function allocateScores(scope: Scope, { fields: { rows, cols } }: DenseMatrix): DenseMatrix {
  return allocateMatrix(scope, rows, cols + (cols % 2));
}

/** Writes standard scores, and returns each column's sum of their squares. */
function* score(
  scope: Scope,
  source: DenseMatrix,
  scaling: Scaling,
  target: DenseMatrix,
  farthest = FARTHEST_NEW,
): Work<Float64Array> {
  const { rows, cols } = target.fields;
  const means = scope.arrayOf(Float64Array, [...scaling.means, 0]);
  const scales = scope.arrayOf(Float64Array, [...scaling.scales, 1]);
  const squares = scope.zeroed(Float64Array, cols);
  yield* inSlices(rows, 20 * cols + 20, (begin, end) => {
    scope.call(scoreColumns, source, begin, end, means, scales, farthest, target, squares);
  });
  return squares.load();
}

function openGaussians(
  scope: Scope,
  rows: DenseMatrix,
  [k, cols]: [number, number],
  { family, weightPrior, meanPrior, variancePrior }: GaussianPriors,
): Struct<GaussianMixture> {
  const length = GAUSSIAN_HEADER + rows.fields.cols * (1 + countLines(family, cols));
  const recordBytes = length * Float64Array.BYTES_PER_ELEMENT;
  const what = `A mixture of ${k} Gaussians in ${cols} columns`;
  scope.requireRoom(k * recordBytes, what, "Use family 'diagonal-gaussian', or fewer clusters.");
  const shape = { rows, cols, k, isDiagonal: family !== 'gaussian', recordBytes };
  const records = scope.zeroed(Float64Array, k * length);
  return scope.struct(GaussianMixture, {
    ...shape,
    weightPrior,
    meanPrior,
    variancePrior,
    records,
  });
}

function recordOf(
  scope: Scope,
  { fields }: Struct<GaussianMixture>,
  cluster: number,
): Block<Float64Array> {
  const length = fields.recordBytes / Float64Array.BYTES_PER_ELEMENT;
  return scope
    .blockAt(Float64Array, fields.records, fields.k * length)
    .part(cluster * length, length);
}

/** Views of a cluster's record, good until the next allocation or yield. */
function viewRecord(scope: Scope, mixture: Struct<GaussianMixture>, cluster: number) {
  const { cols, rows } = mixture.fields;
  const header = recordOf(scope, mixture, cluster).view();
  const parts = [];
  for (let start = GAUSSIAN_HEADER; start < header.length; start += rows.fields.cols) {
    parts.push(header.subarray(start, start + cols));
  }
  return { header, location: parts[0], lines: parts.slice(1) };
}

function describeGaussians(
  scope: Scope,
  mixture: Struct<GaussianMixture>,
  hasher?: Struct<GaussianHasher>,
): Mixture {
  const { k, rows, recordBytes } = mixture.fields;
  const family = scope.struct(MixtureFamily, {
    k,
    isGaussian: true,
    mixture: mixture.address,
    hasher: hasher?.address ?? 0,
    sketches: hasher?.fields.sketches.address ?? 0,
  });
  const value = recordBytes + 300;
  const sketch = 2 * MOST_CODE_BITS * (hasher?.fields.features ?? 0) + 4 * value;
  return { family, rows: rows.fields.rows, costs: { value, scan: value, sketch } };
}

/** Writes the natural parameter of one cluster with every row in it. */
function* parametersOfAll(
  scope: Scope,
  mixture: Struct<GaussianMixture>,
  theta: Block<Float64Array>,
): Work {
  const { rows, recordBytes } = mixture.fields;
  const { length } = recordOf(scope, mixture, 0);
  const [record, work] = [scope.array(Float64Array, length), scope.array(Float64Array, 2 * length)];
  scope.call(emptyGaussian, mixture, record);
  yield* inSlices(rows.fields.rows, 2 * recordBytes + 2000, (begin, end) => {
    for (let row = begin; row < end; row++)
      scope.call(shiftGaussian, mixture, row, 1, record, work);
  });
  scope.call(gaussianParameters, mixture, record, theta);
}

function* hashGaussians(
  scope: Scope,
  mixture: Struct<GaussianMixture>,
  settings: Settings,
  random: Random,
): Work<Struct<GaussianHasher>> {
  const { cols, isDiagonal } = mixture.fields;
  const { rows } = mixture.fields.rows.fields;
  const features = isDiagonal ? 2 * cols : (cols * (cols + 3)) / 2;
  const count = features * MOST_CODE_BITS;
  const advice = "Use family 'diagonal-gaussian', or proposal 'exact'.";
  scope.requireRoom(4 * count, `Hashing Gaussians in ${cols} columns`, advice);
  const directions = scope.array(Float32Array, count);
  yield* inSlices(count, 500, (begin, end) => {
    const values = directions.view();
    for (let i = begin; i < end; i++) values[i] = random.normal();
  });
  const origin = scope.zeroed(Float64Array, features);
  if (settings.proposal === 'tempered') yield* parametersOfAll(scope, mixture, origin);
  const sketches = allocateSketches(scope, rows, settings);
  const hasher = scope.struct(GaussianHasher, { mixture, sketches, features, directions, origin });
  yield job(sketchGaussianRows, hasher, rows, 2 * count);
  return hasher;
}

/** A cluster without rows has the mean of all. */
function* meansOf(scope: Scope, data: Dataset, labels: Int32Array, k: number): Work<number[][]> {
  const release = scope.mark();
  const means = new DenseMeans(scope, data, k);
  yield* means.moveToLabels(labels);
  const centres = toRows(loadMatrix(scope, means.centres), data.cols);
  release();
  return centres;
}

/** Copies the rows before its first yield. */
export function* gaussiansToFit(
  scope: Scope,
  source: DenseSource,
  settings: Settings,
  random: Random,
): Work<MixtureToFit<LearnedGaussians> & { hasher?: Struct<GaussianHasher> }> {
  const { k, weightPrior, meanPrior } = settings;
  const data = yield* loadDataset(scope, source);
  const { matrix, summary } = data;
  // Far rows would set the scales, and the prior would then swamp the spread of all the others.
  const bulk = yield* pickBulk(scope, matrix);
  const { mean } = bulk === matrix ? summary : yield* summarize(scope, bulk, source.name);
  const { low, high } = yield* boundingBox(scope, bulk);
  // A constant column would reward large clusters, whose variance there is nearer to 0.
  const varying = [...low.keys()].filter((j) => high[j] > low[j]);
  const columns = varying.length ? varying : [0];
  const picked = yield* pick(scope, matrix, columns);
  const rows = allocateScores(scope, picked);
  const means = columns.map((j) => mean[j]);
  // In units of a column's range, squares neither overflow nor vanish.
  const ranges = columns.map((j) => high[j] - low[j] || 1);
  const typical = bulk === matrix ? picked : yield* pick(scope, bulk, columns);
  const count = bulk.fields.rows;
  const squares = yield* score(
    scope,
    typical,
    { means, scales: ranges },
    rowRange(scope, rows, 0, count),
  );
  const scales = ranges.map((range, j) => range * Math.sqrt(squares[j] / count) || range);
  yield* score(scope, picked, { means, scales }, rows, FARTHEST_FITTED);

  const strength =
    settings.family === 'gaussian' ? Math.max(columns.length / COLUMNS_PER_PRIOR, 1) : 1;
  const variancePrior = settings.variancePrior ?? clampPrior(strength * k ** (-2 / columns.length));
  const priors = {
    family: settings.family as GaussianPriors['family'],
    weightPrior,
    meanPrior,
    variancePrior,
  };
  const mixture = openGaussians(scope, rows, [k, columns.length], priors);
  const { recordBytes } = mixture.fields;
  const isHashed = settings.proposal !== 'exact';
  const hasher = isHashed ? yield* hashGaussians(scope, mixture, settings, random) : undefined;
  const empty = () =>
    inSlices(k, recordBytes + 2000, (begin, end) => {
      for (let c = begin; c < end; c++)
        scope.call(emptyGaussian, mixture, recordOf(scope, mixture, c));
    });

  function* read(labels: Int32Array): Work<LearnedGaussians> {
    const centroids = yield* meansOf(scope, data, labels, k);
    const clusters = { centroids, locations: [], inverses: [], logDeterminants: [] };
    const learned: LearnedGaussians = { ...priors, columns, means, scales, ...clusters };
    for (let c = 0; c < k; c++) {
      const {
        header: [, logDeterminant],
        location,
        lines,
      } = viewRecord(scope, mixture, c);
      learned.locations.push(Array.from(location));
      learned.inverses.push(lines.flatMap((line) => Array.from(line)));
      learned.logDeterminants.push(logDeterminant);
      yield;
    }
    return learned;
  }
  // Standard scores would magnify a column that is nearly always 0, as at the edge of an image.
  function* cluster(): Work<Int32Array> {
    const release = scope.mark();
    const inRanges = allocateScores(scope, picked);
    yield* score(scope, picked, { means, scales: ranges }, inRanges, FARTHEST_FITTED);
    const labels = yield* clusterPoints(scope, inRanges, settings);
    release();
    return labels;
  }
  return { ...describeGaussians(scope, mixture, hasher), hasher, empty, read, cluster };
}

/** New rows beside a model's clusters. Copies the rows before its first yield. */
export function* gaussiansToLabel(
  scope: Scope,
  source: DenseSource,
  learned: LearnedGaussians,
  sizes: number[],
): Work<Mixture> {
  const { columns, locations, inverses, logDeterminants } = learned;
  const matrix = copyDense(scope, source);
  yield* summarize(scope, matrix, source.name);
  const picked = yield* pick(scope, matrix, columns);
  const rows = allocateScores(scope, picked);
  yield* score(scope, picked, learned, rows);
  const cols = columns.length;
  const mixture = openGaussians(scope, rows, [sizes.length, cols], learned);
  for (const [c, size] of sizes.entries()) {
    const { header, location, lines } = viewRecord(scope, mixture, c);
    header.set([size, logDeterminants[c]]);
    location.set(locations[c]);
    lines.forEach((line, i) => line.set(inverses[c].slice(i * cols, (i + 1) * cols)));
    scope.call(finishGaussian, mixture, recordOf(scope, mixture, c));
    yield;
  }
  return describeGaussians(scope, mixture);
}

// From the caller's data to the Laplacian of the graph that the options ask for.

import { loadDataset } from '../../core/data/dataset.js';
import { type DenseMatrix, copyDense } from '../../core/data/dense.js';
import { type Source, isSparseSource } from '../../core/data/either-form.js';
import { type DenseSource, invalidData } from '../../core/data/input.js';
import { rowOfEntry } from '../../core/data/sparse-input.js';
import {
  type SparseMatrix,
  canonicalize,
  copySparse,
  countEntries,
  viewSparse,
} from '../../core/data/sparse.js';
import { summarize } from '../../core/data/summary.js';
import {
  type StoredNeighbors,
  allocateNeighbors,
  searchNeighbors,
} from '../../core/distance/neighbors.js';
import { searchApproximately } from '../../kmeans/cells/neighbors.js';
import { Random } from '../../core/linalg/random.js';
import { findNegative } from '../../generated/spectral.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { summarizeBulk } from '../../kmeans/far-rows.js';
import {
  chooseSigma,
  denseLaplacian,
  gaussianWeights,
  givenWeights,
  triangleBytes,
} from './dense-graph.js';
import { type Repeats, findRepeats, pickDistinct } from './equal-rows.js';
import type { Laplacian } from './laplacian.js';
import { MOST_LINKED, linkComponents } from './link-components.js';
import type { SpectralSettings } from './options.js';
import { EDGE_BYTES, neighborEdges, sparseLaplacian } from './sparse-graph.js';

const DEFAULT_NEIGHBORS = 10;
const MOST_EXACT_ROWS = 20_000;
const SLICE_VALUES = 2 ** 20;
/** The share of a fit's progress that the graph stands for. */
export const GRAPH_SHARE = 0.5;

export interface Affinity {
  laplacian: Laplacian;
  /** The rows, unless the data was the affinities themselves. */
  points?: DenseMatrix;
  /** If some rows are equal. A graph with fewer nodes than rows has one for each distinct row. */
  repeats?: Repeats | undefined;
  /** The settings that the data may have decided. */
  chosen: { neighbors?: number; neighborSearch?: string; sigma?: number };
}

/** `place` gives the row and column of a value. */
function* refuseNegative(
  scope: Scope,
  { data, wide }: { data: number; wide: boolean },
  count: number,
  place: (index: number) => number[],
): Work {
  for (let begin = 0; begin < count; begin += SLICE_VALUES) {
    const index = scope.call(
      findNegative,
      data,
      wide,
      begin,
      Math.min(begin + SLICE_VALUES, count),
    );
    if (index >= 0) {
      const [row, column] = place(index);
      const message = `data has a negative value at row ${row}, column ${column}; affinities must be 0 or more.`;
      throw new CentroidalError('INVALID_VALUE', message);
    }
    yield;
  }
}

/** Makes sparse affinities canonical, and returns the largest. */
export function* checkAffinities(scope: Scope, matrix: SparseMatrix): Work<number> {
  const { largest } = yield* canonicalize(scope, matrix, 'data');
  yield* refuseNegative(scope, matrix.fields, countEntries(scope, matrix), (entry) => {
    const { indptr, indices } = viewSparse(scope, matrix);
    return [rowOfEntry(indptr, entry), indices[entry]];
  });
  return largest;
}

function* precomputed(scope: Scope, source: Source, normalized: boolean): Work<Laplacian> {
  const { rows, cols } = source;
  if (rows !== cols) {
    throw invalidData(`With affinity 'precomputed', data must be square; got ${rows} x ${cols}.`);
  }
  if (isSparseSource(source)) {
    const { length } = source.data;
    scope.requireRoom(EDGE_BYTES * length, `A graph of ${length} edges`, 'Drop the weakest edges.');
    const edges = copySparse(scope, source);
    const largest = yield* checkAffinities(scope, edges);
    return yield* sparseLaplacian(scope, edges, normalized, largest || 1);
  }
  const requireRoom = (bytes: number) =>
    scope.requireRoom(
      bytes + triangleBytes(rows),
      `A dense graph of ${rows} rows`,
      "Give the affinities as CSR, or give the rows with affinity 'nearest-neighbors'.",
    );
  requireRoom(4 * rows * rows);
  const matrix = copyDense(scope, source);
  // Only the copy shows whether the values need float64.
  requireRoom(0);
  const { largest } = yield* summarize(scope, matrix, 'data');
  yield* refuseNegative(scope, matrix.fields, rows * rows, (i) => [Math.floor(i / rows), i % rows]);
  return yield* denseLaplacian(scope, givenWeights(matrix, largest || 1), normalized);
}

/** By default a row has no more neighbours than a cluster of the mean size has room for. */
function countNeighbors({ k, neighbors }: SpectralSettings, rows: number): number {
  const fitting = Math.min(Math.max(Math.floor(rows / k) - 1, 1), rows - 1);
  if (neighbors === undefined) return Math.min(DEFAULT_NEIGHBORS, fitting);
  if (neighbors < rows) return neighbors;
  const message = `Option neighbors is ${neighbors}, but each row has only ${rows - 1} others.`;
  throw new CentroidalError('TOO_FEW_ROWS', message);
}

function* findNeighbors(
  scope: Scope,
  matrix: DenseMatrix,
  k: number,
  { approximate = matrix.fields.rows > MOST_EXACT_ROWS, seed }: SpectralSettings,
  report: (fraction: number) => void,
): Work<StoredNeighbors & { isExact: boolean }> {
  if (k === 0) return { ...allocateNeighbors(scope, 0, 0), isExact: true };
  if (!approximate)
    return { ...(yield* searchNeighbors(scope, matrix, matrix, k, report)), isExact: true };
  return yield* searchApproximately(scope, matrix, matrix, { k, random: new Random(seed), report });
}

/** The rows that become nodes. With k or fewer distinct ones, there would be too few eigenvectors. */
function* loadNodes(scope: Scope, source: Source, { k, robust }: SpectralSettings) {
  const data = yield* loadDataset(scope, source as DenseSource);
  const points = data.matrix;
  const repeats = yield* findRepeats(scope, points);
  const isMerged = robust && repeats && repeats.firsts.length > k;
  return { points, repeats, data: isMerged ? yield* pickDistinct(scope, points, repeats) : data };
}

/** `source` is dense, unless the affinity is 'precomputed'. */
export function* buildAffinity(
  scope: Scope,
  source: Source,
  settings: SpectralSettings,
): Work<Affinity> {
  const normalized = settings.laplacian === 'normalized';
  if (settings.affinity === 'precomputed') {
    return { laplacian: yield* precomputed(scope, source, normalized), chosen: {} };
  }
  const { rows, cols } = source;
  const report = (fraction: number) => scope.report('linking', 0, GRAPH_SHARE * fraction);
  if (settings.affinity === 'gaussian') {
    scope.requireRoom(
      triangleBytes(rows) + 20 * rows * cols,
      `The Gaussian graph of ${rows} rows`,
      "Use affinity 'nearest-neighbors', whose memory is linear in the rows.",
    );
    const { data, ...rowsOfFit } = yield* loadNodes(scope, source, settings);
    const sigma =
      settings.sigma ??
      (yield* chooseSigma(scope, data, (done) => report(done / 2), settings.robust));
    // Centred on a mean that a far row has dragged away, the others would lose their digits.
    const centred = { ...data, summary: yield* summarizeBulk(scope, data) };
    const weights = yield* gaussianWeights(
      scope,
      centred,
      sigma,
      settings.exponential === 'accurate',
    );
    const laplacian = yield* denseLaplacian(scope, weights, normalized);
    return { laplacian, ...rowsOfFit, chosen: { sigma } };
  }
  const wanted = countNeighbors(settings, rows);
  scope.requireRoom(
    EDGE_BYTES * rows * wanted,
    `A graph of ${rows} rows with ${wanted} neighbours each`,
    'Use fewer neighbors, or cluster a sample of the rows and predict the rest.',
  );
  const { data, ...rowsOfFit } = yield* loadNodes(scope, source, settings);
  const { matrix, rows: nodes } = data;
  const neighbors = settings.neighbors
    ? Math.min(wanted, nodes - 1)
    : countNeighbors(settings, nodes);
  const found = yield* findNeighbors(scope, matrix, neighbors, settings, report);
  const edges = yield* neighborEdges(scope, found, nodes, neighbors);
  const laplacian = yield* sparseLaplacian(scope, edges, normalized);
  if (laplacian.components > settings.k && laplacian.components <= MOST_LINKED) {
    laplacian.membership = yield* linkComponents(scope, matrix, laplacian, settings.k);
  }
  return {
    laplacian,
    ...rowsOfFit,
    chosen: { neighbors, neighborSearch: found.isExact ? 'exact' : 'approximate' },
  };
}

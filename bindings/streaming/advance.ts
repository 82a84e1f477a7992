// From one state of a stream to the next.

import { loadDataset } from '../data/dataset.js';
import { type Source, copyAsDense, copyAsSparse, isSparseSource } from '../data/either-form.js';
import type { DenseSource, Numbers } from '../data/input.js';
import { checkSparse, loadSparseDataset } from '../data/sparse-dataset.js';
import type { SparseSource } from '../data/sparse-input.js';
import { readSparse } from '../data/sparse.js';
import { summarize } from '../data/summary.js';
import { copyWeights } from '../data/weights.js';
import { makeScreen } from '../distance/screen.js';
import { fitKmeans } from '../kmeans/kmeans.js';
import { kmeansRules } from '../kmeans/options.js';
import { CentroidalError } from '../runtime/errors.js';
import type { Work } from '../runtime/job.js';
import { checkOptions } from '../runtime/options.js';
import type { Scope } from '../runtime/scope.js';
import { stepDense } from './dense-step.js';
import { type Rows, concatenate, isCsr, readRows, sourceOf, stackRows } from './rows.js';
import { stepSparse } from './sparse-step.js';
import type { StreamState, WeightedRows } from './state.js';

/** The new centres, and what the rows behind them add to the inertia. */
type Update = [centres: WeightedRows, scatter: number];

export function* readBatch(scope: Scope, source: Source, given?: Numbers): Work<WeightedRows> {
  const { address } = copyWeights(scope, given, source.rows);
  const matrix = yield* readRows(scope, source, isSparseSource(source));
  if (address) return { matrix, weights: scope.load(Float64Array, address, source.rows) };
  return { matrix, weights: new Float64Array(source.rows).fill(1) };
}

/** Exact k-means of the held rows, with no more centres than rows, in the form of the latest. */
export function* fitHeld(scope: Scope, { held, k, seed, restarts }: StreamState): Work<Update> {
  const sparse = isCsr(held[held.length - 1].matrix);
  const parts: Rows[] = [];
  for (const { matrix } of held) {
    const isAlike = isCsr(matrix) === sparse;
    parts.push(isAlike ? matrix : yield* readRows(scope, sourceOf(matrix, 'batch'), sparse));
  }
  const all = stackRows(parts);
  const weights = concatenate(
    Float64Array,
    held.map((part) => part.weights),
  );
  const options = { k: Math.min(k, all.rows), seed, restarts };
  const weighted = weights.every((weight) => weight === 1) ? options : { ...options, weights };
  yield;
  const settings = checkOptions('kmeans', weighted, kmeansRules());
  const { centroids, labels, inertia } = yield* fitKmeans(scope, sourceOf(all, 'batch'), settings);
  const counts = new Float64Array(options.k);
  labels.forEach((label, row) => (counts[label] += weights[row]));
  const matrix = Array.isArray(centroids)
    ? { data: concatenate(Float64Array, centroids), rows: options.k, cols: all.cols }
    : centroids;
  return [{ matrix, weights: counts }, inertia];
}

function* updateDense(
  scope: Scope,
  from: WeightedRows,
  source: DenseSource,
  weights?: Numbers,
): Work<Update> {
  const data = yield* loadDataset(scope, source, weights);
  const { rows, cols } = from.matrix;
  const centres = copyAsDense(scope, sourceOf(from.matrix, 'centroids'));
  const known = yield* summarize(scope, centres, 'centroids');
  const largest = Math.max(known.largest, data.summary.largest);
  const screen = makeScreen(scope, { around: data.matrix, mean: data.summary.mean, largest });
  const counts = from.weights.slice();
  const { scatter } = yield* stepDense(scope, data, screen, centres, counts);
  const matrix = { data: scope.load(Float64Array, centres.fields.data, rows * cols), rows, cols };
  return [{ matrix, weights: counts }, scatter];
}

function* updateSparse(
  scope: Scope,
  from: WeightedRows,
  source: SparseSource,
  weights?: Numbers,
): Work<Update> {
  const centroids = copyAsSparse(scope, sourceOf(from.matrix, 'centroids'));
  const data = yield* loadSparseDataset(scope, source, weights, { centroids });
  const known = yield* checkSparse(scope, centroids, 'centroids');
  const largest = Math.max(known.largest, data.summary.largest);
  const state = { centres: readSparse(scope, centroids), counts: from.weights.slice(), largest };
  const { problem } = yield* stepSparse(scope, data, state);
  const matrix = readSparse(scope, problem.centres, data);
  return [{ matrix, weights: state.counts }, yield* problem.measureCost()];
}

function withUpdate(state: StreamState, [centres, scatter]: Update): StreamState {
  const inertia = state.inertia + scatter;
  if (Number.isFinite(inertia)) return { ...state, held: [], centres, inertia };
  const message = 'With this batch the inertia would overflow float64. Scale the data down.';
  throw new CentroidalError('OUT_OF_RANGE', message);
}

/** Copies the batch before its first yield. */
export function* advance(
  scope: Scope,
  from: StreamState,
  source: Source,
  weights?: Numbers,
): Work<StreamState> {
  const state = { ...from, rowsSeen: from.rowsSeen + source.rows, iterations: from.iterations + 1 };
  if (state.centres) {
    const update = yield* isSparseSource(source)
      ? updateSparse(scope, state.centres, source, weights)
      : updateDense(scope, state.centres, source, weights);
    scope.report('done', state.iterations, 1);
    return withUpdate(state, update);
  }
  const release = scope.mark();
  state.held = [...state.held, yield* readBatch(scope, source, weights)];
  release();
  if (state.held.reduce((rows, part) => rows + part.matrix.rows, 0) < state.initSize) {
    scope.report('done', state.iterations, 1);
    return state;
  }
  const update = yield* fitHeld(scope, state);
  const seeded = withUpdate(state, update);
  // Fewer than k different rows so far: the centres stand for them all, and wait for more.
  return update[0].weights.includes(0)
    ? { ...seeded, centres: undefined, held: [update[0]] }
    : seeded;
}

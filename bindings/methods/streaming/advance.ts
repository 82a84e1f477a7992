// From one state of a stream to the next.

import { concatenate } from '../../core/data/concatenate.js';
import { loadDataset } from '../../core/data/dataset.js';
import { loadMatrix } from '../../core/data/dense.js';
import {
  type Source,
  copyAsDense,
  copyAsSparse,
  isSparseSource,
} from '../../core/data/either-form.js';
import type { DenseSource, Numbers } from '../../core/data/input.js';
import { checkSparse, loadSparseDataset } from '../../core/data/sparse-dataset.js';
import type { SparseSource } from '../../core/data/sparse-input.js';
import { readSparse } from '../../core/data/sparse.js';
import { stackRows } from '../../core/data/stack.js';
import { summarize } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import { makeScreen } from '../../core/distance/screen.js';
import { fitKmeans } from '../../kmeans/kmeans.js';
import { kmeansRules } from '../../kmeans/options.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { stepDense } from './dense-step.js';
import { type Rows, isCsr, readRows, sourceOf } from './rows.js';
import { stepSparse } from './sparse-step.js';
import type { StreamState, WeightedRows } from './state.js';

/** The new centres, and what the rows behind them add to the inertia. */
type Update = [centres: WeightedRows, scatter: number];

function readWeights(scope: Scope, rows: number, given?: Numbers): Float64Array {
  return copyWeights(scope, given, rows).values?.load() ?? new Float64Array(rows).fill(1);
}

export function* readBatch(scope: Scope, source: Source, given?: Numbers): Work<WeightedRows> {
  const weights = readWeights(scope, source.rows, given);
  return { matrix: yield* readRows(scope, source, isSparseSource(source)), weights };
}

/** Exact k-means, with no more centres than rows. */
function* fitFirstRows(
  scope: Scope,
  state: StreamState,
  source: Source,
  weights: Float64Array,
): Work<Update> {
  const { seed, restarts } = state;
  const k = Math.min(state.k, source.rows);
  const isWeighted = weights.some((weight) => weight !== 1);
  // Batches never bring a centre to a cluster that this fit has missed.
  const refine = !isSparseSource(source) && 'breathing';
  const options = { k, seed, restarts, refine, weights: isWeighted ? weights : undefined };
  const settings = checkOptions('kmeans', options, kmeansRules());
  const { centroids, labels, inertia } = yield* fitKmeans(scope, source, settings);
  const counts = new Float64Array(k);
  for (let row = 0; row < labels.length; row++) counts[labels[row]] += weights[row];
  const matrix = Array.isArray(centroids)
    ? { data: concatenate(Float64Array, centroids), rows: k, cols: source.cols }
    : centroids;
  return [{ matrix, weights: counts }, inertia];
}

/** The centres of the held rows, in the form of the latest. */
export function* fitHeld(scope: Scope, state: StreamState): Work<Update> {
  const { held } = state;
  const sparse = isCsr(held[held.length - 1].matrix);
  const parts: Rows[] = [];
  for (const { matrix } of held) {
    const isAlike = isCsr(matrix) === sparse;
    parts.push(isAlike ? matrix : yield* readRows(scope, sourceOf(matrix, 'batch'), sparse));
  }
  yield;
  const source = sourceOf(yield* stackRows(parts), 'batch');
  const weights = concatenate(
    Float64Array,
    held.map((part) => part.weights),
  );
  return yield* fitFirstRows(scope, state, source, weights);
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
  const matrix = { data: loadMatrix(scope, centres), rows, cols };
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

/** With fewer than k different rows so far, the centres stand for them all and wait for more. */
function withSeeds(state: StreamState, update: Update): StreamState {
  const seeded = withUpdate(state, update);
  const [centres] = update;
  return centres.weights.includes(0) ? { ...seeded, centres: undefined, held: [centres] } : seeded;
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
  if (state.held.length === 0 && source.rows >= state.initSize) {
    const copied = readWeights(scope, source.rows, weights);
    return withSeeds(state, yield* fitFirstRows(scope, state, source, copied));
  }
  const release = scope.mark();
  state.held = [...state.held, yield* readBatch(scope, source, weights)];
  release();
  const heldRows = state.held.reduce((rows, part) => rows + part.matrix.rows, 0);
  if (heldRows >= state.initSize) return withSeeds(state, yield* fitHeld(scope, state));
  scope.report('done', state.iterations, 1);
  return state;
}

// Merging equal rows, which halves the tree of a photograph.

import type { Dataset } from '../data/dataset.js';
import { type DenseMatrix, matrixAt } from '../data/dense.js';
import { findDistinct, spreadLabels } from '../../generated/kd-tree.js';
import { Distinct } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSteps } from '../runtime/slices.js';
import type { Struct } from '../runtime/struct.js';
import type { TreeRows } from './kd-tree.js';

/** Rows are merged only if at most this share of the first few are distinct. */
const MOST_DISTINCT = 0.75;
const TRIAL_ROWS = 8192;

export interface MergedRows extends TreeRows {
  /** One for each distinct row. */
  labels: Block<Int32Array>;
  /** Copies those labels to the rows. */
  spreading: Job;
}

/** Compares the first `rows` rows as 32-bit words. At most `most` of them can be different. */
export function* listDistinct(
  scope: Scope,
  matrix: DenseMatrix,
  rows: number,
  most = rows,
): Work<Struct<Distinct>> {
  const { cols } = matrix.fields;
  const tableBits = Math.ceil(Math.log2(2 * most));
  const state = scope.struct(Distinct, {
    source: matrix,
    table: 0,
    tableBits,
    values: scope.array(Float32Array, (most + 1) * cols),
    counts: scope.array(Float64Array, most),
    found: 0,
    places: scope.array(Int32Array, rows),
    distinctLabels: 0,
    labels: 0,
  });
  const release = scope.mark();
  state.set('table', scope.zeroed(Int32Array, 2 ** tableBits));
  const step = chunkSize(20 * cols + 100);
  yield* inSteps(rows, step, (begin, end) => scope.call(findDistinct, state, begin, end));
  release();
  return state;
}

/**
 * The distinct rows of unweighted float32 data, if that looks worth while and leaves `reserve` bytes
 * free. `labels` is where `spreading` writes.
 */
export function* mergeRows(
  scope: Scope,
  data: Dataset,
  labels: Block<Int32Array>,
  reserve: number,
): Work<MergedRows | undefined> {
  const { matrix, rows, cols, weights } = data;
  if (matrix.fields.wide || weights.values) return undefined;
  if (rows * (4 * cols + 32) + reserve > scope.room) return undefined;
  const trialRows = Math.min(rows, TRIAL_ROWS);
  const release = scope.mark();
  const distinctInTrial = (yield* listDistinct(scope, matrix, trialRows)).read('found');
  release();
  if (distinctInTrial > MOST_DISTINCT * trialRows) return undefined;

  const state = yield* listDistinct(scope, matrix, rows);
  const found = state.read('found');
  const distinctLabels = scope.array(Int32Array, found);
  state.set('distinctLabels', distinctLabels);
  state.set('labels', labels);
  return {
    matrix: matrixAt(scope, state.fields.values, found, cols, false),
    weights: scope.blockAt(Float64Array, state.fields.counts, found),
    counted: true,
    labels: distinctLabels,
    spreading: job(spreadLabels, state, rows, 10),
  };
}

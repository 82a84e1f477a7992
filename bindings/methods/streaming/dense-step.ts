// One mini-batch step (Sculley, 2010) on dense rows.

import type { Dataset } from '../../core/data/dataset.js';
import type { DenseMatrix } from '../../core/data/dense.js';
import { pickRows } from '../../core/data/rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { labelling } from '../../core/distance/nearest.js';
import { makePanels, packing, screenRows } from '../../core/distance/screen.js';
import { sumValues } from '../../generated/core.js';
import { absorbRows } from '../../generated/streaming.js';
import { AbsorbTask, type Screen } from '../../generated/structs.js';
import { Clusters } from '../../kmeans/clusters.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Batch } from './sampler.js';

/** Rows are absorbed in passes over this many values, since one cluster's share is a single chunk. */
const PASS_VALUES = 2 ** 21;

/** The rows of a batch, under the summary of the whole. Without a batch, the whole. */
export function* pickDense(scope: Scope, data: Dataset, batch?: Batch): Work<Dataset> {
  if (!batch) return data;
  const { picks, weights } = batch;
  const rows = picks.length;
  const matrix = yield* pickRows(scope, data.matrix, scope.arrayOf(Int32Array, picks));
  return { ...data, matrix, rows, weights: copyWeights(scope, weights, rows) };
}

/**
 * Gives each row to its nearest centre, then moves `centres` and raises `counts`. Returns the summed
 * squared movement, and what the batch adds to the scatter of all rows about their centres.
 */
export function* stepDense(
  scope: Scope,
  { matrix, rows, cols, weights }: Dataset,
  screen: Struct<Screen>,
  centres: DenseMatrix,
  counts: Float64Array,
): Work<{ shift: number; scatter: number }> {
  const k = counts.length;
  const release = scope.mark();
  const passRows = Math.min(rows, Math.ceil(PASS_VALUES / (cols + 16)));
  const clusters = new Clusters(scope, rows, k, weights.values, passRows);
  const { labels, membership } = clusters;
  const panels = makePanels(scope, screenRows(scope, screen, centres));
  yield packing(panels);
  const scan = { rows: screenRows(scope, screen, matrix), centres: panels, labels };
  yield labelling(scope, scan);

  const [travel, scatter] = [scope.zeroed(Float64Array, k), scope.zeroed(Float64Array, k)];
  const totals = { counts: scope.arrayOf(Float64Array, counts), travel, scatter };
  const task = scope.struct(AbsorbTask, { rows: matrix, membership, centres, ...totals });
  clusters.empty();
  for (let begin = 0; begin < rows; begin += passRows) {
    const moves = clusters.listMoves(begin, Math.min(begin + passRows, rows));
    yield job(absorbRows, task, k, (moves / k + 1) * (12 * cols + 50));
  }
  counts.set(totals.counts.view());
  const shift = travel.view().reduce((sum, way) => sum + way * way, 0);
  const step = { shift, scatter: scope.call(sumValues, scatter, k) };
  release();
  return step;
}

// The labels and errors of a trained network.

import { loadMatrix } from '../../core/data/dense.js';
import { searchNeighbors } from '../../core/distance/neighbors.js';
import { countLabels } from '../../generated/core.js';
import { SURVEY_SUMS, surveyNetwork } from '../../generated/som.js';
import { SomSurveyTask } from '../../generated/structs.js';
import type { Clustering, FitSummary } from '../../core/model/centroid-model.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnOfFarRows } from '../../core/model/warnings.js';
import { findFarRows } from '../../kmeans/far-rows.js';
import { type Network, gaussian, neuronsAsRows } from './network.js';

export interface Quantization extends Clustering {
  /** The mean distance, not squared, from a row to its neuron. */
  quantizationError: number;
  /** Each row's squared distances to the other neurons, times exp(-p² / 2) at p steps from its own. */
  distortion: number;
  /** The number of neurons that are nearest to no row. */
  deadNeurons: number;
}

export interface Survey {
  centres: Float64Array;
  summary: FitSummary;
  quantization: Quantization;
  /** For a grid: the share of rows whose two nearest neurons are not adjacent. */
  topographicError: number;
}

/** Training can end at width 0, where the distortion would be 0, so it is measured at width 1. */
export const distortionWeight = (distance: number): number => gaussian(1, 1)(distance);

/** `weights` is laid out like the network's rates. */
export function* survey(
  scope: Scope,
  network: Network,
  weights: Float64Array,
  { algorithm, epochs }: { algorithm: string; epochs: number },
): Work<Survey> {
  const { rows: matrix, neurons, gridCols, mostPairs } = network.fields;
  const { rows, cols } = matrix.fields;
  const centres = neuronsAsRows(scope, neurons);
  const count = centres.fields.rows;
  const ranks = gridCols && count > 1 ? 2 : 1;
  const nearest = (yield* searchNeighbors(scope, centres, matrix, ranks)).indices;

  network.set('rates', scope.arrayOf(Float64Array, weights));
  const cost = 10 * (cols + 4) * mostPairs;
  const chunkRows = chunkSize(cost);
  const length = SURVEY_SUMS * Math.ceil(rows / chunkRows);
  const [labels, sums] = [scope.array(Int32Array, rows), scope.array(Float64Array, length)];
  const fields = { network, centres, nearest, ranks, chunkRows, labels, sums };
  yield job(surveyNetwork, scope.struct(SomSurveyTask, fields), rows, cost, chunkRows);
  const totals = new Float64Array(SURVEY_SUMS);
  sums.view().forEach((sum, i) => (totals[i % SURVEY_SUMS] += sum));
  const [inertia, distances, distortion, apart] = totals;

  const far = yield* findFarRows(scope, matrix);
  const counts = scope.zeroed(Int32Array, count);
  scope.call(countLabels, labels, rows, counts);
  const sizes = Array.from(counts.view());
  return {
    centres: loadMatrix(scope, centres),
    summary: { sizes, inertia, iterations: epochs, converged: epochs > 0 },
    quantization: {
      labels: labels.load(),
      // A map runs all its epochs, and is expected to have neurons of few rows or none.
      warnings: warnOfFarRows(
        far,
        'They draw neurons away from the other rows: remove them for a finer map.',
      ),
      quantizationError: distances / rows,
      distortion,
      deadNeurons: sizes.filter((size) => size === 0).length,
      stats: {
        algorithm,
        threads: scope.threadsUsed,
        distances: epochs * rows * count,
        neighborUpdates: network.read('updates'),
      },
    },
    topographicError: apart / rows,
  };
}

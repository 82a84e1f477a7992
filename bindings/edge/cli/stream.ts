// `streamingKmeans` as a fit of one whole table.

import { requireRows } from '../../core/data/input.js';
import { type RunOptions, type StreamingOptions, kmeans, streamingKmeans } from '../../index.js';
import { SAVED_FORM } from '../../core/model/model.js';
import { wholeNumber } from '../../core/runtime/options.js';
import { type Matrix, rowsBetween } from './matrix.js';

type Options = StreamingOptions & RunOptions & { batchSize?: number };

export function fitAsStream(data: Matrix, { batchSize = 1024, onProgress, ...options }: Options) {
  wholeNumber(1)(batchSize, 'batchSize');
  const stream = streamingKmeans(options);
  const { k, threads } = options;
  requireRows(k, data.rows);
  for (let begin = 0; begin < data.rows; begin += batchSize) {
    onProgress?.({ phase: 'streaming', iteration: stream.iterations, fraction: begin / data.rows });
    stream.partialFit(rowsBetween(data, begin, Math.min(begin + batchSize, data.rows)));
  }
  // A stream's own sizes and inertia count each row where it went on arrival.
  const final = kmeans(data, { k, init: stream.centroids, maxIterations: 0, threads });
  const { iterations, [SAVED_FORM]: savedForm } = stream;
  const warnings = [
    ...final.warnings,
    ...stream.warnings.filter(({ code }) => code === 'POOR_FIT'),
  ];
  return { ...final, iterations, converged: false, warnings, [SAVED_FORM]: savedForm };
}

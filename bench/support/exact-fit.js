import { kmeans } from '../../bindings/index.ts';
import { rowsOf } from '../../test/support/generate.js';
import { timed } from './report.js';

/** A timed fit on one thread, from the first k rows until no centre moves. `data` is the same rows. */
export function fitFromFirstRows(matrix, k, options, data = matrix) {
  const settings = { k, init: rowsOf(matrix, k), tolerance: 0, threads: 1, ...options };
  const { seconds, result } = timed(() => kmeans(data, settings));
  return { ...result.stats, iterations: result.iterations, labels: result.labels.join(), seconds };
}

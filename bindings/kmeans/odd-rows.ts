// Finding the rows that running sums cannot take (assembly/kmeans/odd-rows.ts).

import { type DenseMatrix, spacedRows } from '../core/data/dense.js';
import { listFlagged } from '../core/data/rows.js';
import { flagOddRows } from '../generated/core.js';
import { OddRowsTask } from '../generated/structs.js';
import { type Work, job } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';

const SAMPLE_ROWS = 16;

/** The magnitudes about a column's usual one that are not odd. They span far less than a sum holds. */
const LEAST_SHARE = 2 ** -24;
const MOST_SHARE = 2 ** 8;

/** Each column's second largest magnitude in a sample, or where that is 0, the median of the others'. */
function usualSizes(scope: Scope, matrix: DenseMatrix): Float64Array {
  const { rows, cols } = matrix.fields;
  const count = Math.min(rows, SAMPLE_ROWS);
  const sample = spacedRows(scope, matrix, count);
  const sizes = new Float64Array(cols + 1).map((_, j) => {
    let [first, second] = [0, 0];
    for (let i = 0; i < count && j < cols; i++) {
      const size = Math.abs(sample[i * cols + j]);
      second = Math.max(second, Math.min(first, size));
      first = Math.max(first, size);
    }
    return second;
  });
  const known = sizes.filter((size) => size > 0).sort();
  return sizes.map((size) => size || (known[known.length >> 1] ?? 1));
}

export function* findOddRows(scope: Scope, rows: DenseMatrix): Work<number[]> {
  const release = scope.mark();
  const sizes = usualSizes(scope, rows);
  const [least, most] = [LEAST_SHARE, MOST_SHARE].map((share) =>
    scope.arrayOf(
      Float64Array,
      sizes.map((size) => share * size),
    ),
  );
  const flags = scope.array(Uint8Array, rows.fields.rows);
  const task = scope.struct(OddRowsTask, { rows, least, most, flags });
  yield job(flagOddRows, task, flags.length, 12 * rows.fields.cols + 50);
  const odd = listFlagged(flags.view());
  release();
  return odd;
}

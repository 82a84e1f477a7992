// The ranges of a dense matrix's columns, and copies of some of them.

import { copyColumns, findColumnRanges } from '../../generated/columns.js';
import { ColumnCopy, ColumnRangeTask } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { type DenseMatrix, allocateMatrix } from './dense.js';

/** Each chunk leaves a range per column, so their number is limited. */
const MOST_CHUNKS = 256;

export interface Box {
  low: Float64Array;
  high: Float64Array;
}

/** The smallest box that holds every row. */
export function* boundingBox(scope: Scope, matrix: DenseMatrix): Work<Box> {
  const { rows, cols } = matrix.fields;
  const release = scope.mark();
  const width = cols + (cols % 2);
  const chunkRows = Math.max(chunkSize(6 * width, 32), Math.ceil(rows / MOST_CHUNKS));
  const length = 2 * width * Math.ceil(rows / chunkRows);
  const results = scope.array(Float64Array, length);
  const task = scope.struct(ColumnRangeTask, { rows: matrix, chunkRows, results });
  yield job(findColumnRanges, task, rows, 6 * width, chunkRows);
  const parts = results.view();
  const [low, high] = [parts.slice(0, cols), parts.slice(width, width + cols)];
  for (let part = 2 * width; part < length; part += 2 * width) {
    for (let j = 0; j < cols; j++) {
      low[j] = Math.min(low[j], parts[part + j]);
      high[j] = Math.max(high[j], parts[part + width + j]);
    }
  }
  release();
  return { low, high };
}

export function* takeColumns(
  scope: Scope,
  source: DenseMatrix,
  columns: ArrayLike<number>,
): Work<DenseMatrix> {
  const { rows, wide } = source.fields;
  const target = allocateMatrix(scope, rows, columns.length, wide);
  const task = scope.struct(ColumnCopy, {
    source,
    columns: scope.arrayOf(Int32Array, columns),
    target,
  });
  yield job(copyColumns, task, rows, 20 * columns.length + 20);
  return target;
}

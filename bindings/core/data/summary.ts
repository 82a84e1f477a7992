// The pass over a matrix that every method starts with. It also finds values that are not finite.

import { SUMMARY_HEADER, copyRow, summarizeRows } from '../../generated/core.js';
import { SummaryTask } from '../../generated/structs.js';
import type { Floats } from '../runtime/block.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { type DenseMatrix, matrixAt, valuesOf } from './dense.js';
import { invalidValue } from './input.js';
import { type Weights, copyWeights } from './weights.js';

/** Each chunk leaves a sum per column, so their number is limited. */
const MOST_CHUNKS = 512;

export interface Summary {
  /** The largest magnitude, and the smallest that is not zero (Infinity if all are). */
  largest: number;
  smallest: number;
  /** Weighted. */
  mean: Float64Array;
  /** The weighted variance of the columns, averaged. */
  variance: number;
}

export function tooLarge(name: string, row: number, column: number, value: number): Error {
  return new CentroidalError(
    'OUT_OF_RANGE',
    `${name} has ${value} at row ${row}, column ${column}: ` +
      'too large, as squared distances would overflow float64. Scale the data down.',
  );
}

function explainBadValues(
  values: Floats,
  cols: number,
  [name, firstRow]: [string, number],
  largest: number,
): Error {
  const bad = values.findIndex((value) => !Number.isFinite(value));
  const index = bad >= 0 ? bad : values.findIndex((value) => Math.abs(value) === largest);
  const explain = bad >= 0 ? invalidValue : tooLarge;
  return explain(name, firstRow + Math.floor(index / cols), index % cols, values[index]);
}

/** Messages count the rows from `firstRow`. */
export function* summarize(
  scope: Scope,
  matrix: DenseMatrix,
  name: string,
  weights: Weights = copyWeights(scope, undefined, matrix.fields.rows),
  firstRow = 0,
): Work<Summary> {
  const { rows, cols } = matrix.fields;
  const mean = new Float64Array(cols);
  if (rows === 0) return { largest: 0, smallest: Infinity, mean, variance: 0 };
  const release = scope.mark();
  const evenCols = cols + (cols % 2);
  const width = SUMMARY_HEADER + evenCols;
  const cost = 12 * cols + 20;
  const chunkRows = Math.max(chunkSize(cost, 32), Math.ceil(rows / MOST_CHUNKS));
  const chunks = Math.ceil(rows / chunkRows);
  const pivot = scope.zeroed(Float64Array, evenCols);
  const results = scope.zeroed(Float64Array, width * chunks);
  scope.call(copyRow, matrix, weights.heaviestRow, matrixAt(scope, pivot, 1, cols), 0);
  const fields = { rows: matrix, weights: weights.values, pivot, chunkRows, results };
  yield job(summarizeRows, scope.struct(SummaryTask, fields), rows, cost, chunkRows);

  const parts = results.view();
  let [largest, smallest, squares] = [0, Infinity, 0];
  for (let part = 0; part < parts.length; part += width) {
    largest = Math.max(largest, parts[part]);
    smallest = Math.min(smallest, parts[part + 1]);
    squares += parts[part + 2];
    for (let j = 0; j < cols; j++) mean[j] += parts[part + SUMMARY_HEADER + j];
  }
  const worstCost = 4 * largest * largest * cols * Math.max(weights.total, 1);
  if (!Number.isFinite(squares) || !Number.isFinite(worstCost)) {
    throw explainBadValues(valuesOf(scope, matrix), cols, [name, firstRow], largest);
  }
  const origin = pivot.view();
  let variance = squares / weights.total;
  for (let j = 0; j < cols; j++) {
    const offset = mean[j] / weights.total;
    variance -= offset * offset;
    mean[j] = origin[j] + offset;
  }
  release();
  return { largest, smallest, mean, variance: Math.max(variance, 0) / cols };
}

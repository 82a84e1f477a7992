import { CentroidalError } from '../runtime/errors.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { type DenseMatrix, copyDense } from './dense.js';
import type { DenseSource, Numbers } from './input.js';
import { type Summary, summarize } from './summary.js';
import { type Weights, copyWeights } from './weights.js';

/** Below this, differences in the last bits of the largest value have squares that underflow. */
const LEAST_SCALE = 1e-140;

/** Dense rows to fit: copied, checked, weighed and summarised. */
export interface Dataset {
  matrix: DenseMatrix;
  rows: number;
  cols: number;
  weights: Weights;
  summary: Summary;
}

export function requireScale(name: string, largest: number): void {
  if (largest > 0 && largest < LEAST_SCALE) {
    throw new CentroidalError(
      'OUT_OF_RANGE',
      `The largest value in ${name} is ${largest}: too small, as squared distances would ` +
        'underflow float64. Scale the data up.',
    );
  }
}

/** Copies the caller's rows and weights before its first yield. */
export function* loadDataset(
  scope: Scope,
  source: DenseSource,
  givenWeights?: Numbers,
): Work<Dataset> {
  const { name, rows, cols } = source;
  const weights = copyWeights(scope, givenWeights, rows);
  const matrix = copyDense(scope, source);
  const summary = yield* summarize(scope, matrix, name, weights);
  requireScale(name, summary.largest);
  return { matrix, rows, cols, weights, summary };
}

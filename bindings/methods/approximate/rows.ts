// The rows of a fit, whether they lie in Wasm memory or pass through a window of it.

import { type BatchReader, type WindowVisitor, Windows } from '../../core/data/batches.js';
import { type Dataset, requireScale } from '../../core/data/dataset.js';
import { type DenseMatrix, allocateFor, matrixAt, valuesOf } from '../../core/data/dense.js';
import type { Numbers } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import {
  LEAST_DIVIDED_COLS,
  type ZeroRows,
  normalizeDense,
  unitDatasetOf,
  withoutZeroRows,
} from '../../core/data/unit-rows.js';
import { type Weights, copyWeights, requireWeightCount } from '../../core/data/weights.js';
import { Reservoir, isProjectable } from '../../kmeans/cells/projection.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import type { Random } from '../../core/linalg/random.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export const TOO_MANY_ROWS = 'Cluster a sample of the rows, and predict the rest in parts.';

export interface Rows {
  /** For cosines, of unit rows. Unless `isHeld`, its matrix has no values and its summary only a range. */
  data: Dataset & ZeroRows;
  isHeld: boolean;
  /** One pass over all the rows. */
  read(visit: WindowVisitor): Work;
  /** A sample, if the rows are wide enough to be projected. */
  sample(): Work<Reservoir | undefined>;
  /** The same rows, all in Wasm memory. */
  hold(): Work<Rows>;
}

interface RowPlan {
  cosine: boolean;
  random: Random;
}

/** Checks a fresh copy of all the rows. */
export function* holdRows(
  scope: Scope,
  matrix: DenseMatrix,
  weights: Weights,
  { cosine, random }: RowPlan,
): Work<Rows> {
  const data = cosine
    ? yield* unitDatasetOf(scope, matrix, weights)
    : { ...(yield* datasetOf(scope, matrix, weights)), zeroRows: [], zeroWeight: 0 };
  requireScale('data', data.summary.largest);
  const rows: Rows = {
    data,
    isHeld: true,
    *read(visit) {
      const release = scope.mark();
      yield* visit(matrix, 0);
      release();
    },
    *sample() {
      if (!isProjectable(data.cols)) return undefined;
      const reservoir = new Reservoir(data.cols, random);
      yield* reservoir.offer(scope, matrix);
      return reservoir;
    },
    *hold() {
      yield;
      return rows;
    },
  };
  return rows;
}

/** Reads all the rows once, to count, check and sample them. It copies the weights before it yields. */
export function* streamRows(
  scope: Scope,
  reader: BatchReader,
  plan: RowPlan & { weights: Numbers | undefined; windowBytes: number },
): Work<Rows> {
  const { cosine, random } = plan;
  const copied = plan.weights && copyWeights(scope, plan.weights, plan.weights.length);
  const windows = new Windows(scope, reader, plan.windowBytes, cosine ? LEAST_DIVIDED_COLS : 0);
  const zeroRows: number[] = [];
  let reservoir: Reservoir | undefined;
  let largest = 0;
  yield* windows.read(function* (window, first) {
    const { cols } = window.fields;
    if (cosine) for (const row of yield* normalizeDense(scope, window)) zeroRows.push(first + row);
    largest = Math.max(
      largest,
      (yield* summarize(scope, window, 'data', undefined, first)).largest,
    );
    if (isProjectable(cols))
      yield* (reservoir ??= new Reservoir(cols, random)).offer(scope, window);
    scope.report('reading', 0, 0);
  });
  const { rows, cols, wide } = windows;
  if (copied?.values) requireWeightCount(copied.values.length, rows);
  const given = copied ?? copyWeights(scope, undefined, rows);
  const [weights, zeroWeight] = withoutZeroRows(scope, given, rows, zeroRows);
  requireScale('data', largest);
  if (!Number.isFinite(4 * largest * largest * cols * weights.total)) {
    const message = `data has values up to ${largest}: too large for so much weight. Scale the data down.`;
    throw new CentroidalError('OUT_OF_RANGE', message);
  }
  const matrix = matrixAt(scope, 0, rows, cols, wide);
  const summary = { largest, smallest: 0, mean: new Float64Array(cols), variance: 0 };
  return {
    data: { matrix, rows, cols, weights, summary, zeroRows, zeroWeight },
    isHeld: false,
    read: (visit) =>
      windows.read(function* (window, first) {
        if (cosine) yield* normalizeDense(scope, window);
        yield* visit(window, first);
      }),
    *sample() {
      yield;
      return reservoir;
    },
    *hold() {
      const whole = allocateFor(scope, { name: 'data', rows, cols }, wide, TOO_MANY_ROWS);
      yield* windows.read(function* (window, first) {
        valuesOf(scope, whole).set(valuesOf(scope, window), first * cols);
        yield;
      });
      return yield* holdRows(scope, whole, given, plan);
    },
  };
}

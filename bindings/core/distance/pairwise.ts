import { type DenseMatrix, copyDense } from '../data/dense.js';
import { type DenseData, type FlatMatrix, describeDense, isList } from '../data/input.js';
import { summarize } from '../data/summary.js';
import { measurePairs, packOthers } from '../../generated/core.js';
import { PairwiseTask } from '../../generated/structs.js';
import { type Method, defineMethod } from '../runtime/driver.js';
import { CentroidalError, describeBytes } from '../runtime/errors.js';
import { type Work, job } from '../runtime/job.js';
import { checkOptions, runRules } from '../runtime/options.js';
import type { RunOptions, Scope } from '../runtime/scope.js';
import { tileChunk } from './screen.js';

/** Distances leave Wasm memory in blocks of about this many, so it need not hold them all. */
export const BLOCK_VALUES = 2 ** 20;

/** 8 GiB. A larger request is far more likely a mistake than a plan. */
const MOST_VALUES = 2 ** 30;

export function allocateDistances(rows: number, cols: number): FlatMatrix {
  let cause;
  try {
    if (rows * cols <= MOST_VALUES) return { data: new Float64Array(rows * cols), rows, cols };
  } catch (error) {
    cause = error;
  }
  throw new CentroidalError(
    'OUT_OF_MEMORY',
    `${rows} x ${cols} distances need ${describeBytes(8 * rows * cols)}. ` +
      'Pass the rows in parts, or use nearestNeighbors.',
    { cause },
  );
}

/** The distance from each row of `matrix` to each of `others`. Both must have been summarised. */
export function* measureDistances(
  scope: Scope,
  matrix: DenseMatrix,
  others: DenseMatrix,
): Work<FlatMatrix> {
  const { rows, cols } = matrix.fields;
  const result = allocateDistances(rows, others.fields.rows);
  const width = 8 * Math.ceil(result.cols / 8);
  const blockRows = Math.min(rows, 32 * Math.ceil(BLOCK_VALUES / width / 32));
  const panels = scope.zeroed(Float64Array, width * cols);
  const distances = scope.array(Float64Array, width * blockRows);
  const task = scope.struct(PairwiseTask, { rows: matrix, others, panels, firstRow: 0, distances });
  yield job(packOthers, task, result.cols, 16 * cols);
  const cost = width * (4 * cols + 30);
  const chunkRows = Math.min(tileChunk(cost), Math.max(16, Math.ceil(blockRows / 16)));
  for (let first = 0; first < rows; first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    task.set('firstRow', first);
    yield job(measurePairs, task, count, cost, chunkRows);
    const block = distances.part(0, count * width).view();
    for (let i = 0, place = first * result.cols; i < count; i++, place += result.cols) {
      if (width > 32) result.data.set(block.subarray(i * width, i * width + result.cols), place);
      else for (let j = 0; j < result.cols; j++) result.data[place + j] = block[i * width + j];
    }
    scope.report('measuring', 0, (first + count) / rows);
  }
  scope.report('done', 0, 1);
  return result;
}

type PairwiseParameters =
  | [data: DenseData, options?: RunOptions]
  | [data: DenseData, others: DenseData | undefined, options?: RunOptions];

/** The Euclidean distance from each row of `data` to each row of `others`, or of `data` itself. */
export const pairwiseDistances: Method<PairwiseParameters, FlatMatrix> =
  /* @__PURE__ */ defineMethod((...[data, second, third]) => {
    const hasOthers = isList(second) || third !== undefined || 'data' in Object(second);
    const options = checkOptions('pairwiseDistances', hasOthers ? third : second, runRules());
    const source = describeDense(data, 'data');
    const otherSource = hasOthers && second && describeDense(second, 'others', source.cols);
    function* work(scope: Scope): Work<FlatMatrix> {
      const matrix = copyDense(scope, source);
      const others = otherSource ? copyDense(scope, otherSource) : matrix;
      yield* summarize(scope, matrix, 'data');
      if (otherSource) yield* summarize(scope, others, 'others');
      return yield* measureDistances(scope, matrix, others);
    }
    return { options, work };
  });

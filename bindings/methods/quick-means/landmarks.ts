// Kernel values between rows and a model's centres, through its chain of factors if it has one.

import { type DenseMatrix, allocateMatrix, storeMatrix } from '../../core/data/dense.js';
import { LINE_LANES, multiplyByChain } from '../../generated/quick-means.js';
import { type FactorChain, ChainProductTask } from '../../generated/structs.js';
import {
  type KernelRows,
  fillKernel,
  finishKernel,
  prepareRows,
} from '../../core/linalg/kernel-function.js';
import type { KernelFunction } from '../../core/linalg/kernel-options.js';
import { productOf } from '../../core/linalg/product.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Centres } from './centres.js';
import { countNonZeros, storeChain } from './chain.js';

export interface Landmarks {
  kernel: KernelFunction;
  rows: KernelRows;
  /** What the Gaussian takes all rows about. */
  origin: Float64Array;
  chain?: { factors: Struct<FactorChain>; nonZeros: number };
}

export function* storeLandmarks(
  scope: Scope,
  centres: Centres,
  kernel: KernelFunction,
): Work<Landmarks> {
  const { values, cols, factors } = centres;
  const origin = centres.factors ? centres.origin : values.slice(0, cols);
  const rows = yield* prepareRows(scope, kernel, storeMatrix(scope, values, cols), origin);
  const chain = factors && {
    factors: storeChain(scope, factors, true),
    nonZeros: countNonZeros(factors),
  };
  return { kernel, rows, origin, chain };
}

/** A new matrix with the kernel between each row and each landmark. */
export function* compareWithLandmarks(
  scope: Scope,
  { kernel, rows: landmarks, origin, chain }: Landmarks,
  data: DenseMatrix,
): Work<DenseMatrix> {
  const { rows, cols } = data.fields;
  const out = allocateMatrix(scope, rows, landmarks.matrix.fields.rows);
  const release = scope.mark();
  const block = yield* prepareRows(scope, kernel, data, origin);
  if (chain) {
    // Only the Gaussian ignores a shift. The others add x.origin to the chain's products.
    const offsets =
      kernel.kernel === 'gaussian'
        ? 0
        : (yield* productOf(scope, block.matrix, storeMatrix(scope, origin, 1))).fields.data;
    const task = scope.struct(ChainProductTask, {
      chain: chain.factors,
      rows: block.matrix,
      offsets,
      out,
    });
    const cost = 4 * chain.nonZeros + 8 * (cols + out.fields.cols);
    yield job(multiplyByChain, task, rows, cost, chunkSize(cost, LINE_LANES));
    yield* finishKernel(scope, kernel, block, landmarks, out);
  } else yield* fillKernel(scope, kernel, block, landmarks, out);
  release();
  return out;
}

// The kernel functions that kernel methods share: their options, and matrices of their values.

import { type DenseMatrix, allocateMatrix } from '../data/dense.js';
import {
  GAUSSIAN_KERNEL,
  LINEAR_KERNEL,
  POLYNOMIAL_KERNEL,
  SIGMOID_KERNEL,
  fillKernelBlocks,
  finishKernelRows,
  shiftKernelRows,
} from '../generated/kernel-function.js';
import {
  KernelBlocksTask,
  KernelValuesTask,
  Operand,
  ProductTask,
  ShiftRowsTask,
} from '../generated/structs.js';
import { type Work, job } from '../runtime/job.js';
import {
  type Checked,
  oneOf,
  optional,
  realNumber,
  rule,
  wholeNumber,
  withDefault,
} from '../runtime/options.js';
import type { Scope } from '../runtime/scope.js';
import { evenBlock, linesOf } from './product.js';

const KINDS = {
  gaussian: GAUSSIAN_KERNEL,
  polynomial: POLYNOMIAL_KERNEL,
  sigmoid: SIGMOID_KERNEL,
  linear: LINEAR_KERNEL,
};

export interface KernelOptions {
  /**
   * 'gaussian' (default): exp(-gamma |x - y|^2). 'polynomial': (gamma x.y + offset)^degree.
   * 'sigmoid': tanh(gamma x.y + offset). 'linear': x.y.
   */
  kernel?: 'gaussian' | 'polynomial' | 'sigmoid' | 'linear';
  /**
   * Default: for the Gaussian, 1 over the mean squared distance between rows; for the others, 1 over
   * their mean squared length.
   */
  gamma?: number;
  /** Default 1. */
  offset?: number;
  /** Default 3. */
  degree?: number;
}

export type KernelFunction = Required<KernelOptions>;

export function kernelRules() {
  const isPositive = (value: unknown) => Number.isFinite(value) && Number(value) > 0;
  return {
    kernel: withDefault(oneOf(Object.keys(KINDS) as KernelFunction['kernel'][]), 'gaussian'),
    gamma: optional(rule<number>('a finite number above 0', isPositive)),
    offset: withDefault(realNumber(-Infinity), 1),
    degree: withDefault(wholeNumber(1, 64), 3),
  };
}

/** Takes a missing width from the summary of the data. Data with no spread gets 1. */
export function chooseKernel(
  { kernel, gamma, offset, degree }: Checked<ReturnType<typeof kernelRules>>,
  { mean, variance }: { mean: Float64Array; variance: number },
): KernelFunction {
  const spread = variance * mean.length;
  const size = kernel === 'gaussian' ? 2 * spread : mean.reduce((sum, x) => sum + x * x, spread);
  return { kernel, gamma: gamma ?? (Number.isFinite(1 / size) ? 1 / size : 1), offset, degree };
}

/** Rows that are ready for a kernel, with the address of their squared lengths in their precision. */
export interface KernelRows {
  matrix: DenseMatrix;
  squares: number;
}

/**
 * Copies rows in the precision of the kernel values to come. For the Gaussian, whose distances would
 * cancel far from the origin, they are taken about `centre`: use one centre for both sides.
 */
export function* prepareRows(
  scope: Scope,
  { kernel }: KernelFunction,
  source: DenseMatrix,
  centre: Float64Array,
  wide = true,
): Work<KernelRows> {
  const { rows, cols } = source.fields;
  const target = allocateMatrix(scope, rows, cols, wide);
  const squares = scope.allocate(8 * rows);
  const origin = scope.zeros(8 * (cols + 1));
  if (kernel === 'gaussian') scope.view(Float64Array, origin, cols).set(centre);
  yield job(
    shiftKernelRows,
    scope.struct(ShiftRowsTask, { source, origin, target, squares }),
    rows,
    12 * cols + 20,
  );
  return { matrix: target, squares };
}

function valuesTask(
  scope: Scope,
  { kernel, gamma, offset, degree }: KernelFunction,
  left: KernelRows,
  right: KernelRows,
  out: DenseMatrix,
) {
  const squares = { rowSquares: left.squares, columnSquares: right.squares };
  return scope.struct(KernelValuesTask, {
    kind: KINDS[kernel],
    gamma,
    offset,
    degree,
    ...squares,
    out,
  });
}

/** out[i][j] = kernel(left[i], right[j]). All three have one precision. */
export function* fillKernel(
  scope: Scope,
  kernel: KernelFunction,
  left: KernelRows,
  right: KernelRows,
  out: DenseMatrix,
): Work {
  const [a, b] = [linesOf(left.matrix, true), linesOf(right.matrix, true)];
  const { rows, cols, wide } = out.fields;
  const { depth } = a;
  if (
    a.count !== rows ||
    b.count !== cols ||
    b.depth !== depth ||
    a.operand.wide !== wide ||
    b.operand.wide !== wide
  ) {
    throw new RangeError('The matrices of a kernel differ in shape or precision.');
  }
  if (rows === 0 || cols === 0) return;
  // A block runs the whole depth, so deep ones are made smaller.
  const side = depth > 1024 ? 32 : 128;
  const [blockRows, blockCols] = [evenBlock(rows, side), evenBlock(cols, side)];
  const release = scope.mark();
  const product = scope.struct(ProductTask, {
    left: scope.struct(Operand, a.operand),
    right: scope.struct(Operand, b.operand),
    out,
    scale: 1,
    keep: 0,
    firstDepth: 0,
    depth,
    sliceDepth: depth,
    blockRows,
    blockCols,
  });
  const values = valuesTask(scope, kernel, left, right, out);
  const blocks = Math.ceil(rows / blockRows) * Math.ceil(cols / blockCols);
  const cost = blockRows * blockCols * (depth + 24) * (wide ? 2 : 1);
  yield job(fillKernelBlocks, scope.struct(KernelBlocksTask, { product, values }), blocks, cost);
  release();
}

/** The same, when `out` already holds the dot products. */
export function* finishKernel(
  scope: Scope,
  kernel: KernelFunction,
  left: KernelRows,
  right: KernelRows,
  out: DenseMatrix,
): Work {
  const release = scope.mark();
  yield job(
    finishKernelRows,
    valuesTask(scope, kernel, left, right, out),
    out.fields.rows,
    48 * out.fields.cols,
  );
  release();
}

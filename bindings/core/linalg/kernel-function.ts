// Matrices of a kernel function's values.

import { type DenseMatrix, allocateMatrix, storeMatrix, valuesOf } from '../data/dense.js';
import {
  GAUSSIAN_KERNEL,
  LINEAR_KERNEL,
  NORMALIZED_KERNEL,
  POLYNOMIAL_KERNEL,
  SIGMOID_KERNEL,
  fillKernelBlocks,
  finishKernelRows,
  lookUpKernelColumns,
  shiftKernelRows,
} from '../../generated/kernel-function.js';
import {
  KernelBlocksTask,
  KernelLookUpTask,
  KernelValuesTask,
  ShiftRowsTask,
} from '../../generated/structs.js';
import { type Block, type Floats, floatType } from '../runtime/block.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { KernelFunction } from './kernel-options.js';
import { linesOf, productOf, wholeDepthProduct } from './product.js';
import { Random } from './random.js';

const KINDS = {
  gaussian: GAUSSIAN_KERNEL,
  polynomial: POLYNOMIAL_KERNEL,
  sigmoid: SIGMOID_KERNEL,
  linear: LINEAR_KERNEL,
  'normalized-polynomial': NORMALIZED_KERNEL,
};

/** A precomputed kernel may miss symmetry by about this share of its largest value. */
const MOST_ASYMMETRY = 1e-5;

export function kernelOverflow(): CentroidalError {
  return new CentroidalError(
    'OUT_OF_RANGE',
    'The kernel overflows float64. Scale the data down, or lower gamma or degree.',
  );
}

/** Rows that are ready for a kernel, with their squared lengths in their precision. */
export interface KernelRows {
  matrix: DenseMatrix;
  squares: Block<Floats>;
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
  const squares = scope.array(floatType(wide), rows);
  const origin = scope.zeroed(Float64Array, cols + 1);
  if (kernel === 'gaussian') origin.view().set(centre);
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
  const release = scope.mark();
  const { product, blocks, blockSize } = wholeDepthProduct(scope, left.matrix, right.matrix, out);
  const values = valuesTask(scope, kernel, left, right, out);
  const cost = blockSize * (depth + 24) * (wide ? 2 : 1);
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

/** Writes kernel(x, x) for each row x into `out`, which is one float64 row. */
export function* fillDiagonal(
  scope: Scope,
  kernel: KernelFunction,
  rows: KernelRows,
  out: DenseMatrix,
): Work {
  if (kernel.kernel === 'gaussian' || kernel.kernel === 'normalized-polynomial') {
    valuesOf(scope, out).fill(1);
    return;
  }
  valuesOf(scope, out).set(rows.squares.view());
  yield* finishKernel(scope, kernel, rows, rows, out);
}

/**
 * `fillKernel` for a precomputed kernel: out[i][j] = values[right[j]][left[i]], in the precision of
 * `values`.
 */
export function* fillPrecomputed(
  scope: Scope,
  values: DenseMatrix,
  left: Block<Int32Array>,
  right: Block<Int32Array>,
  out: DenseMatrix,
): Work {
  const release = scope.mark();
  const task = scope.struct(KernelLookUpTask, { values, left, right, out });
  yield job(lookUpKernelColumns, task, out.fields.cols, 30 * out.fields.rows);
  release();
}

/** Checks a precomputed kernel by its products with one vector from each side (Freivalds). */
export function* requireSymmetric(
  scope: Scope,
  matrix: DenseMatrix,
  largest: number,
  name = 'data',
): Work {
  const { rows, cols } = matrix.fields;
  const refuse = (fault: string) =>
    new CentroidalError('INVALID_DATA', `A precomputed kernel must be symmetric; ${fault}.`);
  if (rows !== cols) throw refuse(`${name} is ${rows} x ${cols}`);
  const release = scope.mark();
  const random = new Random(0);
  const probe = storeMatrix(
    scope,
    Float64Array.from({ length: rows }, () => random.uniform() - 0.5),
    1,
  );
  const byRows = yield* productOf(scope, matrix, probe);
  const byColumns = yield* productOf(scope, matrix, probe, { transposeLeft: true });
  const mirrored = valuesOf(scope, byColumns);
  const most = MOST_ASYMMETRY * largest * Math.sqrt(rows);
  const row = valuesOf(scope, byRows).findIndex((sum, i) => Math.abs(sum - mirrored[i]) > most);
  if (row >= 0) throw refuse(`row ${row} differs from column ${row} in ${name}`);
  release();
}

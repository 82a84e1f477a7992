// Rows as points of a kernel's feature space, whether the kernel is a function or a given matrix.

import { type DenseMatrix, allocateMatrix, valuesOf, matrixAt } from '../data/dense.js';
import { indexRange, pickRows } from '../data/rows.js';
import {
  type KernelRows,
  fillDiagonal,
  fillKernel,
  fillPrecomputed,
  kernelOverflow,
  prepareRows,
} from './kernel-function.js';
import type { KernelFunction } from './kernel-options.js';
import { rowRange } from './vectors.js';
import type { Block } from '../runtime/block.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';

/** Rows go through in blocks of about this many values, so no table of kernel values is held. */
const BLOCK_VALUES = 2 ** 19;

export interface Geometry {
  /** Missing if the data is kernel values, with a column for each training row. */
  kernel: KernelFunction | undefined;
  /** What the Gaussian takes all rows about. */
  origin: Float64Array;
  /** Whether kernel values are float64. */
  wide: boolean;
}

/** Rows that are ready for the kernel, or for a precomputed one their indices. */
export interface Points {
  count: number;
  rows: KernelRows | Block<Int32Array>;
}

export class FeatureSpace {
  readonly rows: number;
  /** Each row's kernel with itself. */
  readonly diagonal: Block<Float64Array>;
  /** The kernel values that `compare` has given. */
  kernelValues = 0;

  constructor(
    readonly scope: Scope,
    readonly matrix: DenseMatrix,
    readonly geometry: Geometry,
  ) {
    this.rows = matrix.fields.rows;
    this.diagonal = scope.zeroed(Float64Array, this.rows);
  }

  /** Eigenvalues of a kernel matrix under this share of the largest are rounding. */
  get leastEigenvalue(): number {
    return this.geometry.wide ? 1e-10 : 1e-6;
  }

  /** Fills `diagonal`. A precomputed kernel must be square. */
  *measureDiagonal(): Work {
    const { scope, diagonal, rows } = this;
    const { kernel } = this.geometry;
    if (!kernel) {
      const [values, own] = [valuesOf(scope, this.matrix), diagonal.view()];
      for (let i = 0; i < rows; i++) own[i] = values[i * (rows + 1)];
      return;
    }
    for (const [first, count] of this.blocks(1)) {
      const out = matrixAt(scope, diagonal.part(first), 1, count);
      yield* fillDiagonal(scope, kernel, (yield* this.range(first, count)).rows as KernelRows, out);
      if (!Number.isFinite(Math.max(...valuesOf(scope, out)))) throw kernelOverflow();
    }
  }

  /** Cuts rows into blocks to compare with `others` points. What a block allocates ends with it. */
  *blocks(others: number, rows = this.rows): Generator<[first: number, count: number]> {
    const width = Math.max(others, this.geometry.kernel ? this.matrix.fields.cols : 0, 64);
    const size = 128 * Math.ceil(BLOCK_VALUES / width / 128);
    for (let first = 0; first < rows; first += size) {
      const release = this.scope.mark();
      yield [first, Math.min(size, rows - first)];
      release();
    }
  }

  /** Any rows of the data's width, for a kernel that is a function. */
  *prepare(matrix: DenseMatrix): Work<Points> {
    const { kernel, origin, wide } = this.geometry;
    const rows = yield* prepareRows(this.scope, kernel as KernelFunction, matrix, origin, wide);
    return { count: matrix.fields.rows, rows };
  }

  *pick(indices: Int32Array): Work<Points> {
    const [picks, count] = [this.scope.arrayOf(Int32Array, indices), indices.length];
    if (!this.geometry.kernel) return { count, rows: picks };
    return yield* this.prepare(yield* pickRows(this.scope, this.matrix, picks));
  }

  range(first: number, count: number): Work<Points> {
    if (!this.geometry.kernel) return this.pick(indexRange(first, count));
    return this.prepare(rowRange(this.scope, this.matrix, first, count));
  }

  /** A new matrix with a line of kernel values for each of `left`, which are training rows. */
  *compare(left: Points, right: Points): Work<DenseMatrix> {
    const { scope } = this;
    const { kernel, wide } = this.geometry;
    const out = allocateMatrix(scope, left.count, right.count, wide);
    yield* kernel
      ? fillKernel(scope, kernel, left.rows as KernelRows, right.rows as KernelRows, out)
      : fillPrecomputed(
          scope,
          this.matrix,
          left.rows as Block<Int32Array>,
          right.rows as Block<Int32Array>,
          out,
        );
    this.kernelValues += left.count * right.count;
    return out;
  }

  /** The kernel matrix of a few points, in float64. */
  *compareAmong(points: Points): Work<DenseMatrix> {
    const values = yield* this.compare(points, points);
    if (values.fields.wide) return values;
    const widened = allocateMatrix(this.scope, points.count, points.count);
    valuesOf(this.scope, widened).set(valuesOf(this.scope, values));
    return widened;
  }

  /** Refuses a whole kernel matrix that cannot fit beside `extraBytes`. `advice` names what scales. */
  requireRoomForMatrix(extraBytes: number, advice: string): void {
    const { rows } = this;
    const { kernel, wide } = this.geometry;
    const bytes = kernel ? rows * (rows + this.matrix.fields.cols) * (wide ? 8 : 4) : 0;
    this.scope.requireRoom(bytes + extraBytes, `The kernel matrix of ${rows} rows`, advice);
  }

  *wholeMatrix(): Work<DenseMatrix> {
    if (!this.geometry.kernel) return this.matrix;
    const all = yield* this.range(0, this.rows);
    return yield* this.compare(all, all);
  }
}

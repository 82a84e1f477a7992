// Lloyd's steps on the rows of Z C, which are never formed. A centre is a mix a of the rows of C, so a
// row z meets it through z . (C C^T a), at a cost that does not grow with the columns.

import {
  type DenseMatrix,
  allocateMatrix,
  blockOf,
  loadMatrix,
  matrixAt,
  storeMatrix,
  valuesOf,
} from '../../core/data/dense.js';
import { type SparseMatrix, inRowSlices, meanLength } from '../../core/data/sparse.js';
import { sumValues } from '../../generated/core.js';
import { addMixes, assignMixes } from '../../generated/divisive.js';
import { MixAssignTask } from '../../generated/structs.js';
import type { LloydSteps } from '../../kmeans/lloyd.js';
import { multiply, productOf } from '../../core/linalg/product.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { transpose } from '../../core/linalg/vectors.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { isSparseMatrix } from './members.js';

export interface FactoredRows {
  /** Z and C. */
  mixes: SparseMatrix;
  basis: DenseMatrix | SparseMatrix;
  /** Each row's squared distance from `origin`, which is a vector. */
  squares: Block<Float64Array>;
  origin: Block<Float64Array>;
}

export class FactoredMeans implements LloydSteps {
  readonly labels: Block<Int32Array>;
  private readonly costs: Block<Float64Array>;
  /** A column for each cluster: its mix, and the products of C with its centre less the origin. */
  private readonly shares: DenseMatrix;
  private readonly products: DenseMatrix;
  private readonly offsets: Block<Float64Array>;

  constructor(
    private readonly scope: Scope,
    private readonly rows: FactoredRows,
    start: Int32Array,
    private readonly k: number,
  ) {
    const { cols: count } = rows.mixes.fields;
    const bytes = 16 * k * (2 * count + rows.basis.fields.cols);
    scope.requireRoom(bytes, `Mixing ${k} centres from ${count}`, 'Use fewer centres per section.');
    this.labels = scope.arrayOf(Int32Array, start);
    this.costs = scope.array(Float64Array, start.length);
    const zeros = () => matrixAt(scope, scope.zeroed(Float64Array, count * k), count, k);
    [this.shares, this.products] = [zeros(), zeros()];
    this.offsets = scope.array(Float64Array, k);
  }

  /** Makes the centres the means of the starting labels. One without rows copies the first. */
  *start(): Work {
    const sizes = yield* this.average();
    const shares = valuesOf(this.scope, this.shares);
    for (let place = 0; place < shares.length; place++) {
      if (sizes[place % this.k] === 0) shares[place] = shares[place - (place % this.k)];
    }
    yield* this.multiplyOut();
  }

  *assign(): Work {
    const { scope, products, offsets, labels, costs, k } = this;
    const { mixes, squares } = this.rows;
    const release = scope.mark();
    const task = scope.struct(MixAssignTask, { mixes, products, offsets, squares, labels, costs });
    yield job(assignMixes, task, labels.length, 4 * k * (meanLength(scope, mixes) + 3) + 50);
    release();
  }

  /** A cluster that has lost its rows keeps its centre. */
  hasEmpty(): boolean {
    return false;
  }

  *update(): Work<number> {
    const { scope } = this;
    const before = [this.shares, this.products].map((matrix) => loadMatrix(scope, matrix));
    yield* this.average();
    if (valuesOf(scope, this.shares).every((share, i) => share === before[0][i])) return 0;
    yield* this.multiplyOut();
    const [shares, products] = [valuesOf(scope, this.shares), valuesOf(scope, this.products)];
    let shift = 0;
    for (let i = 0; i < shares.length; i++)
      shift += (shares[i] - before[0][i]) * (products[i] - before[1][i]);
    return Math.max(shift, Number.MIN_VALUE);
  }

  *measureInertia(): Work<number> {
    yield;
    return this.scope.call(sumValues, this.costs, this.costs.length);
  }

  /** Row-major, in the columns of C. */
  *readCentres(): Work<Float64Array> {
    const { scope } = this;
    const release = scope.mark();
    const centres = allocateMatrix(scope, this.k, this.rows.basis.fields.cols);
    yield* transpose(scope, yield* this.centresAsColumns(), centres);
    const values = loadMatrix(scope, centres);
    release();
    return values;
  }

  /** Sets the mix of each cluster that has rows, and returns the sizes. */
  private *average(): Work<Int32Array> {
    const { scope, labels, k } = this;
    const { mixes } = this.rows;
    const release = scope.mark();
    const sums = allocateMatrix(scope, mixes.fields.cols, k);
    blockOf(scope, sums).clear();
    const counts = scope.zeroed(Int32Array, k);
    yield* inRowSlices(scope, mixes, (begin, end) =>
      scope.call(addMixes, mixes, labels, sums, counts, begin, end),
    );
    const [sizes, shares] = [counts.load(), valuesOf(scope, this.shares)];
    valuesOf(scope, sums).forEach((sum, place) => {
      if (sizes[place % k] > 0) shares[place] = sum / sizes[place % k];
    });
    release();
    return sizes;
  }

  private times(dense: DenseMatrix, out: DenseMatrix, transposeLeft: boolean): Work {
    const { basis } = this.rows;
    return isSparseMatrix(basis)
      ? multiplySparse(this.scope, basis, dense, out, { transposeLeft })
      : multiply(this.scope, basis, dense, out, { transposeLeft });
  }

  private *centresAsColumns(): Work<DenseMatrix> {
    const centres = allocateMatrix(this.scope, this.rows.basis.fields.cols, this.k);
    yield* this.times(this.shares, centres, true);
    return centres;
  }

  /** With m a centre less the origin o: |x - o - m|^2 = |x - o|^2 + (|m|^2 + 2 o . m) - 2 x . m. */
  private *multiplyOut(): Work {
    const { scope, k } = this;
    const release = scope.mark();
    const centres = yield* this.centresAsColumns();
    const origin = matrixAt(scope, this.rows.origin, this.rows.origin.length, 1);
    const ones = storeMatrix(scope, new Float64Array(k).fill(1), k);
    yield* multiply(scope, origin, ones, centres, { scale: -1, keep: 1 });
    yield* this.times(centres, this.products, false);
    // |m|^2 + 2 o . m is (o + m) . m + o . m, and o + m is the mix.
    const rises = yield* productOf(scope, origin, centres, { transposeLeft: true });
    const [offsets, products] = [this.offsets.view(), valuesOf(scope, this.products)];
    offsets.set(valuesOf(scope, rises));
    valuesOf(scope, this.shares).forEach((share, i) => (offsets[i % k] += share * products[i]));
    release();
  }
}

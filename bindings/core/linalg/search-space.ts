// The subspace in which the block eigen-solver looks for eigenvectors.

import {
  type DenseMatrix,
  allocateMatrix,
  loadMatrix,
  storeMatrix,
  valuesOf,
} from '../data/dense.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { extendBasis } from './orthonormal.js';
import { multiply, productOf } from './product.js';
import { symmetricEigen } from './symmetric-eigen.js';
import { combine, reshaped, rowRange, transpose } from './vectors.js';

/** A symmetric matrix A, known only by its products. */
export interface SymmetricOperator {
  size: number;
  /** The cost of the product with one vector, in the units of a job. A rough figure will do. */
  cost: number;
  /**
   * out = A * block. Both are float64, of `size` rows, with a column per vector; their number varies.
   * What it allocates is released soon after it returns.
   */
  apply(block: DenseMatrix, out: DenseMatrix): Work;
}

export class SearchSpace {
  size = 0;
  /** The Ritz values of sign * A, largest first. */
  values: Float64Array = new Float64Array(0);
  /** The Ritz vectors in terms of the basis, `size` values each. */
  private coordinates: Float64Array = new Float64Array(0);
  /** The same, before the space last grew. */
  private earlier: Float64Array = new Float64Array(0);
  /** Orthonormal rows V, the rows V A, and the lower triangle of sign * V A V^T, row after row. */
  private readonly basis: DenseMatrix;
  private readonly images: DenseMatrix;
  private readonly projection: number[][] = [];

  constructor(
    private readonly scope: Scope,
    private readonly operator: SymmetricOperator,
    private readonly sign: number,
    capacity: number,
  ) {
    this.basis = allocateMatrix(scope, capacity, operator.size);
    this.images = allocateMatrix(scope, capacity, operator.size);
  }

  /** Adds what is new in the columns of `block`, which it spoils. Returns whether anything was. */
  *grow(block: DenseMatrix): Work<boolean> {
    const { scope, size } = this;
    const count = yield* extendBasis(scope, this.basis, size, block);
    if (count === 0) return false;
    const image = allocateMatrix(scope, this.operator.size, count);
    yield* this.operator.apply(block, image);
    yield* transpose(scope, image, rowRange(scope, this.images, size, count));
    this.size += count;
    yield* this.project(size);
    this.earlier = this.coordinates;
    yield* this.solve();
    return true;
  }

  /** The Ritz vectors with these ranks, as the columns of `out`. */
  *vectors(ranks: number[], out: DenseMatrix): Work {
    yield* this.mix(this.basis, this.pick(ranks), out, 0);
  }

  /** A x - (x^T A x) x for the same, divided by `unit` so that its squares stay in range. */
  *residuals(ranks: number[], unit: number, out: DenseMatrix): Work {
    yield* this.mix(
      this.images,
      this.pick(ranks, () => 1 / unit),
      out,
      0,
    );
    const shifted = this.pick(ranks, (rank) => (-this.sign * this.values[rank]) / unit);
    yield* this.mix(this.basis, shifted, out, 1);
  }

  /**
   * Shrinks to the first `kept` Ritz vectors, and the earlier ones with these ranks. The latter carry
   * the direction of travel, as in conjugate gradients (Stathopoulos's GD+k).
   */
  *restart(kept: number, ranks: number[]): Work {
    const { scope, size } = this;
    const mix = allocateMatrix(scope, kept + ranks.length, size);
    valuesOf(scope, mix).set(this.coordinates.subarray(0, kept * size));
    const earlierSize = Math.sqrt(this.earlier.length);
    const directions = new Float64Array(size * ranks.length);
    ranks.forEach((rank, j) => {
      for (let i = 0; i < earlierSize; i++)
        directions[i * ranks.length + j] = this.earlier[rank * earlierSize + i];
    });
    this.size =
      kept + (yield* extendBasis(scope, mix, kept, storeMatrix(scope, directions, ranks.length)));
    mix.set('rows', this.size);
    const release = scope.mark();
    const mixed = allocateMatrix(scope, this.size, this.operator.size);
    for (const matrix of [this.basis, this.images]) {
      yield* multiply(scope, mix, rowRange(scope, matrix, 0, size), mixed);
      yield* combine(scope, rowRange(scope, matrix, 0, this.size), 0, [1, mixed]);
    }
    release();
    // The Ritz vectors are coupled to nothing else in the space.
    for (let i = 0; i < kept; i++)
      this.projection[i] = [...new Array<number>(i).fill(0), this.values[i]];
    yield* this.project(kept);
    yield* this.solve();
  }

  /** Computes the rows of the projection from `first` on. */
  private *project(first: number): Work {
    const { scope, size } = this;
    const images = rowRange(scope, this.images, first, size - first);
    const options = { transposeRight: true, scale: this.sign };
    const rows = valuesOf(
      scope,
      yield* productOf(scope, images, rowRange(scope, this.basis, 0, size), options),
    );
    for (let i = first, start = 0; i < size; i++, start += size) {
      this.projection[i] = Array.from(rows.subarray(start, start + i + 1));
    }
  }

  private *solve(): Work {
    const { scope, size } = this;
    const matrix = allocateMatrix(scope, size, size);
    const lower = valuesOf(scope, matrix);
    for (let i = 0; i < size; i++) lower.set(this.projection[i], i * size);
    this.values = yield* symmetricEigen(scope, matrix);
    this.coordinates = loadMatrix(scope, matrix);
  }

  private pick(ranks: number[], factorOf: (rank: number) => number = () => 1): DenseMatrix {
    const { size, coordinates } = this;
    const picked = allocateMatrix(this.scope, ranks.length, size);
    const rows = valuesOf(this.scope, picked);
    ranks.forEach((rank, i) => {
      const factor = factorOf(rank);
      for (let j = 0; j < size; j++) rows[i * size + j] = factor * coordinates[rank * size + j];
    });
    return picked;
  }

  private *mix(rows: DenseMatrix, weights: DenseMatrix, out: DenseMatrix, keep: number): Work {
    const used = reshaped(this.scope, rows, this.size, this.operator.size);
    out.set('cols', weights.fields.rows);
    yield* multiply(this.scope, used, weights, out, {
      transposeLeft: true,
      transposeRight: true,
      keep,
    });
  }
}

// The matrix U that palm4MSA approximates, under the loss sum of r_i c_j (U - V)_ij^2.

import { LINE_LANES } from '../../generated/quick-means.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export function padded(length: number): number {
  return LINE_LANES * Math.ceil(length / LINE_LANES);
}

/** The values in the panels of a matrix. */
export function panelLength(rows: number, cols: number): number {
  return padded(rows) * padded(cols);
}

function placeInPanels(height: number, row: number, column: number): number {
  const lane = column % LINE_LANES;
  return (column - lane) * height + row * LINE_LANES + lane;
}

/** It is never taller than wide: a tall matrix is loaded transposed. */
export class Target {
  /** r and c, and diag(r) U diag(c) and its transpose as panels. */
  readonly rowWeights: Block<Float64Array>;
  readonly columnWeights: Block<Float64Array>;
  readonly weighted: Block<Float64Array>;
  readonly transposed: Block<Float64Array>;
  /** The loss of V = 0. */
  total = 0;
  largestRowWeight = 1;
  largestColumnWeight = 1;

  constructor(
    scope: Scope,
    readonly rows: number,
    readonly cols: number,
  ) {
    this.rowWeights = scope.zeroed(Float64Array, padded(rows));
    this.columnWeights = scope.zeroed(Float64Array, padded(cols));
    this.weighted = scope.zeroed(Float64Array, panelLength(rows, cols));
    this.transposed = scope.zeroed(Float64Array, panelLength(rows, cols));
  }

  /** `values` is row-major, and `weights` has one for each of its rows. */
  *load(values: Float64Array, transpose: boolean, weights?: Float64Array): Work {
    const { rows, cols } = this;
    const r = (!transpose && weights) || new Float64Array(rows).fill(1);
    const c = (transpose && weights) || new Float64Array(cols).fill(1);
    this.rowWeights.view().set(r);
    this.columnWeights.view().set(c);
    this.largestRowWeight = r.reduce((a, b) => Math.max(a, b));
    this.largestColumnWeight = c.reduce((a, b) => Math.max(a, b));
    this.total = 0;
    for (let i = 0; i < rows; i++) {
      this.total += this.loadRow(i, values, transpose, r[i], c);
      if (i % 16 === 15) yield;
    }
  }

  private loadRow(
    i: number,
    values: Float64Array,
    transpose: boolean,
    weight: number,
    c: Float64Array,
  ): number {
    const { rows, cols } = this;
    const [height, width] = [padded(rows), padded(cols)];
    const weighted = this.weighted.view();
    const transposed = this.transposed.view();
    let total = 0;
    for (let j = 0; j < cols; j++) {
      const value = values[transpose ? j * rows + i : i * cols + j];
      const product = weight * c[j] * value;
      weighted[placeInPanels(height, i, j)] = product;
      transposed[placeInPanels(width, j, i)] = product;
      total += product * value;
    }
    return total;
  }
}

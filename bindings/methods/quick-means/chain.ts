// A chain is a list of sparse factors, leftmost first, that stands for their product.

import {
  type DenseMatrix,
  allocateMatrix,
  loadMatrix,
  storeMatrix,
} from '../../core/data/dense.js';
import { scatterRows } from '../../core/data/either-form.js';
import { isCount, isList } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { SparseMatrix } from '../../core/data/sparse.js';
import { FactorChain, SparseMatrix as Layout } from '../../generated/structs.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { floatType } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** Each factor of norm 1 shrinks the product, and far more would take its square out of float64. */
export const MOST_FACTORS = 24;

/** The Euclidean norm, safe from overflow. */
export function normOf(values: Float64Array): number {
  let [largest, sum] = [0, 0];
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  for (let i = 0; largest > 0 && i < values.length; i++) sum += (values[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

export function scaled(matrix: CsrMatrix, factor: number): CsrMatrix {
  return { ...matrix, data: matrix.data.map((value) => value * factor) };
}

export function densify(matrix: CsrMatrix): Float64Array {
  const values = new Float64Array(matrix.rows * matrix.cols);
  scatterRows(matrix, values);
  return values;
}

export function countNonZeros(factors: CsrMatrix[]): number {
  return factors.reduce((sum, factor) => sum + factor.data.length, 0);
}

function copyFactor(value: unknown): CsrMatrix | undefined {
  const { data, indices, indptr, rows, cols } = Object(value);
  const isListOf = (list: unknown, length: number, accepts: (item: unknown) => boolean) =>
    isList(list) && list.length === length && Array.from(list).every(accepts);
  if (!isCount(rows) || !isCount(cols) || rows === 0 || cols === 0) return;
  if (!isListOf(indptr, rows + 1, isCount) || indptr[0] !== 0) return;
  if (!isListOf(data, indptr[rows], Number.isFinite) || !isListOf(indices, indptr[rows], isCount))
    return;
  for (let i = 0; i < rows; i++) {
    if (indptr[i] > indptr[i + 1]) return;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (!(indices[p] < cols) || (p > indptr[i] && indices[p] <= indices[p - 1])) return;
    }
  }
  return {
    data: Float64Array.from(data),
    indices: Int32Array.from(indices),
    indptr: Int32Array.from(indptr),
    rows,
    cols,
  };
}

export function describeChain(rows: number, cols: number): string {
  const inner = Math.min(rows, cols);
  return `2 to ${MOST_FACTORS} CSR matrices with ascending columns, whose product is ${rows} x ${cols} and whose inner dimensions are ${inner}`;
}

/** A copy of `value`, if it is what `describeChain` says. */
export function copyChain(value: unknown, rows: number, cols: number): CsrMatrix[] | undefined {
  if (!Array.isArray(value) || value.length < 2 || value.length > MOST_FACTORS) return;
  const inner = Math.min(rows, cols);
  const factors = Array.from(value, copyFactor);
  const fits = (factor: CsrMatrix | undefined, i: number) =>
    factor?.rows === (i === 0 ? rows : inner) &&
    factor.cols === (i === factors.length - 1 ? cols : inner);
  return factors.every(fits) ? (factors as CsrMatrix[]) : undefined;
}

function storeFactor(
  scope: Scope,
  { data, indices, indptr, rows, cols }: CsrMatrix,
  wide: boolean,
): SparseMatrix {
  return scope.struct(Layout, {
    data: scope.arrayOf(floatType(wide), data),
    indices: scope.arrayOf(Int32Array, indices),
    indptr: scope.arrayOf(Int32Array, indptr),
    rows,
    cols,
    wide,
  });
}

/** Stores `scale` times the chain. Each later factor gets a gain near 1, to keep float32 in range. */
export function storeChain(
  scope: Scope,
  factors: CsrMatrix[],
  wide: boolean,
  scale = 1,
): Struct<FactorChain> {
  const gains = factors.map(({ data, rows }) => Math.sqrt(rows) / (normOf(data) || 1));
  gains[0] = gains.slice(1).reduce((rest, gain) => rest / gain, scale);
  const addresses = factors.map(
    (factor, i) => storeFactor(scope, scaled(factor, gains[i]), wide).address,
  );
  const height = Math.max(...factors.flatMap(({ rows, cols }) => [rows, cols]));
  return scope.struct(FactorChain, {
    factors: scope.arrayOf(Uint32Array, addresses),
    count: factors.length,
    height,
  });
}

/** The product, row-major. */
export function* expandChain(scope: Scope, factors: CsrMatrix[]): Work<Float64Array> {
  const [{ rows }, last] = [factors[0], factors[factors.length - 1]];
  const { cols } = last;
  scope.requireRoom(
    24 * rows * cols,
    `A product of ${rows} x ${cols}`,
    'Use fewer clusters or columns.',
  );
  const release = scope.mark();
  let product: DenseMatrix = storeMatrix(scope, densify(last), cols);
  let spare = allocateMatrix(scope, last.rows, cols);
  for (let i = factors.length - 2; i >= 0; i--) {
    const out = i === 0 ? allocateMatrix(scope, rows, cols) : spare;
    yield* multiplySparse(scope, storeFactor(scope, factors[i], true), product, out);
    [product, spare] = [out, product];
  }
  const values = loadMatrix(scope, product);
  release();
  return values;
}

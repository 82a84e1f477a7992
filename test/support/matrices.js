// Small matrices into and out of Wasm memory.

import { allocateMatrix, toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { SparseMatrix } from '../../bindings/generated/structs.ts';
import { multiplySparse } from '../../bindings/core/linalg/sparse-product.ts';

export function storeRows(scope, rows, wide = true) {
  const matrix = allocateMatrix(scope, rows.length, rows[0].length, wide);
  valuesOf(scope, matrix).set(rows.flat());
  return matrix;
}

export function loadRows(scope, matrix) {
  return toRows(valuesOf(scope, matrix), matrix.fields.cols);
}

/** Each row is a list of `[column, value]`. */
export function storeEntries(scope, rows, cols, wide = true) {
  const entries = rows.flat();
  let total = 0;
  return scope.struct(SparseMatrix, {
    data: scope.arrayOf(
      wide ? Float64Array : Float32Array,
      entries.map(([, value]) => value),
    ),
    indices: scope.arrayOf(
      Int32Array,
      entries.map(([column]) => column),
    ),
    indptr: scope.arrayOf(Int32Array, [0, ...rows.map((row) => (total += row.length))]),
    rows: rows.length,
    cols,
    wide,
  });
}

/** The Laplacian of the graph with these lists of neighbours, as an operator that counts its work. */
export function laplacian(scope, neighbors) {
  const rows = neighbors.map((list, i) => [[i, list.length], ...list.map((j) => [j, -1])]);
  const matrix = storeEntries(scope, rows, rows.length);
  return {
    size: rows.length,
    cost: 8 * rows.reduce((sum, row) => sum + row.length, 0),
    products: 0,
    apply(block, out) {
      this.products += block.fields.cols;
      return multiplySparse(scope, matrix, block, out);
    },
  };
}

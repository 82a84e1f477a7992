// The rows of a table, dense or sparse.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';

export type Matrix = FlatMatrix<NumberArray> | CsrMatrix;

export function isCsr(matrix: object): matrix is CsrMatrix {
  return 'indptr' in matrix;
}

/** Shares the matrix's values. */
export function rowsBetween(matrix: Matrix, begin: number, end: number): Matrix {
  const shape = { rows: end - begin, cols: matrix.cols };
  if (!isCsr(matrix)) {
    return { ...shape, data: matrix.data.subarray(begin * shape.cols, end * shape.cols) };
  }
  const [first, last] = [matrix.indptr[begin], matrix.indptr[end]];
  return {
    ...shape,
    data: matrix.data.subarray(first, last),
    indices: matrix.indices.subarray(first, last),
    indptr: matrix.indptr.slice(begin, end + 1).map((place) => place - first),
  };
}

/** Visits the stored values of one row. */
export function forEachEntry(
  matrix: Matrix,
  row: number,
  visit: (column: number, value: number) => void,
): void {
  const { data, cols } = matrix;
  if (isCsr(matrix)) {
    for (let p = matrix.indptr[row]; p < matrix.indptr[row + 1]; p++) {
      visit(matrix.indices[p], data[p]);
    }
  } else for (let j = 0; j < cols; j++) visit(j, data[row * cols + j]);
}

/** Rows given as their entries by column. */
export function csrOf(rows: Map<number, number>[], cols: number): CsrMatrix {
  const indptr = new Int32Array(rows.length + 1);
  rows.forEach(({ size }, row) => (indptr[row + 1] = indptr[row] + size));
  const [data, indices] = [Float64Array, Int32Array].map((Type) => new Type(indptr[rows.length]));
  rows.forEach((entries, row) => {
    data.set([...entries.values()], indptr[row]);
    indices.set([...entries.keys()], indptr[row]);
  });
  return { data, indices, indptr, rows: rows.length, cols } as CsrMatrix;
}

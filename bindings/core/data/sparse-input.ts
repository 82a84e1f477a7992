// The form that sparse data takes, and the checks of its shape.

import { CentroidalError, describe } from '../runtime/errors.js';
import { type Numbers, describeDense, invalidData, isCount, isList, isSparse } from './input.js';

const MOST_COLUMNS = 2 ** 31 - 1;

/** Compressed sparse rows: row i has the entries from `indptr[i]` up to `indptr[i + 1]`. */
export interface CsrMatrix<Values = Float64Array, Indices = Int32Array> {
  data: Values;
  indices: Indices;
  indptr: Indices;
  rows: number;
  cols: number;
}

/** CSR as SciPy reads it: a row's columns come in any order, and repeated entries add up. */
export type SparseData =
  | CsrMatrix<Numbers, Numbers>
  | { data: Numbers; indices: Numbers; indptr: Numbers; shape: readonly number[] };

/** Sparse data whose shape and `indptr` are known to be sound. */
export interface SparseSource {
  /** What messages call it. */
  name: string;
  rows: number;
  cols: number;
  data: ArrayLike<unknown>;
  indices: ArrayLike<unknown>;
  indptr: Int32Array;
}

/** 64-bit integers, which SciPy uses for large matrices, count as numbers. */
export function plainNumber(value: unknown): unknown {
  return typeof value === 'bigint' ? Number(value) : value;
}

function readStarts(given: ArrayLike<unknown>, name: string, entries: number): Int32Array {
  if (plainNumber(given[0]) !== 0) {
    throw invalidData(`${name}.indptr must start row 0 at 0; got ${describe(given[0])}.`);
  }
  const rows = given.length - 1;
  const indptr = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) {
    const end = plainNumber(given[row + 1]);
    if (!isCount(end) || end < indptr[row] || end > entries) {
      throw invalidData(
        `${name}.indptr ends row ${row} at ${describe(end)}; expected a whole number from ` +
          `${indptr[row]}, where the row starts, to ${entries}, the number of entries.`,
      );
    }
    indptr[row + 1] = end;
  }
  if (indptr[rows] === entries) return indptr;
  throw invalidData(
    `${name}.indptr ends the last row, row ${rows - 1}, at ${indptr[rows]}, but there are ${entries} entries.`,
  );
}

/** With `width`, the data is new rows for a model: it must be that wide, and may be empty. */
export function describeSparse(given: unknown, name: string, width?: number): SparseSource {
  if (!isSparse(given)) {
    // What is not sound as dense data either gets the error that it gets everywhere.
    describeDense(given, name);
    const message = `${name} must be sparse here: CSR, as { data, indices, indptr, rows, cols }.`;
    throw new CentroidalError('UNSUPPORTED_INPUT', message);
  }
  const matrix = given as Record<string, unknown>;
  const [data, indices, indptr] = ['data', 'indices', 'indptr'].map((field) => {
    if (isList(matrix[field])) return matrix[field];
    throw invalidData(`${name}.${field} must be an array; got ${describe(matrix[field])}.`);
  });
  const { shape } = matrix;
  const [rows, cols] = isList(shape) ? [shape[0], shape[1]] : [matrix.rows, matrix.cols];
  if (!isCount(rows) || !isCount(cols) || cols > MOST_COLUMNS) {
    throw invalidData(
      `${name} needs whole numbers below 2^31 as its rows and cols; got ${describe(rows)} and ${describe(cols)}.`,
    );
  }
  if (width === undefined) {
    if (rows === 0) throw invalidData(`${name} has no rows.`);
    if (cols === 0) throw invalidData(`${name} has no columns.`);
  } else if (cols !== width) {
    throw new CentroidalError('WRONG_WIDTH', `${name} has ${cols} columns; expected ${width}.`);
  }
  if (indptr.length !== rows + 1) {
    throw invalidData(
      `${name}.indptr must hold ${rows + 1} values for ${rows} rows; it has ${indptr.length}.`,
    );
  }
  if (indices.length !== data.length) {
    throw invalidData(
      `${name}.indices has ${indices.length} values, but ${name}.data has ${data.length}.`,
    );
  }
  return { name, rows, cols, data, indices, indptr: readStarts(indptr, name, data.length) };
}

export function rowOfEntry(indptr: Int32Array, entry: number): number {
  return indptr.findIndex((start) => start > entry) - 1;
}

export function invalidColumn(
  name: string,
  row: number,
  column: unknown,
  cols: number,
): CentroidalError {
  return invalidData(
    `${name} has the column index ${describe(column)} in row ${row}; expected a whole number from 0 to ${cols - 1}.`,
  );
}

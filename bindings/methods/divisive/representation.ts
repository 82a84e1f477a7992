// The sections of a piecemeal fit, joined into the two factors of all the data.

import type { FlatMatrix } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { Work } from '../../core/runtime/job.js';
import type { Section } from './section.js';

/** The data is about `coefficients` times `centres`. */
export interface Representation<Centres = FlatMatrix> {
  /** The centres of each section in turn. */
  centres: Centres;
  /** A row for each row of the data, and a column for each centre. */
  coefficients: CsrMatrix;
  /** The Frobenius norm of the difference from the data, over that of the data. */
  error: number;
}

function sumOf<Item>(items: Item[], value: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0);
}

export function* joinValues(parts: Float64Array[]): Work<Float64Array> {
  const values = new Float64Array(sumOf(parts, (part) => part.length));
  let start = 0;
  for (const part of parts) {
    values.set(part, start);
    start += part.length;
    yield;
  }
  return values;
}

/** One below the other; if `diagonal`, each also to the right of the last. */
function* joinSparse(parts: CsrMatrix[], diagonal: boolean): Work<CsrMatrix> {
  const data = yield* joinValues(parts.map((part) => part.data));
  const indices = new Int32Array(data.length);
  const indptr = new Int32Array(sumOf(parts, (part) => part.rows) + 1);
  let [rows, cols] = [0, 0];
  for (const part of parts) {
    const start = indptr[rows];
    for (let p = 0; p < part.indices.length; p++) indices[start + p] = cols + part.indices[p];
    for (let i = 1; i <= part.rows; i++) indptr[rows + i] = start + part.indptr[i];
    rows += part.rows;
    if (diagonal) cols += part.cols;
    yield;
  }
  return { data, indices, indptr, rows, cols: cols || parts[0].cols };
}

function coefficientsOf({
  coefficients: data,
  indices,
  terms,
  squares,
  centres,
}: Section): CsrMatrix {
  const rows = squares.length;
  const indptr = new Int32Array(rows + 1);
  for (let row = 1; row <= rows; row++) indptr[row] = row * terms;
  return { data, indices, indptr, rows, cols: centres.rows };
}

export function* joinSections(sections: Section[]): Work<Representation<FlatMatrix | CsrMatrix>> {
  const parts = sections.map(({ centres }) => centres);
  const coefficients = yield* joinSparse(sections.map(coefficientsOf), true);
  const centres = parts.every((part) => 'indptr' in part)
    ? yield* joinSparse(parts as CsrMatrix[], false)
    : {
        data: yield* joinValues(parts.map(({ data }) => data)),
        rows: coefficients.cols,
        cols: parts[0].cols,
      };
  const total = sumOf(sections, (section) => section.total);
  const error = total && Math.sqrt(sumOf(sections, ({ residual }) => residual) / total);
  return { centres, coefficients, error };
}

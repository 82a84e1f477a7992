// The sections of a piecemeal fit, joined into the two factors of all the data.

import type { FlatMatrix } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { stackRows } from '../../core/data/stack.js';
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

/** One below the other, and each to the right of the last. */
function* stackDiagonally(parts: CsrMatrix[]): Work<CsrMatrix> {
  const stacked = yield* stackRows(parts);
  const { indices } = stacked;
  let [place, cols] = [0, 0];
  for (const part of parts) {
    for (const end = place + part.indices.length; place < end; place++) indices[place] += cols;
    cols += part.cols;
    yield;
  }
  return { ...stacked, cols };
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
  const coefficients = yield* stackDiagonally(sections.map(coefficientsOf));
  const centres = yield* stackRows(sections.map((section) => section.centres));
  const total = sumOf(sections, (section) => section.total);
  const error = total && Math.sqrt(sumOf(sections, ({ residual }) => residual) / total);
  return { centres, coefficients, error };
}

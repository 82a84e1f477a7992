// Counts of terms, gathered a document at a time.

import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { SLICE_TERMS, type TermTotals } from './vocabulary.js';

/** The id of a stop word, and the column of a term that was not chosen. */
const IGNORED = -1;

/** A Map holds no more. */
const MOST_TERMS = 2 ** 24;

export class TermCounter implements TermTotals {
  readonly terms: string[] = [];
  readonly documents: number[] = [];
  readonly occurrences: number[] = [];
  /** Once set, terms that have no id yet are passed over. */
  isClosed = false;
  private readonly ids = new Map<string, number>();
  /** Each term's latest place in `entries`. */
  private readonly places: number[] = [];
  /** An id and a count for each term of each document. */
  private entries = new Int32Array(1024);
  private end = 0;
  private readonly starts = [0];

  has(term: string): boolean {
    return this.ids.has(term);
  }

  ignore(term: string): void {
    this.ids.set(term, IGNORED);
  }

  define(term: string): number {
    if (this.ids.size >= MOST_TERMS) {
      const message = `texts has over ${MOST_TERMS} different terms. Take a vocabulary from a sample.`;
      throw new CentroidalError('OUT_OF_MEMORY', message);
    }
    this.ids.set(term, this.terms.length);
    this.documents.push(0);
    this.occurrences.push(0);
    this.places.push(-1);
    return this.terms.push(term) - 1;
  }

  addDocument(terms: Iterable<unknown>): void {
    const { ids, places, starts } = this;
    const start = this.end;
    for (const term of terms) {
      if (typeof term !== 'string') {
        const message = `Option tokenize gave ${describe(term)} as a term of text ${starts.length - 1}; expected a string.`;
        throw new CentroidalError('INVALID_OPTION', message);
      }
      const id = ids.get(term) ?? (this.isClosed ? IGNORED : this.define(term));
      if (id === IGNORED) continue;
      if (places[id] < start) this.addEntry(id);
      this.entries[places[id] + 1]++;
      this.occurrences[id]++;
    }
    starts.push(this.end);
  }

  /** The counts of the terms with these ids, a column for each, ascending in every row. */
  *toMatrix(chosen: readonly number[]): Work<CsrMatrix<Int32Array>> {
    const [rows, cols] = [this.starts.length - 1, chosen.length];
    const columns = new Int32Array(this.terms.length).fill(IGNORED);
    let total = 0;
    for (let column = 0; column < cols; column++) {
      columns[chosen[column]] = column;
      total += this.documents[chosen[column]];
    }
    const [data, indices] = [new Int32Array(total), new Int32Array(total)];
    const matrix = { data, indices, indptr: new Int32Array(rows + 1), rows, cols };
    const counts = new Int32Array(cols);
    for (let row = 0, pause = 0; row < rows; row++) {
      this.writeRow(matrix, row, columns, counts);
      if (this.starts[row] + row < pause) continue;
      pause = this.starts[row] + row + 2 * SLICE_TERMS;
      yield;
    }
    return matrix;
  }

  private addEntry(id: number): void {
    if (this.end === this.entries.length) {
      const larger = new Int32Array(2 * this.end);
      larger.set(this.entries);
      this.entries = larger;
    }
    this.places[id] = this.end;
    this.entries[this.end] = id;
    this.end += 2;
    this.documents[id]++;
  }

  private writeRow(
    { data, indices, indptr }: CsrMatrix<Int32Array>,
    row: number,
    columns: Int32Array,
    counts: Int32Array,
  ): void {
    const { entries, starts } = this;
    let end = indptr[row];
    for (let place = starts[row]; place < starts[row + 1]; place += 2) {
      const column = columns[entries[place]];
      if (column === IGNORED) continue;
      indices[end++] = column;
      counts[column] = entries[place + 1];
    }
    indptr[row + 1] = end;
    indices.subarray(indptr[row], end).sort();
    for (let p = indptr[row]; p < end; p++) data[p] = counts[indices[p]];
  }
}

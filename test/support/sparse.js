// Sparse data for tests and benchmarks.

import { uniformSource } from './generate.js';

/** CSR from a list of `[column, value]` pairs for each row, kept in their order. */
export function csrOfEntries(lists, cols) {
  const indptr = new Int32Array(lists.length + 1);
  lists.forEach((list, i) => (indptr[i + 1] = indptr[i] + list.length));
  const entries = lists.flat();
  const indices = Int32Array.from(entries, ([column]) => column);
  const data = Float64Array.from(entries, ([, value]) => value);
  return { data, indices, indptr, rows: lists.length, cols };
}

export function toCsr(rows) {
  const lists = rows.map((row) => [...row.entries()].filter(([, value]) => value !== 0));
  return csrOfEntries(lists, rows[0].length);
}

export function toDense({ data, indices, indptr, rows, cols }) {
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array(cols).fill(0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] += data[p];
    return row;
  });
}

export function pickRows({ data, indices, indptr, cols }, rows) {
  const entriesOf = (i) =>
    Array.from(indices.slice(indptr[i], indptr[i + 1]), (j, p) => [j, data[indptr[i] + p]]);
  return csrOfEntries(Array.from(rows, entriesOf), cols);
}

/**
 * Documents of about `terms` different terms, with Zipf frequencies. Half of a document's terms come
 * from its topic's own ranking. Rare terms weigh more, as with tf-idf.
 */
export function zipfDocuments({ rows, cols, terms, topics = 10, signed = false, seed = 1 }) {
  const uniform = uniformSource(seed);
  const indptr = new Int32Array(rows + 1);
  const indices = new Int32Array(Math.ceil(1.5 * terms) * rows);
  const data = new Float32Array(indices.length);
  let end = 0;
  for (let i = 0; i < rows; i++) {
    const shift = Math.floor(((1 + Math.floor(uniform() * topics)) * cols) / (topics + 1));
    const length = Math.min(Math.floor(terms * (0.5 + uniform())), cols >> 1);
    const chosen = new Set();
    while (chosen.size < length) {
      const rank = Math.floor((cols + 1) ** uniform()) - 1;
      chosen.add(uniform() < 0.5 ? rank : (rank + shift) % cols);
    }
    for (const column of Int32Array.from(chosen).sort()) {
      const sign = signed && uniform() < 0.4 ? -1 : 1;
      indices[end] = column;
      data[end++] = sign * (0.5 + uniform()) * Math.log(2 + column);
    }
    indptr[i + 1] = end;
  }
  return { data: data.subarray(0, end), indices: indices.subarray(0, end), indptr, rows, cols };
}

import { tfidf } from '../../bindings/tools/text/tfidf.ts';
import { zipfDocuments } from '../../test/support/sparse.js';
import { MissingData, readCounts } from './data.js';

/** 20 Newsgroups as float32 tf-idf, or generated documents of the same shape. */
export function loadNewsgroups() {
  let label = '20 Newsgroups';
  let counts;
  try {
    counts = readCounts('20newsgroups');
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    console.error(`${error.message}: using generated data of the same shape.`);
    label += ' (generated)';
    counts = zipfDocuments({ rows: 18_846, cols: 61_188, terms: 130, topics: 20 });
  }
  const { data, indices, indptr, rows, cols } = tfidf(counts);
  return { label, matrix: { data: new Float32Array(data), indices, indptr, rows, cols } };
}

/** k rows that have terms, evenly spaced. */
export function spacedRows({ indptr, rows }, k) {
  const filled = [...Array(rows).keys()].filter((row) => indptr[row + 1] > indptr[row]);
  return Array.from({ length: k }, (_, j) => filled[Math.floor((j * filled.length) / k)]);
}

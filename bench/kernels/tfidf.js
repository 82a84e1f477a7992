import { describeSparse } from '../../bindings/core/data/sparse-input.ts';
import { copySparse } from '../../bindings/core/data/sparse.ts';
import { TfidfTask } from '../../bindings/generated/structs.ts';
import { countDocuments } from '../../bindings/generated/csr.ts';
import { weighTerms } from '../../bindings/generated/text.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { zipfDocuments } from '../../test/support/sparse.js';
import { sameValues } from '../support/problem.js';

const [ROWS, COLS] = [5000, 50_000];

function makeCounts(scope) {
  const plain = zipfDocuments({ rows: ROWS, cols: COLS, terms: 100 });
  plain.data = plain.data.map((value) => Math.ceil(value / 4));
  return { plain, counts: copySparse(scope, describeSparse(plain, 'counts')) };
}

function weighInJavaScript({ data, indices, indptr }, idf, sublinear, weights) {
  for (let row = 0; row < ROWS; row++) {
    const first = indptr[row];
    const last = indptr[row + 1];
    let squares = 0;
    for (let p = first; p < last; p++) {
      const weight = (sublinear ? 1 + Math.log(data[p]) : data[p]) * idf[indices[p]];
      weights[p] = weight;
      squares += weight * weight;
    }
    const scale = 1 / Math.sqrt(squares);
    for (let p = first; p < last; p++) weights[p] *= scale;
  }
}

function countInJavaScript(indices, documents) {
  documents.fill(0);
  for (let p = 0; p < indices.length; p++) documents[indices[p]]++;
}

const weighing = (name, sublinear) => ({
  name,
  target: 2.5,
  *setUp(scope) {
    const { plain, counts } = makeCounts(scope);
    const factors = Float64Array.from({ length: COLS }, (_, j) => Math.log(2 + j));
    const expected = new Float64Array(plain.data.length);
    const [idf, weights] = [factors, expected].map((values) => scope.arrayOf(Float64Array, values));
    const task = scope.struct(TfidfTask, { counts, idf, sublinear, weights });
    const work = job(weighTerms, task, ROWS, 2000);
    yield work;
    return {
      *wasm() {
        yield work;
      },
      javascript: () => weighInJavaScript(plain, factors, sublinear, expected),
      agree: () => sameValues(weights.view(), expected, 1e-14),
    };
  },
});

const documentFrequencies = {
  name: 'document frequencies',
  target: 1.25,
  *setUp(scope) {
    const { plain, counts } = makeCounts(scope);
    const expected = new Int32Array(COLS);
    const documents = scope.array(Int32Array, COLS);
    function* wasm() {
      documents.clear();
      for (let row = 0; row < ROWS; row += 500) {
        yield scope.call(countDocuments, counts, row, row + 500, documents);
      }
    }
    yield* wasm();
    return {
      wasm,
      javascript: () => countInJavaScript(plain.indices, expected),
      agree: () => sameValues(documents.view(), expected),
    };
  },
};

export const cases = [
  documentFrequencies,
  weighing('tf-idf weights', false),
  weighing('sublinear tf-idf weights', true),
];

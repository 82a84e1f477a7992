import { loadSparseDataset } from '../../bindings/core/data/sparse-dataset.ts';
import { describeSparse } from '../../bindings/core/data/sparse-input.ts';
import { readSparse } from '../../bindings/core/data/sparse.ts';
import { Postings, scanning } from '../../bindings/core/distance/postings.ts';
import { SparseScan } from '../../bindings/generated/structs.ts';
import { SparseProblem } from '../../bindings/kmeans/sparse/problem.ts';
import { zipfDocuments } from '../../test/support/sparse.js';
import { sameValues } from '../support/problem.js';

const [ROWS, COLS] = [5000, 20_000];

/** A problem whose centres are the means of k arbitrary clusters. */
function* startProblem(scope, k) {
  const documents = zipfDocuments({ rows: ROWS, cols: COLS, terms: 100 });
  const data = yield* loadSparseDataset(scope, describeSparse(documents, 'data'));
  const problem = yield* SparseProblem.open(scope, data, k, {
    cosine: false,
    largest: data.summary.largest,
  });
  const labels = Int32Array.from({ length: ROWS }, (_, i) => i % k);
  yield* problem.placeCentres(data.matrix, labels.slice(0, k));
  problem.labels.view().set(labels);
  yield* problem.follow(true);
  yield* problem.update();
  const rows = readSparse(scope, data.matrix);
  return { problem, labels, rows, centres: readSparse(scope, problem.centres) };
}

/** The centres by column, as dense rows for a column that `isDense` and else as lists. */
function invert({ data, indices, indptr, rows: k, cols }, isDense) {
  const starts = new Int32Array(cols + 1);
  for (const column of indices) starts[column + 1]++;
  for (let j = 0; j < cols; j++)
    starts[j + 1] = starts[j] + (isDense(starts[j + 1]) ? k : starts[j + 1]);
  const next = starts.slice();
  const [ids, values] = [new Int32Array(starts[cols]), new Float32Array(starts[cols])];
  const base = new Float64Array(k);
  for (let c = 0; c < k; c++) {
    for (let p = indptr[c]; p < indptr[c + 1]; p++) {
      const j = indices[p];
      const place = starts[j + 1] - starts[j] === k ? starts[j] + c : next[j]++;
      ids[place] = c;
      values[place] = data[p];
      base[c] -= data[p] ** 2 / 2;
    }
  }
  return { starts, ids, values, base };
}

function scanInJavaScript({ data, indices, indptr }, { starts, ids, values, base }, labels) {
  const k = base.length;
  const scores = new Float64Array(k);
  for (let i = 0; i < ROWS; i++) {
    scores.set(base);
    for (let p = indptr[i], last = indptr[i + 1]; p < last; p++) {
      const weight = data[p];
      const first = starts[indices[p]];
      const end = starts[indices[p] + 1];
      if (end - first === k) for (let c = 0; c < k; c++) scores[c] += weight * values[first + c];
      else for (let q = first; q < end; q++) scores[ids[q]] += weight * values[q];
    }
    let best = 0;
    for (let c = 1; c < k; c++) if (scores[c] > scores[best]) best = c;
    labels[i] = best;
  }
}

function scanCase(name, k, allDense, target) {
  function* setUp(scope) {
    const { problem, labels, rows, centres } = yield* startProblem(scope, k);
    const postings = new Postings(scope, problem.space, allDense);
    yield* postings.build();
    const task = scope.struct(SparseScan, {
      index: postings.index,
      labels: problem.labels,
      costs: 0,
      shifts: 0,
    });
    // Without SIMD, a dense row pays only for a list that is more than half full.
    const lists = invert(centres, (count) => count > 0.6 * k);
    return {
      *wasm() {
        yield scanning(scope, task);
      },
      javascript: () => scanInJavaScript(rows, lists, labels),
      agree: () => sameValues(problem.clusters.readLabels(), labels),
    };
  }
  return { name, target, setUp };
}

/** Compensated sums of each cluster in turn, listed by a bitmap; then the movement and the norm. */
function updateInJavaScript({ data, indices, indptr, cols }, k, old, out) {
  const cells = new Float64Array(2 * cols);
  const marks = new Int32Array((cols + 31) >> 5);
  let [end, total] = [0, 0];
  for (let c = 0; c < k; c++) {
    for (let i = c; i < ROWS; i += k) {
      for (let p = indptr[i], last = indptr[i + 1]; p < last; p++) {
        const j = indices[p];
        const high = cells[2 * j];
        const sum = high + data[p];
        const part = sum - high;
        cells[2 * j] = sum;
        cells[2 * j + 1] += high - (sum - part) + (data[p] - part);
        marks[j >> 5] |= 1 << j;
      }
    }
    let q = old.indptr[c];
    const last = old.indptr[c + 1];
    for (let word = 0; word < marks.length; marks[word++] = 0) {
      for (let bits = marks[word]; bits; bits &= bits - 1) {
        const j = 32 * word + 31 - Math.clz32(bits & -bits);
        const mean = (cells[2 * j] + cells[2 * j + 1]) / (ROWS / k);
        cells[2 * j] = cells[2 * j + 1] = 0;
        while (q < last && old.indices[q] < j) total += old.data[q++] ** 2;
        total += (mean - (q < last && old.indices[q] === j ? old.data[q++] : 0)) ** 2 + mean * mean;
        out.indices[end] = j;
        out.data[end++] = mean;
      }
    }
  }
  return total;
}

const update = {
  name: 'sparse means, k = 200',
  target: 1.25,
  *setUp(scope) {
    const { problem, rows, centres } = yield* startProblem(scope, 200);
    const out = {
      data: new Float64Array(centres.data.length),
      indices: new Int32Array(centres.data.length),
    };
    return {
      *wasm() {
        yield* problem.follow(true);
        yield* problem.update();
      },
      javascript: () => updateInJavaScript(rows, 200, centres, out),
      agree: () => sameValues(readSparse(scope, problem.centres).data, out.data, 1e-14),
    };
  },
};

export const cases = [
  scanCase('sparse rows against a table, k = 20', 20, true, 1.5),
  scanCase('posting lists, k = 200', 200, false, 1.5),
  scanCase('posting lists, k = 1000', 1000, false, 1.5),
  update,
];

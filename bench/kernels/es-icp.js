import { readSparse } from '../../bindings/core/data/sparse.ts';
import { openModel, sweep } from '../../bindings/methods/spherical/es/estimate.ts';
import { RegionFilter } from '../../bindings/methods/spherical/es/regions.ts';
import { rankTerms } from '../../bindings/methods/spherical/es/terms.ts';
import { zipfDocuments } from '../../test/support/sparse.js';
import { updatedCosineProblem } from '../../test/support/spherical.js';
import { sameValues } from '../support/problem.js';

const [ROWS, COLS, K] = [10_000, 20_000, 500];
const [FREQUENT, THRESHOLD] = [1000, Math.fround(0.05)];
const CANDIDATES = Array.from({ length: 12 }, (_, i) => 0.01 * (i + 1));

function* makeCorpus(scope) {
  const csr = zipfDocuments({ rows: ROWS, cols: COLS, terms: 60, topics: 50 });
  const problem = yield* updatedCosineProblem(scope, csr, K);
  const terms = yield* rankTerms(problem);
  const plain = {
    rows: readSparse(scope, problem.data.matrix),
    centres: readSparse(scope, problem.centres),
    labels: problem.clusters.readLabels(),
    ranks: terms.ranks.load(),
  };
  return { problem, ranks: terms.ranks, plain: { ...plain, own: ownProducts(plain) } };
}

/** The JavaScript side is given these, as the paper's update step would. The kernels find them. */
function ownProducts({ rows, centres, labels }) {
  const own = new Float64Array(ROWS);
  const centre = new Float64Array(COLS);
  for (let j = 0; j < K; j++) {
    centre.fill(0);
    for (let p = centres.indptr[j]; p < centres.indptr[j + 1]; p++) {
      centre[centres.indices[p]] = centres.data[p];
    }
    for (let i = labels.indexOf(j); i >= 0; i = labels.indexOf(j, i + 1)) {
      for (let p = rows.indptr[i]; p < rows.indptr[i + 1]; p++) {
        own[i] += rows.data[p] * centre[rows.indices[p]];
      }
    }
  }
  return own;
}

/** The entries by `places` of their columns, each with the number of its row. */
function transpose({ data, indices, indptr, rows }, places) {
  const starts = new Int32Array(COLS + 1);
  for (let p = 0; p < indices.length; p++) starts[places[indices[p]] + 1]++;
  for (let s = 0; s < COLS; s++) starts[s + 1] += starts[s];
  const next = starts.slice();
  const [owners, values] = [new Int32Array(data.length), new Float32Array(data.length)];
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i], last = indptr[i + 1]; p < last; p++) {
      const q = next[places[indices[p]]]++;
      owners[q] = i;
      values[q] = data[p];
    }
  }
  return { starts, owners, values };
}

function filterInJavaScript({ rows, ranks, labels, own }, lists, bases, out) {
  const { data, indices, indptr } = rows;
  const { starts, owners, values } = lists;
  const scores = new Float64Array(K);
  const [terms, weights] = [new Int32Array(FREQUENT), new Float64Array(FREQUENT)];
  for (let i = 0; i < ROWS; i++) {
    scores.fill(0);
    let [count, least, best, label] = [0, own[i], own[i], labels[i]];
    for (let p = indptr[i], last = indptr[i + 1]; p < last; p++) {
      const rank = ranks[indices[p]];
      const weight = data[p];
      for (let q = starts[rank], end = starts[rank + 1]; q < end; q++) {
        scores[owners[q]] += weight * values[q];
      }
      if (rank >= FREQUENT) continue;
      terms[count] = rank;
      weights[count++] = weight;
      least -= weight * THRESHOLD;
    }
    for (let j = 0; j < K; j++) {
      if (scores[j] < least || j === labels[i]) continue;
      let score = scores[j];
      for (let t = 0; t < count; t++) score += weights[t] * bases[j * FREQUENT + terms[t]];
      if (score <= best) continue;
      best = score;
      label = j;
    }
    out[i] = label;
  }
}

function sweepInJavaScript({ rows, ranks, own }, totals, excesses, increments) {
  const { data, indices, indptr } = rows;
  const { starts, owners, values } = transpose(rows, ranks);
  const [lanes, most] = [CANDIDATES.length, Math.log(K)];
  const rates = new Float64Array(ROWS);
  for (let i = 0; i < ROWS; i++) {
    let total = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) total += data[p] * totals[indices[p]];
    rates[i] = (most - 1) / Math.max(own[i] - total / K, 0);
  }
  for (let lane = 0; lane < lanes; lane++) {
    const states = new Float64Array(3 * ROWS);
    for (let rank = 0; rank < COLS / 5; rank++) {
      const step = excesses[rank * lanes + lane];
      let sum = 0;
      for (let q = starts[rank], end = starts[rank + 1]; q < end; q++) {
        const i = owners[q];
        const excess = (states[3 * i] += step * values[q]);
        const cost = ++states[3 * i + 1] * Math.exp(Math.min(most, excess * rates[i]));
        sum += cost - states[3 * i + 2];
        states[3 * i + 2] = cost;
      }
      increments[rank * lanes + lane] = sum;
    }
  }
}

const filtering = {
  name: 'ES filter',
  target: 1.25,
  *setUp(scope) {
    const { problem, ranks, plain } = yield* makeCorpus(scope);
    const filter = new RegionFilter(problem, ranks);
    yield* filter.build({ frequentTerms: FREQUENT, valueThreshold: THRESHOLD });
    const regions = filter.task.fields.regions.fields;
    const lists = transpose(readSparse(scope, regions.peaks), plain.ranks);
    const bases = scope.blockAt(Float32Array, regions.bases, K * FREQUENT).load();
    const expected = new Int32Array(ROWS);
    const labels = () => problem.labels.view();
    return {
      *wasm() {
        labels().set(plain.labels);
        yield filter.filtering();
      },
      javascript: () => filterInJavaScript(plain, lists, bases, expected),
      agree: () => sameValues(labels(), expected),
    };
  },
};

const sweeping = {
  name: 'ES cost model, 12 candidates',
  target: 5,
  *setUp(scope) {
    const { problem, ranks, plain } = yield* makeCorpus(scope);
    const model = yield* openModel(problem, ranks, CANDIDATES, COLS / 5);
    const expected = new Float64Array((CANDIDATES.length * COLS) / 5);
    const totals = scope.blockAt(Float64Array, model.fields.totals, COLS).load();
    const excesses = scope.blockAt(Float32Array, model.fields.excesses, expected.length).load();
    let increments;
    return {
      *wasm() {
        increments = yield* sweep(problem, model);
      },
      javascript: () => sweepInJavaScript(plain, totals, excesses, expected),
      agree: () => sameValues(increments, expected, 1e-3),
    };
  },
};

export const cases = [filtering, sweeping];

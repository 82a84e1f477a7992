import {
  SKETCH_BYTES,
  WORD_BYTES,
  countValue,
  countValues,
  scoreSketches,
  sketchCountRows,
  sketchGaussianRows,
  weighScores,
} from '../../bindings/generated/fastex.ts';
import { valuesOf } from '../../bindings/core/data/dense.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { openChain } from '../../test/support/chain.js';
import { blobs } from '../../test/support/generate.js';
import { topicDocuments } from '../../test/support/mixtures.js';
import { sameValues } from '../support/problem.js';

const [K, COLS, ROWS, ALPHA] = [1008, 1000, 200, 0.1];

let documents;

function* openTopics(scope) {
  documents ??= topicDocuments({ k: K, each: 5, cols: COLS, concentration: 0.1 });
  const { mixture, chain } = yield* openChain(scope, documents, { k: K });
  return { ...mixture, labels: chain.labels };
}

function rowCodes(scope, { fields }) {
  const words = scope.blockAt(Int32Array, fields.rows, (ROWS * SKETCH_BYTES) / 4).view();
  return words.filter((_, i) => i % (SKETCH_BYTES / 4) < 4);
}

function countBits(x) {
  x -= (x >>> 1) & 0x55555555;
  x = (x & 0x33333333) + ((x >>> 2) & 0x33333333);
  return (x + (x >>> 4)) & 0x0f0f0f0f;
}

const hashedScores = {
  name: 'hashed scores',
  target: 5,
  *setUp(scope) {
    const { sketches } = (yield* openTopics(scope)).hasher.fields;
    const { fields } = sketches;
    const [norms, slopes, offsets] = [fields.norms, fields.slopes, fields.offsets].map((address) =>
      scope.blockAt(Float32Array, address, K).load(),
    );
    const codes = scope.blockAt(Int32Array, fields.codes, 4 * K).load();
    const queries = rowCodes(scope, sketches);
    const rowNorms = Float32Array.from(
      { length: ROWS },
      (_, row) => scope.blockAt(Float32Array, fields.rows + row * SKETCH_BYTES + 16, 1).view()[0],
    );
    const cosines = Float32Array.from({ length: 129 }, (_, bits) =>
      Math.cos((Math.PI * bits) / 128),
    );
    const [scores, expected] = [scope.array(Float32Array, K), new Float32Array(K)];
    return {
      *wasm() {
        for (let row = 0; row < ROWS; row++) scope.call(scoreSketches, sketches, row, scores);
        yield;
      },
      javascript() {
        for (let row = 0; row < ROWS; row++) {
          const [a, b, c, d] = queries.subarray(4 * row, 4 * row + 4);
          const norm = rowNorms[row];
          for (let y = 0, p = 0; y < K; y++, p += 4) {
            const bytes =
              countBits(a ^ codes[p]) +
              countBits(b ^ codes[p + 1]) +
              countBits(c ^ codes[p + 2]) +
              countBits(d ^ codes[p + 3]);
            expected[y] =
              norm * norms[y] * cosines[Math.imul(bytes, 0x01010101) >>> 24] +
              slopes[y] * 100 +
              offsets[y];
          }
        }
      },
      agree: () => scores.view().every((x, y) => Math.abs(x - expected[y]) < 0.01),
    };
  },
};

const softmax = {
  name: 'softmax weights',
  target: 5,
  *setUp(scope) {
    const given = Float32Array.from({ length: K }, (_, y) => 50 * Math.sin(y));
    const [expected, running] = [new Float32Array(K), new Float64Array(K)];
    const [scores, weights] = [given, expected].map((values) =>
      scope.arrayOf(Float32Array, values),
    );
    const totals = scope.array(Float32Array, K / 4);
    yield;
    return {
      *wasm() {
        for (let row = 0; row < ROWS; row++)
          scope.call(weighScores, scores, K, 0.125, weights, totals);
        yield;
      },
      javascript() {
        for (let row = 0; row < ROWS; row++) {
          let top = -Infinity;
          for (let y = 0; y < K; y++) if (given[y] > top) top = given[y];
          for (let y = 0, total = 0; y < K; y++)
            running[y] = total += expected[y] = Math.exp((given[y] - top) * 0.125);
        }
      },
      agree: () => sameValues(weights.part(0, K).view(), expected, 1e-5),
    };
  },
};

function packSigns(projections, codes, row) {
  for (let word = 0; word < 4; word++) {
    let bits = 0;
    for (let b = 0; b < 32; b++) bits |= (projections[32 * word + b] > 0) << b;
    codes[4 * row + word] = bits;
  }
}

function hashingRows(scope, kernel, hasher, project) {
  const expected = new Int32Array(4 * ROWS);
  return {
    *wasm() {
      yield job(kernel, hasher, ROWS, 10_000);
    },
    javascript() {
      for (let row = 0; row < ROWS; row++) packSigns(project(row), expected, row);
    },
    agree: () => sameValues(rowCodes(scope, hasher.fields.sketches), expected),
  };
}

const wordProjections = {
  name: 'projections of counts',
  target: 5,
  *setUp(scope) {
    const { hasher, mixture } = yield* openTopics(scope);
    const lanes = scope.blockAt(Uint16Array, mixture.fields.words, (COLS * WORD_BYTES) / 2).load();
    const signs = Int8Array.from(
      { length: 128 * COLS },
      (_, i) =>
        ((lanes[(i >> 7) * (WORD_BYTES / 2) + (i & 7)] >> (15 - ((i & 127) >> 3))) & 1) * 2 - 1,
    );
    const { data, indices, indptr } = documents;
    const projections = new Int32Array(128);
    return hashingRows(scope, sketchCountRows, hasher, (row) => {
      projections.fill(0);
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const count = data[p] | 0;
        const first = 128 * indices[p];
        for (let b = 0; b < 128; b++) projections[b] += Math.imul(count, signs[first + b]);
      }
      return projections;
    });
  },
};

const gaussianProjections = {
  name: 'projections of Gaussian statistics',
  target: 5,
  *setUp(scope) {
    const options = { k: 2, family: 'diagonal-gaussian' };
    const { hasher } = (yield* openChain(scope, blobs({ rows: ROWS, cols: 32 }), options)).mixture;
    const values = valuesOf(scope, hasher.fields.mixture.fields.rows).slice();
    const directions = scope.blockAt(Float32Array, hasher.fields.directions, 64 * 128).load();
    const projections = new Float64Array(128);
    return hashingRows(scope, sketchGaussianRows, hasher, (row) => {
      projections.fill(0);
      for (let j = 0; j < 32; j++) {
        const x = values[32 * row + j];
        for (let b = 0, p = 256 * j; b < 128; b++, p++)
          projections[b] += x * (directions[p] + x * directions[p + 128]);
      }
      return projections;
    });
  },
};

/** The clusters as flat arrays, with each word's counts together. */
function tabulate(labels) {
  const { data, indices, indptr } = documents;
  const [counts, sizes] = [new Int32Array(COLS * K), new Float64Array(K)];
  labels.forEach((label, row) => {
    sizes[label]++;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) counts[indices[p] * K + label] += data[p];
  });
  return { data, indices, indptr, counts, sizes };
}

/** The log of a cluster's prior and normaliser, for documents of 100 words, by Stirling's series. */
function clusterTerm(size) {
  const base = 100 * size + ALPHA * COLS;
  const end = base + 100;
  return (
    Math.log(size + 1) +
    (base - 0.5) * Math.log(base) -
    (end - 0.5) * Math.log(end) +
    100 +
    (1 / base - 1 / end) / 12
  );
}

const allValues = {
  name: 'exact values, all clusters',
  target: 2.5,
  *setUp(scope) {
    const { mixture, labels } = yield* openTopics(scope);
    const { data, indices, indptr, counts, sizes } = tabulate(labels);
    const [values, work] = [scope.array(Float64Array, K), scope.array(Float64Array, 2 * K)];
    const [expected, products] = [new Float64Array(K), new Float64Array(K)];
    return {
      *wasm() {
        for (let row = 0; row < ROWS; row++) scope.call(countValues, mixture, row, values, work);
        yield;
      },
      javascript() {
        for (let row = 0; row < ROWS; row++) {
          // 100 of these factors stay inside float64, so one log is enough.
          products.fill(1);
          for (let p = indptr[row]; p < indptr[row + 1]; p++) {
            for (let t = 0, first = indices[p] * K; t < data[p]; t++) {
              for (let y = 0; y < K; y++) products[y] *= counts[first + y] + (ALPHA + t);
            }
          }
          for (let y = 0; y < K; y++) expected[y] = Math.log(products[y]) + clusterTerm(sizes[y]);
        }
      },
      agree: () => sameValues(values.view(), expected, 1e-9),
    };
  },
};

const oneValue = {
  name: 'exact values, one cluster',
  target: 1.25,
  *setUp(scope) {
    const { mixture, labels } = yield* openTopics(scope);
    const { data, indices, indptr, counts, sizes } = tabulate(labels);
    const work = scope.array(Float64Array, 2 * K);
    const [values, expected] = [0, 0].map(() => new Float64Array(documents.rows));
    return {
      *wasm() {
        for (let row = 0; row < values.length; row++)
          values[row] = scope.call(countValue, mixture, row, (37 * row) % K, false, work);
        yield;
      },
      javascript() {
        for (let row = 0; row < values.length; row++) {
          const y = (37 * row) % K;
          let product = 1;
          for (let p = indptr[row]; p < indptr[row + 1]; p++) {
            const base = counts[indices[p] * K + y] + ALPHA;
            for (let t = 0; t < data[p]; t++) product *= base + t;
          }
          expected[row] = Math.log(product) + clusterTerm(sizes[y]);
        }
      },
      agree: () => sameValues(values, expected, 1e-9),
    };
  },
};

export const cases = [
  hashedScores,
  softmax,
  wordProjections,
  gaussianProjections,
  allValues,
  oneValue,
];

import {
  assignBlockVector,
  assignElkan,
  assignYinyang,
} from '../../bindings/generated/strategies.ts';
import { blocking, makeBlocks } from '../../bindings/kmeans/strategies/blocks.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { blockVectorOf } from '../../test/reference/blocks.js';
import { blobs, smoothBlobs } from '../../test/support/generate.js';
import { captureJob, sameValues, startProblem } from '../support/problem.js';

const OPTIONS = { blockRatio: 0.3, blockIterations: 0 };

function loosenInJavaScript({ lower, upper, drift, labels }, stride) {
  let doubts = 0;
  for (let i = 0, place = 0; i < upper.length; i++) {
    let least = Infinity;
    for (let j = 0; j < stride; j++, place++) {
      const bound = (lower[place] - drift[j]) * (1 - 2.4e-7);
      lower[place] = bound;
      if (bound < least) least = bound;
    }
    upper[i] = (upper[i] + drift[labels[i]]) * (1 + 2.4e-7);
    if (upper[i] >= least) doubts++;
  }
  return doubts;
}

/** The bounds are far apart, so that no row is in doubt and only the update is timed. */
function boundUpdate(name, algorithm, kernel) {
  const [rows, k] = [5000, 96];
  return {
    name,
    target: 2.5,
    *setUp(scope) {
      const problem = yield* startProblem(scope, blobs({ rows, cols: 2 }), k);
      const strategy = yield* STRATEGIES[algorithm](problem, { ...OPTIONS, groups: k });
      const update = yield* captureJob(strategy.assign(true), kernel);
      strategy.state.set('fresh', false);
      const { fields } = strategy.state;
      const start = {
        lower: new Float32Array(rows * k).fill(1e6),
        upper: new Float32Array(rows).fill(1),
        drift: Float32Array.from({ length: k }, (_, c) => c / k),
        labels: problem.means.clusters.readLabels(),
      };
      const view = (key) =>
        scope.blockAt(start[key].constructor, fields[key], start[key].length).view();
      const reset = () => Object.keys(start).forEach((key) => view(key).set(start[key]));
      reset();
      if (fields.groupDrift)
        scope.blockAt(Float32Array, fields.groupDrift, k).view().set(start.drift);
      const plain = structuredClone(start);
      return {
        *wasm() {
          yield update;
        },
        javascript: () => loosenInJavaScript(plain, k),
        agree() {
          reset();
          scope.run(update, 0, Infinity);
          const isSame = (key) => sameValues(view(key), start[key], 1e-6);
          return loosenInJavaScript(start, k) === 0 && isSame('lower') && isSame('upper');
        },
      };
    },
  };
}

/** Block lengths, scaled to one norm and rounded to int16, as the kernel stores them. */
function blocksInJavaScript({ data, rows, cols }, length, records, norms) {
  const count = cols / length;
  const lengths = new Float64Array(count);
  for (let i = 0, place = 0; i < rows; i++) {
    let total = 0;
    for (let block = 0; block < count; block++) {
      let square = 0;
      for (let j = 0; j < length; j++, place++) square += data[place] * data[place];
      lengths[block] = Math.sqrt(square);
      total += square;
    }
    norms[i] = Math.sqrt(total);
    const factor = 32000 / norms[i];
    for (let block = 0; block < count; block++) {
      records[i * (count + 4) + 4 + block] = lengths[block] * factor + 0.5;
    }
  }
}

const blockVectors = {
  name: 'block vectors, 784 columns',
  target: 2.5,
  *setUp(scope) {
    const matrix = blobs({ rows: 1000, cols: 784 });
    const blocks = yield* makeBlocks(yield* startProblem(scope, matrix, 1), OPTIONS, 1);
    const width = matrix.cols / blocks.length + 4;
    const [records, norms] = [new Int16Array(matrix.rows * width), new Float32Array(matrix.rows)];
    const stored = blocks.bounder.fields.rows.fields.records;
    return {
      *wasm() {
        yield blocking(blocks.rows);
      },
      javascript: () => blocksInJavaScript(matrix, blocks.length, records, norms),
      agree: () =>
        scope
          .blockAt(Int16Array, stored, records.length)
          .view()
          .every((x, i) => i % width < 4 || Math.abs(x - records[i]) <= 1),
    };
  },
};

/** The first pass of block-vector k-means, given the block vectors. */
function searchInJavaScript({ data, rows, cols }, blocks, k, labels) {
  const count = blocks.length / rows;
  const square = (values, width, a, b) => {
    let sum = 0;
    for (let i = a * width, j = b * width, end = i + width; i < end; i++, j++) {
      const difference = values[i] - values[j];
      sum += difference * difference;
    }
    return sum;
  };
  for (let i = 0; i < rows; i++) {
    let least = square(data, cols, i, 0);
    labels[i] = 0;
    for (let c = 1; c < k; c++) {
      if (square(blocks, count, i, c) > least) continue;
      const own = square(data, cols, i, c);
      if (own >= least) continue;
      least = own;
      labels[i] = c;
    }
  }
}

const blockSearch = {
  name: 'block-vector search, 256 columns',
  target: 5,
  *setUp(scope) {
    const [matrix, k] = [smoothBlobs({ rows: 1000, cols: 256, clusters: 30 }), 100];
    const problem = yield* startProblem(scope, matrix, k);
    const strategy = yield* STRATEGIES['block-vector'](problem, OPTIONS);
    const search = yield* captureJob(strategy.assign(true), assignBlockVector);
    const blocks = Float32Array.from(blockVectorOf(matrix.data, 4));
    const labels = new Int32Array(matrix.rows);
    return {
      *wasm() {
        yield search;
      },
      javascript: () => searchInJavaScript(matrix, blocks, k, labels),
      agree: () => sameValues(problem.means.clusters.readLabels(), labels),
    };
  },
};

export const cases = [
  boundUpdate('Elkan bound update', 'elkan', assignElkan),
  boundUpdate('Yinyang bound update', 'yinyang', assignYinyang),
  blockVectors,
  blockSearch,
];

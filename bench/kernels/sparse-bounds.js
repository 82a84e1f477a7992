import { assignSparseBlockVector, encodeSparseBlocks } from '../../bindings/generated/sparse.ts';
import { assignSparseCosines, measureTurns } from '../../bindings/generated/spherical.ts';
import { blockVector } from '../../bindings/kmeans/sparse/bounds.ts';
import { sparseBounds } from '../../bindings/methods/spherical/bounds.ts';
import { blockVectorOf } from '../../test/reference/blocks.js';
import { unit } from '../../test/reference/spherical.js';
import { startSparse } from '../../test/support/assignments.js';
import { randomRows, rowsOf, smoothBlobs } from '../../test/support/generate.js';
import { toCsr } from '../../test/support/sparse.js';
import { captureJob, sameValues } from '../support/problem.js';

const sineOf = (cosine) => Math.sqrt(Math.max(0, (1 - cosine) * (1 + cosine)));

/** `width` is the upper bounds of a row: one for each centre, or one for all. */
function turnInJavaScript({ lower, upper, labels }, { cosines, sines }, width) {
  let doubts = 0;
  for (let i = 0, place = 0; i < lower.length; i++) {
    const [l, label] = [lower[i], labels[i]];
    lower[i] = (cosines[label] > -l ? l * cosines[label] - sineOf(l) * sines[label] : -1) - 1e-6;
    let most = -2;
    for (let j = width > 1 ? 0 : label, end = j + width; j < end; j++, place++) {
      const u = upper[place];
      const bound = (cosines[j] > u ? u * cosines[j] + sineOf(u) * sines[j] : 1) + 1e-6;
      upper[place] = bound;
      if (bound > most) most = bound;
    }
    if (most >= lower[i]) doubts++;
  }
  return doubts;
}

/** The bounds are far apart, so that no row is in doubt and only the update is timed. */
function cosineUpdate(algorithm, rows) {
  const [k, shift] = [96, 1e-12];
  return {
    name: `cosine bound update, ${algorithm}`,
    target: 2.5,
    *setUp(scope) {
      const matrix = toCsr(randomRows(rows, 3).map(unit));
      const make = (problem) => sparseBounds(problem, algorithm);
      const { problem, strategy } = yield* startSparse(scope, matrix, k, make, true);
      const update = yield* captureJob(strategy.assign(true), assignSparseCosines);
      const { state } = strategy;
      const { table, lower, upper } = state.fields;
      state.set('fresh', false);
      scope.call(measureTurns, state, scope.arrayOf(Float64Array, Array(k).fill(shift)));
      const turns = {
        cosines: scope.blockAt(Float32Array, state.fields.cosines, k).load(),
        sines: scope.blockAt(Float32Array, state.fields.sines, k).load(),
      };
      const width = table ? k : 1;
      const start = {
        lower: new Float32Array(rows).fill(0.9),
        upper: new Float32Array(rows * width).fill(-0.9),
        labels: problem.clusters.readLabels(),
      };
      const views = () => [
        scope.blockAt(Float32Array, lower, rows).view(),
        scope.blockAt(Float32Array, table || upper, rows * width).view(),
      ];
      const reset = () => views().forEach((view, i) => view.set(i ? start.upper : start.lower));
      reset();
      const plain = structuredClone(start);
      return {
        *wasm() {
          yield update;
        },
        javascript: () => turnInJavaScript(plain, turns, width),
        agree() {
          reset();
          scope.run(update, 0, Infinity);
          const isSame = (view, i) => sameValues(view, i ? start.upper : start.lower, 3e-7);
          return turnInJavaScript(start, turns, width) === 0 && views().every(isSame);
        },
      };
    },
  };
}

const [K, BLOCK_LENGTH] = [100, 4];

/** Smooth rows with their negative half cut off, ready for a first pass of block-vector k-means. */
function* startBlocks(scope) {
  const smooth = rowsOf(smoothBlobs({ rows: 1000, cols: 256, clusters: 30 }));
  const middle = smooth.flat().reduce((sum, x) => sum + x) / (1000 * 256);
  const rows = smooth.map((row) => row.map((x) => Math.max(x - middle, 0)));
  const matrix = toCsr(rows);
  let encoding;
  const { problem, strategy } = yield* startSparse(scope, matrix, K, function* (problem) {
    const work = blockVector(problem, { blockLength: BLOCK_LENGTH, blockRatio: 0.3 });
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      if (step.value?.kernel === encodeSparseBlocks) encoding = step.value;
      yield step.value;
    }
  });
  const search = yield* captureJob(strategy.assign(true), assignSparseBlockVector);
  return { rows, matrix, problem, encoding, search };
}

function blocksInJavaScript({ data, indices, indptr, rows }, blockOf, blocks, lengths) {
  let out = 0;
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i], end = indptr[i + 1]; p < end; out++) {
      const block = blockOf[indices[p]];
      let square = 0;
      for (; p < end && blockOf[indices[p]] === block; p++) square += data[p] * data[p];
      blocks[out] = block;
      lengths[out] = Math.sqrt(square);
    }
  }
  return out;
}

const blockVectors = {
  name: 'sparse block vectors',
  target: 1.25,
  *setUp(scope) {
    const { matrix, problem, encoding } = yield* startBlocks(scope);
    const blockOf = new Int32Array(matrix.cols).map((_, j) => j / BLOCK_LENGTH);
    const [blocks, lengths] = [Int32Array, Float32Array].map((T) => new T(matrix.data.length));
    const javascript = () => blocksInJavaScript(matrix, blockOf, blocks, lengths);
    return {
      *wasm() {
        yield encoding;
      },
      javascript,
      agree() {
        const starts = scope
          .blockAt(Int32Array, encoding.task.fields.starts, matrix.rows + 1)
          .load();
        const cells = scope
          .blockAt(Float32Array, encoding.task.fields.cells, 2 * starts.at(-1))
          .load();
        const fits = new Set(starts);
        const ours = cells.filter((_, i) => i % 2 && !fits.has(i >> 1));
        const scaled = lengths.slice(0, javascript()).map((x) => x * problem.space.fields.scale);
        return sameValues(ours, scaled, 1e-6);
      },
    };
  },
};

function productOf({ data, indices, indptr }, row, centre) {
  let sum = 0;
  for (let p = indptr[row], end = indptr[row + 1]; p < end; p++)
    sum += data[p] * centre[indices[p]];
  return sum;
}

const blockSearch = {
  name: 'sparse block-vector search',
  target: 1.25,
  *setUp(scope) {
    const { rows, matrix, problem, search } = yield* startBlocks(scope);
    const vectors = rows.map((row) => blockVectorOf(row, BLOCK_LENGTH));
    const blocks = toCsr(vectors);
    const [centres, centreBlocks] = [rows, vectors].map((all) =>
      all.slice(0, K).map((row) => Float64Array.from(row)),
    );
    const halves = Float64Array.from(centres, (centre, c) => productOf(matrix, c, centre) / 2);
    const labels = new Int32Array(matrix.rows);
    return {
      *wasm() {
        yield search;
      },
      javascript() {
        for (let i = 0; i < matrix.rows; i++) {
          let best = -Infinity;
          for (let c = 0; c < K; c++) {
            if (productOf(blocks, i, centreBlocks[c]) - halves[c] < best) continue;
            const score = productOf(matrix, i, centres[c]) - halves[c];
            if (score <= best) continue;
            best = score;
            labels[i] = c;
          }
        }
      },
      agree: () => sameValues(problem.clusters.readLabels(), labels),
    };
  },
};

export const cases = [
  cosineUpdate('simplified-elkan', 5000),
  cosineUpdate('simplified-hamerly', 100_000),
  blockVectors,
  blockSearch,
];

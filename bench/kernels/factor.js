import { allocateMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { chainAssignment, expandCentres } from '../../bindings/methods/quick-means/centres.ts';
import { countNonZeros } from '../../bindings/methods/quick-means/chain.ts';
import { Factor } from '../../bindings/methods/quick-means/factor.ts';
import { multiplyPanels } from '../../bindings/generated/quick-means.ts';
import { PanelProductTask } from '../../bindings/generated/structs.ts';
import { palm4msa } from '../../bindings/index.ts';
import { fillKernel, prepareRows } from '../../bindings/core/linalg/kernel-function.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { blobs, randomRows, uniformSource } from '../../test/support/generate.js';
import { sameValues } from '../support/problem.js';

const COLS = 784;

const factorsOf = (k) => palm4msa(randomRows(k, COLS), { maxSweeps: 2 }).factors;

function storeBlobs(scope, rows, cols) {
  const { data } = blobs({ rows, cols });
  const matrix = allocateMatrix(scope, rows, cols, false);
  valuesOf(scope, matrix).set(data);
  return [matrix, data];
}

/** A factor times a tile `lanes` wide, with eight sums in registers. */
function applyInJavaScript({ data, indices, indptr, rows }, source, target, lanes) {
  for (let i = 0; i < rows; i++) {
    const end = indptr[i + 1];
    for (let lane = 0; lane < lanes; lane += 8) {
      let a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0; // prettier-ignore
      for (let p = indptr[i]; p < end; p++) {
        const x = data[p], s = indices[p] * lanes + lane; // prettier-ignore
        a += x * source[s], b += x * source[s + 1], c += x * source[s + 2], d += x * source[s + 3]; // prettier-ignore
        e += x * source[s + 4], f += x * source[s + 5], g += x * source[s + 6], h += x * source[s + 7]; // prettier-ignore
      }
      const t = i * lanes + lane;
      target[t] = a, target[t + 1] = b, target[t + 2] = c, target[t + 3] = d; // prettier-ignore
      target[t + 4] = e, target[t + 5] = f, target[t + 6] = g, target[t + 7] = h; // prettier-ignore
    }
  }
}

function assignInJavaScript({ factors, origin, squares }, data, labels) {
  const lanes = 8;
  let [tile, spare] = [0, 1].map(() => new Float64Array(lanes * Math.max(COLS, squares.length)));
  for (let first = 0; first < labels.length; first += lanes) {
    for (let lane = 0, place = first * COLS; lane < lanes; lane++) {
      for (let j = 0; j < COLS; j++) tile[j * lanes + lane] = data[place++] - origin[j];
    }
    for (let q = factors.length - 1; q >= 0; q--) {
      applyInJavaScript(factors[q], tile, spare, lanes);
      [tile, spare] = [spare, tile];
    }
    for (let lane = 0; lane < lanes; lane++) {
      for (let c = 0, best = Infinity; c < squares.length; c++) {
        const score = squares[c] - 2 * tile[c * lanes + lane];
        if (score >= best) continue;
        best = score;
        labels[first + lane] = c;
      }
    }
  }
}

function chainCase(k, rows = 2048) {
  function* setUp(scope) {
    const centres = yield* expandCentres(scope, factorsOf(k), new Float64Array(COLS).fill(0.125));
    const [matrix, data] = storeBlobs(scope, rows, COLS);
    const [labels, plain] = [scope.array(Int32Array, rows), new Int32Array(rows)];
    const [assignment] = chainAssignment(scope, centres, matrix, labels);
    return {
      *wasm() {
        yield assignment;
      },
      javascript: () => assignInJavaScript(centres, data, plain),
      agree: () => sameValues(labels.view(), plain),
      operations: 2 * rows * countNonZeros(centres.factors),
    };
  }
  return { name: `factor chain, k = ${k}, d = ${COLS}`, target: 5, setUp };
}

/** What a sweep of palm4MSA spends most of its time on. */
function panelCase(size = 64, repeats = 100) {
  function* setUp(scope) {
    const sparse = palm4msa(randomRows(size, size), { sparsity: 5, maxSweeps: 2 }).factors[1];
    const factor = new Factor(scope, size, size, sparse.data.length);
    factor.write(sparse);
    const values = Float64Array.from({ length: size * size }, uniformSource(1));
    const plain = new Float64Array(size * size);
    const panels = (array) =>
      Array.from({ length: size / 16 }, (_, p) =>
        array.subarray(16 * size * p, 16 * size * (p + 1)),
      );
    const [sources, targets] = [panels(values), panels(plain)];
    const target = scope.array(Float64Array, size * size);
    const task = scope.struct(PanelProductTask, {
      factor: factor.current.matrix,
      source: scope.arrayOf(Float64Array, values),
      weights: 0,
      target,
      mirror: 0,
    });
    yield;
    return {
      *wasm() {
        for (let i = 0; i < repeats; i++) yield job(multiplyPanels, task, size / 16, 1);
      },
      javascript() {
        for (let i = 0; i < repeats; i++)
          sources.forEach((source, p) => applyInJavaScript(sparse, source, targets[p], 16));
      },
      agree: () => sameValues(target.view(), plain, 1e-12),
      operations: 2 * repeats * size * sparse.data.length,
    };
  }
  return { name: `factor times panels, float64, ${size} x ${size}`, target: 3.5, setUp };
}

/** Four columns at a time. */
function gaussianInJavaScript(x, rows, cols, gamma, out) {
  const squares = Float64Array.from({ length: rows }, (_, i) =>
    x.subarray(i * cols, (i + 1) * cols).reduce((sum, v) => sum + v * v, 0),
  );
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < rows; j += 4) {
      let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
      for (let p = i * cols, end = p + cols, q = j * cols; p < end; p++, q++) {
        const v = x[p];
        a += v * x[q], b += v * x[q + cols], c += v * x[q + 2 * cols], d += v * x[q + 3 * cols]; // prettier-ignore
      }
      const place = i * rows + j, own = squares[i]; // prettier-ignore
      out[place] = Math.exp(gamma * (2 * a - own - squares[j]));
      out[place + 1] = Math.exp(gamma * (2 * b - own - squares[j + 1]));
      out[place + 2] = Math.exp(gamma * (2 * c - own - squares[j + 2]));
      out[place + 3] = Math.exp(gamma * (2 * d - own - squares[j + 3]));
    }
  }
}

function gaussianCase(wide, rows = 512, cols = 64) {
  function* setUp(scope) {
    const kernel = { kernel: 'gaussian', gamma: 1 / cols, offset: 0, degree: 1 };
    const [matrix, data] = storeBlobs(scope, rows, cols);
    const prepared = yield* prepareRows(scope, kernel, matrix, new Float64Array(cols), wide);
    const out = allocateMatrix(scope, rows, rows, wide);
    const [values, plain] = [Float64Array.from(data), new Float64Array(rows * rows)];
    return {
      wasm: () => fillKernel(scope, kernel, prepared, prepared, out),
      javascript: () => gaussianInJavaScript(values, rows, cols, kernel.gamma, plain),
      agree: () => sameValues(valuesOf(scope, out), plain, 1e-5),
      operations: 2 * rows * rows * cols,
    };
  }
  return {
    name: `Gaussian kernel, float${wide ? 64 : 32}, d = ${cols}`,
    target: wide ? 3.5 : 5,
    setUp,
  };
}

export const cases = [
  chainCase(64),
  chainCase(256),
  panelCase(),
  gaussianCase(false),
  gaussianCase(true),
];

import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { allocateMatrix, storeMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import {
  buildTriangle,
  gaussianWeights,
  subtractWeights,
} from '../../bindings/methods/spectral/dense-graph.ts';
import { blobs, normalSource } from '../../test/support/generate.js';

const ROWS = 1536;

/** Each pair once, four at a time, by norms and dot products, into a packed lower triangle. */
function fillInJavaScript({ data, cols }, sigma, accurate, triangle, degrees) {
  const bits = new Int32Array(triangle.buffer);
  const gamma = 1 / (2 * sigma * sigma);
  const norms = new Float64Array(ROWS);
  for (let p = 0; p < data.length; p++) norms[Math.floor(p / cols)] += data[p] * data[p];
  degrees.fill(0);
  const put = (i, j, product) => {
    if (j >= i) return 0;
    const place = ((i * (i - 1)) >> 1) + j;
    const x = gamma * (2 * product - norms[i] - norms[j]);
    if (accurate) triangle[place] = Math.exp(x);
    else bits[place] = x < -87 ? 0 : 12102203 * x + 1064866808;
    degrees[j] += triangle[place];
    return triangle[place];
  };
  for (let i = 0; i < ROWS; i++) {
    for (let j = 0; j < i; j += 4) {
      let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
      for (let from = i * cols, to = j * cols, end = from + cols; from < end; from++, to++) {
        a += data[from] * data[to];
        b += data[from] * data[to + cols];
        c += data[from] * data[to + 2 * cols];
        d += data[from] * data[to + 3 * cols];
      }
      degrees[i] += put(i, j, a) + put(i, j + 1, b) + put(i, j + 2, c) + put(i, j + 3, d);
    }
  }
}

/** Reads each weight once, and adds to both its ends. */
function multiplyInJavaScript(triangle, block, cols, out) {
  out.fill(0);
  for (let i = 0, start = 0; i < ROWS; start += i++) {
    for (let c = 0; c < cols; c++) {
      const own = block[i * cols + c];
      let sum = 0;
      for (let j = 0, place = c; j < i; j++, place += cols) {
        sum += triangle[start + j] * block[place];
        out[place] -= triangle[start + j] * own;
      }
      out[i * cols + c] -= sum;
    }
  }
}

function* prepare(scope, cols, accurate) {
  const [matrix, sigma] = [blobs({ rows: ROWS, cols }), Math.sqrt(cols) / 2];
  const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
  const weights = yield* gaussianWeights(scope, data, sigma, accurate);
  const plain = { triangle: new Float32Array((ROWS * ROWS) / 2), degrees: new Float64Array(ROWS) };
  const fill = () => fillInJavaScript(matrix, sigma, accurate, plain.triangle, plain.degrees);
  return { weights, degrees: allocateMatrix(scope, ROWS, 1), plain, fill };
}

const isNear = (ours, plain) => ours.every((x, i) => Math.abs(x - plain[i]) < 0.01);

function fillCase(cols, exponential, target) {
  function* setUp(scope) {
    const { weights, degrees, plain, fill } = yield* prepare(
      scope,
      cols,
      exponential === 'accurate',
    );
    return {
      *wasm() {
        const release = scope.mark();
        yield* buildTriangle(scope, weights, degrees);
        release();
      },
      javascript: fill,
      agree: () => isNear(valuesOf(scope, degrees), plain.degrees),
    };
  }
  return { name: `Gaussian triangle, ${cols} columns, ${exponential}`, target, setUp };
}

function productCase(cols, target) {
  function* setUp(scope) {
    const { weights, degrees, plain, fill } = yield* prepare(scope, 2, true);
    const triangle = yield* buildTriangle(scope, weights, degrees);
    fill();
    const values = Float64Array.from({ length: ROWS * cols }, normalSource(1));
    const [block, out] = [storeMatrix(scope, values, cols), allocateMatrix(scope, ROWS, cols)];
    const expected = new Float64Array(ROWS * cols);
    return {
      *wasm() {
        const release = scope.mark();
        yield* subtractWeights(scope, triangle, block, out);
        release();
      },
      javascript: () => multiplyInJavaScript(plain.triangle, values, cols, expected),
      agree: () => isNear(valuesOf(scope, out), expected),
    };
  }
  return { name: `triangle times ${cols} vectors`, target, setUp };
}

// A product with one vector streams the triangle.
export const cases = [
  fillCase(2, 'schraudolph', 5),
  fillCase(2, 'accurate', 5),
  fillCase(300, 'schraudolph', 5),
  productCase(1, 2.5),
  productCase(8, 5),
];

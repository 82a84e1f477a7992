import { allocateMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { gramProduct, takeFeatures } from '../../bindings/methods/federated/factor.ts';
import { normalSource } from '../../test/support/generate.js';

const ROWS = 4096;

function* randomMatrices(scope, ...shapes) {
  yield;
  return shapes.map(([rows, cols, scale = 1], seed) => {
    const normal = normalSource(seed + 1);
    const values = Float32Array.from({ length: rows * cols }, () => scale * normal());
    const matrix = allocateMatrix(scope, rows, cols, false);
    valuesOf(scope, matrix).set(values);
    return { values, matrix };
  });
}

/** Four features at a time. */
function featuresInJavaScript(rows, frequencies, phases, out) {
  const count = phases.length;
  const cols = frequencies.length / count;
  for (let i = 0; i < ROWS; i++) {
    for (let j = 0; j < count; j += 4) {
      let a = phases[j], b = phases[j + 1], c = phases[j + 2], d = phases[j + 3]; // prettier-ignore
      for (let from = i * cols, to = j * cols, end = from + cols; from < end; from++, to++) {
        const x = rows[from];
        a += x * frequencies[to];
        b += x * frequencies[to + cols];
        c += x * frequencies[to + 2 * cols];
        d += x * frequencies[to + 3 * cols];
      }
      out[i * count + j] = Math.cos(2 * Math.PI * a);
      out[i * count + j + 1] = Math.cos(2 * Math.PI * b);
      out[i * count + j + 2] = Math.cos(2 * Math.PI * c);
      out[i * count + j + 3] = Math.cos(2 * Math.PI * d);
    }
  }
}

/** One pass, four rows at a time, over W in one piece. */
function gramInJavaScript(W, vector, out) {
  const cols = vector.length;
  out.fill(0);
  for (let start = 0; start < W.length; start += 4 * cols) {
    let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
    for (let j = 0, p = start; j < cols; j++, p++) {
      const x = vector[j];
      a += x * W[p];
      b += x * W[p + cols];
      c += x * W[p + 2 * cols];
      d += x * W[p + 3 * cols];
    }
    for (let j = 0, p = start; j < cols; j++, p++) {
      out[j] += a * W[p] + b * W[p + cols] + c * W[p + 2 * cols] + d * W[p + 3 * cols];
    }
  }
}

const isNear = (ours, plain) => ours.every((x, i) => Math.abs(x - plain[i]) < 1e-4);

function featuresCase(cols, count) {
  function* setUp(scope) {
    const shapes = [[ROWS, cols], [count, cols, 0.2 / Math.sqrt(cols)], [1, count]]; // prettier-ignore
    const [rows, frequencies, phases] = yield* randomMatrices(scope, ...shapes);
    const out = allocateMatrix(scope, ROWS, count, false);
    const plain = new Float32Array(ROWS * count);
    return {
      wasm: () =>
        takeFeatures(scope, rows.matrix, frequencies.matrix, phases.matrix.fields.data, 1, out),
      javascript: () => featuresInJavaScript(rows.values, frequencies.values, phases.values, plain),
      agree: () => isNear(valuesOf(scope, out), plain),
    };
  }
  return { name: `${count} random features of ${cols} columns`, target: 5, setUp };
}

function gramCase(split, rest) {
  function* setUp(scope) {
    const [features, kept] = yield* randomMatrices(scope, [ROWS, split], [ROWS, rest]);
    const cols = split + rest;
    const W = new Float32Array(ROWS * cols).map((_, place) => {
      const [i, j] = [Math.floor(place / cols), place % cols];
      return j < split ? features.values[i * split + j] : kept.values[i * rest + j - split];
    });
    const vector = Float64Array.from({ length: cols }, normalSource(9));
    const plain = new Float64Array(cols);
    let ours;
    return {
      *wasm() {
        ours = yield* gramProduct(scope, features.matrix, kept.matrix, vector);
      },
      javascript: () => gramInJavaScript(W, vector, plain),
      agree: () => isNear(ours, plain),
    };
  }
  return { name: `W^T (W c), ${split} + ${rest} columns`, target: 2.5, setUp };
}

// The product streams W.
export const cases = [
  featuresCase(16, 32),
  featuresCase(784, 64),
  gramCase(32, 5),
  gramCase(128, 40),
];

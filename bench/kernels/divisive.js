import { copyDense, storeMatrix } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { describeSparse } from '../../bindings/core/data/sparse-input.ts';
import { copySparse } from '../../bindings/core/data/sparse.ts';
import { searchNeighbors } from '../../bindings/core/distance/neighbors.ts';
import { rankValues } from '../../bindings/core/linalg/rank.ts';
import { allRows, rowSetOf } from '../../bindings/methods/divisive/members.ts';
import { rootLeaf } from '../../bindings/methods/divisive/row-leaf.ts';
import {
  listRange,
  representRows,
  settleTuning,
  surveyMargin,
  tryMoves,
} from '../../bindings/generated/divisive.ts';
import { RepresentTask, Sides, Tuning } from '../../bindings/generated/structs.ts';
import { productOf } from '../../bindings/core/linalg/product.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { blobs, normalSource } from '../../test/support/generate.js';
import { zipfDocuments } from '../../test/support/sparse.js';

const randomVector = (length) => Float64Array.from({ length }, normalSource(length));

function isNear(a, b, tolerance) {
  const largest = b.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest > 0 && a.every((value, i) => Math.abs(value - b[i]) <= tolerance * largest);
}

function* openLeaf(scope, matrix) {
  const stored = matrix.indptr
    ? copySparse(scope, describeSparse(matrix, 'data'))
    : copyDense(scope, describeDense(matrix, 'data'));
  const space = yield* (yield* rootLeaf(scope, stored)).open();
  return { space, mean: space.mean.load() };
}

/** Two rows at a time, each centred as it is read. */
function scatterDense({ data, rows, cols }, mean, direction, out) {
  out.fill(0);
  for (let a = 0, b = cols; a < rows * cols; a += 2 * cols, b += 2 * cols) {
    let first = 0, second = 0; // prettier-ignore
    for (let j = 0; j < cols; j++) {
      first += (data[a + j] - mean[j]) * direction[j];
      second += (data[b + j] - mean[j]) * direction[j];
    }
    for (let j = 0; j < cols; j++)
      out[j] += first * (data[a + j] - mean[j]) + second * (data[b + j] - mean[j]);
  }
}

function scatterSparse({ data, indices, indptr, rows, cols }, mean, direction, out) {
  out.fill(0);
  let shift = 0, total = 0; // prettier-ignore
  for (let j = 0; j < cols; j++) shift += mean[j] * direction[j];
  for (let i = 0; i < rows; i++) {
    const start = indptr[i], end = indptr[i + 1]; // prettier-ignore
    let factor = -shift;
    for (let p = start; p < end; p++) factor += data[p] * direction[indices[p]];
    for (let p = start; p < end; p++) out[indices[p]] += factor * data[p];
    total += factor;
  }
  for (let j = 0; j < cols; j++) out[j] -= total * mean[j];
}

function projectDense({ data, rows, cols }, _mean, direction, out) {
  for (let i = 0, a = 0, b = cols; i < rows; i += 2, a += 2 * cols, b += 2 * cols) {
    let first = 0, second = 0; // prettier-ignore
    for (let j = 0; j < cols; j++) {
      first += data[a + j] * direction[j];
      second += data[b + j] * direction[j];
    }
    out[i] = first;
    out[i + 1] = second;
  }
}

function productCase(name, target, makeMatrix, twin) {
  function* setUp(scope) {
    const matrix = makeMatrix();
    const { space, mean } = yield* openLeaf(scope, matrix);
    const projects = twin === projectDense;
    const [direction, plain] = [
      randomVector(matrix.cols),
      new Float64Array(projects ? matrix.rows : matrix.cols),
    ];
    const [input, out] = [
      scope.arrayOf(Float64Array, direction),
      scope.arrayOf(Float64Array, plain),
    ];
    return {
      wasm: () => (projects ? space.project(input, 0, out) : space.applyScatter(input, 1, out)),
      javascript: () => twin(matrix, mean, direction, plain),
      agree: () => isNear(out.view(), plain, 1e-5),
      operations: (projects ? 2 : 4) * matrix.data.length,
    };
  }
  return { name, target, setUp };
}

function moveRows({ data, rows, cols }, mean, squares, sides, sum, right) {
  let square = sum.reduce((total, value) => total + value * value, 0);
  for (let i = 0, start = 0; i < rows; i++, start += cols) {
    let even = 0, odd = 0; // prettier-ignore
    for (let j = 0; j < cols; j += 2) {
      even += (data[start + j] - mean[j]) * sum[j];
      odd += (data[start + j + 1] - mean[j + 1]) * sum[j + 1];
    }
    const step = 1 - 2 * sides[i];
    const ratio = ((right + step) * (rows - right - step)) / (right * (rows - right));
    const next = square + 2 * step * (even + odd) + squares[i];
    if (ratio === 0 || next <= square * ratio * ratio * (1 + 1e-12)) continue;
    for (let j = 0; j < cols; j++) sum[j] += step * (data[start + j] - mean[j]);
    sides[i] += step;
    right += step;
    square = next;
  }
}

function* setUpMoves(scope) {
  const matrix = blobs({ rows: 4000, cols: 256, spread: 2 });
  const { rows: count, cols, data } = matrix;
  const { space, mean } = yield* openLeaf(scope, matrix);
  const start = Uint8Array.from({ length: count }, (_, i) => data[i * cols] > 0);
  const right = start.reduce((total, side) => total + side, 0);
  const order = scope.array(Int32Array, count);
  scope.call(listRange, order, count);
  const cut = scope.struct(Sides, {
    members: order,
    count,
    sides: scope.array(Uint8Array, count),
    projections: 0,
    right,
  });
  const [sum, squares, restDots] = [cols, count, count].map((length) =>
    scope.array(Float64Array, length),
  );
  yield* space.combine(scope.arrayOf(Float64Array, start), 1, sum);
  const fields = {
    rows: rowSetOf(scope, space.set),
    cut,
    order,
    pivot: space.pivot,
    rest: 0,
    sum,
    squares,
    restDots,
  };
  const task = scope.struct(Tuning, { ...fields, owed: 0, restDot: 0, restSquare: 0, changes: 1 });
  scope.call(surveyMargin, task, 0, count);
  const [firstSum, plainSquares] = [sum.load(), squares.load()];
  let plain;
  return {
    *wasm() {
      scope.blockAt(Uint8Array, cut.fields.sides, count).view().set(start);
      sum.view().set(firstSum);
      cut.set('right', right);
      scope.call(settleTuning, task);
      scope.call(tryMoves, task, 0, count);
      yield;
    },
    javascript: () =>
      moveRows(matrix, mean, plainSquares, (plain = start.slice()), firstSum.slice(), right),
    agree: () => isNear(scope.blockAt(Uint8Array, cut.fields.sides, count).view(), plain, 0),
  };
}

/** The same radix sort, for values that are not negative. */
function rankInJavaScript(values) {
  const count = values.length;
  let [words, nextWords] = [new Uint32Array(values.slice().buffer), new Uint32Array(2 * count)];
  let [order, nextOrder] = [new Int32Array(count), new Int32Array(count)];
  for (let i = 0; i < count; i++) order[i] = i;
  for (let pass = 0; pass < 6; pass++) {
    const half = pass < 3 ? 0 : 1, shift = 11 * (pass % 3); // prettier-ignore
    const buckets = new Int32Array(2049);
    for (let i = 0; i < count; i++) buckets[1 + ((words[2 * i + half] >>> shift) & 2047)]++;
    for (let digit = 0; digit < 2048; digit++) buckets[digit + 1] += buckets[digit];
    for (let i = 0; i < count; i++) {
      const place = buckets[(words[2 * i + half] >>> shift) & 2047]++;
      nextWords[2 * place] = words[2 * i];
      nextWords[2 * place + 1] = words[2 * i + 1];
      nextOrder[place] = order[i];
    }
    [words, nextWords, order, nextOrder] = [nextWords, words, nextOrder, order];
  }
  return order;
}

function* setUpRanks(scope) {
  const values = randomVector(30_000).map(Math.abs);
  const stored = scope.arrayOf(Float64Array, values);
  let ours, plain;
  yield;
  return {
    *wasm() {
      const release = scope.mark();
      ours = (yield* rankValues(scope, stored, 0, true)).load();
      release();
    },
    javascript: () => (plain = rankInJavaScript(values)),
    agree: () => isNear(ours, plain, 0),
  };
}

/** Solves each row's normal equations by Cholesky's method, and measures its mix. */
function representInJavaScript({ data, rows, cols }, centres, gram, indices, terms, out) {
  const [factor, mix, count] = [
    new Float64Array(terms * terms),
    new Float64Array(cols),
    centres.length / cols,
  ];
  const { coefficients: z, squares, residuals } = out;
  for (let row = 0, first = 0, start = 0; row < rows; row++, first += terms, start += cols) {
    for (let i = 0; i < terms; i++) {
      const centre = indices[first + i] * cols;
      let even = 0, odd = 0; // prettier-ignore
      for (let j = 0; j < cols; j += 2) {
        even += data[start + j] * centres[centre + j];
        odd += data[start + j + 1] * centres[centre + j + 1];
      }
      for (let j = 0; j <= i; j++) {
        let value = gram[indices[first + i] * count + indices[first + j]];
        for (let p = 0; p < j; p++) value -= factor[i * terms + p] * factor[j * terms + p];
        factor[i * terms + j] = j < i ? value / factor[j * terms + j] : Math.sqrt(value);
        if (j < i) even -= factor[i * terms + j] * z[first + j];
      }
      z[first + i] = (even + odd) / factor[i * terms + i];
    }
    mix.fill(0);
    for (let i = terms - 1; i >= 0; i--) {
      const value = (z[first + i] /= factor[i * terms + i]), centre = indices[first + i] * cols; // prettier-ignore
      for (let j = 0; j < i; j++) z[first + j] -= value * factor[i * terms + j];
      for (let j = 0; j < cols; j++) mix[j] += value * centres[centre + j];
    }
    let square = 0, residual = 0; // prettier-ignore
    for (let j = 0; j < cols; j++) {
      const difference = mix[j] - data[start + j];
      square += mix[j] * mix[j];
      residual += difference * difference;
    }
    squares[row] = square;
    residuals[row] = residual;
  }
}

function* setUpMixes(scope) {
  const [rows, cols, count, terms] = [2000, 256, 50, 5];
  const matrix = blobs({ rows, cols });
  const values = blobs({ rows: count, cols, seed: 2, Type: Float64Array }).data;
  const [stored, centres] = [
    copyDense(scope, describeDense(matrix, 'data')),
    storeMatrix(scope, values, cols),
  ];
  const gram = yield* productOf(scope, centres, centres, { transposeRight: true });
  const { indices } = yield* searchNeighbors(scope, centres, stored, terms, () => {});
  const [coefficients, squares, residuals] = [terms, 1, 1].map((each) =>
    scope.array(Float64Array, rows * each),
  );
  const fields = {
    centres,
    gram,
    terms,
    indices,
    coefficients,
    squares,
    residuals,
    leastSquares: true,
  };
  const task = scope.struct(RepresentTask, {
    ...fields,
    rows: rowSetOf(scope, allRows(scope, stored)),
    origin: scope.zeroed(Float64Array, cols),
  });
  const plain = {
    coefficients: new Float64Array(rows * terms),
    squares: new Float64Array(rows),
    residuals: new Float64Array(rows),
  };
  const [products, nearest] = [
    scope.blockAt(Float64Array, gram.fields.data, count * count).load(),
    indices.load(),
  ];
  return {
    *wasm() {
      yield job(representRows, task, rows, 100 * cols);
    },
    javascript: () => representInJavaScript(matrix, values, products, nearest, terms, plain),
    agree: () => isNear(residuals.view(), plain.residuals, 1e-9),
  };
}

const dense = () => blobs({ rows: 4000, cols: 256 });

export const cases = [
  productCase('leaf scatter product, 4000 x 256', 5, dense, scatterDense),
  productCase(
    'leaf scatter product, sparse',
    1.5,
    () => zipfDocuments({ rows: 8000, cols: 5000, terms: 100 }),
    scatterSparse,
  ),
  productCase('leaf projection, 4000 x 256', 2.5, dense, projectDense),
  { name: 'FCDC moves, 4000 x 256', target: 2.5, setUp: setUpMoves },
  { name: 'ranking a margin of 30000', target: 1.25, setUp: setUpRanks },
  { name: 'least-squares mixes, 5 of 256 columns', target: 2.5, setUp: setUpMixes },
];

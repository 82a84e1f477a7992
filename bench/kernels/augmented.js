import {
  clippedMedians,
  groupRows,
  trimmedMeans,
} from '../../bindings/methods/learning-augmented/centres.ts';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { encodeLabels } from '../../bindings/kmeans/labels.ts';
import { blobs } from '../../test/support/generate.js';

const [ROWS, COLS, STEPS] = [4000, 32, 4];

/** The mean of each column's tightest run, when a fifth of the rows go. */
function trimInJavaScript(values) {
  const column = new Float32Array(ROWS);
  const [sums, squares] = [new Float64Array(ROWS + 1), new Float64Array(ROWS + 1)];
  const width = 0.8 * ROWS;
  return new Float64Array(COLS).map((_, j) => {
    for (let i = 0; i < ROWS; i++) column[i] = values[i * COLS + j];
    column.sort();
    for (let i = 0; i < ROWS; i++) {
      sums[i + 1] = sums[i] + column[i];
      squares[i + 1] = squares[i] + column[i] * column[i];
    }
    let least = Infinity, mean = 0; // prettier-ignore
    for (let i = 0; i + width <= ROWS; i++) {
      const sum = sums[i + width] - sums[i];
      const cost = width * (squares[i + width] - squares[i]) - sum * sum;
      if (cost < least) [least, mean] = [cost, sum / width];
    }
    return mean;
  });
}

/** The mean, then Weiszfeld's steps. The last pass only costs its point. It ranks no rows. */
function medianInJavaScript(values) {
  const point = new Float64Array(COLS);
  for (let i = 0; i < ROWS; i++) for (let j = 0; j < COLS; j++) point[j] += values[i * COLS + j];
  for (let j = 0; j < COLS; j++) point[j] /= ROWS;
  for (let step = 0; ; step++) {
    const sums = new Float64Array(COLS);
    let total = 0;
    for (let start = 0; start < values.length; start += COLS) {
      let square = 0;
      for (let j = 0; j < COLS; j++) {
        const difference = values[start + j] - point[j];
        square += difference * difference;
      }
      const pull = 1 / Math.sqrt(square);
      total += pull;
      for (let j = 0; j < COLS; j++) sums[j] += pull * values[start + j];
    }
    if (step === STEPS) return point;
    for (let j = 0; j < COLS; j++) point[j] = sums[j] / total;
  }
}

function groupCase(name, target, estimate, plain) {
  function* setUp(scope) {
    const matrix = blobs({ rows: ROWS, cols: COLS });
    const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
    const groups = groupRows(scope, data.matrix, encodeLabels(new Int32Array(ROWS), 'labels'));
    let ours, theirs;
    return {
      *wasm() {
        const release = scope.mark();
        ours = (yield* estimate(scope, groups))[0].centres;
        release();
      },
      javascript: () => (theirs = plain(matrix.data)),
      agree: () => ours.every((value, j) => Math.abs(value - theirs[j]) < 1e-9),
    };
  }
  return { name, target, setUp };
}

const settings = { maxIterations: STEPS, tolerance: 0, seed: 0 };

export const cases = [
  groupCase(
    'tightest runs',
    1.5,
    (scope, groups) => trimmedMeans(scope, groups, [0.2]),
    trimInJavaScript,
  ),
  groupCase(
    'geometric median',
    2.5,
    (scope, groups) => clippedMedians(scope, groups, [0], settings),
    medianInJavaScript,
  ),
];

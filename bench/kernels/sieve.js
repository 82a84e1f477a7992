import { makeGroupBounds, overBlocks } from '../../bindings/core/distance/group-bounds.ts';
import { packing, storeRecords } from '../../bindings/core/distance/screen.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { numberGroups } from '../../bindings/generated/core.ts';
import { SiftedNearest } from '../../bindings/generated/structs.ts';
import { valuesOf } from '../../bindings/core/data/dense.ts';
import { findDirections } from '../../bindings/core/distance/components.ts';
import { makeSieve } from '../../bindings/core/distance/sieve.ts';
import { wideRows } from '../../test/support/spectra.js';
import { sameValues, startProblem } from '../support/problem.js';

const [ROWS, COLS, K, DIRECTIONS] = [2048, 256, 256, 32];
const WIDTH = DIRECTIONS + 1;

/** Each row's products with the directions, four at a time, and then the length of its rest. */
function projectInJavaScript(data, origin, axes, prefixes) {
  const row = new Float64Array(COLS);
  for (let i = 0; i < ROWS; i++) {
    let rest = 0;
    for (let j = 0; j < COLS; j++) rest += (row[j] = data[i * COLS + j] - origin[j]) * row[j];
    for (let a = 0; a < DIRECTIONS; a += 4) {
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      for (let j = 0, place = a * COLS; j < COLS; j++, place++) {
        s0 += row[j] * axes[place];
        s1 += row[j] * axes[place + COLS];
        s2 += row[j] * axes[place + 2 * COLS];
        s3 += row[j] * axes[place + 3 * COLS];
      }
      prefixes[i * WIDTH + a] = s0;
      prefixes[i * WIDTH + a + 1] = s1;
      prefixes[i * WIDTH + a + 2] = s2;
      prefixes[i * WIDTH + a + 3] = s3;
      rest -= s0 * s0 + s1 * s1 + s2 * s2 + s3 * s3;
    }
    prefixes[i * WIDTH + DIRECTIONS] = Math.sqrt(Math.max(rest, 0));
  }
}

function square(values, a, b, width) {
  let even = 0;
  let odd = 0;
  let j = 0;
  for (; j + 2 <= width; j += 2) {
    const first = values[a * width + j] - values[b * width + j];
    const second = values[a * width + j + 1] - values[b * width + j + 1];
    even += first * first;
    odd += second * second;
  }
  return even + odd + (j < width ? (values[a * width + j] - values[b * width + j]) ** 2 : 0);
}

/** The centre with the nearest prefix first, and then every other whose prefix is near enough. */
function siftInJavaScript(data, prefixes, labels) {
  const bounds = new Float64Array(K);
  for (let i = 0; i < ROWS; i++) {
    let label = 0;
    for (let c = 0; c < K; c++)
      if ((bounds[c] = square(prefixes, i, c, WIDTH)) < bounds[label]) label = c;
    let least = square(data, i, label, COLS);
    bounds[label] = Infinity;
    for (let c = 0; c < K; c++) {
      const exact = bounds[c] <= least ? square(data, i, c, COLS) : Infinity;
      if (exact < least) [least, label] = [exact, c];
    }
    labels[i] = label;
  }
}

function* setUpBoth(scope) {
  const data = Float32Array.from(wideRows('steep', ROWS, COLS, 1).flat());
  const problem = yield* startProblem(scope, { data, rows: ROWS, cols: COLS }, K);
  const directions = yield* findDirections(scope, problem.rows, DIRECTIONS, 512);
  const { coarse, rows } = yield* makeSieve(scope, problem.rows, { directions, bytes: false });
  const axes = Float64Array.from(
    valuesOf(scope, directions.fields.panels.fields.source.fields.matrix),
  );
  const bounds = makeGroupBounds(scope, {
    rows: problem.rows,
    centres: problem.makeCentrePanels(),
    labels: problem.labels,
  });
  const centres = coarse.mirror(bounds.fields.centres);
  scope.call(numberGroups, bounds);
  yield* storeRecords(scope, bounds.fields.centres.fields.source);
  yield packing(bounds.fields.centres);
  yield coarse.packing(centres);
  const prefixes = new Float64Array(ROWS * WIDTH);
  const labels = new Int32Array(ROWS);
  const task = scope.struct(SiftedNearest, { bounds, rows, centres });
  projectInJavaScript(data, problem.data.summary.mean, axes, prefixes);
  return {
    projecting: job(coarse.kernels.encodeCoarseRows, rows, ROWS, 1),
    sifting: overBlocks(coarse.kernels.assignSifted, task, bounds),
    project: () => projectInJavaScript(data, problem.data.summary.mean, axes, prefixes),
    sift: () => siftInJavaScript(data, prefixes, labels),
    agree: () => sameValues(problem.means.clusters.readLabels(), labels),
  };
}

export const cases = [
  {
    name: 'projecting, then the nearest centre through the sieve',
    target: 5,
    *setUp(scope) {
      const { projecting, sifting, project, sift, agree } = yield* setUpBoth(scope);
      return {
        *wasm() {
          yield projecting;
          yield sifting;
        },
        javascript: () => {
          project();
          sift();
        },
        agree,
      };
    },
  },
];

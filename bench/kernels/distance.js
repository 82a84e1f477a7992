import asc from 'assemblyscript/asc';
import { fullScan } from '../../bindings/core/distance/nearest.ts';
import { measureDistances } from '../../bindings/core/distance/pairwise.ts';
import * as screens from '../../bindings/core/distance/screen.ts';
import { NearestTask } from '../../bindings/generated/structs.ts';
import { blobs } from '../../test/support/generate.js';
import { sameValues, startProblem } from '../support/problem.js';
import { checkAtLeast, median, timed } from '../support/report.js';

const [ROWS, COLS, K] = [2048, 256, 256];
const OPERATIONS = 2 * ROWS * COLS * K;
const makeData = () => blobs({ rows: ROWS, cols: COLS, spread: 1 });

/** Norms and dot products, two rows by four centres at a time. */
function assignInJavaScript(data, centres, halfNorms, labels) {
  for (let i = 0; i < ROWS; i += 2) {
    let [leastX, leastY] = [Infinity, Infinity];
    const x = i * COLS;
    for (let c = 0; c < K; c += 4) {
      const first = c * COLS;
      let x0 = halfNorms[c], x1 = halfNorms[c + 1], x2 = halfNorms[c + 2], x3 = halfNorms[c + 3]; // prettier-ignore
      let y0 = x0, y1 = x1, y2 = x2, y3 = x3; // prettier-ignore
      for (let j = 0; j < COLS; j++) {
        const a = data[x + j];
        const b = data[x + COLS + j];
        let value = centres[first + j];
        x0 -= a * value;
        y0 -= b * value;
        value = centres[first + COLS + j];
        x1 -= a * value;
        y1 -= b * value;
        value = centres[first + 2 * COLS + j];
        x2 -= a * value;
        y2 -= b * value;
        value = centres[first + 3 * COLS + j];
        x3 -= a * value;
        y3 -= b * value;
      }
      const nearX = Math.min(x0, x1, x2, x3);
      const nearY = Math.min(y0, y1, y2, y3);
      if (nearX < leastX) labels[i] = c + [x0, x1, x2, x3].indexOf((leastX = nearX));
      if (nearY < leastY) labels[i + 1] = c + [y0, y1, y2, y3].indexOf((leastY = nearY));
    }
  }
}

function tileCase(name, integer) {
  function* setUp(scope) {
    const matrix = makeData();
    const { data, means, labels } = yield* startProblem(scope, matrix, K);
    const screen = screens.makeScreen(scope, { around: data.matrix, ...data.summary, integer });
    const rows = screens.screenRows(scope, screen, data.matrix);
    yield* screens.storeRecords(scope, rows);
    const centres = screens.makePanels(scope, screens.screenRows(scope, screen, means.centres));
    yield screens.packing(centres);
    const task = scope.struct(NearestTask, { rows, centres, labels, upper: 0, lower: 0 });
    const plainCentres = Float64Array.from(matrix.data.subarray(0, K * COLS));
    const halfNorms = new Float64Array(K);
    plainCentres.forEach((value, i) => (halfNorms[Math.floor(i / COLS)] += (value * value) / 2));
    const plainLabels = new Int32Array(ROWS);
    return {
      *wasm() {
        yield fullScan(task);
      },
      javascript: () => assignInJavaScript(matrix.data, plainCentres, halfNorms, plainLabels),
      agree: () => sameValues(means.clusters.readLabels(), plainLabels),
      operations: OPERATIONS,
    };
  }
  return { name, target: 5, setUp };
}

function measureInJavaScript(data, out) {
  for (let i = 0; i < ROWS; i++) {
    for (let c = 0; c < K; c += 4) {
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0; // prettier-ignore
      for (let j = 0, place = c * COLS; j < COLS; j++, place++) {
        const x = data[i * COLS + j];
        const d0 = x - data[place];
        const d1 = x - data[place + COLS];
        const d2 = x - data[place + 2 * COLS];
        const d3 = x - data[place + 3 * COLS];
        s0 += d0 * d0;
        s1 += d1 * d1;
        s2 += d2 * d2;
        s3 += d3 * d3;
      }
      out[i * K + c] = Math.sqrt(s0);
      out[i * K + c + 1] = Math.sqrt(s1);
      out[i * K + c + 2] = Math.sqrt(s2);
      out[i * K + c + 3] = Math.sqrt(s3);
    }
  }
}

export const cases = [
  tileCase('distance tile, float32', false),
  tileCase('distance tile, int16', true),
  {
    name: 'exact distances, float64',
    target: 3.5,
    *setUp(scope) {
      const matrix = makeData();
      const { data, means } = yield* startProblem(scope, matrix, K);
      const plain = new Float64Array(ROWS * K);
      let result;
      return {
        *wasm() {
          result = yield* measureDistances(scope, data.matrix, means.centres);
        },
        javascript: () => measureInJavaScript(matrix.data, plain),
        agree: () => sameValues(result.data, plain),
        operations: 1.5 * OPERATIONS,
      };
    },
  },
];

/** The tile's inner loop with nothing around it and everything in the first-level cache, in Gop/s. */
async function bareLoopRate() {
  const sums = [0, 1, 2, 3].flatMap((row) => [`low${row}`, `high${row}`]);
  const step = (row) => `
    x = v128.load_splat<f32>(j, ${8192 + 4 * COLS * row});
    low${row} = f32x4.add(low${row}, f32x4.mul(x, low));
    high${row} = f32x4.add(high${row}, f32x4.mul(x, high));`;
  const source = `export function run(times: i32): void {
    while (times--) {
      let x: v128, ${sums.map((sum) => `${sum} = f32x4.splat(0)`).join(', ')};
      for (let j: usize = 0; j < ${4 * COLS}; j += 4) {
        const low = v128.load(j << 3), high = v128.load(j << 3, 16);
        ${[0, 1, 2, 3].map(step).join('')}
      }
      ${sums.map((sum, i) => `v128.store(${16384 + 16 * i}, ${sum});`).join('')}
    }
  }`;
  const flags = { optimizeLevel: 3, enable: ['simd'], runtime: 'stub', initialMemory: 1 };
  const { binary } = await asc.compileString(source, flags);
  const { run } = (await WebAssembly.instantiate(binary)).instance.exports;
  const seconds = Array.from({ length: 400 }, () => timed(() => run(2000)).seconds);
  return (2000 * 64 * COLS) / median(seconds) / 1e9;
}

export async function checkFurther(records) {
  const tile = records.find(({ kernel }) => kernel === cases[0].name)['Gop/s'];
  const bare = await bareLoopRate();
  checkAtLeast(
    `the float32 tile's share of the bare loop's ${bare.toFixed(1)} Gop/s`,
    tile / bare,
    0.75,
  );
}

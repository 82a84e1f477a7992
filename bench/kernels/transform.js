import { assignStepwise } from '../../bindings/generated/strategies.ts';
import { startLevelSearch } from '../../bindings/kmeans/strategies/stepwise.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { findLevels, slotOrder } from '../../bindings/core/cosine-transform/shape.ts';
import {
  makeSpectra,
  planTransform,
  transforming,
} from '../../bindings/core/cosine-transform/spectra.ts';
import { blobs, smoothImages } from '../../test/support/generate.js';
import { plainSpectra } from '../support/cosine.js';
import { sameValues, startProblem } from '../support/problem.js';

function transformCase(shape, rows) {
  return {
    name: `DCT, ${shape.join(' x ')}`,
    target: 5,
    *setUp(scope) {
      const matrix = blobs({ rows, cols: shape[0] * shape[1] });
      const problem = yield* startProblem(scope, matrix, 1);
      const levels = findLevels(shape);
      const plan = yield* planTransform(scope, problem.screen, levels);
      const spectra = makeSpectra(scope, plan, problem.data.matrix);
      const output = new Float32Array(rows * plan.slots);
      const plain = plainSpectra(scope, plan, levels, slotOrder(levels));
      return {
        *wasm() {
          yield transforming(plan, spectra, rows);
        },
        javascript: () => plain(matrix, output),
        agree() {
          const ours = scope.blockAt(Float32Array, spectra.fields.data, output.length).view();
          // The unused slots after the norms hold nothing.
          const isUsed = (slot) => slot <= levels.sizes.length || slot >= levels.starts[0];
          return output.every(
            (x, i) => !isUsed(i % plan.slots) || Math.abs(x - ours[i]) < 1e-6 * output[0],
          );
        },
      };
    },
  };
}

function searchInJavaScript({ rows, centres, slots, starts, screen, labels }) {
  const k = centres.length / slots;
  const [live, partials, lower] = [new Int32Array(k), new Float64Array(k), new Float64Array(k)];
  const { relativeError, normError, floor } = screen;
  for (let row = 0, x = 0; row < labels.length; row++, x += slots) {
    const slack = rows[x] * normError + floor;
    let label = 0;
    let upper = Infinity;
    let count = k;
    for (let c = 0; c < k; c++) live[c] = c;
    partials.fill(0);
    lower.fill(0);
    for (let level = 0; level < starts.length - 1 && count > 1; level++) {
      const start = starts[level];
      const stop = starts[level + 1];
      const rowTail = rows[x + level + 1];
      let kept = 0;
      for (let i = 0; i < count; i++) {
        const c = live[i];
        if (upper < lower[c] && c !== label) continue;
        live[kept++] = c;
        const y = c * slots;
        let even = partials[c];
        let odd = 0;
        for (let j = start; j < stop; j += 2) {
          const first = rows[x + j] - centres[y + j];
          const second = rows[x + j + 1] - centres[y + j + 1];
          even += first * first;
          odd += second * second;
        }
        const partial = (partials[c] = even + odd);
        const aligned = rowTail - centres[y + level + 1];
        const opposed = rowTail + centres[y + level + 1];
        lower[c] = Math.sqrt(partial + aligned * aligned) * (1 - relativeError) - slack;
        const most = Math.sqrt(partial + opposed * opposed) * (1 + relativeError) + slack;
        if (most < upper) {
          upper = most;
          label = c;
        }
      }
      count = kept;
    }
    labels[row] = label;
  }
}

function searchCase(name, target, makeMatrix) {
  return {
    name: `Stepwise search, ${name}`,
    target,
    *setUp(scope) {
      const [matrix, shape, k] = [makeMatrix(), [32, 32], 50];
      const problem = yield* startProblem(scope, matrix, k);
      const search = yield* startLevelSearch(problem, 'stepwise', shape);
      yield* search.followCentres(true);
      const { rows, centres } = search.state.fields;
      const { slots, source } = rows.fields;
      const plain = {
        rows: scope.blockAt(Float32Array, rows.fields.data, matrix.rows * slots).load(),
        centres: scope.blockAt(Float32Array, centres.fields.data, k * slots).load(),
        slots,
        starts: Int32Array.from(findLevels(shape).starts),
        screen: source.fields.screen.fields,
        labels: new Int32Array(matrix.rows),
      };
      return {
        *wasm() {
          yield job(assignStepwise, search.state, matrix.rows, search.rowCost);
        },
        javascript: () => searchInJavaScript(plain),
        agree: () => sameValues(problem.means.clusters.readLabels(), plain.labels),
      };
    },
  };
}

const [ROWS, COLS] = [500, 1024];

export const cases = [
  transformCase([28, 28], 400),
  transformCase([128, 128], 20),
  transformCase([1, 16_384], 20),
  transformCase([1, 10_007], 8),
  searchCase('every level', 5, () => blobs({ rows: ROWS, cols: COLS })),
  // Most centres go after 16 coefficients, which leaves lists and branches.
  searchCase('smooth images', 1.25, () => ({
    data: Float32Array.from(smoothImages(ROWS, [32, 32]).flat()),
    rows: ROWS,
    cols: COLS,
  })),
];

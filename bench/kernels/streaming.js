import { absorbRows } from '../../bindings/generated/streaming.ts';
import { AbsorbTask } from '../../bindings/generated/structs.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { blobs } from '../../test/support/generate.js';
import { startProblem } from '../support/problem.js';

const [ROWS, COLS, K] = [2048, 128, 32];

/** Sums each cluster's pull and cost, then moves its centre. */
function absorbInJavaScript(data, centres, counts, scatter) {
  const pull = new Float64Array(COLS);
  for (let c = 0; c < K; c++) {
    const centre = c * COLS;
    let cost = 0;
    for (let row = c; row < ROWS; row += K) {
      counts[c]++;
      for (let j = 0, place = row * COLS; j < COLS; j++, place++) {
        const gap = data[place] - centres[centre + j];
        pull[j] += gap;
        cost += gap * gap;
      }
    }
    for (let j = 0; j < COLS; j++) {
      const step = pull[j] / counts[c];
      centres[centre + j] += step;
      cost -= step * pull[j];
      pull[j] = 0;
    }
    scatter[c] += cost;
  }
}

function* setUp(scope) {
  const matrix = blobs({ rows: ROWS, cols: COLS });
  const { data, means, labels } = yield* startProblem(scope, matrix, K);
  const { clusters, centres } = means;
  labels.view().set(new Int32Array(ROWS).map((_, row) => row % K));
  clusters.empty();
  clusters.listMoves(0, ROWS);
  const [counts, travel, scatter] = [0, 1, 2].map(() => scope.zeroed(Float64Array, K));
  const fields = { rows: data.matrix, membership: clusters.membership, centres };
  const task = scope.struct(AbsorbTask, { ...fields, counts, travel, scatter });
  const plain = [K * COLS, K, K].map((length) => new Float64Array(length));
  const view = () => scope.blockAt(Float64Array, centres.fields.data, K * COLS).view();
  return {
    *wasm() {
      yield job(absorbRows, task, K, (12 * COLS * ROWS) / K);
    },
    javascript: () => absorbInJavaScript(matrix.data, ...plain),
    agree: () => view().every((value, i) => Math.abs(value - plain[0][i]) < 1e-9),
  };
}

export const cases = [{ name: 'mini-batch update', target: 2.5, setUp }];

import { hamerlyState } from '../../bindings/kmeans/strategies/hamerly.ts';
import { assignHamerly } from '../../bindings/generated/core.ts';
import { job } from '../../bindings/runtime/job.ts';
import { blobs } from '../../test/support/generate.js';
import { sameValues, startProblem } from '../support/problem.js';

const [ROWS, K] = [100_000, 100];

function loosenInJavaScript({ labels, upper, lower, drift, otherDrift, halfGaps, doubted }) {
  let count = 0;
  for (let i = 0; i < ROWS; i++) {
    const label = labels[i];
    const raised = (upper[i] + drift[label]) * (1 + 2.4e-7);
    const reduced = (lower[i] - otherDrift[label]) * (1 - 2.4e-7);
    upper[i] = raised;
    lower[i] = reduced;
    if (raised >= reduced && raised >= halfGaps[label]) doubted[count++] = i;
  }
  return count;
}

export const cases = [
  {
    name: 'Hamerly bound update',
    target: 2.5,
    // The bounds are far apart, so that no row is in doubt and only the update is timed.
    *setUp(scope) {
      const state = hamerlyState(yield* startProblem(scope, blobs({ rows: ROWS, cols: 2 }), K));
      const addresses = { ...state.fields, ...state.fields.nearest.fields };
      const plain = {
        labels: Int32Array.from({ length: ROWS }, (_, i) => (i * 37) % K),
        upper: new Float32Array(ROWS).fill(1),
        lower: new Float32Array(ROWS).fill(1e6),
        drift: Float32Array.from({ length: K }, (_, c) => c / K),
        otherDrift: new Float32Array(K).fill(1),
        halfGaps: new Float32Array(K).fill(0.5),
      };
      const start = structuredClone(plain);
      const view = (name) =>
        scope.view(start[name].constructor, addresses[name], start[name].length);
      const reset = () => Object.keys(start).forEach((name) => view(name).set(start[name]));
      const update = job(assignHamerly, state, ROWS, 1, 8192);
      reset();
      plain.doubted = new Int32Array(ROWS);
      return {
        *wasm() {
          yield update;
        },
        javascript: () => loosenInJavaScript(plain),
        agree() {
          reset();
          scope.run(update, 0, Infinity);
          const doubts = loosenInJavaScript(start);
          const isSame = (name) => sameValues(view(name), start[name], 1e-6);
          return doubts === scope.counted('distances') && isSame('upper') && isSame('lower');
        },
      };
    },
  },
];

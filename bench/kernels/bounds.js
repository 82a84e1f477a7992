import { hamerlyState } from '../../bindings/kmeans/strategies/hamerly.ts';
import { tileBoundsState } from '../../bindings/kmeans/strategies/tile-bounds.ts';
import { assignHamerly } from '../../bindings/generated/strategies.ts';
import { assignTileBounds } from '../../bindings/generated/core.ts';
import { job } from '../../bindings/core/runtime/job.ts';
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

function loosenGroupsInJavaScript({ labels, upper, lower, drift, groupDrift }, groups) {
  let count = 0;
  for (let i = 0; i < ROWS; i++) {
    const raised = (upper[i] = (upper[i] + drift[labels[i]]) * (1 + 2.4e-7));
    let isOpen = false;
    for (let group = 0, place = i * groups; group < groups; group++, place++) {
      const reduced = (lower[place] - groupDrift[group]) * (1 - 2.4e-7);
      lower[place] = reduced;
      if (reduced <= raised) isOpen = true;
    }
    if (isOpen) count++;
  }
  return count;
}

const tileBoundUpdate = {
  name: 'tile bound update',
  target: 2.5,
  *setUp(scope) {
    const state = tileBoundsState(yield* startProblem(scope, blobs({ rows: ROWS, cols: 2 }), K));
    const { groups, blockRows } = state.fields;
    state.set('fresh', false);
    const start = {
      labels: Int32Array.from({ length: ROWS }, (_, i) => (i * 37) % K),
      upper: new Float32Array(ROWS).fill(1),
      lower: new Float32Array(Math.ceil(ROWS / blockRows) * blockRows * groups).fill(1e6),
      drift: Float32Array.from({ length: K }, (_, c) => c / K),
      groupDrift: new Float32Array(groups).fill(1),
    };
    const plain = structuredClone(start);
    const view = (name) =>
      scope.blockAt(start[name].constructor, state.fields[name], start[name].length).view();
    const reset = () => Object.keys(start).forEach((name) => view(name).set(start[name]));
    const update = job(assignTileBounds, state, ROWS, 1, 8 * blockRows);
    reset();
    return {
      *wasm() {
        yield update;
      },
      javascript: () => loosenGroupsInJavaScript(plain, groups),
      agree() {
        reset();
        scope.run(update, 0, Infinity);
        const doubts = loosenGroupsInJavaScript(start, groups);
        const isSame = (name) =>
          sameValues(view(name).subarray(0, ROWS), start[name].subarray(0, ROWS), 1e-6);
        return doubts === scope.counted('distances') && isSame('upper') && isSame('lower');
      },
    };
  },
};

export const cases = [
  tileBoundUpdate,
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
        scope.blockAt(start[name].constructor, addresses[name], start[name].length).view();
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

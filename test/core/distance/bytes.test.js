import v8 from 'node:v8';
import { expect, test } from 'vitest';
import { kmeans } from '../../../bindings/index.ts';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { makeByteScreen, packingBytes } from '../../../bindings/core/distance/bytes.ts';
import { packing } from '../../../bindings/core/distance/screen.ts';
import { assignTileBounds } from '../../../bindings/generated/relaxed.ts';
import { DenseProblem } from '../../../bindings/kmeans/problem.ts';
import { tileBoundsState } from '../../../bindings/kmeans/strategies/tile-bounds.ts';
import { numberGroups } from '../../../bindings/generated/core.ts';
import { hasRelaxedSimd } from '../../../bindings/core/runtime/compile.ts';
import { job } from '../../../bindings/core/runtime/job.ts';
import { squaredDistance } from '../../reference/distance.js';
import { KIND_NAMES, hardRows } from '../../support/arbitraries.js';
import { blobs } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

// Node 20 keeps relaxed SIMD behind a flag, and only its optimising compiler has it right.
if (parseInt(process.versions.node) < 22) {
  v8.setFlagsFromString('--experimental-wasm-relaxed-simd --no-liftoff --no-wasm-dynamic-tiering');
}

/** One pass with bytes. Returns the labels, and each row's lower bound for each group of eight. */
function boundsFromBytes(data, centres) {
  return inScope(function* (scope) {
    const dataset = yield* loadDataset(scope, describeDense(data, 'data'));
    const largest = centres.flat().reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    const problem = new DenseProblem(scope, dataset, centres.length, largest);
    valuesOf(scope, problem.means.centres).set(centres.flat());
    const state = tileBoundsState(problem);
    const { groups, blockRows } = state.fields;
    const bytes = yield* makeByteScreen(scope, problem.rows, state.fields.centres);
    state.set('bytes', bytes.address);
    scope.call(numberGroups, state);
    yield packing(state.fields.centres);
    yield packingBytes(bytes);
    yield job(assignTileBounds, state, data.length, 1, blockRows);
    const lower = scope.blockAt(Float32Array, state.fields.lower, groups * blockRows).load();
    const { scale } = problem.screen.fields;
    const bound = (row, group) => lower[group * blockRows + row] / scale;
    return { labels: problem.means.clusters.readLabels(), bound };
  });
}

test.each(KIND_NAMES)('the bounds from bytes hold: %s', (kind) => {
  for (const cols of [8, 9, 11, 12, 13, 100, 1000]) {
    const data = hardRows(kind, 29 + (cols % 4), cols, cols);
    const centres = [...hardRows(kind, 30, cols, 1), ...data.slice(0, cols % 5)];
    const { labels, bound } = boundsFromBytes(data, centres);
    const isBroken = (row, i) => {
      const distances = centres.map((centre) => Math.sqrt(squaredDistance(row, centre)));
      const own = distances[labels[i]] * (1 - 1e-13);
      return distances.some((d, c) => c !== labels[i] && !(d >= bound(i, c >> 3) && d >= own));
    };
    expect(data.findIndex(isBroken)).toBe(-1);
  }
});

test.each([1, 1e-3])('a fit with bytes gives the bits of lloyd, at a spread of %d', (spread) => {
  expect(hasRelaxedSimd()).toBe(true);
  const data = blobs({ rows: 5000, cols: 50, clusters: 6, spread });
  const options = { k: 140, maxIterations: 10, tolerance: 0, init: 'random', restarts: 2 };
  const fit = (algorithm) => ({ ...kmeans(data, { ...options, algorithm }), stats: undefined });
  expect(fit('tile-bounds')).toEqual(fit('lloyd'));
});

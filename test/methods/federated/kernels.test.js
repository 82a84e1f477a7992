import { expect, test } from 'vitest';
import { allocateMatrix } from '../../../bindings/core/data/dense.ts';
import { Factor, gramProduct, takeFeatures } from '../../../bindings/methods/federated/factor.ts';
import { featuresOf, outer } from '../../reference/federated.js';
import { squaredDistance } from '../../reference/distance.js';
import { dot, transposed } from '../../reference/linalg.js';
import { makeRows, randomRows } from '../../support/generate.js';
import { loadRows, storeRows } from '../../support/matrices.js';
import { expectClose, inScope } from '../../support/run.js';

const narrow = (rows) => rows.map((row) => row.map(Math.fround));

function firstFeatures(rows, history, wide = true) {
  return inScope(function* (scope) {
    const factor = yield* Factor.replay(scope, storeRows(scope, rows, wide), history);
    return loadRows(scope, yield* factor.features());
  });
}

test('the cosine is as good as float32, over many turns', () => {
  const turns = narrow(makeRows(4001, 1, (i) => (i - 2000) * (i % 2 ? 0.00025 : 0.377)));
  const cosines = inScope(function* (scope) {
    const out = allocateMatrix(scope, turns.length, 1, false);
    const [rows, one] = [turns, [[1]]].map((values) => storeRows(scope, values, false));
    yield* takeFeatures(scope, rows, one, scope.zeroed(Float32Array, 1), 1, out);
    return loadRows(scope, out).flat();
  });
  expectClose(
    cosines,
    turns.map(([x]) => Math.cos(2 * Math.PI * x)),
    0,
    3e-7,
  );
});

test.each([
  [1, 1, 1],
  [3, 2, 3],
  [4, 5, 8],
  [5, 300, 6],
  [257, 3, 129],
  [33, 2049, 4],
])('features of %i x %i rows, %i of them', (count, cols, features) => {
  const rows = narrow(randomRows(count, cols));
  const mean = Float64Array.from(randomRows(1, cols, 2)[0]);
  const history = { mean, gamma: 0.3 / cols, features, seed: 5, mixes: [] };
  const expected = featuresOf(rows, history, 1).flat();
  for (const wide of [false, true]) {
    const found = firstFeatures(rows, history, wide).flat();
    expectClose(
      found.map((x) => x * Math.sqrt(features)),
      expected,
      0,
      1e-5,
    );
  }
});

test('the products of features estimate the kernel', () => {
  const rows = randomRows(6, 3);
  const history = { mean: new Float64Array(3), gamma: 0.4, features: 40_000, seed: 1, mixes: [] };
  const kernel = rows.flatMap((x) => rows.map((y) => Math.exp(-0.4 * squaredDistance(x, y))));
  expectClose(outer(firstFeatures(rows, history)).flat(), kernel, 0, 0.02);
});

test('rows beyond float32 have finite features', () => {
  const history = { mean: new Float64Array(2), gamma: 1e300, features: 5, seed: 1, mixes: [] };
  expect(
    firstFeatures([[1e150, -1e150]], history)
      .flat()
      .every(Number.isFinite),
  ).toBe(true);
});

test.each([
  [1, 1, 0],
  [2, 2, 1],
  [3, 3, 3],
  [4, 8, 2],
  [5, 7, 0],
  [9001, 33, 5],
])('the fused product on %i rows of %i + %i columns', (count, split, rest) => {
  const rows = narrow(randomRows(count, split + rest));
  const [vector] = randomRows(1, split + rest, 2);
  const found = inScope(function* (scope) {
    const part = (...range) =>
      storeRows(
        scope,
        rows.map((row) => row.slice(...range)),
        false,
      );
    return yield* gramProduct(scope, part(0, split), part(split), Float64Array.from(vector));
  });
  const inner = rows.map((row) => dot(row, vector));
  expectClose(
    found,
    transposed(rows).map((column) => dot(column, inner)),
    1e-11,
    1e-11,
  );
});

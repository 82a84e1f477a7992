import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cutSmallValues, sumLargestMagnitudes } from '../../../bindings/generated/sparse-pkl.ts';
import { concordanceIndex } from '../../../bindings/index.ts';
import { LOSSES, Risk } from '../../../bindings/learning/sparse-pkl/objective.ts';
import {
  cheapestRoute,
  preparePairProduct,
} from '../../../bindings/learning/sparse-pkl/vec-trick.ts';
import { sum } from '../../reference/linalg.js';
import { concordance, largestPlaces, lossOf, pairProduct } from '../../reference/sparse-pkl.js';
import { normalSource, randomRows } from '../../support/generate.js';
import { gaussianKernel, randomPairs, storeSides } from '../../support/pairs.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const GUARD = 12345;
const normals = (length, seed) => Array.from({ length }, normalSource(seed));

/** Room for results, and a function that reads them and sees that nothing was written past them. */
function guarded(scope, count) {
  const block = scope.arrayOf(Float64Array, [...Array(count).fill(NaN), GUARD]);
  function read() {
    const values = [...block.view()];
    expect(values.pop()).toBe(GUARD);
    return values;
  }
  return [block, read];
}

function multiplyPairs(kernels, inputs, outputs, coefficients, { route, scale, threads } = {}) {
  function* work(scope) {
    const sides = storeSides(scope, kernels, inputs, outputs);
    const product = yield* preparePairProduct(scope, sides, scale, route);
    const [out, read] = guarded(scope, outputs.length);
    // The second product must not see the first.
    yield* product(scope.arrayOf(Float64Array, normals(inputs.length, 9)), out);
    yield* product(scope.arrayOf(Float64Array, coefficients), out);
    return read();
  }
  return inScope(work, { threads });
}

const ROUTES = Array.from({ length: 8 }, (_, bits) => ({
  swapped: Boolean(bits & 1),
  denseIn: Boolean(bits & 2),
  denseOut: Boolean(bits & 4),
}));

describe.each(ROUTES)('the vec trick by %j', (route) => {
  test('three pairs, worked by hand', () => {
    const kernels = [[[1, 2], [2, 5]], [[3, 1], [1, 2]]]; // prettier-ignore
    const pairs = [[0, 0], [1, 0], [1, 1]]; // prettier-ignore
    expect(multiplyPairs(kernels, pairs, pairs, [1, -1, 2], { route })).toEqual([1, 1, 17]);
  });

  test('equals the explicit product, with rectangular kernels and repeated pairs', () => {
    const [size, count] = [fc.integer({ min: 1, max: 13 }), fc.integer({ min: 1, max: 70 })];
    const property = fc.property(fc.tuple(size, size, size, size), count, count, (sizes, n, m) => {
      const kernels = [randomRows(sizes[0], sizes[2], n), randomRows(sizes[1], sizes[3], m + 99)];
      const [inputs, outputs] = [randomPairs(n, sizes, m), randomPairs(m, sizes.slice(2), n)];
      const a = normals(n, 3);
      const expected = pairProduct(kernels, inputs, outputs, a).map((value) => value / 4);
      const actual = multiplyPairs(kernels, inputs, outputs, a, { route, scale: 1 / 4 });
      expectClose(actual, expected, 0, 1e-12);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

test.each([ROUTES[0], ROUTES[7]])('a large product by %j is the same on any threads', (route) => {
  const kernels = [randomRows(150, 150), randomRows(301, 301, 2)];
  const [inputs, outputs] = [1, 2].map((seed) => randomPairs(20_001, [150, 301], seed));
  const a = normals(inputs.length, 3);
  const [alone, shared] = [1, 3].map((threads) =>
    multiplyPairs(kernels, inputs, outputs, a, { route, threads }),
  );
  expectClose(shared, alone, 0);
  expectClose(alone.slice(-20), pairProduct(kernels, inputs, outputs.slice(-20), a), 0, 1e-10);
});

test('a stage is dense if its pairs fill their grid, and the cheaper side goes first', () => {
  const partition = (pairs, objects) => ({ codes: { length: pairs }, sizes: { length: objects } });
  const routeOf = (n, m, ...sides) =>
    cheapestRoute(sides.map(([a, b]) => ({ inputs: partition(n, a), outputs: partition(m, b) })));
  expect(routeOf(1000, 1000, [10, 10], [100, 100])).toEqual(ROUTES[6]);
  expect(routeOf(100, 100, [100, 100], [10, 10])).toEqual(ROUTES[1]);
  expect(routeOf(1000, 50, [10, 50], [100, 50]).denseOut).toBe(false);
  expect(routeOf(1000, 1000, [500, 1000], [500, 2]).swapped).toBe(true);
});

describe.each(Object.keys(LOSSES))('the %s risk', (loss) => {
  test.each([1, 2, 15])('of %i pairs has the right values and slopes', (n) => {
    const kernels = [1, 2]
      .map((seed) => randomRows(4, 2, seed))
      .map((x) => gaussianKernel(x, x, 1));
    const [pairs, labels, a] = [randomPairs(n, [4, 4]), normals(n, 4), normals(n, 5)];
    const [epsilon, k, rho1, rho2] = [0.5, Math.ceil(n / 3), 0.01, 0.03];
    const expected = [
      (x) =>
        lossOf(loss, epsilon, pairProduct(kernels, pairs, pairs, x), labels) +
        (rho1 + rho2) * sum(x.map(Math.abs)),
      (x) => rho2 * sum(largestPlaces(x, k).map((i) => Math.abs(x[i]))),
    ];
    inScope(function* (scope) {
      const product = yield* preparePairProduct(scope, storeSides(scope, kernels, pairs, pairs));
      const risk = new Risk(scope, product, scope.arrayOf(Float64Array, labels), n, {
        loss,
        epsilon,
        k,
      });
      Object.assign(risk, { rho1, rho2 });
      for (const [part, valueAt] of expected.entries()) {
        const [slopes, read] = guarded(scope, n);
        const value = yield* risk.parts[part](scope.arrayOf(Float64Array, [...a, GUARD]), slopes);
        expectClose([value], [valueAt(a)]);
        const differences = a.map(
          (x, i) => (valueAt(a.with(i, x + 1e-6)) - valueAt(a.with(i, x - 1e-6))) / 2e-6,
        );
        expectClose(read(), differences, 1e-6, 1e-7);
      }
    });
  });
});

function sumLargest(values, k) {
  return inScope(function* (scope) {
    const [slopes, read] = guarded(scope, values.length);
    const [spare, readSpare] = guarded(scope, 2 * values.length);
    const point = scope.arrayOf(Float64Array, [...values, GUARD]);
    yield;
    const total = scope.call(sumLargestMagnitudes, point, values.length, k, 3, slopes, spare);
    readSpare();
    return { total, slopes: read() };
  });
}

test('the k largest magnitudes: ties go to the lowest, and they are all just when k cover the nonzeros', () => {
  const lists = fc.oneof(
    ...[3, 1000].map((max) =>
      fc.array(fc.integer({ min: -max, max }), { minLength: 1, maxLength: 90, size: 'max' }),
    ),
  );
  const property = fc.property(lists, fc.nat(), (values, draw) => {
    const k = 1 + (draw % values.length);
    const places = largestPlaces(values, k);
    const { total, slopes } = sumLargest(values, k);
    expect(total).toBe(sum(places.map((i) => Math.abs(values[i]))));
    expect(slopes).toEqual(values.map((x, i) => (places.includes(i) ? 3 * Math.sign(x) : 0)));
    expect(total === sum(values.map(Math.abs))).toBe(values.filter(Boolean).length <= k);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect(sumLargest([NaN, 1, NaN, Infinity, NaN], 2).total).toBeNaN();
});

test('small values are cut to 0, and the rest counted', () => {
  inScope(function* (scope) {
    const values = scope.arrayOf(Float64Array, [0.1, -0.1, -0.2, 0, 3, 0.05]);
    yield;
    expect(scope.call(cutSmallValues, values, 5, 0.1)).toBe(2);
    expect([...values.view()]).toEqual([0, 0, -0.2, 0, 3, 0.05]);
  });
});

describe('concordanceIndex', () => {
  test('equals the count over all couples, ties included', () => {
    const value = fc.oneof(
      fc.constantFrom(-1, -0, 0, 2),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
    );
    const examples = fc.array(fc.tuple(value, value), { minLength: 2, maxLength: 70, size: 'max' });
    const property = fc.property(examples, (rows) => {
      const [labels, predictions] = [0, 1].map((j) => rows.map((row) => row[j]));
      fc.pre(labels.some((label) => label !== labels[0]));
      expect(concordanceIndex(labels, predictions)).toBe(concordance(labels, predictions));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('is 1 in order, 0 in reverse and 0.5 for a constant, also past 2^32 couples', async () => {
    const labels = Float64Array.from({ length: 150_000 }, (_, i) => (i * 7919) % 1000);
    expect(await concordanceIndex.async(labels, labels)).toBe(1);
    expect(
      concordanceIndex(
        labels,
        labels.map((x) => -x),
      ),
    ).toBe(0);
    expect(
      concordanceIndex(
        labels,
        labels.map(() => 3),
      ),
    ).toBe(0.5);
  });

  test('bad input', () => {
    expectError(() => concordanceIndex([1, 1], [1, 2]), 'INVALID_DATA', /two different/);
    expectError(() => concordanceIndex([], []), 'INVALID_DATA', /no rows/);
    expectError(() => concordanceIndex([1, 2], [1]), 'INVALID_DATA', /expected 2/);
    expectError(() => concordanceIndex([[1], [2]], [1, 2]), 'INVALID_DATA', /array of numbers/);
    expectError(() => concordanceIndex([1, 2], [1, NaN]), 'INVALID_VALUE', /predictions.*row 1/);
  });
});

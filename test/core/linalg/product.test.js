import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { multiply, productOf } from '../../../bindings/core/linalg/product.ts';
import { multiplySparse } from '../../../bindings/core/linalg/sparse-product.ts';
import { combine, rowRange, transpose } from '../../../bindings/core/linalg/vectors.ts';
import { product, transposed } from '../../reference/linalg.js';
import { makeRows, randomRows, uniformSource } from '../../support/generate.js';
import { loadRows, storeEntries, storeRows } from '../../support/matrices.js';
import { expectClose, inScope } from '../../support/run.js';

/** Small whole numbers, whose products are exact in either precision and any order. */
function wholeRows(rows, cols, seed, density = 1) {
  const uniform = uniformSource(seed);
  return makeRows(rows, cols, () => (uniform() < density ? Math.floor(9 * uniform()) - 4 : 0));
}

const entriesOf = (rows) => rows.map((row) => [...row.entries()].filter(([, value]) => value));

const settings = fc.record({
  transposeLeft: fc.boolean(),
  transposeRight: fc.boolean(),
  scale: fc.constantFrom(1, -0.5),
  keep: fc.constantFrom(0, 1, -2),
  wide: fc.tuple(fc.boolean(), fc.boolean(), fc.boolean()),
});

function checkProduct(isSparse, [rows, depth, cols], { wide, ...options }) {
  const { transposeLeft, transposeRight, scale, keep } = options;
  const [a, b] = [wholeRows(rows, depth, 1, isSparse ? 0.3 : 1), wholeRows(depth, cols, 2)];
  // The last row guards the memory past the end.
  const before = [
    ...(keep ? wholeRows(rows, cols, 3) : makeRows(rows, cols, () => NaN)),
    ...wholeRows(1, cols, 4),
  ];
  const actual = inScope(function* (scope) {
    const left = transposeLeft ? transposed(a) : a;
    const whole = storeRows(scope, before, wide[2]);
    const out = rowRange(scope, whole, 0, rows);
    if (isSparse) {
      const sparse = storeEntries(scope, entriesOf(left), left[0].length, wide[0]);
      yield* multiplySparse(scope, sparse, storeRows(scope, b, wide[2]), out, options);
    } else {
      const right = storeRows(scope, transposeRight ? transposed(b) : b, wide[1]);
      yield* multiply(scope, storeRows(scope, left, wide[0]), right, out, options);
    }
    return valuesOf(scope, whole).slice();
  });
  const expected = product(a, b).flatMap((row, i) =>
    row.map((value, j) => scale * value + (keep && keep * before[i][j])),
  );
  expectClose(actual, [...expected, ...before[rows]], 0);
}

test.each([
  ['dense', false],
  ['sparse', true],
])('%s products equal plain sums at sizes around the tile', (_, isSparse) => {
  const size = fc.constantFrom(1, 1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 35);
  const property = fc.property(fc.tuple(size, size, size), settings, (shape, options) =>
    checkProduct(isSparse, shape, options),
  );
  fc.assert(property, { numRuns: 500 });
});

test.each([
  [257, 3, 129],
  [5, 256, 9],
  [37, 513, 9],
  [64, 1100, 64],
  [1030, 9, 1],
  [1, 700, 400],
  [2, 90_000, 1],
])('a %i x %i x %i product spans blocks and slices', (...shape) => {
  for (const options of fc.sample(settings, 4)) checkProduct(false, shape, options);
});

test.each([
  [2100, 1100, 8],
  [1100, 2600, 16],
  [8, 600_000, 8],
])('a %i x %i x %i product takes several rounds', (rows, depth, cols) => {
  const actual = inScope(function* (scope) {
    const [a, b] = [allocateMatrix(scope, rows, depth, false), allocateMatrix(scope, depth, cols)];
    valuesOf(scope, a).fill(1);
    const values = valuesOf(scope, b);
    for (let i = 0; i < values.length; i++) values[i] = i;
    const out = storeRows(
      scope,
      makeRows(rows, cols, () => 1),
    );
    yield* multiply(scope, a, b, out, { keep: 3 });
    return valuesOf(scope, out).slice();
  });
  const expected = makeRows(rows, cols, (_, j) => 3 + j * depth + (cols * depth * (depth - 1)) / 2);
  expectClose(actual, expected.flat(), 0);
});

test('a transposed sparse product sums several parts', () => {
  checkProduct(true, [20, 15_000, 16], {
    transposeLeft: true,
    scale: 2,
    keep: -1,
    wide: [false, true, true],
  });
});

test('an empty sum is zero, and shapes that do not match are refused', () => {
  inScope(function* (scope) {
    for (const cols of [1, 2]) {
      const out = storeRows(
        scope,
        makeRows(3, cols, () => 1),
      );
      yield* multiply(scope, allocateMatrix(scope, 3, 0), allocateMatrix(scope, 0, cols), out, {
        keep: 2,
      });
      expect(loadRows(scope, out)).toEqual(makeRows(3, cols, () => 2));
      expect(() => multiply(scope, out, out, out).next()).toThrow(RangeError);
    }
  });
});

test('products have the same bits on any number of threads', () => {
  const rows = randomRows(6000, 40);
  function* work(scope) {
    const a = storeRows(scope, rows);
    const gram = yield* productOf(scope, a, a, { transposeLeft: true });
    const image = yield* productOf(scope, a, gram);
    const sparse = storeEntries(scope, entriesOf(rows), 40);
    yield* multiplySparse(scope, sparse, image, gram, { transposeLeft: true });
    return loadRows(scope, gram);
  }
  expect(inScope(work, { threads: 3 })).toEqual(inScope(work, { threads: 1 }));
});

test.each([
  [1, 1],
  [3, 5],
  [32, 32],
  [33, 65],
])('%i x %i matrices are transposed and combined', (rows, cols) => {
  const [x, y, z] = [1, 2, 3].map((seed) => randomRows(rows, cols, seed));
  inScope(function* (scope) {
    for (const wide of [false, true]) {
      const [source, target] = [storeRows(scope, x, wide), allocateMatrix(scope, cols, rows, wide)];
      yield* transpose(scope, source, target);
      expect(loadRows(scope, target)).toEqual(transposed(loadRows(scope, source)));
    }
    const out = storeRows(scope, z);
    yield* combine(scope, out, -1, [2, storeRows(scope, x)], [3, storeRows(scope, y)]);
    expect(loadRows(scope, out)).toEqual(
      makeRows(rows, cols, (i, j) => 2 * x[i][j] + 3 * y[i][j] - z[i][j]),
    );
  });
});

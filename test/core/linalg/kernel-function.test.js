import { describe, expect, test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { fillKernel, prepareRows } from '../../../bindings/core/linalg/kernel-function.ts';
import { chooseKernel } from '../../../bindings/core/linalg/kernel-options.ts';
import { kernelOf } from '../../reference/quick-means.js';
import { randomRows } from '../../support/generate.js';
import { storeRows } from '../../support/matrices.js';
import { expectClose, inScope } from '../../support/run.js';

function expectKernel(kernel, left, right, wide) {
  const values = inScope(function* (scope) {
    const centre = Float64Array.from(left[0]);
    const a = yield* prepareRows(scope, kernel, storeRows(scope, left), centre, wide);
    const b = yield* prepareRows(scope, kernel, storeRows(scope, right), centre, wide);
    const out = allocateMatrix(scope, left.length, right.length, wide);
    yield* fillKernel(scope, kernel, a, b, out);
    return valuesOf(scope, out).slice();
  });
  const expected = left.flatMap((x) => right.map((y) => kernelOf(kernel)(x, y)));
  const tolerance = wide ? 1e-12 : 1e-4;
  expectClose(values, expected, tolerance, tolerance);
}

describe.each([true, false])('float64: %s', (wide) => {
  test.each(['gaussian', 'polynomial', 'sigmoid', 'linear'])('%s equals its formula', (name) => {
    for (const [rows, others, cols, degree] of [
      [1, 1, 1, 1],
      [3, 7, 2, 2],
      [4, 8, 5, 5],
      [131, 133, 9, 3],
      [5, 34, 1025, 6],
    ]) {
      const kernel = { kernel: name, gamma: 0.7 / cols, offset: -0.3, degree };
      expectKernel(kernel, randomRows(rows, cols), randomRows(others, cols, 2), wide);
    }
  });

  test('the normalised polynomial equals its formula', () => {
    const kernel = { kernel: 'normalized-polynomial', gamma: 0.3, offset: 1, degree: 5 };
    expectKernel(kernel, randomRows(131, 5), randomRows(7, 5, 2), wide);
  });

  test('the Gaussian holds far from the origin, and the sigmoid saturates', () => {
    const far = randomRows(9, 4).map((row) => row.map((x) => x + 1e7));
    expectKernel({ kernel: 'gaussian', gamma: 0.2 }, far, far, wide);
    expectKernel({ kernel: 'sigmoid', gamma: 1, offset: 0 }, [[1e6], [-1e6]], [[1e6]], wide);
  });
});

test('the default width comes from the spread or the length of the rows', () => {
  const summary = { mean: Float64Array.of(3, 4), variance: 2.5 };
  expect(chooseKernel({ kernel: 'gaussian' }, summary).gamma).toBe(1 / 10);
  expect(chooseKernel({ kernel: 'sigmoid' }, summary).gamma).toBe(1 / 30);
  expect(chooseKernel({ kernel: 'gaussian', gamma: 7 }, summary).gamma).toBe(7);
  expect(chooseKernel({ kernel: 'gaussian' }, { ...summary, variance: 0 }).gamma).toBe(1);
});

import { expect, test } from 'vitest';
import { Factoriser } from '../../../bindings/methods/quick-means/factoriser.ts';
import { palm4msa } from '../../../bindings/index.ts';
import {
  bestScale,
  denseOf,
  frobenius,
  hadamard,
  halfLoss,
  productOfAll,
  slope,
  squaredGap,
  sweep,
} from '../../reference/quick-means.js';
import { dot, transposed } from '../../reference/linalg.js';
import { makeRows, randomRows } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const approximation = ({ factors }) => productOfAll(factors.map(denseOf));
const trueError = (matrix, result) =>
  Math.sqrt(squaredGap(matrix.flat(), approximation(result).flat())) / frobenius(matrix);
const ramp = (length) => Array.from({ length }, (_, i) => 1 + (i % 5));

test("the twin's gradient matches finite differences", () => {
  const [target, r, c] = [randomRows(4, 6), ramp(4), ramp(6)];
  const factors = [randomRows(4, 4, 2), randomRows(4, 4, 3), randomRows(4, 6, 4)];
  factors.forEach((factor, q) => {
    const lossAt = (i, j, step) => {
      const moved = structuredClone(factors);
      moved[q][i][j] += step;
      return halfLoss(target, 0.3, moved, r, c);
    };
    const differences = makeRows(
      4,
      factor[0].length,
      (i, j) => (lossAt(i, j, 0.01) - lossAt(i, j, -0.01)) / 0.02,
    );
    expectClose(slope(target, 0.3, factors, q, r, c).gradient.flat(), differences.flat(), 1e-8);
  });
});

test.each([
  [3, 5, 2],
  [15, 15, 3],
  [16, 32, 4],
  [17, 67, 3],
  [33, 18, 3],
  [70, 7, 2],
])('a weighted sweep of %i x %i in %i factors is that of the twin', (rows, cols, count) => {
  const settings = { factors: count, sparsity: 2, maxSweeps: 1, sweepTolerance: 0 };
  const start = palm4msa(randomRows(rows, cols, 5), { ...settings, maxSweeps: 5 }).factors;
  const [target, weights] = [randomRows(rows, cols), ramp(rows)];
  const ours = inScope(function* (scope) {
    const factoriser = new Factoriser(scope, rows, cols, settings, start);
    yield* factoriser.aim(Float64Array.from(target.flat()), Float64Array.from(weights));
    yield* factoriser.refine();
    return factoriser.read().map(denseOf);
  });
  const isTall = rows > cols;
  const orient = (factors) => (isTall ? factors.map(transposed).reverse() : factors);
  const unit = (a) => a.map((row) => row.map((x) => x / frobenius(a)));
  const ones = new Array(cols).fill(1);
  const [r, c] = isTall ? [ones, weights] : [weights, ones];
  const expected = orient(
    sweep(orient([target])[0], orient(start.map(denseOf).map(unit)), 2, r, c),
  );
  const scale = bestScale(target, expected, weights, ones);
  // A step 0.1% longer, which would pass the Lipschitz bound, would show.
  ours.forEach((factor, q) =>
    expectClose(
      factor.flat().map((x) => (q ? x : x / scale)),
      expected[q].flat(),
      1e-4,
      1e-6,
    ),
  );
});

test.each([8, 16, 32, 64])('the hierarchy finds the fast Hadamard transform of order %i', (n) => {
  const result = palm4msa(hadamard(n), { sparsity: 2, maxSweeps: 30 });
  expect(result.factors.map(({ data }) => data.length)).toEqual(
    new Array(Math.log2(n)).fill(2 * n),
  );
  expect(trueError(hadamard(n), result)).toBeLessThan(1e-8);
  expect(result.error).toBeLessThan(1e-8);
});

test('flat palm4MSA does not', () => {
  expect(palm4msa(hadamard(32), { sparsity: 2, algorithm: 'flat' }).error).toBeCloseTo(0.97, 2);
});

test.each([
  [12, 70],
  [70, 12],
  [66, 66],
  [1, 9],
  [9, 1],
])('%i x %i meets its quotas, at the best scale', (rows, cols) => {
  const matrix = randomRows(rows, cols);
  const result = palm4msa(matrix, { algorithm: 'flat', factors: 3, maxSweeps: 8 });
  expect(result.error).toBeCloseTo(trueError(matrix, result), 7);
  const whole = approximation(result).flat();
  expect(dot(matrix.flat(), whole) / dot(whole, whole)).toBeCloseTo(1, 10);
  result.factors.map(denseOf).forEach((factor, q) => {
    if (q > 0) expect(frobenius(factor)).toBeCloseTo(1, 12);
    const budget = 3 * Math.max(factor.length, factor[0].length);
    expect(factor.flat().filter(Boolean).length).toBeLessThanOrEqual(2 * budget);
    for (const lines of [factor, transposed(factor)]) {
      const quota = Math.min(Math.floor(budget / lines.length), lines[0].length);
      for (const line of lines) expect(line.filter(Boolean).length).toBeGreaterThanOrEqual(quota);
    }
  });
});

test('a warm start never ends worse than it began', () => {
  const matrix = randomRows(20, 40);
  let result = palm4msa(matrix, { maxSweeps: 5 });
  const first = result.error;
  for (let round = 0; round < 60; round++) {
    const next = palm4msa(matrix, { init: result.factors, maxSweeps: 3 });
    expect(next.error).toBeLessThanOrEqual(result.error + 1e-12);
    result = next;
  }
  expect(result.error).toBeLessThan(first);
});

test('zeros, and very large or small values, give finite factors', () => {
  expect(palm4msa(makeRows(5, 9, () => 0))).toMatchObject({ error: 0 });
  for (const size of [1e-120, 1e120]) {
    const matrix = hadamard(8).map((row) => row.map((x) => x * size));
    expect(trueError(matrix, palm4msa(matrix, { sparsity: 2 }))).toBeLessThan(1e-8);
  }
});

test('threads and async give the same bits', async () => {
  const matrix = randomRows(48, 600);
  const options = { factors: 4, maxSweeps: 5 };
  expect(await palm4msa.async(matrix, { ...options, threads: 3 })).toEqual(
    palm4msa(matrix, { ...options, threads: 1 }),
  );
});

test('bad input is refused', () => {
  const matrix = randomRows(4, 6);
  const init = palm4msa(matrix).factors;
  expectError(() => palm4msa([[1, NaN]]), 'INVALID_VALUE', /row 0, column 1/);
  expectError(() => palm4msa(matrix, { factors: 1 }), 'INVALID_OPTION', /factors/);
  expectError(() => palm4msa(randomRows(4, 7), { init }), 'INVALID_OPTION', /4 x 7/);
  expectError(
    () => palm4msa(matrix, { init, algorithm: 'hierarchical' }),
    'INVALID_OPTION',
    /flat/,
  );
  init[1].indices[0] = 6;
  expectError(() => palm4msa(matrix, { init }), 'INVALID_OPTION', /init/);
});

import { describe, expect, test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { factorLower, solveFactored } from '../../../bindings/generated/linalg.ts';
import { blockEigen } from '../../../bindings/core/linalg/block-eigen.ts';
import { multiply } from '../../../bindings/core/linalg/product.ts';
import { symmetricEigen } from '../../../bindings/core/linalg/symmetric-eigen.ts';
import { dot, eigenvalues, identity, product, transposed } from '../../reference/linalg.js';
import { makeRows, randomRows } from '../../support/generate.js';
import { laplacian, loadRows, storeRows } from '../../support/matrices.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const gram = (rows) => product(rows, transposed(rows));
const scaled = (rows, factor) => rows.map((row) => row.map((value) => value * factor));

const KINDS = {
  indefinite(n) {
    const a = randomRows(n, n);
    return makeRows(n, n, (i, j) => a[i][j] + a[j][i]);
  },
  'rank two': (n) => gram(randomRows(n, 2)),
  zero: (n) => makeRows(n, n, () => 0),
  ones: (n) => makeRows(n, n, () => 1),
  identity,
  'repeated blocks': (n) => makeRows(n, n, (i, j) => (i % 4 === j % 4 ? 1 + Number(i === j) : 0)),
  Wilkinson: (n) =>
    makeRows(n, n, (i, j) => (i === j ? Math.abs(i - (n - 1) / 2) : Number(Math.abs(i - j) === 1))),
  graded: (n) => makeRows(n, n, (i, j) => 10 ** (-3 * (i + j)) / (1 + i + j)),
  huge: (n) => scaled(KINDS.indefinite(n), 1e200),
  tiny: (n) => scaled(KINDS.indefinite(n), 1e-200),
};

function expectEigenpairs(matrix, values, vectors, error) {
  expectClose(gram(vectors).flat(), identity(values.length).flat(), 0, 1e-12);
  const stretched = vectors.flatMap((vector, i) => vector.map((x) => x * values[i]));
  expectClose(product(vectors, matrix).flat(), stretched, 0, error);
}

function decompose(matrix, options) {
  return inScope(function* (scope) {
    const lower = storeRows(
      scope,
      matrix.map((row, i) => row.map((x, j) => (j > i ? NaN : x))),
    );
    return { values: yield* symmetricEigen(scope, lower), vectors: loadRows(scope, lower) };
  }, options);
}

function findPairs(makeOperator, options, threads) {
  function* work(scope) {
    const operator = makeOperator(scope);
    const pairs = yield* blockEigen(scope, operator, options);
    return {
      ...pairs,
      vectors: transposed(loadRows(scope, pairs.vectors)),
      products: operator.products,
    };
  }
  return inScope(work, { threads });
}

const denseOperator = (rows) => (scope) => {
  const matrix = storeRows(scope, rows);
  const apply = (block, out) => multiply(scope, matrix, block, out);
  return { size: rows.length, cost: 4 * rows.length ** 2, apply };
};

const cycles = (count, length) => (scope) =>
  laplacian(
    scope,
    makeRows(
      count * length,
      2,
      (i, side) => i - (i % length) + ((i + (side ? 1 : length - 1)) % length),
    ),
  );

describe.each(Object.keys(KINDS))('a matrix that is %s', (kind) => {
  test.each([1, 2, 3, 8, 9, 41])("has Jacobi's eigenvalues by both solvers at size %i", (n) => {
    const matrix = KINDS[kind](n);
    const expected = eigenvalues(matrix);
    const norm = Math.max(...expected.map(Math.abs));
    const { values, vectors } = decompose(matrix);
    expectClose(values, expected, 0, 1e-13 * norm);
    expectEigenpairs(matrix, values, vectors, 1e-13 * norm);
    for (const end of ['largest', 'smallest']) {
      for (const count of new Set([1, Math.min(n, 4), n])) {
        const pairs = findPairs(denseOperator(matrix), { count, end, tolerance: 1e-11 });
        const ordered = end === 'largest' ? expected : expected.toReversed();
        expect(pairs.converged).toBe(true);
        expectClose(pairs.values, ordered.slice(0, count), 0, 1e-10 * norm);
        expectEigenpairs(matrix, pairs.values, pairs.vectors, 1e-10 * norm);
      }
    }
  });
});

test('the dense solver spans batches of rotations, with the same bits on any threads', () => {
  const matrix = KINDS.indefinite(170);
  const result = decompose(matrix, { threads: 3 });
  expectEigenpairs(matrix, result.values, result.vectors, 1e-12);
  expect(decompose(matrix, { threads: 1 })).toEqual(result);
});

test('the dense solver scales a large matrix in several steps', () => {
  const n = 400;
  const { values } = decompose(makeRows(n, n, (i, j) => Math.min(i, j) + 1));
  const expected = values.map(
    (_, k) => 0.25 / Math.sin(((2 * k + 1) * Math.PI) / (4 * n + 2)) ** 2,
  );
  expectClose(values, expected, 0, 1e-13 * expected[0]);
});

test.each([NaN, Infinity])('both solvers refuse %f', (value) => {
  const matrix = [
    [1, value],
    [value, 1],
  ];
  expectError(() => decompose(matrix), 'OUT_OF_RANGE', /not finite/);
  expectError(() => findPairs(denseOperator(matrix), { count: 1 }), 'OUT_OF_RANGE', /not finite/);
});

test('six components give six zeros, then a repeated eigenvalue, on any threads', () => {
  const options = { count: 9, end: 'smallest' };
  const pairs = findPairs(cycles(6, 300), options, 3);
  const next = 2 - 2 * Math.cos((2 * Math.PI) / 300);
  expect(pairs.converged).toBe(true);
  expectClose(pairs.values, [0, 0, 0, 0, 0, 0, next, next, next], 0, 1e-10);
  expect(findPairs(cycles(6, 300), options, 1)).toEqual(pairs);
});

test('a gap of a millionth is resolved in few iterations', () => {
  const pairs = findPairs(cycles(2, 3000), { count: 3, end: 'smallest', maxIterations: 150 });
  expect(pairs.converged).toBe(true);
  expectClose(pairs.values, [0, 0, 2 - 2 * Math.cos((2 * Math.PI) / 3000)], 0, 1e-9);
});

test('a leading vector with a clear gap takes few products', () => {
  const matrix = makeRows(300, 300, (i, j) => (i === j ? 1 / Math.sqrt(1 + i) : 0));
  const pairs = findPairs(denseOperator(matrix), { count: 1, tolerance: 1e-5 });
  expect(Math.abs(pairs.vectors[0][0])).toBeCloseTo(1, 8);
  expect(pairs.iterations).toBeLessThan(16);
});

test('an operator that sums in float32 reaches a tolerance of 1e-6', () => {
  const rows = KINDS.indefinite(120);
  const narrowOperator = (scope) => ({
    size: rows.length,
    cost: rows.length ** 2,
    *apply(block, out) {
      const narrow = allocateMatrix(scope, rows.length, block.fields.cols, false);
      yield* multiply(scope, storeRows(scope, rows, false), block, narrow);
      valuesOf(scope, out).set(valuesOf(scope, narrow));
    },
  });
  const pairs = findPairs(narrowOperator, { count: 3, tolerance: 1e-6 });
  expect(pairs.converged).toBe(true);
  expectClose(pairs.values, decompose(rows).values.slice(0, 3), 1e-6);
});

test('stopping early is reported, with the true residuals', () => {
  const matrix = KINDS.indefinite(60);
  const { converged, iterations, values, vectors, residuals } = findPairs(denseOperator(matrix), {
    count: 2,
    maxIterations: 3,
  });
  expect({ converged, iterations }).toEqual({ converged: false, iterations: 3 });
  const errors = product(vectors, matrix).map((row, i) =>
    row.map((x, j) => x - values[i] * vectors[i][j]),
  );
  expectClose(
    residuals,
    errors.map((error) => Math.sqrt(dot(error, error))),
  );
});

test('a tolerance below rounding does not spoil the answer', () => {
  const matrix = KINDS.indefinite(40);
  const pairs = findPairs(denseOperator(matrix), { count: 2, tolerance: 0, maxIterations: 150 });
  expect(pairs.converged).toBe(false);
  expectEigenpairs(matrix, pairs.values, pairs.vectors, 1e-11);
});

function factorCholesky(scope, { fields: { data, rows } }) {
  return scope.call(factorLower, data, rows, 4 * rows * Number.EPSILON) !== 0;
}

test.each([1, 2, 4, 5, 23])('Cholesky solves a system of size %i', (n) => {
  const [matrix, solutions] = [gram(randomRows(n, 2 * n)), randomRows(20, n, 2)];
  inScope(function* (scope) {
    const [factor, sides] = [
      storeRows(scope, matrix),
      storeRows(scope, product(solutions, matrix)),
    ];
    expect(factorCholesky(scope, factor)).toBe(true);
    for (const i of solutions.keys()) {
      scope.call(solveFactored, factor.fields.data, n, sides.fields.data + 8 * i * n);
      yield;
    }
    expectClose(loadRows(scope, sides).flat(), solutions.flat(), 0, 1e-12);
  });
});

test('Cholesky reports a matrix that is not positive definite', () => {
  const matrices = [
    KINDS.indefinite(6),
    KINDS['rank two'](6),
    KINDS.ones(2),
    [[0]],
    [[NaN]],
    [[Infinity]],
  ];
  inScope(function* (scope) {
    for (const matrix of matrices) {
      expect(factorCholesky(scope, storeRows(scope, matrix))).toBe(false);
      yield;
    }
  });
});

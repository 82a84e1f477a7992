import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kmeans } from '../../bindings/index.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { referenceLloyd } from '../reference/lloyd.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { blobs, randomRows, rowsOf } from '../support/generate.js';
import { expectClose } from '../support/run.js';

const OTHERS = Object.keys(STRATEGIES).filter((name) => name !== 'lloyd');

const answer = ({ labels, centroids, sizes, inertia, iterations, converged }) => ({
  labels: labels.join(),
  centroids: centroids.join(';'),
  sizes,
  inertia,
  iterations,
  converged,
});

test('lloyd gives the labels of plain float64 Lloyd, unless rounding decides a tie', () => {
  const property = fc.property(problemShapes({ mostRows: 140 }), (shape) => {
    const { data, ...options } = makeProblem(shape);
    const limits = { maxIterations: 12, tolerance: 0 };
    const expected = referenceLloyd(data, options.init, { ...options, ...limits });
    fc.pre(!expected.tied);
    const result = kmeans(data, { ...options, ...limits, algorithm: 'lloyd' });
    expect(Array.from(result.labels)).toEqual(expected.labels);
    expect(result.iterations).toBe(expected.iterations);
    expectClose([result.inertia], [expected.inertia], 1e-9);
  });
  fc.assert(property, { numRuns: 300, maxSkipsPerRun: 1 });
});

test('lloyd is right below, at and above the sizes of the tile and the batch', () => {
  for (const cols of [1, 3, 4, 5, 7, 8, 9, 16, 17]) {
    for (const [rows, k] of [
      [3, 1],
      [4, 2],
      [5, 3],
      [127, 7],
      [128, 8],
      [129, 9],
      [261, 17],
    ]) {
      const data = randomRows(rows, cols, rows + cols);
      const init = data.slice(0, k);
      const expected = referenceLloyd(data, init, { maxIterations: 3 });
      const result = kmeans(data, { k, init, maxIterations: 3, tolerance: 0, algorithm: 'lloyd' });
      expect(Array.from(result.labels)).toEqual(expected.labels);
      expectClose(result.centroids.flat(), expected.centroids.flat(), 1e-12, 1e-15);
    }
  }
});

describe.each(OTHERS)('%s', (algorithm) => {
  test('gives the very bits that lloyd gives, ties included', () => {
    const property = fc.property(problemShapes(), fc.constantFrom(0, 1, 2, 5, 30), (shape, cap) => {
      const { data, ...problem } = makeProblem(shape);
      const options = { ...problem, maxIterations: cap, tolerance: 0 };
      const expected = answer(kmeans(data, { ...options, algorithm: 'lloyd' }));
      expect(answer(kmeans(data, { ...options, algorithm }))).toEqual(expected);
    });
    fc.assert(property, { numRuns: 250 });
  });

  test.each([
    { rows: 20_000, cols: 2, k: 70 },
    { rows: 6001, cols: 40, k: 130 },
    { rows: 5000, cols: 130, k: 5 },
  ])('agrees over many chunks, threads and restarts: $rows x $cols, k = $k', ({ k, ...shape }) => {
    const data = blobs({ ...shape, clusters: 25 });
    const options = { k, restarts: 2, maxIterations: 25, init: 'random' };
    const expected = answer(kmeans(data, { ...options, algorithm: 'lloyd', threads: 1 }));
    expect(answer(kmeans(data, { ...options, algorithm, threads: 3 }))).toEqual(expected);
  });

  test('agrees from starting centres far outside the data', () => {
    const data = blobs({ rows: 500, cols: 12 });
    for (const far of [1e3, 1e20, 1e100]) {
      const init = rowsOf(data, 20).map((row, c) => row.map((x) => (c % 4 ? x : x * far)));
      const options = { k: 20, init, tolerance: 0 };
      const expected = answer(kmeans(data, { ...options, algorithm: 'lloyd' }));
      expect(answer(kmeans(data, { ...options, algorithm }))).toEqual(expected);
    }
  });
});

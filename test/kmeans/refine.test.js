import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { kmeans } from '../../bindings/index.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { chooseRemoved } from '../../bindings/kmeans/refine/breathing.ts';
import { Descent } from '../../bindings/kmeans/refine/descent.ts';
import { moveSingleRows } from '../../bindings/kmeans/refine/hartigan.ts';
import { halveAll, join, splitAndMerge } from '../../bindings/kmeans/refine/split-merge.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { nearestCentre, squaredDistance } from '../reference/distance.js';
import { meansOf } from '../reference/lloyd.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { blobs, makeRows, randomRows } from '../support/generate.js';
import { expectClose, expectError, inScope } from '../support/run.js';

const REFINERS = ['split-merge', 'breathing', true];
const CONVERGE = { maxIterations: 300, leastShift: 0 };

/** Runs Lloyd from `init`, then `work(descent, solution)`. */
function afterLloyd(data, init, weights, work) {
  return inScope(function* (scope) {
    const dataset = yield* loadDataset(scope, describeDense(data, 'data'), weights);
    const problem = new DenseProblem(scope, dataset, init.length);
    const descent = new Descent(problem, yield* STRATEGIES.hamerly(problem));
    return yield* work(descent, yield* descent.run(Float64Array.from(init.flat()), CONVERGE));
  });
}

const asRows = (values, cols) =>
  makeRows(values.length / cols, cols, (i, j) => values[i * cols + j]);

/** The inertia of a partition about its own means. */
function errorOf(data, weights, labels) {
  const means = meansOf(data, weights, Array(Math.max(...labels) + 1).fill(data[0]), labels);
  return data.reduce((sum, row, i) => sum + weights[i] * squaredDistance(row, means[labels[i]]), 0);
}

function inertiaOf(data, weights, centres) {
  const least = (row) => squaredDistance(row, centres[nearestCentre(row, centres)]);
  return data.reduce((sum, row, i) => sum + weights[i] * least(row), 0);
}

test('split-merge, worked by hand', () => {
  const data = [0, 1, 10, 11, 20, 21];
  const init = [0, 1, 15.5];
  const step = afterLloyd(data, init, undefined, (descent) =>
    splitAndMerge(descent, new Random(0)),
  );
  expect(step).toMatchObject({ gain: 100, cost: 0.5 });
  expect(step.centres.sort()).toEqual(Float64Array.of(0.5, 10.5, 20.5));
  expect(kmeans(data, { k: 3, init }).inertia).toBe(101);
  expect(kmeans(data, { k: 3, init, refine: 'split-merge' }).inertia).toBe(1.5);
});

describe.each([1, 2, 3, 9])('against brute force, in %d columns', (cols) => {
  const data = randomRows(150, cols, cols);
  const weights = data.map((_, i) => 1 + (i % 3));
  const k = 7;
  const atMinimum = (work) => afterLloyd(data, data.slice(0, k), weights, work);

  test('the gain of a split and the cost of a merge are the changes in error', () => {
    atMinimum(function* (descent, { inertia }) {
      const labels = Array.from(descent.problem.means.clusters.readLabels());
      const parts = yield* halveAll(descent, new Random(1));
      const halves = asRows(parts.centres, cols);
      for (let c = 0; c < k; c++) {
        const side = (i) => nearestCentre(data[i], [halves[c], halves[c + k]]);
        const split = labels.map((label, i) => (label === c && side(i) ? k : label));
        expectClose([join(parts, c, c + k)], [inertia - errorOf(data, weights, split)], 1e-9);
      }
      const merged = labels.map((label) => (label === 5 ? 2 : label));
      expectClose([join(parts, 2, 5)], [errorOf(data, weights, merged) - inertia], 1e-9);
      const { centres, gain, cost } = yield* splitAndMerge(descent, new Random(2));
      const restarted = inertiaOf(data, weights, asRows(centres, cols));
      expect(restarted).toBeLessThanOrEqual((inertia + cost - gain) * (1 + 1e-12));
    });
  });

  test("a centre's utility is the rise in inertia without it", () => {
    atMinimum(function* (descent, { centres, inertia }) {
      const rows = asRows(centres, cols);
      const rises = rows.map((_, c) => inertiaOf(data, weights, rows.toSpliced(c, 1)) - inertia);
      expectClose(yield* descent.utilities(), rises, 1e-9);
    });
  });

  test("Hartigan's moves are those that lower the error when it is computed afresh", () => {
    atMinimum(function* (descent, { centres }) {
      const rows = asRows(centres, cols);
      const labels = data.map((row) => nearestCentre(row, rows));
      const far = rows[0].map(() => 1e9);
      const others = data.map((row, i) => nearestCentre(row, rows.with(labels[i], far)));
      for (let step = 0; step < 10 * data.length; step++) {
        const i = step % data.length;
        if (errorOf(data, weights, labels.with(i, others[i])) >= errorOf(data, weights, labels))
          continue;
        [labels[i], others[i]] = [others[i], labels[i]];
      }
      const means = (yield* moveSingleRows(descent, centres)) ?? centres;
      expectClose(means, meansOf(data, weights, rows, labels).flat(), 1e-9, 1e-12);
    });
  });
});

test("Hartigan's moves leave a fixed point of Lloyd's algorithm", () => {
  const means = afterLloyd([0, 2, 3.2], [1, 3.2], undefined, (descent, { centres }) =>
    moveSingleRows(descent, centres),
  );
  expectClose(means, [0, 2.6], 1e-12);
});

test("breathing out spares a removed centre's nearest neighbour", () => {
  const nearest = Int32Array.of(1, 0, 3, 2, 3);
  expect(chooseRemoved(Float64Array.of(1, 2, 3, 4, 5), nearest, 2)).toEqual([0, 2]);
});

describe.each(REFINERS)('refine: %s', (refine) => {
  test('it gives a fixed point of k centres that is never worse, on hard data', () => {
    const property = fc.property(problemShapes({ mostRows: 40 }), (shape) => {
      const { data, ...problem } = makeProblem({ ...shape, cols: Math.min(shape.cols, 20) });
      const options = { ...problem, tolerance: 0 };
      const refined = kmeans(data, { ...options, refine });
      expect(refined.inertia).toBeLessThanOrEqual(kmeans(data, options).inertia);
      const again = kmeans(data, { ...options, init: refined.centroids });
      expect({ ...again, iterations: 0, stats: 0 }).toEqual({
        ...refined,
        iterations: 0,
        stats: 0,
      });
    });
    fc.assert(property, { numRuns: 40 });
  });

  test('it finds every cluster of a grid from a bad start', () => {
    const noise = randomRows(4000, 2);
    const data = noise.map(([x, y], i) => [x + 12 * (i % 5), y + 12 * (Math.floor(i / 5) % 4)]);
    const options = { k: 20, init: 'random' };
    expect(kmeans(data, options).inertia).toBeGreaterThan(16_000);
    expect(kmeans(data, { ...options, refine }).sizes).toEqual(Array(20).fill(200));
  });

  test('no algorithm, thread count or driver changes the answer', async () => {
    const data = blobs({ rows: 2500, cols: 4, clusters: 9 });
    const options = { k: 10, refine, weights: Array.from({ length: 2500 }, (_, i) => i % 3) };
    const answer = (model) => ({ ...model, stats: undefined });
    const expected = answer(await kmeans.async(data, { ...options, threads: 3 }));
    for (const algorithm of Object.keys(STRATEGIES)) {
      expect(answer(kmeans(data, { ...options, algorithm, threads: 1 }))).toEqual(expected);
    }
  });
});

test('refine: true gives outliers their own centres, on a sketch of the rows', () => {
  const data = randomRows(6000, 3).map((row, i) =>
    i % 1000 === 7 ? row.map((x) => 1e4 * x) : row,
  );
  const { sizes } = kmeans(data, { k: 8, init: 'random', refine: true });
  expect(sizes.filter((size) => size === 1)).toHaveLength(6);
});

test('refining reports progress, and refuses what it cannot take', () => {
  const seen = [];
  kmeans(randomRows(200, 2), { k: 5, refine: true, onProgress: (step) => seen.push(step) });
  expect(seen.at(-2)).toMatchObject({ phase: 'refining' });
  expect(seen.at(-2).fraction).toBeGreaterThan(0.9);
  expectError(() => kmeans([1, 2], { k: 1, refine: 'true' }), 'INVALID_OPTION', /'breathing'/);
  const sparse = { data: [1], indices: [0], indptr: [0, 1], rows: 1, cols: 1 };
  expectError(() => kmeans(sparse, { k: 1, refine: true }), 'UNSUPPORTED_INPUT', /dense/);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startProblem } from '../../bench/support/problem.js';
import { valuesOf } from '../../bindings/core/data/dense.ts';
import { kmeans } from '../../bindings/index.ts';
import { kdTree } from '../../bindings/kmeans/strategies/kd-tree.ts';
import { nearestCentre } from '../reference/distance.js';
import { referenceTree, referenceWork } from '../reference/kd-tree.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { blobs, makeRows, randomRows, rowsOf, uniformSource } from '../support/generate.js';
import { expectError, inScope } from '../support/run.js';

const algorithm = 'kd-tree';

function expectLloyd(data, { leafSize, ...options }) {
  const answer = ({ labels, centroids, inertia }) => [labels.join(), centroids.join(';'), inertia];
  const result = kmeans(data, { tolerance: 0, ...options, algorithm, leafSize });
  const expected = kmeans(data, { tolerance: 0, ...options, algorithm: 'lloyd' });
  expect(answer(result)).toEqual(answer(expected));
  return result;
}

test('any leaf size gives the bits of lloyd', () => {
  const shapes = problemShapes().map((shape) => ({ ...shape, cols: 1 + (shape.cols % 7) }));
  const property = fc.property(shapes, fc.constantFrom(1, 2, 10, 2 ** 40), (shape, leafSize) => {
    const { data, ...options } = makeProblem(shape);
    expectLloyd(data, { ...options, leafSize, maxIterations: 8 });
  });
  fc.assert(property, { numRuns: 300 });
});

test.each([1, 10, 64])(
  'on a grid, no nearest centre is dropped and no row lost: leaves of %d',
  (leafSize) => {
    const points = makeRows(900, 2, (i, j) =>
      j ? (7 * i) % 30 : Math.floor(((31 * i) % 900) / 30),
    );
    const matrix = { data: Float32Array.from(points.flat()), rows: 900, cols: 2 };
    const k = 12;
    inScope(function* (scope) {
      const problem = yield* startProblem(scope, matrix, k);
      const { means } = problem;
      const strategy = yield* kdTree(problem, { leafSize });
      for (let iteration = 0; iteration < 6; iteration++) {
        yield* strategy.assign(iteration === 0);
        const members = scope
          .blockAt(Int32Array, means.clusters.membership.fields.members, k)
          .load();
        yield* strategy.writeLabels();
        const centres = rowsOf({ data: valuesOf(scope, means.centres), rows: k, cols: 2 });
        const nearest = points.map((point) => nearestCentre(point, centres));
        expect(Array.from(means.clusters.readLabels())).toEqual(nearest);
        expect(Array.from(members)).toEqual(means.clusters.readSizes());
        yield* means.move();
      }
    });
  },
);

test.each([2, 3, 4, 5])('ties that rounding decides go as in lloyd: %d columns', (cols) => {
  // A row on the diagonal is equally far from every rotation of a centre.
  const data = makeRows(500, cols, (i) => i / 499);
  for (const centre of randomRows(10, cols)) {
    const init = makeRows(cols, cols, (c, j) => centre[(c + j) % cols]);
    expectLloyd(data, { k: cols, init, maxIterations: 0, leafSize: 4 });
  }
});

test('a centre that is farther, but only by less than rounding, is not dropped', () => {
  const data = [
    [0, 0],
    [0, 1e9],
  ];
  const init = [
    [1.5, 0],
    [1, 0],
  ];
  expect(Array.from(expectLloyd(data, { k: 2, init, maxIterations: 0 }).labels)).toEqual([1, 0]);
});

test('values that cancel over a vast range give the bits of lloyd', () => {
  const data = randomRows(300, 1).map(([x], i) => (i % 10 ? x : 1e30 * (i % 20 ? 1 : -1)));
  expectLloyd(data, { k: 1, leafSize: 4 });
});

test('a tree that ties make as deep as it is wide still works', () => {
  const data = makeRows(200, 200, (i, j) => Number(i === j));
  expect(expectLloyd(data, { k: 30, leafSize: 1 }).stats.nodes).toBe(399);
});

test('equal rows are merged, also across chunks and threads', () => {
  const uniform = uniformSource(3);
  const data = makeRows(40_000, 3, () => Math.floor(32 * uniform() ** 2));
  const { stats } = expectLloyd(data, { k: 20, maxIterations: 5, threads: 2 });
  expect(stats.points).toBe(new Set(data.map(String)).size);
});

test('the work counted is that of the plain algorithm', () => {
  const data = randomRows(9000, 2);
  const init = randomRows(40, 2, 5);
  const { stats } = kmeans(data, { k: 40, init, algorithm, leafSize: 10, maxIterations: 0 });
  expect(stats.candidates).toBe(referenceWork(data, referenceTree(data, 10), init));
  expect(stats.visits).toBeLessThan(stats.nodes);
});

test('in the plane, an iteration meets fewer candidates than there are rows', () => {
  const data = blobs({ rows: 50_000, cols: 2, clusters: 64, spread: 0.1 });
  const options = { k: 64, init: 'random', algorithm, leafSize: 10, maxIterations: 3 };
  const { stats, iterations } = kmeans(data, options);
  expect(stats.candidates / (iterations + 1)).toBeLessThan(data.rows);
});

test('a tree that cannot fit is refused with its size', () => {
  const data = { data: new Uint8Array(3e7), rows: 3e7, cols: 1 };
  const fit = () => kmeans(data, { k: 2, algorithm, leafSize: 1 });
  expectError(fit, 'OUT_OF_MEMORY', /kd-tree on 30000000 x 1 .* needs .*\d.* larger leafSize/);
});

test.each([0, 1.5, '8'])('leafSize %j is refused', (leafSize) => {
  expectError(() => kmeans([1, 2], { k: 1, algorithm, leafSize }), 'INVALID_OPTION', /leafSize/);
});

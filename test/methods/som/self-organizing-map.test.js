import assert from 'node:assert';
import { describe, expect, test } from 'vitest';
import { gateThreshold } from '../../../bindings/generated/som.ts';
import { loadModel, saveModel, selfOrganizingMap } from '../../../bindings/index.ts';
import { gateAt, somSettings } from '../../../bindings/methods/som/self-organizing-map.ts';
import { distance } from '../../reference/distance.js';
import { sum } from '../../reference/linalg.js';
import { distortionOf, gridNeighbors, ranked, trainGrid } from '../../reference/som.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const SCHEDULES = ['none', 'linear', 'hyperbolic', 'sigmoid'];

// Neurons below, at and above a panel, on rows of odd and even length.
describe.each([
  [[1, 1], 2, 1],
  [[1, 7], 1, 2],
  [[8, 1], 3, 1],
  [[3, 3], 2, 5],
  [[4, 4], 9, 0],
  [[5, 7], 2, 2],
  [[6, 4], 5, 3],
])('a %j grid in %i columns, radius %i', (grid, cols, radius) => {
  const rows = randomRows(40, cols);

  test.each(SCHEDULES)('%s follows the thesis step by step', (schedule) => {
    const options = {
      grid,
      radius,
      schedule,
      maxIterations: 6,
      constraintEpoch: 2.5,
      sigma: 2,
      seed: 3,
    };
    const neurons = selfOrganizingMap(rows, { ...options, maxIterations: 0 }).centroids;
    const updates = trainGrid(rows, neurons, options);
    const map = selfOrganizingMap(rows, options);
    expectClose(map.centroids.flat(), neurons.flat(), 1e-9, 1e-12);
    expect(map.stats.neighborUpdates).toBe(updates);
  });

  test('its measures are those of the definitions', () => {
    const map = selfOrganizingMap(rows, { grid, radius, maxIterations: 3 });
    const { centroids } = map;
    const ranks = rows.map((row) => ranked(centroids, row));
    const around = (j) => gridNeighbors(grid, j, 1).map(([other]) => other);
    const apart = ranks.filter(([a, b]) => b !== undefined && !around(a).includes(b));
    expect([...map.labels]).toEqual(ranks.map(([first]) => first));
    expect(map.topographicError).toBe(apart.length / 40);
    expect(map.deadNeurons).toBe(centroids.length - new Set(map.labels).size);
    expectClose(
      [map.quantizationError, map.distortion],
      [
        sum(rows.map((row, i) => distance(row, centroids[ranks[i][0]]))) / 40,
        distortionOf(rows, centroids, (j) => gridNeighbors(grid, j, Infinity)),
      ],
    );
    expectClose(
      map.positions.map(([row, col]) => map.uMatrix[row][col]),
      centroids.map((w, j) =>
        sum(around(j).map((i) => distance(w, centroids[i]) / around(j).length)),
      ),
    );
  });
});

test('an epoch in several slices is the same epoch', () => {
  const rows = randomRows(120, 300);
  const options = { grid: [7, 7], radius: 2, schedule: 'none', maxIterations: 2, seed: 0 };
  const neurons = selfOrganizingMap(rows, { ...options, maxIterations: 0 }).centroids;
  trainGrid(rows, neurons, options);
  expectClose(selfOrganizingMap(rows, options).centroids.flat(), neurons.flat(), 1e-9, 1e-12);
});

test.each(['linear', 'hyperbolic'])(
  '%s is the plain map, to the bit, until it starts',
  (schedule) => {
    const fit = (options) =>
      selfOrganizingMap(randomRows(60, 3), { maxIterations: 8, sigma: 2, ...options }).centroids;
    expect(fit({ schedule, constraintEpoch: 9 })).toEqual(fit({ schedule: 'none' }));
    expect(fit({ schedule, constraintEpoch: 8 })).not.toEqual(fit({ schedule: 'none' }));
  },
);

test.each([
  ['linear', 4, 1],
  ['hyperbolic', 4, 1.0492],
  ['sigmoid', 2.5, 0.0183],
])(
  'between neighbours at 1 and 4, the %s threshold goes from %f to %f',
  (schedule, ...expected) => {
    const settings = somSettings(
      { schedule, maxIterations: 100, constraintEpoch: 20 },
      { rows: 9, cols: 3 },
    );
    const thresholds = inScope(function* (scope) {
      yield;
      return [20, 100]
        .map((t) => gateAt(settings, t))
        .map(({ gate, progress }) => scope.call(gateThreshold, gate, progress, 1, 4));
    });
    expectClose(thresholds, expected, 0, 5e-5);
  },
);

test.each(SCHEDULES)('%s stays in the box of the rows', (schedule) => {
  const rows = randomRows(50, 3).map(([x, y]) => [1e9 + x, 1e-6 * y, 7]);
  const { centroids } = selfOrganizingMap(rows, { schedule, sigma: 3, maxIterations: 20 });
  for (let j = 0; j < 3; j++) {
    const [data, neurons] = [rows, centroids].map((list) => list.map((row) => row[j]));
    expect(Math.min(...neurons)).toBeGreaterThanOrEqual(Math.min(...data));
    expect(Math.max(...neurons)).toBeLessThanOrEqual(Math.max(...data));
  }
});

test('a wide plain map orders a line, and the constraint trades order for error', () => {
  const line = makeRows(200, 1, (i) => i);
  const chain = selfOrganizingMap(line, { grid: [1, 9], schedule: 'none', sigma: 2, radius: 8 });
  expect(new Set(chain.centroids.slice(1).map(([x], i) => x > chain.centroids[i][0])).size).toBe(1);
  const rows = rowsOf(blobs({ rows: 150, cols: 4, clusters: 3 }));
  const [plain, held] = ['none', 'hyperbolic'].map((schedule) =>
    selfOrganizingMap(rows, { schedule, sigma: 2 }),
  );
  expect(held.quantizationError).toBeLessThan(0.75 * plain.quantizationError);
  expect(held.topographicError).toBeGreaterThan(plain.topographicError);
});

test('the grid comes from grid, k or the number of rows', () => {
  const gridOf = (options, rows = 30) =>
    selfOrganizingMap(randomRows(rows, 1), { maxIterations: 0, ...options }).grid;
  expect(
    [gridOf({ k: 12 }), gridOf({ k: 7 }), gridOf({ grid: 2 }), gridOf(), gridOf({}, 1000)].map(
      Object.values,
    ),
  ).toEqual([
    [3, 4],
    [1, 7],
    [2, 2],
    [10, 10],
    [15, 15],
  ]);
  expectError(() => gridOf({ k: 4, grid: 2 }), 'INVALID_OPTION', /k must be left out/);
  expectError(() => gridOf({ k: 31 }), 'TOO_FEW_ROWS', /31/);
  expectError(() => gridOf({ grid: [3, 0] }), 'INVALID_OPTION', /grid/);
  expectError(() => gridOf({ learningRate: 2 }), 'INVALID_OPTION', /learningRate/);
  expectError(() => gridOf({ weights: [1] }), 'UNKNOWN_OPTION', /weights/);
});

test('a saved map keeps its grid, and a wrong one is refused', () => {
  const map = selfOrganizingMap(randomRows(30, 2), { grid: [2, 3] });
  const { grid, positions, uMatrix } = map;
  expect(loadModel(saveModel(map))).toMatchObject({ grid, positions, uMatrix });
  for (const wrong of [
    null,
    { rows: 3, cols: 3 },
    { rows: -2, cols: -3 },
    { rows: 1.5, cols: 4 },
  ]) {
    const text = JSON.stringify({ ...JSON.parse(saveModel(map)), grid: wrong });
    expectError(() => loadModel(text), 'INVALID_MODEL', /grid/);
  }
});

test('with few distinct rows a map comes as near as rounding lets it', () => {
  const map = selfOrganizingMap(
    makeRows(40, 3, (i) => 0.1 + (i % 2)),
    { k: 4 },
  );
  expect([map.deadNeurons, map.inertia]).toEqual([2, expect.closeTo(0, 25)]);
});

test('the same bits on any threads', () => {
  const data = blobs({ rows: 20_000, cols: 3 });
  const fit = (threads) => ({
    ...selfOrganizingMap(data, { maxIterations: 1, threads }),
    stats: 0,
  });
  assert.deepStrictEqual(fit(3), fit(1));
});

test('the default epochs fall where they would take hours', () => {
  const epochsOf = (rows, cols, options) => somSettings(options, { rows, cols }).epochs;
  expect([epochsOf(60_000, 10), epochsOf(60_000, 784), epochsOf(1e6, 784)]).toEqual([100, 18, 3]);
  expect(epochsOf(60_000, 784, { maxIterations: 100 })).toBe(100);
});

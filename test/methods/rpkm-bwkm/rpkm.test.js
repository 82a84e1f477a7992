import { expect, test } from 'vitest';
import { boundingBox } from '../../../bindings/core/data/columns.ts';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { toRows, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { kmeans, rpkm } from '../../../bindings/index.ts';
import { buildLevels } from '../../../bindings/methods/rpkm-bwkm/grid.ts';
import { nearestCentre, scatterOf, squaredDistance } from '../../reference/distance.js';
import { meanOf, sum } from '../../reference/linalg.js';
import { referenceLloyd } from '../../reference/lloyd.js';
import { binRows } from '../../reference/rpkm-bwkm.js';
import { blobs, makeRows, randomRows, rowsOf, triangle } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

function levelsOf(rows, finest) {
  return inScope(function* (scope) {
    const data = yield* loadDataset(scope, describeDense(rows, 'data'));
    const levels = yield* buildLevels(
      scope,
      data,
      yield* boundingBox(scope, data.matrix),
      finest,
      0,
    );
    return levels.map(({ means, weights }) => ({
      means: toRows(valuesOf(scope, means), data.cols),
      weights: Array.from(weights.view()),
    }));
  });
}

test.each([
  [1, 1, 3],
  [2, 2, 6],
  [33, 3, 6],
  [500, 4, 8],
  [301, 7, 10],
  [64, 40, 2],
  [201, 3, 30],
  [30_001, 2, 3],
])(
  '%i rows of %i columns, %i levels: cells built backwards equal direct binning',
  (count, cols, finest) => {
    for (const Type of [Float32Array, Float64Array]) {
      const rows = rowsOf(blobs({ rows: count, cols, Type }));
      if (cols > 3) for (const row of rows) row[1] = 7;
      const levels = levelsOf(rows, finest);
      expect(levels).toHaveLength(finest);
      levels.forEach(({ means, weights }, i) => {
        const cells = binRows(rows, i + 1);
        expect(weights).toEqual(cells.map((cell) => cell.length));
        expectClose(means.flat(), cells.flatMap(meanOf), 1e-11, 1e-13);
      });
    }
  },
);

test('the error of a grouping of cells is their weighted error plus their scatter (Lemma 2)', () => {
  const rows = randomRows(2000, 2);
  const fit = rpkm(rows, { k: 5, levels: 4, tolerance: 0 });
  const cells = binRows(rows, 4);
  const groups = fit.centroids.map((_, c) =>
    cells.filter((cell) => nearestCentre(meanOf(cell), fit.centroids) === c).flat(),
  );
  expectClose(
    [fit.levels.at(-1).cellInertia + sum(cells.map(scatterOf))],
    [sum(groups.map(scatterOf))],
  );
});

test('each level is weighted Lloyd from the last, and plain Lloyd once the cells are rows', () => {
  const rows = randomRows(300, 2);
  for (const levels of [3, 4, 5, 14]) {
    const before = rpkm(rows, { k: 5, levels: levels - 1, tolerance: 0 }).centroids;
    const cells = binRows(rows, levels);
    const weights = cells.map((cell) => cell.length);
    const expected = referenceLloyd(cells.map(meanOf), before, { weights });
    expectClose(
      rpkm(rows, { k: 5, levels, tolerance: 0 }).centroids.flat(),
      expected.centroids.flat(),
      1e-10,
    );
  }
  expect(binRows(rows, 14)).toHaveLength(300);
});

test('the error of the cells never rises inside a level', () => {
  const rows = randomRows(3000, 3);
  const errors = [0, 1, 2, 3, 4, 5].map(
    (maxIterations) =>
      rpkm(rows, { k: 70, levels: 3, init: 'random', maxIterations }).levels[0].cellInertia,
  );
  expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  expect(errors[5]).toBeLessThan(errors[0]);
});

test.each([10_000, 200_000])('%i rows of three Gaussians take under 50,000 distances', (rows) => {
  const data = triangle(rows);
  const exact = kmeans(data, { k: 3, tolerance: 0 }).inertia;
  expect(rpkm(data, { k: 3, levels: 4 }).inertia / exact).toBeLessThan(1.005);
  const { distances } = rpkm(data, { k: 3, algorithm: 'lloyd', tolerance: 0 }).stats;
  expect(distances).toBeGreaterThan(3000);
  expect(distances).toBeLessThan(50_000);
});

test('levels with at most k cells are skipped, and the grid deepens until one has more', () => {
  const rows = randomRows(500, 2);
  const levelsRun = (data, options) => rpkm(data, options).levels.map(({ level }) => level);
  expect(levelsRun(rows, { k: 9, levels: 3 })).toEqual([2, 3]);
  expect(levelsRun(rows, { k: 20, levels: 1 })).toEqual([3]);
  expect(levelsRun(rows, { k: 3, levelTolerance: 100 })).toEqual([1, 2]);
  const stretched = rpkm([...rows, [1e15, 1e15]], { k: 5, robust: false });
  expect(stretched.levels[0].cells).toBe(501);
  expect(stretched.sizes).not.toContain(0);
  expectError(() => rpkm(rows, { k: 2, levels: 31 }), 'INVALID_OPTION', /1 to 30/);
});

test('weights act as repeats, and rows without weight are only labelled', () => {
  const rows = [[-9, -9], [9, 9], ...randomRows(400, 2), ...makeRows(5, 2, (i) => 8 - i / 2)];
  const weights = rows.map((_, i) => (i > 401 ? 0 : 1 + (i % 3)));
  const weighted = rpkm(rows, { k: 4, weights });
  const repeated = rpkm(
    rows.flatMap((row, i) => Array(weights[i]).fill(row)),
    { k: 4 },
  );
  expectClose(weighted.centroids.flat(), repeated.centroids.flat());
  const costs = rows.map(
    (row, i) => weights[i] * squaredDistance(row, weighted.centroids[weighted.labels[i]]),
  );
  expectClose([weighted.inertia], [sum(costs)]);
});

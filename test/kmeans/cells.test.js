import { expect, test } from 'vitest';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { copyDense, loadMatrix, toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { drawByImportance } from '../../bindings/kmeans/importance.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { indexRange } from '../../bindings/core/data/rows.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { assignWithin } from '../../bindings/kmeans/cells/nearby.ts';
import { Reservoir, chooseProjection } from '../../bindings/kmeans/cells/projection.ts';
import { tryHalves } from '../../bindings/kmeans/cells/relocate.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { distance, nearestCentre } from '../reference/distance.js';
import { scatterOf } from '../conformance/awkward-data.js';
import { embeddings, randomRows, rowsOf } from '../support/generate.js';
import { expectClose, inScope } from '../support/run.js';

test.each([1, 3, 7, 8, 9, 17])(
  'each row gets the nearest centre of its list, in %i columns',
  (cols) => {
    const rows = randomRows(700, cols).map((row) => row.map((x) => Math.round(4 * x)));
    const centres = rows.slice(0, 40);
    const lists = [1, 7, 8, 9, 33, 4].map((length, i) =>
      Array.from(new Random(i).distinct(length, 40).sort()),
    );
    // Runs of one row, of a part of a tile, and of several batches.
    const homes = Int32Array.from(rows, (_, i) =>
      i < 4 ? Math.min(i, 1) : i % 2 ? 4 : 2 + ((i >> 1) % 2),
    );
    const starts = Int32Array.from([[], ...lists], (_, i) => lists.slice(0, i).flat().length);
    const expected = rows.map(
      (row, i) =>
        lists[homes[i]][
          nearestCentre(
            row,
            lists[homes[i]].map((c) => centres[c]),
          )
        ],
    );
    for (const stores of [true, false]) {
      const labels = inScope(function* (scope) {
        const problem = new DenseProblem(
          scope,
          yield* loadDataset(scope, describeDense(rows, 'data')),
          40,
        );
        if (stores) yield* problem.storeRows();
        valuesOf(scope, problem.means.centres).set(centres.flat());
        yield* assignWithin(problem, { starts, members: Int32Array.from(lists.flat()) }, homes);
        return problem.labels.load();
      });
      expect(Array.from(labels)).toEqual(expected);
    }
  },
);

function project(data, queries = data) {
  return inScope(function* (scope) {
    const { matrix, cols, summary } = yield* loadDataset(scope, describeDense(data, 'data'));
    const reservoir = new Reservoir(cols, new Random(0));
    yield* reservoir.offer(scope, matrix);
    const plan = { rows: 1e5, k: 300, comparisons: 1000, effort: 1, bytes: Infinity };
    const projection = yield* chooseProjection(scope, cols, {
      ...plan,
      largest: 99 * summary.largest,
      reservoir,
    });
    if (!projection) return undefined;
    const prefixes = yield* projection.apply(copyDense(scope, describeDense(queries, 'queries')));
    return toRows(loadMatrix(scope, prefixes), projection.length);
  });
}

test.each([3, 32, 33])(
  'the prefixes of %i rows keep their distances, also from one in a new direction',
  (count) => {
    const data = embeddings({ rows: 1000, cols: 163, noise: 0.001 });
    const queries = rowsOf(data, count);
    queries[1][7] += 200;
    const prefixes = project(data, queries);
    expect(prefixes[0]).toHaveLength(32);
    const ratios = queries
      .slice(1)
      .map((row, i) => distance(prefixes[0], prefixes[i + 1]) / distance(queries[0], row));
    const [far, ...near] = ratios;
    expectClose(
      near,
      near.map(() => near[0]),
      0.01,
    );
    // It loses only what the directions leave of an ordinary row.
    expectClose([far], [near[0]], 0.05);
  },
);

test('rows without leading directions, or in clumps too tight for int16, are not projected', () => {
  expect(project(randomRows(1000, 400))).toBeUndefined();
  const [far] = randomRows(1, 200, 5);
  const clumps = rowsOf(embeddings({ rows: 1000, cols: 200 })).map((row, i) =>
    row.map((x, j) => x + 1e5 * Math.sin(i % 89) * far[j]),
  );
  expect(project(clumps)).toBeUndefined();
});

test('an importance sample has every far row, and estimates sums', () => {
  const rows = indexRange(0, 20_000);
  const weights = Float64Array.from(rows, (row) => row % 4);
  const far = [
    [5, 1e30],
    [77, 1e12],
    [12_345, 1e6],
  ];
  const squares = Float64Array.from(rows, (row) => new Map(far).get(row) ?? 1 + (row % 7));
  const sample = drawByImportance(rows, { weights, squares }, 2000, new Random(1));
  expect(Array.from(sample.picks)).toEqual(expect.arrayContaining(far.map(([row]) => row)));
  expectClose([sample.picks.length], [2000], 0.01);
  expect(sample.picks.some((row) => weights[row] === 0)).toBe(false);
  expectClose([sample.weights.reduce((a, b) => a + b)], [30_000], 0.03);
});

test.each([1, 2, 3, 8, 9])("a cluster's gain is what its halves save, in %i columns", (cols) => {
  // Cluster 0 is two far blobs, 1 is one blob, 2 is equal rows, and 3 is empty.
  const labels = Int32Array.from({ length: 90 }, (_, i) => i % 3);
  const rows = randomRows(90, cols).map((row, i) =>
    row.map((x) => [x + 50 * (i % 2), x, 7][labels[i]]),
  );
  const { sides, gains, masses } = inScope(function* (scope) {
    const problem = new DenseProblem(
      scope,
      yield* loadDataset(scope, describeDense(rows, 'data')),
      4,
    );
    yield* problem.means.moveToLabels(labels);
    const found = yield* tryHalves(problem, 0.4);
    return { ...found, sides: found.sides.load() };
  });
  const saving = (c) => {
    const own = (list) => list.filter((_, i) => labels[i] === c);
    return scatterOf(own(rows), own(labels)) - scatterOf(own(rows), own(sides));
  };
  expectClose(gains, [saving(0), saving(1), 0, 0], 1e-9);
  expect(gains[0]).toBeGreaterThan(17_000 * cols);
  expect([...masses]).toEqual([30, 30, 30, 0]);
});

import { describe, expect, test } from 'vitest';
import { loadSparseDataset } from '../../bindings/core/data/sparse-dataset.ts';
import { describeSparse } from '../../bindings/core/data/sparse-input.ts';
import { readSparse } from '../../bindings/core/data/sparse.ts';
import { SparseProblem } from '../../bindings/kmeans/sparse/problem.ts';
import { scan } from '../../bindings/kmeans/sparse/scan.ts';
import { nearestCentre, squaredDistance } from '../reference/distance.js';
import { dot } from '../reference/linalg.js';
import { meansOf } from '../reference/lloyd.js';
import { unit } from '../reference/spherical.js';
import { makeRows, normalSource, uniformSource } from '../support/generate.js';
import { expectClose, inScope } from '../support/run.js';
import { toCsr, toDense, zipfDocuments } from '../support/sparse.js';

function* open(scope, rows, k, cosine) {
  const data = yield* loadSparseDataset(scope, describeSparse(toCsr(rows), 'data'));
  return yield* SparseProblem.open(scope, data, k, { cosine, largest: data.summary.largest });
}

describe.each([false, true])('the inverted index, cosine: %s', (cosine) => {
  const nearest = (row, centres) => {
    const cosines = centres.map((centre) => dot(row, centre));
    return cosine ? cosines.indexOf(Math.max(...cosines)) : nearestCentre(row, centres);
  };

  test.each([1, 3, 4, 5, 12, 13, 20, 21, 31, 32, 33, 70])(
    'is exact for %i centres that float32 cannot tell apart',
    (k) => {
      const [normal, uniform] = [normalSource(k), uniformSource(k)];
      // Rows have 125 to 132 entries, about one batch of terms. Late columns are in few centres.
      const shared = makeRows(1, 160, normal)[0];
      const centres = makeRows(k, 160, (_, j) =>
        j < 60 || uniform() < 0.08 ? (j < 60) * shared[j] + 1e-7 * normal() : 0,
      );
      const others = makeRows(24, 160, (i, j) => (j < 125 + (i % 8) ? normal() : 0));
      const rows = [...centres, ...others].map((row) => (cosine ? unit(row) : row));
      const expected = rows.slice(k).map((row) => nearest(row, rows.slice(0, k)));
      for (const allDense of [false, true]) {
        const labels = inScope(function* (scope) {
          const problem = yield* open(scope, rows, k, cosine);
          yield* problem.placeCentres(problem.data.matrix, Int32Array.from(centres.keys()));
          yield* scan(problem, { name: 'scan', allDense }).assign(true);
          return problem.clusters.readLabels();
        });
        expect(Array.from(labels.slice(k))).toEqual(expected);
      }
    },
  );

  test('pruning compares with the cost that won, not with that of the centre before', () => {
    const degrees = [0, 5, 50, 70, 10, 30, -20];
    const rows = degrees.map((angle) =>
      [Math.cos, Math.sin].map((f) => f((angle * Math.PI) / 180)),
    );
    // The row at 0 goes to the centre at 10. At 30, that is nearer than the 50 that it left, but
    // farther than the centre that stands still at -20.
    const stages = [
      [5, 70, -20],
      [50, 10, -20],
      [50, 30, -20],
    ];
    const labels = inScope(function* (scope) {
      const problem = yield* open(scope, rows, 3, cosine);
      const strategy = scan(problem, { name: 'icp', prunes: true });
      const found = [];
      for (const [i, stage] of stages.entries()) {
        yield* problem.placeCentres(
          problem.data.matrix,
          Int32Array.from(stage, (angle) => degrees.indexOf(angle)),
        );
        problem.shifts.view().set(stage.map((angle, c) => angle !== stages[i - 1]?.[c]));
        yield* strategy.assign(i === 0);
        found.push(problem.clusters.readLabels()[0]);
      }
      return found;
    });
    expect(labels).toEqual([0, 1, 2]);
  });
});

test.each([
  ['running sums', 3, 1],
  ['running sums that are renewed', 3, 2e9],
  ['fresh sums', 30, 1],
])('%s give the means and their movement, and rows that leave leave no entry', (_, k, spread) => {
  const rows = toDense(zipfDocuments({ rows: 90, cols: 300, terms: 8, signed: true })).map((row) =>
    row.map((value) => value / 3),
  );
  rows[0][0] = 4 * spread;
  const [uniform, weights] = [uniformSource(k), rows.map(() => 1)];
  inScope(function* (scope) {
    const problem = yield* open(scope, rows, k, false);
    let centres = rows.slice(0, k);
    yield* problem.placeCentres(problem.data.matrix, Int32Array.from(centres.keys()));
    for (let round = 0; round < 20; round++) {
      const labels = rows.map((_, i) => (i < k ? i : Math.floor(k * uniform())));
      problem.labels.view().set(labels);
      yield* problem.follow(round === 0);
      yield* problem.update();
      const means = meansOf(rows, weights, centres, labels);
      const found = readSparse(scope, problem.centres, problem.data);
      expect(found.indices).toEqual(toCsr(means).indices);
      expectClose(found.data, toCsr(means).data, 1e-12, 1e-15);
      const shifts = toDense(found).map((mean, c) => squaredDistance(mean, centres[c]));
      expectClose(problem.shifts.view(), shifts, 1e-9);
      centres = toDense(found);
    }
  });
});

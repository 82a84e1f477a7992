import { describe, expect, test } from 'vitest';
import { readRows } from '../../../bindings/core/data/rows.ts';
import { concatenate } from '../../../bindings/core/data/concatenate.ts';
import { Assigner } from '../../../bindings/methods/incremental/assigner.ts';
import { planIncremental } from '../../../bindings/methods/incremental/frame.ts';
import { makePoints } from '../../../bindings/methods/incremental/points.ts';
import { loadModel, saveModel } from '../../../bindings/index.ts';
import { drive } from '../../../bindings/core/runtime/driver.ts';
import { NORMS, assign, distance } from '../../reference/incremental.js';
import { makeRows, randomRows } from '../../support/generate.js';
import { storeRows } from '../../support/matrices.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

/** The plainest method: the next centre is the row farthest from its own. */
function farthestFirst(rows, k, norm, options = {}) {
  // eslint-disable-next-line require-yield
  function* start({ scope, data }) {
    return {
      *grow(stage) {
        yield;
        const { farthestRow } = stage.clusters.reduce((a, b) => (b.largest > a.largest ? b : a));
        const centres = concatenate(Float64Array, [
          stage.centres,
          readRows(scope, data.matrix, [farthestRow]),
        ]);
        return { centres, iterations: 0, converged: true };
      },
    };
  }
  return drive(planIncremental(rows, { k, ...options }, { algorithm: 'farthest', norm, start }));
}

describe.each(NORMS)('in %s', (norm) => {
  test.each([
    [1, 1, 1],
    [7, 2, 3],
    [8, 3, 2],
    [9, 5, 4],
    [9001, 4, 9],
  ])('a pass over %i x %i with %i centres is the plain one, capped or not', (count, cols, k) => {
    // Whole numbers tie often, with each other and with the caps.
    const rounded = (rows) => rows.map((row) => row.map((value) => Math.round(2 * value)));
    const [rows, centres] = [rounded(randomRows(count, cols)), rounded(randomRows(k, cols, 2))];
    const weights = rows.map((_, i) => (i + 1) % 4);
    const limits = Array.from({ length: count + 8 }, (_, i) => i % 7);
    for (const caps of [undefined, limits]) {
      const expected = assign(norm, rows, centres, { weights, caps });
      inScope(function* (scope) {
        const selection = { weights: scope.arrayOf(Float64Array, weights) };
        const points = yield* makePoints(scope, storeRows(scope, rows, cols > 2), norm, selection);
        const assigner = new Assigner(scope, points, caps && scope.arrayOf(Float64Array, caps));
        const totals = yield* assigner.accumulate(Float64Array.from(centres.flat()));
        expect(Array.from(assigner.readLabels())).toEqual(expected.labels);
        expectClose(assigner.distances.part(0, count).load(), expected.distances, 0);
        expect(totals.objective).toBe(expected.objective);
        expectClose(totals.masses, expected.masses, 0);
        expectClose(totals.pulls, expected.pulls.flat(), 0);

        const picks = assigner.listMembers(0);
        const members = yield* makePoints(scope, storeRows(scope, rows), norm, { picks });
        const kept = rows.filter((_, i) => expected.labels[i] === 0 && weights[i] > 0);
        expect(members.rows).toBe(kept.length);
        if (kept.length === 0) return;
        const cost = yield* new Assigner(scope, members).assign(Float64Array.from(centres[0]));
        expect(cost).toBe(assign(norm, kept, [centres[0]]).objective);
      });
    }
  });

  test('each step of the path is a model in the norm, with its indices', () => {
    const rows = randomRows(61, 3);
    const apart = (a, b) => distance(norm, a, b) ** (norm === 'l2' ? 0.5 : 1);
    const fit = farthestFirst(rows, 4, norm);
    expect(fit.path.map(({ k }) => k)).toEqual([1, 2, 3, 4]);
    expect(fit.path[0].daviesBouldin).toBeNaN();
    expect(fit.labels).toEqual(fit.path[3].predict(rows));
    for (const step of fit.path.slice(1)) {
      const { centroids } = step;
      const { labels, objective, masses } = assign(norm, rows, centroids);
      const opened = loadModel(saveModel(step));
      expect([opened.norm, opened.sizes]).toEqual([norm, masses]);
      expect(Array.from(opened.predict(rows))).toEqual(labels);
      const all = rows.flatMap((row) => centroids.map((centre) => apart(row, centre)));
      expectClose(opened.transform(rows).data, all);

      const own = rows.map((row, i) => apart(row, centroids[labels[i]]));
      const radii = masses.map((m, c) => own.reduce((s, r, i) => s + (labels[i] === c) * r, 0) / m);
      const pairs = (c, value) =>
        centroids.flatMap((other, o) => (o === c ? [] : value(apart(centroids[c], other), o)));
      const worst = radii.map((r, c) => Math.max(...pairs(c, (gap, o) => (r + radii[o]) / gap)));
      const least = Math.min(...radii.flatMap((_, c) => pairs(c, (gap) => gap)));
      expectClose(
        [step.inertia, step.daviesBouldin, step.centreDunn],
        [objective, worst.reduce((a, b) => a + b) / step.k, least / Math.max(...own)],
      );
    }
  });

  test('the path ends with the distinct rows, and further clusters are empty', () => {
    const rows = makeRows(30, 2, (i, j) => 0.1 * (i % 3) + j);
    const fit = farthestFirst([...rows, [9, 9]], 5, norm, { weights: [...rows.map(() => 1), 0] });
    expect([fit.path.length, fit.inertia, fit.sizes]).toEqual([3, 0, [10, 10, 11, 0, 0]]);
    expect(fit.predict([])).toHaveLength(0);
  });
});

test('only a Euclidean model takes sparse rows', () => {
  const sparse = { data: [5], indices: [0], indptr: [0, 1], rows: 1, cols: 1 };
  expect(farthestFirst([0, 5], 2, 'l2').predict(sparse)[0]).toBe(1);
  expectError(() => farthestFirst([0, 5], 2, 'l1').predict(sparse), 'UNSUPPORTED_INPUT', /'l1'/);
});

test('a path too large to keep is refused', () => {
  expectError(() => farthestFirst(new Float32Array(9000), 9000, 'l2'), 'OUT_OF_MEMORY', /kmeans/);
});

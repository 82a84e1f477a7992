import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { bwkm, kmeans } from '../../../bindings/index.ts';
import { SEEDERS } from '../../../bindings/kmeans/seeding/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { drawDistinct } from '../../../bindings/methods/rpkm-bwkm/boundary.ts';
import { cutBoxes } from '../../../bindings/methods/rpkm-bwkm/boxes.ts';
import { firstBlocks, harmlessShift, runRound } from '../../../bindings/methods/rpkm-bwkm/bwkm.ts';
import { nearestCentre, squaredDistance } from '../../reference/distance.js';
import { meanOf, sum } from '../../reference/linalg.js';
import { boxOf, misassignmentOf } from '../../reference/rpkm-bwkm.js';
import { blobs, randomRows, rowsOf, triangle } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';

/** The indices of each block's rows. */
function membersOf(scope, { state, count }) {
  const { order, nodeBytes } = state.fields.tree.fields;
  return Array.from({ length: count }, (_, i) => {
    const [begin, end] = scope.blockAt(Int32Array, state.fields.nodes + i * nodeBytes, 2).view();
    return Array.from(scope.blockAt(Int32Array, order + 4 * begin, end - begin).view());
  });
}

test.each([
  [1, 2, Float64Array],
  [2, 3, Float32Array],
  [3, 1, Float32Array],
  [3, 5, Float64Array],
  [9, 4, Float32Array],
])('%i columns, k = %i: every round keeps Theorems 2 and 3, on tight blocks', (cols, k, Type) => {
  const rows = rowsOf(blobs({ rows: 900, cols, Type }));
  inScope(function* (scope) {
    const data = yield* loadDataset(scope, describeDense(rows, 'data'));
    const random = new Random(1);
    const [blocks] = yield* firstBlocks(scope, data, { k, samples: 5 }, random);
    const plan = { k, random, start: SEEDERS['k-means++'], maxIterations: 300, leastShift: 0 };
    for (let i = 0; i < 8; i++) {
      const { fit, round, misassignments } = yield* runRound(scope, blocks, plan);
      const centres = rowsOf({ data: fit.centres, rows: k, cols });
      const members = membersOf(scope, blocks);
      expect(members.flat().sort((a, b) => a - b)).toEqual([...rows.keys()]);
      const parts = members.map((list) => list.map((row) => rows[row]));
      const expected = parts.map((part) => {
        const { low, high } = boxOf(part);
        return misassignmentOf(meanOf(part), Math.sqrt(squaredDistance(low, high)), centres);
      });
      expectClose(misassignments, expected, 0, 1e-12);
      const isMixed = (part) =>
        part.some((row) => nearestCentre(row, centres) !== nearestCentre(meanOf(part), centres));
      expect(parts.filter((part, b) => misassignments[b] === 0 && isMixed(part))).toEqual([]);
      const inertia = sum(
        rows.map((row) => squaredDistance(row, centres[nearestCentre(row, centres)])),
      );
      expect(Math.abs(inertia - round.cellInertia)).toBeLessThanOrEqual(round.errorBound + 1e-9);

      const chosen = drawDistinct(misassignments, round.boundary, random);
      yield* blocks.cut(chosen);
      plan.start = fit.centres;
      const after = membersOf(scope, blocks);
      members.forEach((list, b) => {
        const { low, high } = boxOf(parts[b]);
        const sides = high.map((value, j) => value - low[j]);
        const axis = sides.indexOf(Math.max(...sides));
        const isCut = misassignments[b] > 0 && chosen.includes(b);
        const stays = (row) => !isCut || rows[row][axis] <= (low[axis] + high[axis]) / 2;
        expect(after[b].sort()).toEqual(list.filter(stays).sort());
      });
    }
  });
});

test('a certified result is a fixed point of Lloyd on all rows, with or without weights', () => {
  const cases = fc.record({
    seed: fc.nat(),
    cols: fc.integer({ min: 1, max: 4 }),
    k: fc.integer({ min: 1, max: 9 }),
    weighted: fc.boolean(),
  });
  const property = fc.property(cases, ({ seed, cols, k, weighted }) => {
    const data = blobs({ rows: 700, cols, seed });
    const weights = weighted ? Array.from({ length: 700 }, (_, i) => (i % 4) / 3) : undefined;
    const fit = bwkm(data, { k, seed, weights });
    expect(fit.certified).toBe(true);
    const next = kmeans(data, { k, init: fit.centroids, weights, maxIterations: 1 });
    expect(next.labels).toEqual(fit.labels);
    expectClose(next.centroids.flat(), fit.centroids.flat(), 1e-12, 1e-14);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('three Gaussians of 200,000 rows end in few blocks, with few distances', () => {
  const data = triangle(200_000);
  const fit = bwkm(data, { k: 3, algorithm: 'lloyd' });
  const exact = kmeans(data, { k: 3, algorithm: 'lloyd', tolerance: 0 });
  expect(fit.certified).toBe(true);
  expect(fit.rounds.at(-1).blocks).toBeLessThan(0.02 * data.rows);
  expect(fit.stats.distances).toBeLessThan(0.1 * exact.stats.distances);
  expectClose([fit.inertia], [exact.inertia], 1e-6);
});

test('each stopping rule ends the rounds early, without a certificate', () => {
  const data = triangle(5000);
  const { rounds } = bwkm(data, { k: 3 });
  for (const [rule, count, converged] of [
    [{ maxRounds: 3 }, 3, false],
    [{ maxDistances: rounds[3].distances }, 4, false],
    [{ boundTolerance: rounds[1].errorBound * 1.0001 }, 2, true],
    [{ inertiaTolerance: 1e7 }, 2, true],
  ]) {
    const fit = bwkm(data, { k: 3, ...rule });
    expect([fit.rounds.length, fit.converged, fit.certified]).toEqual([count, converged, false]);
  }
  expect(bwkm(data, { k: 3, maxIterations: 0 }).certified).toBe(false);
  const shift = harmlessShift(1e4, 1000, 1);
  expectClose([1000 * (shift ** 2 + 2 * shift)], [1e4]);
});

test('draws follow the masses, with replacement', () => {
  const random = new Random(2);
  const hits = [0, 0, 0, 0];
  for (let i = 0; i < 10_000; i++)
    for (const j of drawDistinct(Float64Array.of(1, 0, 3, 0), 2, random)) hits[j]++;
  expectClose(hits, [10_000 * (1 - 0.75 ** 2), 0, 10_000 * (1 - 0.25 ** 2), 0], 0.04);
});

test('neighbouring numbers, a far outlier and a small first partition still give k clusters', () => {
  expect(bwkm([1 + 2 ** -52, 1 + 2 ** -51], { k: 2 }).inertia).toBe(0);
  const rows = randomRows(300, 2);
  expect(bwkm([...rows, [1e30, 0]], { k: 6 }).sizes).not.toContain(0);
  expect(bwkm(rows, { k: 20, initialBlocks: 1 }).sizes).not.toContain(0);
});

test.each([1, 3, 4, 5, 203])('%i rows are each routed to the box that holds them', (count) => {
  for (const Type of [Float32Array, Float64Array]) {
    const rows = rowsOf(blobs({ rows: count, cols: 3, Type }));
    inScope(function* (scope) {
      const data = yield* loadDataset(scope, describeDense(rows, 'data'));
      const plan = { k: 2, initialBlocks: 20, sampleSize: 30, samples: 2 };
      const boxes = yield* cutBoxes(scope, data, plan, new Random(1));
      expect(boxes.leaves).toHaveLength(count > 1 ? 20 : 1);
      const found = scope.array(Int32Array, count);
      yield* boxes.route(found);
      const holds =
        (row) =>
        ({ low, high }) =>
          row.every((v, j) => low[j] <= v && v <= high[j]);
      expect([...found.view()]).toEqual(rows.map((row) => boxes.leaves.findIndex(holds(row))));
    });
  }
});

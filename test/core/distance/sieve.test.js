import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { copyDense, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { makeGroupBounds, siftingNearest } from '../../../bindings/core/distance/group-bounds.ts';
import { screenPair } from '../../../bindings/core/distance/nearest.ts';
import { screenRows } from '../../../bindings/core/distance/screen.ts';
import { hasRelaxedSimd } from '../../../bindings/core/runtime/compile.ts';
import { numberGroups } from '../../../bindings/generated/core.ts';
import { kmeans, nearestNeighbors } from '../../../bindings/index.ts';
import { loadProblem } from '../../../bindings/kmeans/problem.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { runLloyd } from '../../../bindings/kmeans/lloyd.ts';
import { seedPlusPlus } from '../../../bindings/kmeans/seeding/plus-plus.ts';
import { lloyd } from '../../../bindings/kmeans/strategies/lloyd.ts';
import { tileBounds } from '../../../bindings/kmeans/strategies/tile-bounds.ts';
import { denseSteps } from '../../../bindings/kmeans/strategy.ts';
import { squaredDistance } from '../../reference/distance.js';
import { blobs, uniformSource } from '../../support/generate.js';
import { inScope } from '../../support/run.js';
import { WIDE_KINDS, allowRelaxedSimd, forceSieve, wideRows } from '../../support/spectra.js';

allowRelaxedSimd();

/** One search. The directions come from `sample`, and the bounds have room for `groups` groups. */
function search(data, centres, sample, plan, groups) {
  return inScope(function* (scope) {
    const [matrix, others, unlike] = [data, centres, sample].map((x) =>
      copyDense(scope, describeDense(x, 'x')),
    );
    const [rows, panels] = yield* screenPair(scope, [matrix, 'data'], [others, 'centres']);
    const { screen } = rows.fields;
    const sieve = yield* forceSieve(scope, rows, {
      ...plan,
      from: screenRows(scope, screen, unlike),
    });
    const labels = scope.array(Int32Array, data.length);
    const lasting = {
      drift: scope.zeroed(Float32Array, centres.length),
      bytes: 4 * data.length * groups,
    };
    const bounds = makeGroupBounds(scope, { rows, centres: panels, labels, lasting });
    scope.call(numberGroups, bounds);
    yield* siftingNearest(scope, sieve, bounds)();
    const { groups: count, groupPanels, blockRows } = bounds.fields;
    const load = (address, length) => scope.blockAt(Float32Array, address, length).load();
    const upper = load(bounds.fields.upper, data.length);
    const lower = load(bounds.fields.lower, count * blockRows * Math.ceil(data.length / blockRows));
    const place = (row, group) =>
      (row - (row % blockRows)) * count + group * blockRows + (row % blockRows);
    return {
      labels: labels.load(),
      upper: (row) => upper[row] / screen.fields.scale,
      lower: (row, centre) =>
        lower[place(row, Math.floor(centre / 8 / groupPanels))] / screen.fields.scale,
    };
  });
}

/** Seeds by k-means++ and runs Lloyd's loop, through a forced sieve if there is a `plan`. */
function fit(data, k, weights, plan) {
  return inScope(function* (scope) {
    const problem = yield* loadProblem(scope, describeDense(data, 'data'), { k, weights });
    if (plan) problem.sieve = yield* forceSieve(scope, problem.rows, plan);
    const strategy = yield* (plan ? tileBounds : lloyd)(problem, { maxIterations: 10 });
    const seeds = yield* seedPlusPlus(problem, new Random(k), () => {});
    valuesOf(scope, problem.means.centres).set(Array.from(seeds, (row) => data[row]).flat());
    const outcome = yield* runLloyd(denseSteps(problem, strategy), {
      maxIterations: 10,
      leastShift: 0,
    });
    return {
      ...outcome,
      seeds: seeds.join(),
      labels: problem.labels.load().join(),
      centres: problem.readCentres().join(),
    };
  });
}

const shapes = fc.record({
  kind: fc.constantFrom(...WIDE_KINDS),
  rows: fc.oneof(fc.integer({ min: 1, max: 70 }), fc.constantFrom(127, 128, 129, 300)),
  cols: fc.oneof(fc.integer({ min: 8, max: 70 }), fc.constantFrom(200, 333)),
  k: fc.oneof(fc.integer({ min: 1, max: 41 }), fc.constantFrom(7, 8, 9)),
  seed: fc.nat(1e6),
});

test('these tests have relaxed SIMD', () => expect(hasRelaxedSimd()).toBe(true));

describe.each([
  { directions: 8, bytes: false },
  { directions: 40, bytes: false },
  { directions: 16, bytes: true },
  { directions: 0, bytes: true },
])('a sieve of $directions directions (bytes: $bytes)', (plan) => {
  test('finds the nearest centre, and its bounds hold, whatever its sample was like', () => {
    const property = fc.property(
      shapes,
      fc.boolean(),
      fc.constantFrom(1, 2, 99),
      ({ kind, rows, cols, k, seed }, isAlike, groups) => {
        const all = wideRows(kind, rows + k, cols, seed);
        const data = all.slice(0, rows);
        const centres = [...all.slice(rows), ...data.slice(0, seed % 3)];
        const sample = isAlike ? data : data.map((row) => row.toReversed());
        const { labels, upper, lower } = search(data, centres, sample, plan, groups);
        const broken = data.findIndex((row, i) => {
          const distances = centres.map((centre) => Math.sqrt(squaredDistance(row, centre)));
          const own = distances[labels[i]];
          const holds = (distance, c) =>
            c === labels[i] || (distance >= lower(i, c) && distance >= own * (1 - 1e-13));
          return !(own <= upper(i) && distances.every(holds));
        });
        expect(broken).toBe(-1);
      },
    );
    fc.assert(property, { numRuns: 150 });
  });

  test('gives the seeds, labels and centres of the plain tile, with weights or without', () => {
    const property = fc.property(
      shapes,
      fc.boolean(),
      ({ kind, rows, cols, k, seed }, weighted) => {
        const data = wideRows(kind, rows + k, cols, seed);
        const uniform = uniformSource(seed);
        const weights = weighted
          ? data.map((_, i) => (i % 9 === 1 ? 0 : 10 ** (3 * uniform())))
          : undefined;
        expect(fit(data, k, weights, plan)).toEqual(fit(data, k, weights));
      },
    );
    fc.assert(property, { numRuns: 80 });
  });
});

test('a fit through the sieve survives centres that move farther than float32 can say', () => {
  const data = wideRows('steep', 2100, 48, 3);
  data[5][0] = 1e140;
  data[900][7] = -1e120;
  const labelsOf = (plan) =>
    inScope(function* (scope) {
      const problem = yield* loadProblem(scope, describeDense(data, 'data'), { k: 33 });
      problem.foldScreen();
      if (plan) problem.sieve = yield* forceSieve(scope, problem.rows, plan);
      const strategy = yield* (plan ? tileBounds : lloyd)(problem, { maxIterations: 10 });
      // Ordinary centres, then each far away in turn, and back.
      const home = Float64Array.from(data.slice(10, 43).flat());
      valuesOf(scope, problem.means.centres).set(home);
      yield* strategy.assign(true);
      const seen = [];
      for (let c = 0; c < 66; c++) {
        problem.means.jumpTo(c % 2 ? home : home.with(24 * c, 1e130));
        yield* strategy.assign(false);
        seen.push(problem.labels.load().join());
      }
      return seen;
    });
  expect(labelsOf({ directions: 40, bytes: false })).toEqual(labelsOf());
});

describe('with bytes, by the choice of the library', () => {
  const answer = ({ labels, centroids, inertia }) => [labels.join(), centroids.join(), inertia];

  test.each([1, 1e-3])('a fit gives the bits of hamerly, at a spread of %d', (spread) => {
    const data = blobs({ rows: 5000, cols: 50, clusters: 6, spread });
    const options = { k: 140, maxIterations: 10, tolerance: 0, init: 'random', restarts: 2 };
    const result = kmeans(data, options);
    expect(result.stats.coarseColumns).toBe(50);
    expect(answer(result)).toEqual(answer(kmeans(data, { ...options, algorithm: 'hamerly' })));
  });

  test('neighbours are those that a few queries at a time get', () => {
    const data = blobs({ rows: 4200, cols: 64, clusters: 30 });
    const queries = { data: data.data.subarray(0, 200 * 64), rows: 200, cols: 64 };
    const all = nearestNeighbors(data, { k: 4, queries: data });
    expect(all.indices.slice(0, 800)).toEqual(nearestNeighbors(data, { k: 4, queries }).indices);
  });
});

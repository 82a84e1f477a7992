import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSparse } from '../../../bindings/core/data/sparse.ts';
import { sphericalKmeans } from '../../../bindings/index.ts';
import { modelCosts, openModel } from '../../../bindings/methods/spherical/es/estimate.ts';
import { RegionFilter } from '../../../bindings/methods/spherical/es/regions.ts';
import { rankTerms } from '../../../bindings/methods/spherical/es/terms.ts';
import {
  filterCost,
  meanExcess,
  modelCost,
  termOrder,
  upperBound,
} from '../../reference/es-icp.js';
import { dot } from '../../reference/linalg.js';
import { unit } from '../../reference/spherical.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { pickRows, toCsr, toDense, zipfDocuments } from '../../support/sparse.js';
import { updatedCosineProblem } from '../../support/spherical.js';

const FILTERS = ['es', 'es-icp'];
const outcome = ({ labels, centroids, inertia }) => [labels, centroids, inertia];
const firstRows = (data, k) => pickRows(data, Array(k).keys());
const mostFrequent = (rows, count) => new Set(termOrder(rows).slice(0, count));

/** Runs `work` on a problem after its first update, and on the same as plain arrays. */
function afterUpdate(data, k, work) {
  return inScope(function* (scope) {
    const problem = yield* updatedCosineProblem(scope, data, k);
    const [rows, centres] = [problem.data.matrix, problem.centres].map((matrix) =>
      toDense(readSparse(scope, matrix)),
    );
    const plain = { rows, centres, labels: problem.clusters.readLabels() };
    return yield* work(problem, yield* rankTerms(problem), plain);
  });
}

describe('the labels', () => {
  test('are those of standard for any thresholds, after any iteration', () => {
    const shapes = fc.record({
      k: fc.constantFrom(1, 3, 8, 15, 16, 17, 33, 70),
      frequentTerms: fc.constantFrom(undefined, 0, 1, 3, 4, 5, 30, 1e9),
      valueThreshold: fc.constantFrom(undefined, 0, 1e-30, 0.02, 0.2, 0.5, 1),
      maxIterations: fc.constantFrom(1, 2, 3, 4, 300),
      terms: fc.constantFrom(2, 4, 12, 140),
      hasTies: fc.boolean(),
      restarts: fc.constantFrom(1, 2),
      seed: fc.nat(),
    });
    const property = fc.property(shapes, ({ terms, hasTies, ...options }) => {
      const data = zipfDocuments({ rows: 150, cols: 6 * terms, terms, seed: options.seed });
      if (hasTies) data.data.fill(1);
      const fit = (algorithm) => outcome(sphericalKmeans(data, { ...options, algorithm }));
      const expected = fit('standard');
      for (const algorithm of FILTERS) expect(fit(algorithm)).toEqual(expected);
    });
    fc.assert(property, { numRuns: 60 });
  });

  test.each([
    ['es', 'mivi'],
    ['es-icp', 'icp'],
  ])('%s gives way to %s for a negative row, but not for a negative centre', (algorithm, other) => {
    const data = zipfDocuments({ rows: 200, cols: 80, terms: 10 });
    const init = zipfDocuments({ rows: 12, cols: 80, terms: 30, signed: true });
    const options = { k: 12, init, frequentTerms: 20, valueThreshold: 0.1 };
    for (const name of [algorithm, other]) {
      const model = sphericalKmeans(data, { ...options, algorithm });
      const expected = sphericalKmeans(data, { ...options, algorithm: 'standard' });
      expect([model.stats.algorithm, outcome(model)]).toEqual([name, outcome(expected)]);
      data.data[data.data.length - 1] = -1;
    }
  });

  test.each(['icp', 'es-icp'])('%s compares with the product that won', (algorithm) => {
    // So near the pole, angles are distances in the plane. The row at the origin leaves a centre at
    // 57 for one at 20, which retreats to 42. That beats what it left, but not the still one at 30.
    const lift = (xs, ys) => toCsr(xs.map((x, i) => [x + 50, ys[i] + 50, 5000]));
    const data = lift([0, 0, -30, 20, 45, 100], [0, 60, 0, 0, 0, 0]);
    const init = lift([0, -30, 21, 60], [10, 0, 0, 0]);
    const options = { k: 4, init, weights: [1, 20, 1, 1, 20, 40], algorithm, tolerance: 0 };
    const fit = (maxIterations) =>
      sphericalKmeans(data, { ...options, maxIterations, frequentTerms: 1, valueThreshold: 0.5 });
    expect([0, 1, 2].map((updates) => fit(updates).labels[0])).toEqual([0, 2, 1]);
  });

  test('and the estimates depend on neither threads nor slices', async () => {
    const data = zipfDocuments({ rows: 6000, cols: 4000, terms: 30, topics: 50 });
    const options = { k: 100, init: 'random', maxIterations: 4, algorithm: 'es-icp' };
    const alone = sphericalKmeans(data, { ...options, threads: 1 });
    const sliced = await sphericalKmeans.async(data, { ...options, threads: 3 });
    expect(alone.stats.frequentTerms).toBeGreaterThan(0);
    expect([sliced.labels, { ...sliced.stats, threads: 1 }]).toEqual([alone.labels, alone.stats]);
  });
});

test.each([
  [0, 0.1],
  [7, 0.1],
  [60, 1],
  [60, 1e-9],
])('%i frequent terms cut at %d rebuild the centres and bound the products', (count, threshold) => {
  const data = zipfDocuments({ rows: 60, cols: 60, terms: 10 });
  afterUpdate(data, 9, function* (problem, terms, { rows, centres }) {
    const filter = new RegionFilter(problem, terms.ranks);
    yield* filter.build({ frequentTerms: count, valueThreshold: threshold });
    const regions = filter.task.fields.regions.fields;
    const peaks = toDense(readSparse(problem.scope, regions.peaks));
    const bases = problem.scope.blockAt(Float32Array, regions.bases, 9 * count).load();
    const order = termOrder(rows);
    const frequent = mostFrequent(rows, count);
    centres.forEach((centre, j) => {
      const baseAt = (s) => (frequent.has(s) ? bases[j * count + order.indexOf(s)] : 0);
      const rebuilt = peaks[j].map((peak, s) => peak + baseAt(s));
      expectClose(rebuilt, centre, 2e-7);
      const capped = peaks[j].map((peak, s) => peak + (frequent.has(s) ? threshold : 0));
      const bounds = rows.map((row) => dot(row, capped));
      const expected = rows.map((row) => upperBound(row, centre, frequent, threshold));
      expectClose(bounds, expected, 2e-7);
      expect(rows.every((row, i) => bounds[i] >= dot(row, centre) - 2e-7)).toBe(true);
    });
  });
});

test.each([
  ['mivi', 0, false],
  ['icp', 0, true],
  ['es', 12, false],
  ['es-icp', 12, true],
])('%s counts the multiplications of its plain twin', (algorithm, frequentTerms, prunes) => {
  const data = zipfDocuments({ rows: 250, cols: 100, terms: 12 });
  const options = { k: 25, init: firstRows(data, 25), frequentTerms, valueThreshold: 0.1 };
  const rows = toDense(data).map(unit);
  const frequent = mostFrequent(rows, frequentTerms);
  const fits = [0, 1, 2, 3, 4].map((maxIterations) =>
    sphericalKmeans(data, { ...options, algorithm, maxIterations, tolerance: 0 }),
  );
  let passedOver = 0;
  fits.slice(1).forEach((fit, step) => {
    const { labels, centroids, stats } = fits[step];
    const [old, centres] = [centroids, fit.centroids].map(toDense);
    const moving = centres.filter((centre, j) => centre.join() !== old[j].join());
    const still = centres.filter((centre) => !moving.includes(centre));
    const rivalsOf = (i) => {
      const own = dot(rows[i], centres[labels[i]]);
      if (!prunes || own < dot(rows[i], old[labels[i]])) return centres;
      expect(still.some((centre) => dot(rows[i], centre) > own)).toBe(false);
      passedOver += still.length;
      return moving;
    };
    const expected = filterCost({ rows, centres, labels }, frequent, 0.1, rivalsOf);
    expect(fit.stats.multiplications - stats.multiplications).toBe(expected);
  });
  expect(passedOver > 0).toBe(prunes);
});

describe('the cost model', () => {
  const data = zipfDocuments({ rows: 70, cols: 40, terms: 8 });
  const CANDIDATES = [0.01, 0.05, 0.1, 0.3, 1];

  test.each([1, 4, 5])('equals its formula at every term, for %i candidates', (count) => {
    afterUpdate(data, 12, function* (problem, terms, plain) {
      // This row's own centre is no better than the mean one, so all centres are to survive.
      const products = plain.centres.map((centre) => dot(plain.rows[30], centre));
      plain.labels[30] = products.indexOf(Math.min(...products));
      problem.labels.view().set(plain.labels);
      const curves = yield* modelCosts(problem, terms, CANDIDATES.slice(0, count), data.cols);
      const sets = Array.from(curves[0], (_, depth) => mostFrequent(plain.rows, depth));
      curves.forEach((costs, lane) => {
        const expected = sets.map((frequent) => modelCost(plain, frequent, CANDIDATES[lane]));
        expect(costs[0]).toBe(expected[0]);
        expectClose(costs, expected, 2e-6);
      });
    });
  });

  test('adds up over chunks of rows', () => {
    const copies = 600;
    const many = pickRows(
      data,
      Array.from({ length: copies * data.rows }, (_, i) => i % data.rows),
    );
    const [once, often] = [data, many].map((rows) =>
      afterUpdate(rows, 12, (problem, terms) => modelCosts(problem, terms, [0.1], 25)),
    );
    const expected = once[0].map((cost) => copies * cost);
    expectClose(often[0], expected, 1e-4);
  });

  test('knows the mean excess of the bound', () => {
    afterUpdate(data, 12, function* (problem, { ranks, order }, { rows, centres }) {
      const model = yield* openModel(problem, ranks, [0.1], 15);
      const excesses = problem.scope.blockAt(Float32Array, model.fields.excesses, 4 * 15).load();
      const steps = rows[0].map((_, s) => excesses[4 * order.indexOf(s)] ?? 0);
      const frequent = mostFrequent(rows, 15);
      const expected = rows.map((row) => meanExcess(row, centres, frequent, 0.1));
      const ours = rows.map((row) => dot(row, steps));
      expectClose(ours, expected, 1e-5, 1e-12);
    });
  });

  test('chooses its least, keeps what is given, and runs after two updates only', () => {
    const fit = (options) =>
      sphericalKmeans(data, { k: 12, init: firstRows(data, 12), algorithm: 'es', ...options })
        .stats;
    const grid = [0.05, 0.1, 0.15];
    const curves = afterUpdate(data, 12, (problem, terms) => modelCosts(problem, terms, grid, 8));
    const least = Math.min(...curves[1]);
    expect(fit({ maxIterations: 1, valueThreshold: 0.1 })).toMatchObject({
      frequentTerms: curves[1].indexOf(least),
      valueThreshold: 0.1,
      expectedMultiplications: least,
    });
    const { frequentTerms, expectedMultiplications } = fit({ maxIterations: 1, frequentTerms: 8 });
    expect(frequentTerms).toBe(8);
    expect(expectedMultiplications).toBeLessThanOrEqual(Math.min(...curves.map((c) => c[8])));
    const [first, second, third] = [1, 2, 3].map(
      (maxIterations) => fit({ maxIterations }).expectedMultiplications,
    );
    expect([first === second, second === third]).toEqual([false, true]);
  });

  test('is not trusted for under eight centres', () => {
    const [es, mivi] = ['es', 'mivi'].map((algorithm) =>
      sphericalKmeans(data, { k: 7, algorithm }),
    );
    expect(es.stats).toMatchObject({
      frequentTerms: 0,
      multiplications: mivi.stats.multiplications,
    });
  });
});

test('thresholds out of range, or too large for memory, are refused', () => {
  const data = zipfDocuments({ rows: 30_000, cols: 200_000, terms: 12 });
  const refused = (options) => () =>
    sphericalKmeans(data, { k: 30_000, algorithm: 'es', ...options });
  expectError(refused({ frequentTerms: 1.5 }), 'INVALID_OPTION', /frequentTerms/);
  expectError(refused({ valueThreshold: 2 }), 'INVALID_OPTION', /valueThreshold/);
  expectError(refused({ frequentTerms: 200_000 }), 'OUT_OF_MEMORY', /Lower frequentTerms/);
});

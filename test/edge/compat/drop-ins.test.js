import { createRequire } from 'node:module';
import fc from 'fast-check';
import * as realMl from 'ml-kmeans';
import realSkmeans from 'skmeans';
import { describe, expect, test } from 'vitest';
import * as ml from '../../../bindings/edge/compat/ml-kmeans.ts';
import skmeans from '../../../bindings/edge/compat/skmeans.ts';
import { makeRows, randomRows } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';

const manhattan = (a, b) => a.reduce((sum, x, j) => sum + Math.abs(x - b[j]), 0);

/** Random rows, the first k as centres, and sometimes a distance callback. */
const problems = fc
  .tuple(fc.integer({ min: 60, max: 250 }), fc.integer({ min: 1, max: 12 }), fc.nat(), fc.boolean())
  .map(([rows, cols, seed, custom]) => {
    const data = randomRows(rows, cols, seed);
    const k = 1 + (seed % 5);
    return { data, k, init: data.slice(0, k), distance: custom ? manhattan : undefined };
  });

describe('ml-kmeans', () => {
  const optionsOf = ({ init, distance }) => ({
    initialization: init,
    ...(distance && { distanceFunction: distance }),
  });

  test('from given centres it agrees with the real package', () => {
    expect(Object.keys(ml).sort()).toEqual(Object.keys(realMl).sort());
    const property = fc.property(problems, (problem) => {
      const { data, k } = problem;
      const [ours, real] = [ml, realMl].map(({ kmeans }) => kmeans(data, k, optionsOf(problem)));
      const { clusters, converged, iterations } = real;
      expect(Object.keys(ours)).toEqual(Object.keys(real));
      expect(ours).toMatchObject({ clusters, converged, iterations });
      expectClose(ours.centroids.flat(), real.centroids.flat(), 1e-12, 1e-14);
      const others = randomRows(20, data[0].length, 5);
      expect(ours.nearest(others)).toEqual(real.nearest(others));
      const figures = (fit) =>
        fit.computeInformation(data).flatMap((c) => [c.error, c.size, ...c.centroid]);
      expectClose(figures(ours), figures(real), 1e-12, 1e-14);
    });
    fc.assert(property, { numRuns: 60 });
  });

  test('the generator passes through the same centres, and a tolerance stops it alike', () => {
    const property = fc.property(problems, fc.constantFrom(0, 0.01), (problem, tolerance) => {
      const options = { ...optionsOf(problem), tolerance, maxIterations: 6 };
      const steps = ({ kmeansGenerator }) =>
        [...kmeansGenerator(problem.data, problem.k, options)].flatMap((step) => [
          step.iterations,
          Number(step.converged),
          ...step.centroids.flat(),
        ]);
      expectClose(steps(ml), steps(realMl), 1e-12, 1e-14);
    });
    fc.assert(property, { numRuns: 40 });
  });

  test('a seed repeats, no seed does not, and maxIterations 0 means no limit', () => {
    const data = randomRows(300, 3);
    const fit = (options) => ml.kmeans(data, 20, options);
    expect(fit({ seed: 3 })).toEqual(fit({ seed: 3 }));
    expect(fit().centroids).not.toEqual(fit().centroids);
    expect(fit({ maxIterations: 0 }).converged).toBe(true);
  });

  test('mostDistant takes the farthest rows without a table of all distances', () => {
    const data = [...randomRows(60_000, 2), [500, 0], [0, -500]];
    const options = { initialization: 'mostDistant', maxIterations: 1, seed: 1 };
    for (const extra of [{}, { distanceFunction: manhattan }]) {
      const { centroids } = ml.kmeans(data, 3, { ...options, ...extra });
      expect(centroids.slice(1).sort()).toEqual([
        [0, -500],
        [500, 0],
      ]);
    }
  });
});

describe('skmeans', () => {
  test('from given centres it agrees with the real package, on rows and on bare numbers', () => {
    const property = fc.property(problems, ({ data, k, init, distance }) => {
      const isFlat = data[0].length === 1 && !distance;
      const [points, start] = isFlat ? [data.flat(), init.flat()] : [data, init];
      const ours = skmeans(points, k, start, null, distance);
      const real = realSkmeans(points, k, [...start], null, distance);
      expect(Object.keys(ours)).toEqual(Object.keys(real));
      expect(ours).toMatchObject({ it: real.it, k, idxs: real.idxs });
      expect(typeof ours.centroids[0]).toBe(typeof real.centroids[0]);
      expectClose(ours.centroids.flat(), real.centroids.flat(), 1e-12, 1e-14);
      const { idx } = real.test(points[9], distance);
      expect(ours.test(points[9], distance)).toEqual({ idx, centroid: ours.centroids[idx] });
    });
    fc.assert(property, { numRuns: 100 });
  });

  test('ties go to the highest index', () => {
    const data = makeRows(49, 2, (i, j) => (j ? i % 7 : Math.floor(i / 7)));
    const start = () => [
      [2, 2],
      [4, 2],
      [3, 5],
    ];
    const [ours, real] = [skmeans, realSkmeans].map((fit) => fit(data, 3, start()));
    expect(ours).toMatchObject({ it: real.it, idxs: real.idxs, centroids: real.centroids });
    expect(skmeans([0, 2], 2, [0, 2]).test(1).idx).toBe(1);
  });

  test('require gives the function itself', () => {
    const required = createRequire(import.meta.url)('centroidal/compat/skmeans');
    expect(required([1, 2, 9], 2, [1, 9])).toMatchObject({ idxs: [0, 0, 1], centroids: [1.5, 9] });
  });
});

const fitMl = (data, k, initialization, maxIterations, distanceFunction) => {
  const fit = ml.kmeans(data, k, { initialization, maxIterations, distanceFunction });
  return { labels: fit.clusters, centres: fit.centroids };
};
const fitSkmeans = (...parameters) => {
  const fit = skmeans(...parameters);
  return { labels: fit.idxs, centres: fit.centroids };
};

describe.each([
  ['ml-kmeans', fitMl, ['kmeans++', 'random', 'mostDistant']],
  ['skmeans', fitSkmeans, [undefined, 'kmrand', 'kmpp']],
])('%s has none of the known faults', (_, fit, seedings) => {
  const line = (scale) => makeRows(10, 1, (i) => i * scale);

  test('an empty cluster, and its input', () => {
    const data = [
      [100, 100],
      [100, 100],
      [101, 100],
      [110, 110],
    ];
    const start = Object.freeze([data[0], data[1], data[3]].map(Object.freeze));
    expect(fit(data, 3, start).centres.sort()).toEqual([data[0], data[2], data[3]]);
  });

  test('duplicate rows and too few distinct ones, under every seeding', () => {
    const data = [
      [100, 50],
      [100, 50],
      [100, 50],
      [101, 50],
      [110, 60],
      [111, 60],
    ];
    for (const seeding of seedings) {
      for (const distance of [undefined, manhattan]) {
        for (let round = 0; round < 20; round++) {
          expect(new Set(fit(data, 3, seeding, 100, distance).labels).size).toBe(3);
          const { labels, centres } = fit(data, 5, seeding, 10_000, distance);
          expect(labels.map((label) => centres[label])).toEqual(data);
        }
      }
    }
  });

  test('stale labels, and a tiny scale', () => {
    const { labels, centres } = fit(line(1), 2, [[0], [1]], 1);
    expect({ labels, centres }).toEqual({
      labels: [0, 0, 0, 1, 1, 1, 1, 1, 1, 1],
      centres: [[0], [5]],
    });
    const tiny = 2 ** -40;
    expect(fit(line(tiny), 2, [[0], [tiny]]).labels).toEqual(fit(line(1), 2, [[0], [1]]).labels);
  });

  test('bad input', () => {
    expectError(() => fit([[1], [2]], 3), 'TOO_FEW_ROWS', /k is 3/);
    expectError(() => fit([[1], [2]], 1.5), 'INVALID_OPTION', /k must be/);
    expectError(
      () =>
        fit(
          [
            [5, 5],
            [NaN, 6],
          ],
          1,
        ),
      'INVALID_VALUE',
      /row 1, column 0/,
    );
    expectError(() => fit([[1], [2]], 1, 'best'), 'INVALID_OPTION', /must be one of/);
    expectError(() => fit([[1], [2]], 1, [[1]], 5, () => NaN), 'INVALID_OPTION', /returned NaN/);
  });
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadModel, saveModel, sphericalKmeans } from '../../../bindings/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { SPHERICAL_SEEDERS } from '../../../bindings/methods/spherical/seeding.ts';
import {
  DENSE_COSINE_STRATEGIES,
  SPARSE_COSINE_STRATEGIES,
} from '../../../bindings/methods/spherical/strategies.ts';
import { dot } from '../../reference/linalg.js';
import { referencePlusPlus } from '../../reference/lloyd.js';
import { referenceChains, referenceSpherical, unit } from '../../reference/spherical.js';
import { randomRows } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { pickRows, toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

const FORMS = {
  dense: { convert: (rows) => rows, algorithms: Object.keys(DENSE_COSINE_STRATEGIES) },
  sparse: { convert: toCsr, algorithms: Object.keys(SPARSE_COSINE_STRATEGIES) },
};
const INITS = Object.keys(SPHERICAL_SEEDERS);

const centresOf = ({ centroids }) => (Array.isArray(centroids) ? centroids : toDense(centroids));
const outcome = ({ labels, centroids, inertia, iterations }) => ({
  labels,
  centroids,
  inertia,
  iterations,
});

describe.each(Object.keys(FORMS))('sphericalKmeans on %s rows', (form) => {
  const { convert, algorithms } = FORMS[form];

  /** Every algorithm must give the bits of the first, which is returned. */
  function fitAll(rows, options) {
    const data = convert(rows);
    const [first, ...others] = algorithms.map((algorithm) =>
      sphericalKmeans(data, { ...options, algorithm }),
    );
    others.forEach((other, i) => expect(outcome(other), algorithms[i + 1]).toEqual(outcome(first)));
    return first;
  }

  const MAKERS = {
    'non-negative documents': (rows, seed) =>
      toDense(zipfDocuments({ rows, cols: 60, terms: form === 'dense' ? 20 : 6, seed })),
    'signed documents': (rows, seed) =>
      toDense(zipfDocuments({ rows, cols: 60, terms: 12, signed: true, seed })),
    'signed directions': (rows, seed) => randomRows(rows, 2 + (seed % 2), seed),
  };

  test.each(Object.keys(MAKERS))('every algorithm equals brute force on %s', (kind) => {
    let compared = 0;
    const shapes = fc.record({
      k: fc.constantFrom(1, 2, 3, 4, 5, 6, 17, 33),
      maxIterations: fc.constantFrom(0, 1, 2, 3, 300),
      weighted: fc.boolean(),
      seed: fc.nat(),
    });
    const property = fc.property(shapes, ({ k, maxIterations, weighted, seed }) => {
      const rows = MAKERS[kind](80, seed);
      rows[70].fill(0);
      const init = rows.slice(0, k);
      const weights = weighted ? rows.map((_, i) => (i < k ? 1.5 : i % 3)) : undefined;
      const model = fitAll(rows, { k, init, weights, maxIterations, tolerance: 0 });
      expect(model.predict(convert(rows))).toEqual(model.labels);
      const expected = referenceSpherical(rows, init, { weights, maxIterations });
      // Dense rows are compared by distance, where ties at a cosine of 0 fall to rounding.
      if (expected.tied || (form === 'dense' && expected.orthogonal)) return;
      compared++;
      expect(Array.from(model.labels)).toEqual(expected.labels);
      expectClose(centresOf(model).flat(), expected.centroids.flat(), 0, 1e-12);
      expectClose([model.inertia], [expected.inertia], 1e-10);
    });
    fc.assert(property, { numRuns: 40 });
    expect(compared).toBeGreaterThan(25);
  });

  test.each(INITS)('%s groups by direction, and gives the zero row label 0', (init) => {
    const rows = [
      [1, 0],
      [100, 1],
      [0, 1],
      [1, 100],
      [0, 0],
    ];
    for (let seed = 0; seed < 10; seed++) {
      const model = fitAll(rows, { k: 2, init, seed });
      const [a, , b] = model.labels;
      expect(Array.from(model.labels)).toEqual([a, a, 1 - a, b, 0]);
      expect(model.sizes).toEqual([3, 2]);
      expectClose(
        centresOf(model).map((centre) => Math.hypot(...centre)),
        [1, 1],
      );
      expectClose([model.inertia], [1 + 4 * (1 - Math.cos(Math.atan(0.01) / 2))]);
    }
  });

  test('inertia never rises, and the lengths of rows change nothing', () => {
    const rows = randomRows(200, 6);
    const fit = (data, maxIterations) => sphericalKmeans(convert(data), { k: 8, maxIterations });
    const inertias = [0, 1, 2, 3, 5, 8].map((iterations) => fit(rows, iterations).inertia);
    expect(inertias).toEqual(inertias.toSorted((a, b) => b - a));
    const scaled = rows.map((row, i) => row.map((value) => value * [1e-250, 3, 1e250][i % 3]));
    expect(fit(scaled).labels).toEqual(fit(rows).labels);
  });

  test.each(INITS)('%s copes with fewer directions than clusters', (init) => {
    const rows = [1, 3, 0.1, 7].flatMap((c) => [
      [c, 2 * c, 3 * c],
      [c, 0, -c],
    ]);
    const model = fitAll(rows, { k: 5, init, tolerance: 0 });
    expect(model.inertia).toBeLessThan(1e-25);
    expect(model.iterations).toBeLessThan(10);
  });

  test('an empty cluster takes the farthest row, and rows that cancel leave their centre', () => {
    const rows = [
      [1, 0],
      [1, 0.1],
      [0, 1],
    ];
    expect(
      Array.from(
        fitAll(rows, {
          k: 2,
          init: [
            [1, 0],
            [1, 0],
          ],
        }).labels,
      ),
    ).toEqual([0, 0, 1]);
    const model = fitAll(
      [
        [2, 0],
        [-1, 0],
      ],
      { k: 1, init: [[0, 5]] },
    );
    expect([centresOf(model), model.inertia]).toEqual([[[0, 1]], 2]);
  });

  test('k-means++ draws as its plain twin does', () => {
    const rows = randomRows(120, 5).map(unit);
    const weights = rows.map((_, i) => 1 + Math.sin(i));
    const seeds = referencePlusPlus(rows, 12, new Random(3), weights);
    const model = sphericalKmeans(convert(rows), { k: 12, weights, seed: 3, maxIterations: 0 });
    expectClose(
      centresOf(model).flat(),
      seeds.flatMap((i) => rows[i]),
    );
  });

  test.each([
    [700, 5, 4],
    [60, 9, 200],
  ])(
    'afk-mc2 draws as its plain twin does: %i rows, k = %i, chains of %i',
    (count, k, chainLength) => {
      const rows = randomRows(count, 5).map(unit);
      for (let seed = 0; seed < 5; seed++) {
        const seeds = referenceChains(rows, k, chainLength, new Random(seed));
        const options = { k, init: 'afk-mc2', chainLength, seed, maxIterations: 0 };
        expectClose(
          centresOf(sphericalKmeans(convert(rows), options)).flat(),
          seeds.flatMap((i) => rows[i]),
        );
      }
    },
  );

  test('a model takes rows of either form, measures 1 - cosine, and survives saving', () => {
    const rows = [...randomRows(50, 4), [0, 0, 0, 0]];
    const model = sphericalKmeans(convert(rows), { k: 5 });
    const expected = rows.flatMap((row) => centresOf(model).map((c) => 1 - dot(unit(row), c)));
    for (const opened of [model, loadModel(saveModel(model))]) {
      for (const data of [rows, toCsr(rows)]) {
        expect(opened.predict(data)).toEqual(model.labels);
        expectClose(opened.transform(data).data, expected, 0, 1e-12);
      }
    }
  });

  test.each(INITS)('threads and slices change no bit after %s', async (init) => {
    const data =
      form === 'dense'
        ? randomRows(4000, 30)
        : zipfDocuments({ rows: 3000, cols: 4000, terms: 30 });
    const options = { k: 120, init, maxIterations: 5 };
    const sliced = await sphericalKmeans.async(data, { ...options, threads: 3 });
    expect(outcome(sliced)).toEqual(outcome(sphericalKmeans(data, { ...options, threads: 1 })));
  });

  test('what has no direction or is no number is refused', () => {
    const refused = (rows, options) => () => sphericalKmeans(convert(rows), { k: 1, ...options });
    expectError(refused([[0, 0]]), 'INVALID_DATA', /all zeros/);
    expectError(refused([[1, 0]], { init: [[0, 0]] }), 'INVALID_OPTION', /zeros in row 0/);
    expectError(
      refused([
        [1, 0],
        [0, NaN],
      ]),
      'INVALID_VALUE',
      /NaN at row 1, column 1/,
    );
    expectError(
      refused([
        [1, 0],
        [2, Infinity],
      ]),
      'INVALID_VALUE',
      /Infinity at row 1, column 1/,
    );
  });
});

test('the sparse algorithms take dense rows, and give dense centres', () => {
  const rows = randomRows(100, 5);
  const expected = sphericalKmeans(rows, { k: 6 });
  for (const algorithm of ['mivi', 'icp']) {
    const { labels, centroids, stats } = sphericalKmeans(rows, { k: 6, algorithm });
    expect([labels, stats.algorithm]).toEqual([expected.labels, algorithm]);
    expectClose(centroids.flat(), expected.centroids.flat());
  }
});

test('mivi counts the sum over terms of their rows times their centres', () => {
  const data = zipfDocuments({ rows: 300, cols: 500, terms: 15 });
  const init = pickRows(data, Array(40).keys());
  const meetings = (column) => init.indices.filter((other) => other === column).length;
  const { stats } = sphericalKmeans(data, { k: 40, init, algorithm: 'mivi', maxIterations: 0 });
  expect(stats.multiplications).toBe(
    data.indices.reduce((sum, column) => sum + meetings(column), 0),
  );
});

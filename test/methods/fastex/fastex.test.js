import { describe, expect, test } from 'vitest';
import { fastEx, loadModel, saveModel } from '../../../bindings/index.ts';
import { PRIORS, columnSums, logJoint, standardScores } from '../../reference/fastex.js';
import { distanceFromPosterior } from '../../support/chain.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { topicDocuments, variationOfInformation } from '../../support/mixtures.js';
import { expectClose, expectError } from '../../support/run.js';
import { toCsr, toDense } from '../../support/sparse.js';

const FAMILIES = ['multinomial', 'poisson', 'gaussian', 'diagonal-gaussian'];

/** Common and rare words, small and large counts, an unused column and an empty row. */
function countRows(rows, seed) {
  const count = (u, j) =>
    j === 5 ? 0 : j < 30 ? Math.floor(u ** 4 * (j ? 6 : 40)) : (u < 0.03) * (j % 11);
  return randomRows(rows, 70, seed).map((row, i) =>
    row.map((u, j) => (i === 3 ? 0 : count(Math.abs(u), j))),
  );
}

function rowsFor(family, rows, seed) {
  return family.endsWith('gaussian')
    ? standardScores(randomRows(rows, 3, seed))
    : countRows(rows, seed);
}

describe.each(FAMILIES)('%s', (family) => {
  test.each(['tempered', 'exact'])(
    'the %s chain visits labellings as the posterior says',
    (proposal) => {
      expect(distanceFromPosterior({ family, proposal }, 60_000)).toBeLessThan(0.02);
    },
  );

  test.each([{}, { proposal: 'bound' }, { proposal: 'exact' }, { batchSize: 7 }])(
    'inertia, centroids and sizes are those of the labels with %j',
    (more) => {
      const rows = rowsFor(family, 60, 1);
      const options = { k: 19, family, ...PRIORS, maxIterations: 13, ...more };
      const { labels, inertia, centroids, sizes } = fastEx(rows, options);
      expectClose([inertia], [-logJoint(rows, labels, options)], 1e-9);
      centroids.forEach((centroid, c) => {
        const own = rows.filter((_, i) => labels[i] === c);
        expect(sizes[c]).toBe(own.length);
        const mean = columnSums(own, rows[0].length).map((sum) => sum / (own.length || 1));
        expectClose(centroid, mean, 1e-10, 1e-10);
      });
    },
  );

  test.each([1, 7, 8, 9, 33])(
    'predict gives the likeliest of %i clusters, also when loaded',
    (k) => {
      const rows = rowsFor(family, 40, 1);
      const options = { k, family, ...PRIORS, maxIterations: 1 };
      const fit = fastEx(rows, options);
      const queries = rowsFor(family, 5, 2);
      const predicted = fit.predict(queries);
      queries.forEach((query, i) => {
        const joints = fit.sizes.map((_, c) =>
          logJoint([...rows, query], [...fit.labels, c], options),
        );
        expect(joints[predicted[i]]).toBeCloseTo(Math.max(...joints), 7);
      });
      const loaded = loadModel(saveModel(fit));
      expect(loaded).toEqual({ ...fit, labels: undefined, stats: undefined, warnings: undefined });
      expect(loaded.predict(queries)).toEqual(predicted);
      expect(loaded.predict([])).toHaveLength(0);
    },
  );

  test('every field of a saved model is checked', () => {
    const saved = JSON.parse(saveModel(fastEx(rowsFor(family, 9, 1), { k: 2, family })));
    for (const field of Object.keys(saved).slice(3)) {
      for (const value of [undefined, {}, [], [[]], [-1, 1e9, 0, 0], 'x']) {
        expectError(
          () => loadModel(JSON.stringify({ ...saved, [field]: value })),
          'INVALID_MODEL',
          field,
        );
      }
    }
  });
});

test('the bound proposal has the same target', () => {
  // A strong prior keeps theta short, without which this chain hardly moves.
  const options = { proposal: 'bound', family: 'poisson', countPrior: 3, ratePrior: 3 };
  expect(distanceFromPosterior(options, 100_000)).toBeLessThan(0.02);
});

test('hashing finds topics that uniform proposals do not, with few exact values', () => {
  const data = topicDocuments({ k: 60, each: 30 });
  const fit = (options) => fastEx(data, { k: 60, init: 'random', maxIterations: 15, ...options });
  const [hashed, uniform] = [fit(), fit({ uniformShare: 1 })];
  expect(variationOfInformation(hashed.labels, data.labels)).toBeLessThan(1);
  expect(variationOfInformation(uniform.labels, data.labels)).toBeGreaterThan(2);
  expect(hashed.stats.distances).toBeLessThanOrEqual(15 * 5 * data.rows);
  expect(fit({ proposal: 'exact', maxIterations: 1 }).stats.distances).toBe(60 * data.rows);
});

test.each(['gaussian', 'diagonal-gaussian'])('hashing helps the %s family', (family) => {
  const data = blobs({ rows: 2000, cols: 6, clusters: 50, spread: 0.05 });
  const inertia = (options) =>
    fastEx(data, {
      k: 50,
      family,
      init: 'random',
      proposal: 'tempered',
      maxIterations: 15,
      ...options,
    }).inertia;
  expect(inertia()).toBeLessThan(inertia({ uniformShare: 1 }) - data.rows);
});

test('blocks give the same bits on any threads and in slices, from input copied at once', async () => {
  const data = topicDocuments({ k: 20 });
  const options = { k: 20, batchSize: 128, maxIterations: 5, init: data.labels.toSorted() };
  const alone = fastEx(data, { ...options, threads: 1 });
  const pending = fastEx.async(data, { ...options, threads: 3 });
  data.data.fill(NaN);
  options.init.fill(-1);
  const shared = await pending;
  expect({ ...shared, stats: { ...shared.stats, threads: 1 } }).toEqual({ ...alone });
});

test('sparse and dense counts give one chain, and a vast vocabulary costs no memory', () => {
  const rows = countRows(50, 1);
  const [dense, sparse] = [rows, toCsr(rows)].map((data) => fastEx(data, { k: 4 }));
  expect(sparse.labels).toEqual(dense.labels);
  expect(toDense(sparse.centroids).map((row) => [...row])).toEqual(dense.centroids);
  expect(loadModel(saveModel(sparse)).predict(rows)).toEqual(dense.predict(toCsr(rows)));
  const vast = { ...toCsr(rows), cols: 2 ** 31 - 1 };
  expect(fastEx(vast, { k: 4, proposal: 'bound' }).predict(vast)).toHaveLength(50);
});

test('it starts from given labels, and stops once the inertia is flat', () => {
  const data = topicDocuments({ k: 5, each: 10 });
  const fit = fastEx(data, { k: 5, init: data.labels });
  expect(fit).toMatchObject({ labels: data.labels, iterations: 10, converged: true });
  expect(fastEx(data, { k: 5, tolerance: 0 })).toMatchObject({ iterations: 100, converged: false });
});

test('Gaussians ignore units and constant columns', () => {
  const rows = rowsOf(blobs({ rows: 200, cols: 2, clusters: 3, Type: Float64Array }));
  const other = rows.map(([x, y]) => [x * 2 ** -300, 0.1, y * 1024]);
  const [a, b] = [rows, other].map((data) => fastEx(data, { k: 3, family: 'gaussian' }));
  expect(b.labels).toEqual(a.labels);
  expect(b.predict(other)).toEqual(a.predict(rows));
  expect(b.centroids.map((centroid) => centroid[1])).toEqual([0.1, 0.1, 0.1]);
});

test.each([
  ['zeros', makeRows(9, 3, () => 0), 3],
  ['one row', [[1, 2]], 1],
  ['one column', [1, 2, 30, 40], 4],
  ['huge counts', [[2e9, 1], [1, 2e9], [5, 5]], 2], // prettier-ignore
])('counts may be %s, under any prior', (_, data, k) => {
  for (const family of ['multinomial', 'poisson']) {
    for (const proposal of ['tempered', 'bound', 'exact']) {
      for (const countPrior of [1e-6, 1e6]) {
        const fit = fastEx(data, { k, family, proposal, countPrior });
        expect([fit.inertia, ...fit.centroids.flat()].every(Number.isFinite)).toBe(true);
        expect(Math.max(...fit.predict(data))).toBeLessThan(k);
      }
    }
  }
});

test('bad input is named', () => {
  const rows = [[0, 0, 1], [0, 2, 3]]; // prettier-ignore
  const fit = (data, options) => () => fastEx(data, { k: 2, ...options });
  for (const value of [-1, 0.5, 2 ** 31]) {
    const bad = rows.with(1, [0, 0, value]);
    const code = value > 1 ? 'OUT_OF_RANGE' : 'INVALID_VALUE';
    expectError(fit(bad), code, /row 1, column 2.*'gaussian'/);
    expectError(() => fit(rows)().predict(bad), code, /row 1, column 2/);
  }
  expectError(fit([[0, 2e9], [0, 2e9]]), 'OUT_OF_RANGE', /Column 1/); // prettier-ignore
  expectError(fit(toCsr(rows), { family: 'gaussian' }), 'UNSUPPORTED_INPUT', /dense/);
  expectError(fit(rows, { bits: 12 }), 'INVALID_OPTION', /multiple of 8/);
  expectError(fit(rows, { weights: [1, 1] }), 'UNKNOWN_OPTION', /no weights/);
  expectError(fit(rows, { init: [0] }), 'INVALID_OPTION', /init.length/);
  expectError(fit(rows, { init: [0, 2] }), 'INVALID_OPTION', /init\[1\]/);
  expectError(fit(randomRows(2, 20_000), { family: 'gaussian' }), 'OUT_OF_MEMORY', /diagonal/);
});

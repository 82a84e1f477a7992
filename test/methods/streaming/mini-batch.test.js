import { describe, expect, test } from 'vitest';
import { kmeans, loadModel, miniBatchKmeans, saveModel } from '../../../bindings/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { squaredDistance } from '../../reference/distance.js';
import { miniBatch } from '../../reference/mini-batch.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { toCsr, toDense } from '../../support/sparse.js';

describe.each([
  ['dense', (rows) => rows, (centres) => centres],
  ['sparse', toCsr, toDense],
])('miniBatchKmeans on %s rows', (_, form, plain) => {
  test.each([1, 3, 4, 9])('takes the steps of the paper, on %i columns', (cols) => {
    const rows = randomRows(300, cols).map((row) => row.map(cols > 3 ? Math.fround : Number));
    const init = rows.slice(0, 5);
    const random = new Random(3);
    const draw = () => ({ rows: Array.from({ length: 40 }, () => rows[random.below(300)]) });
    const expected = miniBatch(init, Array.from({ length: 6 }, draw));
    const fit = miniBatchKmeans(form(rows), {
      k: 5,
      init,
      batchSize: 40,
      maxIterations: 6,
      seed: 3,
    });
    const centres = plain(fit.centroids);
    expectClose(centres.flat(), expected.centres.flat(), 0, 1e-12);
    expect([fit.iterations, fit.converged]).toEqual([6, false]);
    expect(loadModel(saveModel(fit)).predict(form(rows))).toEqual(fit.labels);
    const costs = rows.map((row, i) => squaredDistance(row, centres[fit.labels[i]]));
    expectClose([fit.inertia], [costs.reduce((sum, cost) => sum + cost)]);
  });

  test('loses no cluster', () => {
    const points = randomRows(20, 2);
    const lopsided = makeRows(6000, 2, (i, j) => points[i < 20 ? i : 0][j]);
    for (let k = 8; k <= 20; k++) {
      for (const [rows, batchSize] of [
        [points, 3],
        [points, 1024],
        [lopsided, 50],
      ]) {
        const options = { k, batchSize, init: k % 2 ? 'random' : 'k-means++', maxIterations: 20 };
        expect(new Set(miniBatchKmeans(form(rows), options).labels).size).toBe(k);
      }
    }
  });

  test('fits fewer different rows than k', () => {
    const fit = miniBatchKmeans(form([[0.1], [0.1], [0], [0]]), { k: 3 });
    expect([fit.inertia, fit.sizes.toSorted(), fit.converged]).toEqual([0, [0, 2, 2], true]);
  });

  test('weighs rows, whether it draws them or takes them all', () => {
    const whole = miniBatchKmeans(form([[0], [4]]), { k: 1, weights: [3, 1] });
    expect([plain(whole.centroids), whole.inertia]).toEqual([[[1]], 12]);
    const rows = makeRows(6000, 1, (i) => [1e6, 0, 4][i % 3]);
    const weights = rows.map((_, i) => [0, 3, 1][i % 3]);
    const drawn = miniBatchKmeans(form(rows), { k: 1, weights, tolerance: 0, maxIterations: 30 });
    expectClose(plain(drawn.centroids)[0], [1], 0.05);
  });

  test('comes close to kmeans, with the same bits on any threads', async () => {
    const data = form(rowsOf(blobs({ rows: 6000, cols: 24, clusters: 12, spread: 0.6 })));
    const options = { k: 12, batchSize: 4000, maxIterations: 20 };
    const alone = miniBatchKmeans(data, { ...options, threads: 1 });
    expect(alone.inertia / kmeans(data, { k: 12 }).inertia).toBeLessThan(1.06);
    const sliced = await miniBatchKmeans.async(data, { ...options, threads: 3 });
    expect({ ...sliced, stats: 0 }).toEqual({ ...alone, stats: 0 });
  });

  test('refuses bad input', () => {
    const fit = (rows, options) => () => miniBatchKmeans(form(rows), options);
    expectError(fit([[1]], { k: 2 }), 'TOO_FEW_ROWS', /k is 2/);
    expectError(fit([[1]], { k: 1, batchSize: 0 }), 'INVALID_OPTION', /batchSize/);
    expectError(fit([[1], [NaN]], { k: 1 }), 'INVALID_VALUE', /row 1/);
  });
});

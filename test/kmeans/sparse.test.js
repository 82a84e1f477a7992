import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kmeans, loadModel, saveModel } from '../../bindings/index.ts';
import { SPARSE_SEEDERS } from '../../bindings/kmeans/sparse/seeding.ts';
import { SPARSE_STRATEGIES } from '../../bindings/kmeans/sparse/strategies.ts';
import { referenceLloyd } from '../reference/lloyd.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { uniformSource } from '../support/generate.js';
import { expectClose, expectError } from '../support/run.js';
import { csrOfEntries, pickRows, toCsr, toDense, zipfDocuments } from '../support/sparse.js';

const ALGORITHMS = Object.keys(SPARSE_STRATEGIES);
const INITS = Object.keys(SPARSE_SEEDERS);
const documents = zipfDocuments({ rows: 150, cols: 300, terms: 12 });

const outcome = ({ labels, centroids, inertia, iterations }) => ({
  labels,
  centroids,
  inertia,
  iterations,
});

/** Every algorithm must give the bits of the first, which is returned. */
function fitAll(data, options) {
  const [first, ...others] = ALGORITHMS.map((algorithm) => kmeans(data, { ...options, algorithm }));
  others.forEach((other, i) => expect(outcome(other), ALGORITHMS[i + 1]).toEqual(outcome(first)));
  return first;
}

function expectReference(model, expected) {
  expect(Array.from(model.labels)).toEqual(expected.labels);
  const centres = expected.centroids.flat();
  const largest = centres.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  expectClose(toDense(model.centroids).flat(), centres, 1e-12, 1e-13 * largest);
  expectClose([model.inertia], [expected.inertia], 1e-6, 1e-28 * largest ** 2);
}

describe('kmeans on sparse rows', () => {
  test('every algorithm equals plain Lloyd on hard values with holes', () => {
    let compared = 0;
    const property = fc.property(
      problemShapes({ mostRows: 60 }),
      fc.constantFrom(0, 0.3, 0.8),
      (shape, holes) => {
        const { data, k, init, weights } = makeProblem({
          ...shape,
          cols: Math.min(shape.cols, 140),
        });
        const uniform = uniformSource(shape.seed);
        for (const row of data) row.forEach((_, j) => uniform() < holes && (row[j] = 0));
        const options = { weights, maxIterations: 6 };
        const model = fitAll(toCsr(data), { k, init, tolerance: 0, ...options });
        expect(model.predict(toCsr(data))).toEqual(model.labels);
        const expected = referenceLloyd(data, init, options);
        if (expected.tied) return;
        compared++;
        expectReference(model, expected);
      },
    );
    fc.assert(property, { numRuns: 100 });
    expect(compared).toBeGreaterThan(40);
  });

  test.each([false, true])(
    'every algorithm equals plain Lloyd on documents, signed: %s',
    (signed) => {
      const data = zipfDocuments({ rows: 200, cols: 200, terms: 10, signed });
      const init = pickRows(data, Array(37).keys());
      const expected = referenceLloyd(toDense(data), toDense(init));
      expectReference(fitAll(data, { k: 37, init, tolerance: 0 }), expected);
    },
  );

  test.each(INITS)('%s, weights and restarts give the fit of the dense rows', (init) => {
    const weights = Array.from({ length: documents.rows }, (_, i) => i % 4);
    const options = { k: 9, init, weights, restarts: 3, seed: 5 };
    const dense = kmeans(toDense(documents), options);
    expectReference(kmeans(documents, options), { ...dense, labels: Array.from(dense.labels) });
  });

  test('threads and slices change no bit, and icp multiplies less', async () => {
    const data = zipfDocuments({ rows: 3000, cols: 4000, terms: 30 });
    const model = fitAll(data, { k: 50, threads: 1 });
    const pruned = await kmeans.async(data, { k: 50, threads: 3, algorithm: 'icp' });
    expect(outcome(pruned)).toEqual(outcome(model));
    expect(pruned.stats.multiplications).toBeLessThan(0.9 * model.stats.multiplications);
  });

  test('a width of 2^30 costs nothing, and unseen columns count in distances', () => {
    const far = 2 ** 30 - 1;
    const data = csrOfEntries([[[far, 3]], [[far, 5]], [[7, 20]], []], 2 ** 30);
    const model = kmeans(data, { k: 2, init: pickRows(data, [0, 2]) });
    expect(model.centroids).toEqual(csrOfEntries([[[far, 8 / 3]], [[7, 20]]], 2 ** 30));
    const unseen = csrOfEntries(
      [
        [
          [7, 16],
          [99, 3],
        ],
      ],
      2 ** 30,
    );
    expect(model.transform(unseen).data[1]).toBe(5);
  });

  test.each(INITS)('%s copes with few distinct rows, and with none but empty ones', (init) => {
    const model = fitAll(toCsr([[0], [0], [0.1], [0.1], [0.1], [9]]), { k: 4, init });
    expect([model.inertia, model.converged]).toEqual([0, true]);
    expect(model.sizes.toSorted()).toEqual([0, 1, 2, 3]);
    expect(fitAll(csrOfEntries([[], []], 5), { k: 2, init }).sizes).toEqual([2, 0]);
  });

  test('a large offset in one column leaves small distances exact', () => {
    const rows = [0, 1, 2, 50, 51, 52].map((time, i) => [1.7e12 + time, i % 3 ? 0 : 3]);
    const model = fitAll(toCsr(rows), { k: 2, init: [rows[0], rows[1]] });
    expect(model.inertia).toBe(16);
  });

  test('models of either form take rows of either form, and survive saving', () => {
    const rows = toDense(documents);
    const options = { k: 7, init: pickRows(documents, Array(7).keys()) };
    const [sparse, dense] = [documents, rows].map((data) => kmeans(data, options));
    const distances = dense.transform(rows).data;
    for (const model of [sparse, dense, loadModel(saveModel(sparse))]) {
      for (const data of [documents, rows]) {
        expect(model.predict(data)).toEqual(dense.labels);
        expectClose(model.transform(data).data, distances);
      }
      expect(model.predict(pickRows(documents, []))).toHaveLength(0);
      expect(model.transform([]).rows).toBe(0);
    }
  });

  test('what cannot work is refused', () => {
    const model = kmeans(documents, { k: 2 });
    const refused = (data, options) => () => kmeans(data, { k: 2, ...options });
    expectError(
      refused(documents, { algorithm: 'tile-bounds' }),
      'UNSUPPORTED_INPUT',
      /dense.*'lloyd'/,
    );
    expectError(refused([1, 2], { algorithm: 'icp' }), 'UNSUPPORTED_INPUT', /needs sparse/);
    expectError(refused(documents, { init: toCsr([[1], [2]]) }), 'INVALID_OPTION', /300 columns/);
    expectError(
      refused(toCsr([[1], [2]]), { init: [1, NaN] }),
      'INVALID_VALUE',
      /init has NaN at row 1/,
    );
    expectError(() => model.predict(toCsr([[1]])), 'WRONG_WIDTH', /expected 300/);
    const saved = JSON.parse(saveModel(model));
    saved.centroids.indices[0] = 300;
    expectError(() => loadModel(JSON.stringify(saved)), 'INVALID_MODEL', /columns below 300/);
  });
});

import { expect, test } from 'vitest';
import { valuesOf } from '../../../bindings/core/data/dense.ts';
import { competitiveLearning, kernelKmeans } from '../../../bindings/index.ts';
import { mapFeatures } from '../../../bindings/methods/kernel-kmeans/features.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { referenceCompetition } from '../../reference/kernel-kmeans.js';
import { dot } from '../../reference/linalg.js';
import { randomRows } from '../../support/generate.js';
import { GAUSSIAN, kernelMatrix, savedFormOf, spaceOf } from '../../support/kernel.js';
import { loadRows } from '../../support/matrices.js';
import { expectClose, inScope } from '../../support/run.js';

const data = randomRows(41, 4);
const K = kernelMatrix(GAUSSIAN, data);
const fit = (options) =>
  competitiveLearning(data, { k: 5, ...GAUSSIAN, seed: 3, maxIterations: 12, ...options });

// Batches of 2 leave most prototypes without a win, and so unmoved.
test.each([
  ['kcl', undefined, 1],
  ['akcl', 41, 1],
  ['akcl', 12, 1],
  ['akcl', 7, 1],
  ['pakcl', 12, 1],
  ['pakcl', 12, 2],
  ['pakcl', 7, 16],
])(
  "%s with %s landmarks and batches of %i equals the paper's equations",
  (algorithm, landmarks, batchSize) => {
    const model = fit({ algorithm, landmarks, batchSize, robust: false });
    const { support, coefficients, squares, counts } = savedFormOf(model);
    const settings = { k: 5, seed: 3, epochs: 12, batchSize, tolerance: 1e-4 };
    const expected = referenceCompetition(K, support, settings);
    expect(model.iterations).toBe(expected.iterations);
    expect(model.converged).toBe(true);
    expect(Array.from(model.labels)).toEqual(expected.labels);
    expect(counts).toEqual(expected.counts);
    expect(counts.reduce((a, b) => a + b)).toBe(41 * (model.iterations + 1));
    expectClose(coefficients, expected.gamma.flat(), 1e-8, 1e-10);
    expectClose(squares, expected.nu, 1e-9);
    expectClose(squares, expected.forms, 1e-9);
  },
);

test('akcl on all rows is kcl, and pakcl in batches of one is akcl', () => {
  for (const [a, b] of [
    [{ algorithm: 'kcl' }, { algorithm: 'akcl', landmarks: 41 }],
    [
      { algorithm: 'akcl', landmarks: 9 },
      { algorithm: 'pakcl', landmarks: 9, batchSize: 1 },
    ],
  ]) {
    expect(fit(a).labels).toEqual(fit(b).labels);
    expectClose([fit(a).inertia], [fit(b).inertia], 1e-9);
  }
});

test('a projection is no longer than its row, and as long for a landmark', () => {
  const { features, support } = inScope(function* (scope) {
    const { matrix, expand } = yield* mapFeatures(yield* spaceOf(scope, data), 10, new Random(1));
    expect(valuesOf(scope, matrix)).toHaveLength(410);
    return { features: loadRows(scope, matrix), ...(yield* expand(matrix)) };
  });
  features.forEach((z, row) => {
    if (support.includes(row)) expectClose([dot(z, z)], [1]);
    else expect(dot(z, z)).toBeLessThan(1);
  });
});

test.each(['kcl', 'akcl', 'pakcl'])('%s is better balanced than kernel k-means', (algorithm) => {
  const rows = randomRows(600, 2);
  const spread = ({ sizes }) => Math.hypot(...sizes.map((size) => size - 30));
  const model = competitiveLearning(rows, { k: 20, algorithm, landmarks: 64 });
  expect(spread(model)).toBeLessThan(0.75 * spread(kernelKmeans(rows, { k: 20 })));
});

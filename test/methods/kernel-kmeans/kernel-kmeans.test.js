import { expect, test } from 'vitest';
import { adjustedRandIndex, kernelKmeans, kmeans } from '../../../bindings/index.ts';
import { projectCentroid } from '../../../bindings/methods/kernel-kmeans/cats.ts';
import { costsAround, referenceKernelKmeans } from '../../reference/kernel-kmeans.js';
import { sum } from '../../reference/linalg.js';
import { blobs, makeRows, randomRows } from '../../support/generate.js';
import { GAUSSIAN, kernelMatrix, savedFormOf, spaceOf } from '../../support/kernel.js';
import { expectClose, inScope } from '../../support/run.js';

const init = [0, 1, 2];

test.each([
  GAUSSIAN,
  { kernel: 'polynomial', gamma: 0.2, offset: 1, degree: 2 },
  { kernel: 'normalized-polynomial', gamma: 0.2, offset: 1, degree: 5 },
  { kernel: 'sigmoid', gamma: 0.01, offset: 0.11 },
])('exact, and cats with whole samples, follow the definition: $kernel', (kernel) => {
  for (const rows of [15, 64, 131]) {
    const data = randomRows(rows, 3);
    const K = kernelMatrix(kernel, data);
    for (const maxIterations of [0, 1, 2, 3, 8]) {
      const expected = referenceKernelKmeans(K, init, maxIterations);
      for (const algorithm of ['exact', 'cats']) {
        const options = { k: 3, ...kernel, algorithm, init, maxIterations, sampleSize: rows };
        const model = kernelKmeans(data, options);
        expect(Array.from(model.labels)).toEqual(expected.labels);
        // The sigmoid's costs can be negative, and count as 0.
        if (kernel.kernel !== 'sigmoid') expectClose([model.inertia], [expected.inertia], 1e-10);
      }
    }
  }
});

test.each(['exact', 'cats', 'nystroem'])('%s with a linear kernel is Lloyd', (algorithm) => {
  const data = randomRows(300, 4);
  const stop = { k: 3, maxIterations: 6, tolerance: 0 };
  const plain = kmeans(data, { ...stop, init: data.slice(0, 3) });
  const model = kernelKmeans(data, { ...stop, kernel: 'linear', algorithm, init, sampleSize: 8 });
  expect(model.labels).toEqual(plain.labels);
  expectClose([model.inertia], [plain.inertia], 1e-9);
});

test('nystroem with every row as a landmark is exact', () => {
  const data = randomRows(90, 5);
  const fit = (algorithm) =>
    kernelKmeans(data, { k: 3, ...GAUSSIAN, algorithm, init, tolerance: 0 });
  expect(fit('nystroem').labels).toEqual(fit('exact').labels);
  expectClose([fit('nystroem').inertia], [fit('exact').inertia], 1e-8);
});

test('a projected centroid solves M a = b, and lies between the mean and the sample mean', () => {
  const data = randomRows(8, 2);
  const K = kernelMatrix(GAUSSIAN, data);
  const all = [...data.keys()];
  const least = sum(costsAround(K, all));
  const samples = all.flatMap((a) =>
    all.slice(0, a).flatMap((b) => all.slice(0, b).map((c) => [a, b, c])),
  );
  const ratios = samples.map((sample) => {
    const { coefficients } = inScope(function* (scope) {
      const space = yield* spaceOf(scope, data);
      return yield* projectCentroid(space, Int32Array.from(all), Int32Array.from(sample));
    });
    expectClose(
      sample.map((s) => sum(sample.map((t, j) => K[s][t] * coefficients[j]))),
      sample.map((s) => sum(K[s]) / 8),
      1e-10,
    );
    const projected = sum(costsAround(K, sample, coefficients));
    const plain = sum(costsAround(K, sample));
    expect(projected).toBeGreaterThan(least);
    expect(projected).toBeLessThan(plain);
    return plain / least;
  });
  expect(ratios).toHaveLength(56);
  expectClose([sum(ratios) / 56], [1 + 5 / 21]);
});

test('an iteration of cats keeps to its kernel values, and draws new samples', () => {
  const [n, k, l] = [1200, 3, 20];
  const data = blobs({ rows: n, cols: 4, clusters: k, spread: 0.05 });
  const [before, after] = [5, 6].map((maxIterations) =>
    kernelKmeans(data, { k, algorithm: 'cats', maxIterations }),
  );
  expect(after.labels).toEqual(before.labels);
  expect(after.stats.kernelValues - before.stats.kernelValues).toBe(n * l * (k + 1) + k * l * l);
  expect(savedFormOf(after).support).not.toEqual(savedFormOf(before).support);
});

test('cats stops by the variance of a full window', () => {
  const data = blobs({ rows: 600, cols: 4, clusters: 3 });
  const fit = (options) => kernelKmeans(data, { k: 3, algorithm: 'cats', ...options });
  expect(fit({ window: 4, varianceThreshold: 1e9 })).toMatchObject({
    iterations: 4,
    converged: true,
  });
  expect(fit({ tolerance: 0, maxIterations: 15 })).toMatchObject({
    iterations: 15,
    converged: false,
  });
});

test.each(['exact', 'cats', 'nystroem'])('%s parts a core from its ring', (algorithm) => {
  const data = makeRows(400, 2, (i, j) => (i % 2 ? 3 : i / 800) * Math.cos(i + (j * Math.PI) / 2));
  const { labels } = kernelKmeans(data, { k: 2, gamma: 0.5, algorithm, restarts: 5 });
  expect(
    adjustedRandIndex(
      labels,
      data.map((_, i) => i % 2),
    ),
  ).toBe(1);
});

test.each(['exact', 'cats', 'nystroem'])('%s fills empty clusters if it can', (algorithm) => {
  const twins = [[100, 100], [100, 100], [101, 100], [110, 110]]; // prettier-ignore
  expect(kernelKmeans(twins, { k: 3, algorithm, init: [0, 1, 3] }).sizes.toSorted()).toEqual([
    1, 1, 2,
  ]);
  const few = kernelKmeans([0, 0, 5, 5, 9], { k: 4, algorithm, maxIterations: 10_000 });
  expect(few).toMatchObject({ inertia: 0, converged: true });
  expect(few.sizes.toSorted()).toEqual([0, 1, 2, 2]);
  const times = [0, 1, 2, 50, 51, 52].map((x) => x + 1.7e12);
  expect(kernelKmeans(times, { k: 2, algorithm }).sizes).toEqual([3, 3]);
});

test('the default is chosen by size', () => {
  const algorithmFor = (rows) =>
    kernelKmeans(blobs({ rows, cols: 1 }), { k: 2, maxIterations: 1 }).stats.algorithm;
  expect([500, 4097].map(algorithmFor)).toEqual(['exact', 'nystroem']);
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kmeans } from '../../bindings/index.ts';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { randomRows, smoothImages } from '../support/generate.js';
import { expectError } from '../support/run.js';

const ALGORITHMS = ['elkan-hamerly', 'stepwise', 'marigold'];

const answer = ({ labels, centroids, inertia, iterations }) =>
  JSON.stringify([labels.join(), centroids, inertia, iterations]);

/** The coefficients that an algorithm reads, as a share of those that Lloyd reads. */
function shareRead(data, options) {
  const lloyd = kmeans(data, { ...options, algorithm: 'lloyd' });
  const model = kmeans(data, options);
  expect(answer(model)).toBe(answer(lloyd));
  return model.stats.coefficients / (lloyd.stats.distances * data[0].length);
}

describe.each([
  { name: '28 x 28', shape: [28, 28] },
  { name: 'an oblong', shape: [9, 37] },
  { name: 'colour', shape: [10, 12, 3] },
  { name: 'a signal of prime length', shape: [1, 331] },
  { name: 'a large offset', shape: [16, 16], offset: 1e9 },
  { name: 'duplicate centres', shape: [12, 12], starts: [0, 1, 0, 2, 1, 0] },
  { name: 'one centre', shape: [12, 12], starts: [0] },
])('$name', ({ shape, offset, starts = [0, 1, 2, 3, 4, 5, 6, 7, 8] }) => {
  test("all three have Lloyd's labels after every iteration", () => {
    const data = smoothImages(120, shape, { offset });
    const common = { k: starts.length, init: starts.map((i) => data[i]), shape, tolerance: 0 };
    for (let maxIterations = 0, converged = false; !converged; maxIterations++) {
      const fit = (algorithm) => kmeans(data, { ...common, maxIterations, algorithm });
      const lloyd = fit('lloyd');
      for (const algorithm of ALGORITHMS) expect(answer(fit(algorithm))).toBe(answer(lloyd));
      converged = lloyd.converged;
    }
  });
});

test.each(['stepwise', 'marigold'])('%s is exact on hard data of any shape', (algorithm) => {
  const sides = [12, 12, 3].map((max) => fc.integer({ min: 1, max }));
  const property = fc.property(
    problemShapes({ mostRows: 60 }),
    fc.tuple(...sides),
    (plan, shape) => {
      const { data, ...problem } = makeProblem({ ...plan, cols: shape[0] * shape[1] * shape[2] });
      const options = { ...problem, shape, maxIterations: 8, tolerance: 0 };
      const expected = answer(kmeans(data, { ...options, algorithm: 'lloyd' }));
      expect(answer(kmeans(data, { ...options, algorithm }))).toBe(expected);
    },
  );
  fc.assert(property, { numRuns: 80 });
});

test('on smooth images the levels save most of the work, and the bounds more', () => {
  const shape = [32, 32];
  const data = smoothImages(400, shape);
  const options = { k: 20, init: data.slice(0, 20), tolerance: 0 };
  const [triangle, stepwise, marigold] = ALGORITHMS.map((algorithm) =>
    shareRead(data, { ...options, shape, algorithm }),
  );
  expect(triangle).toBeLessThan(0.3);
  expect(stepwise).toBeLessThan(triangle / 4);
  expect(marigold).toBeLessThan(stepwise / 2);
  expect(shareRead(data, { ...options, algorithm: 'stepwise' })).toBeGreaterThan(2 * stepwise);
});

test('on white noise the levels save nothing', () => {
  const data = randomRows(200, 256);
  const options = { k: 10, init: data.slice(0, 10), shape: [16, 16], algorithm: 'stepwise' };
  expect(shareRead(data, options)).toBeGreaterThan(0.95);
});

test('a shape must be well formed, and cover a row', () => {
  const data = randomRows(5, 12);
  for (const shape of [12, '3x4', [12], [3, 4, 1, 1], [-3, -4], [1.5, 8], [3, 4, undefined]]) {
    expectError(() => kmeans(data, { k: 2, shape }), 'INVALID_OPTION', /\[height, width\]/);
  }
  const call = () => kmeans(data, { k: 2, shape: [3, 4, 2] });
  expectError(call, 'INVALID_OPTION', /12 columns.*3 x 4 x 2 = 24/);
});

test.each(['elkan-hamerly', 'marigold'])('%s refuses bounds that cannot fit', (algorithm) => {
  const data = { data: new Float32Array(70_000), rows: 70_000, cols: 1 };
  const call = () => kmeans(data, { k: 40_000, algorithm });
  expectError(call, 'OUT_OF_MEMORY', new RegExp(`'${algorithm}'.*16\\.4 GiB.*'hamerly'`));
});

test('stepwise refuses spectra that cannot fit', () => {
  const rows = 2 ** 25;
  const call = () =>
    kmeans({ data: new Uint8Array(rows), rows, cols: 1 }, { k: 2, algorithm: 'stepwise' });
  expectError(call, 'OUT_OF_MEMORY', /'stepwise'.*4\.0 GiB.*'hamerly'/);
});

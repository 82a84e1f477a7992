import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyDense } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { fullScan, screenPair } from '../../../bindings/core/distance/nearest.ts';
import { packing } from '../../../bindings/core/distance/screen.ts';
import { NearestTask } from '../../../bindings/generated/structs.ts';
import { kmeans } from '../../../bindings/index.ts';
import { STRATEGIES } from '../../../bindings/kmeans/strategies/index.ts';
import { squaredDistance } from '../../reference/distance.js';
import { blobs, rowsOf, uniformSource } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

/** Each changes row i, given a uniform draw. */
const CHANGES = {
  'a column of 0 or 10,000': (row, i, u) => (row[0] = u < 0.5 ? 0 : 1e4),
  'a column of two dates': (row, i, u) => (row[1] = u < 0.3 ? 1.6e9 : 1.7e9),
  'a column that is often -9999': (row, i, u) => u < 0.4 && (row[1] = -9999),
  'a column that is often a fill value': (row, i, u) => u < 0.2 && (row[0] = 9.97e36),
  'two columns of a few far values': (row, i, u) =>
    row.splice(0, 2, 1e5 * Math.floor(3 * u), 1e7 * (i % 2)),
  'far values with a few rows between': (row, i, u) =>
    (row[0] += i % 211 ? 1e4 * Math.round(u) : 1e4 * u ** 9),
  'a cell of 1e30': (row, i) => i === 77 && (row[1] = 1e30),
  'cells of 1e140 and -1e20': (row, i) => i % 500 === 77 && (row[1] = i === 77 ? 1e140 : -1e20),
};

function changed(name, rows, cols, seed) {
  const data = rowsOf(blobs({ rows, cols, clusters: 20, seed }));
  const uniform = uniformSource(seed);
  data.forEach((row, i) => CHANGES[name](row, i, uniform()));
  return data;
}

function scan(data, centres) {
  return inScope(function* (scope) {
    const [matrix, others] = [data, centres].map((x) => copyDense(scope, describeDense(x, 'x')));
    const [rows, panels] = yield* screenPair(scope, [matrix, 'data'], [others, 'centres']);
    const labels = scope.array(Int32Array, data.length);
    const [upper, lower] = [0, 1].map(() => scope.array(Float32Array, data.length));
    yield packing(panels);
    yield fullScan(scope.struct(NearestTask, { rows, centres: panels, labels, upper, lower }));
    const { scale, folds } = rows.fields.screen.fields;
    const unscale = (block) => Array.from(block.view(), (x) => x / scale);
    return {
      folds,
      labels: labels.load(),
      upper: unscale(upper),
      lower: unscale(lower),
      settled: scope.counted('settled'),
    };
  });
}

const NAMES = Object.keys(CHANGES);

test.each(NAMES)('%s is folded, and leaves few rows to the exact distance', (name) => {
  for (const cols of [5, 64]) {
    const data = changed(name, 2000, cols, 1);
    const { folds, settled } = scan(data, data.slice(100, 160));
    expect(folds).not.toBe(0);
    expect(settled).toBeLessThan(400);
  }
});

test('ordinary rows are not folded', () => {
  const data = rowsOf(blobs({ rows: 2000, cols: 64, clusters: 20 }));
  expect(scan(data, data.slice(0, 60)).folds).toBe(0);
});

test('nor are rows in more rare clumps than there are centres for', () => {
  const uniform = uniformSource(1);
  const plain = rowsOf(blobs({ rows: 2000, cols: 12 }));
  const data = plain.map((row) => row.map((x) => (uniform() < 0.04 ? -9999 : x)));
  expect(scan(data, data.slice(0, 100)).folds).toBe(0);
});

test('the bounds hold, also with centres in the gaps and at their edges', () => {
  const property = fc.property(
    fc.constantFrom(...NAMES),
    fc.integer({ min: 2, max: 19 }),
    fc.nat(1e6),
    (name, cols, seed) => {
      const data = changed(name, 1000, cols, seed);
      const uniform = uniformSource(seed + 1);
      const between = (a, b, share) => a.map((x, j) => x + share * (b[j] - x));
      const strays = Array.from({ length: 30 }, (_, c) =>
        between(data[c], data[c + 50], uniform() ** 12),
      );
      const centres = [...data.slice(100, 150), ...strays];
      data.push(...strays.map((row, c) => between(row, data[c], uniform() / 100)));
      const { labels, upper, lower } = scan(data, centres);
      const broken = data.findIndex((row, i) => {
        const distances = centres.map((centre) => Math.sqrt(squaredDistance(row, centre)));
        const [own] = distances.splice(labels[i], 1);
        const other = Math.min(...distances);
        return !(own <= upper[i] && other >= lower[i] && own <= other * (1 + 1e-13));
      });
      expect(broken).toBe(-1);
    },
  );
  fc.assert(property, { numRuns: 120 });
});

test.each(NAMES)('every algorithm gives the same bits on %s', (name) => {
  const data = changed(name, 1700, 12, 2);
  const fit = (algorithm) => {
    const { labels, centroids, inertia } = kmeans(data, {
      k: 40,
      init: 'random',
      maxIterations: 12,
      tolerance: 0,
      algorithm,
    });
    return [algorithm, labels.join(), centroids.join(), inertia];
  };
  // The kd-tree has no screen.
  const [, ...expected] = fit('kd-tree');
  for (const algorithm of Object.keys(STRATEGIES))
    expect(fit(algorithm)).toEqual([algorithm, ...expected]);
});

// Inputs on which a method once gave a bad answer and called it converged, each with its right value.
// `npm run reproduce -- ordinary-data` has the same cases on public tables.

import { describe, expect, test } from 'vitest';
import * as centroidal from '../../bindings/index.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import {
  blobs,
  makeRows,
  normalSource,
  randomRows,
  rowsOf,
  uniformSource,
} from '../support/generate.js';
import { expectError } from '../support/run.js';
import { toCsr } from '../support/sparse.js';
import { plainData } from './awkward-data.js';

const { adjustedRandIndex, kmeans, spectralClustering } = centroidal;

const range = (count) => Array.from({ length: count }, (_, i) => i);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const shifted = (rows, offset) => rows.map((row) => row.map((x) => x + offset));

/** Overlapping clusters, and rows that are out by factors from 30 to 30,000, as a sensor's glitches are. */
function withGlitches(rows) {
  const data = rowsOf(blobs({ rows, cols: 8, clusters: 12, spread: 0.4 }));
  for (let i = 0; i < 4; i++) data[997 * (i + 1)][i] = 30 * 10 ** i;
  return data;
}

describe('an outlier and the tolerance', () => {
  const line = [...range(100), 99_999];
  const options = { k: 3, init: [0, 1, 99_999] };

  test.each([
    ['dense', line],
    ['sparse', toCsr(line.map((x) => [x]))],
  ])('%s rows reach the optimum', (_, data) => {
    const fit = kmeans(data, options);
    expect(fit.inertia).toBe(20_825);
    expect(fit.converged).toBe(true);
    expect(codesOf(fit)).toEqual(['OUTLIER_CLUSTERS']);
  });

  test.each([10, 25])('k = %d ends within 1%% of a fit without a tolerance', (k) => {
    const data = withGlitches(5000);
    expect(kmeans(data, { k }).inertia / kmeans(data, { k, tolerance: 0 }).inertia).toBeLessThan(
      1.01,
    );
  });

  test('clean rows stop at the first movement under the tolerance times their variance', () => {
    const data = randomRows(3000, 2);
    const { iterations } = kmeans(data, { k: 8 });
    const centresAt = (maxIterations) =>
      kmeans(data, { k: 8, maxIterations, tolerance: 0 }).centroids.flat();
    const [a, b, c] = [2, 1, 0].map((back) => centresAt(iterations - back));
    const shift = (from, to) => from.reduce((sum, x, i) => sum + (x - to[i]) ** 2, 0);
    const least = (1e-4 * kmeans(data, { k: 1 }).inertia) / 6000;
    expect(shift(a, b)).toBeGreaterThanOrEqual(least);
    expect(shift(b, c)).toBeLessThan(least);
    expect(shift(b, c)).toBeGreaterThan(0);
  });
});

describe('a sample and far rows', () => {
  const data = withGlitches(30_000);

  test.each([
    ['dense', data],
    ['sparse', toCsr(data)],
  ])('mini-batches of %s rows find them', (_, rows) => {
    const { inertia } = kmeans(data, { k: 10 });
    expect(centroidal.miniBatchKmeans(rows, { k: 10 }).inertia / inertia).toBeLessThan(1.25);
    expect(
      centroidal.miniBatchKmeans(rows, { k: 10, robust: false }).inertia / inertia,
    ).toBeGreaterThan(5);
  });

  const points = randomRows(30_000, 2).map((row, i) =>
    i % 6000 === 77 ? [row[0] + 500, row[1]] : row,
  );

  test.each(range(4))('chooseK sets five of 30,000 apart, with seed %d', (seed) => {
    const chosen = centroidal.chooseK(points, { max: 6, seed });
    expect(chosen.k).toBe(2);
    expect(codesOf(chosen)).toEqual(['OUTLIER_CLUSTERS', 'FAR_ROWS']);
  });

  test('a sampled silhouette has rows of every cluster, and weighs them by its size', () => {
    const labels = points.map(([x]) => Number(x > 100));
    expect(centroidal.silhouette(points, labels, { sampleSize: 1000 })).toBeCloseTo(0.996, 2);
    // Forty clusters of three equal rows score 1 each, but are a fiftieth of the rows.
    const rows = [...randomRows(6000, 2), ...range(120).map((i) => [100 + 9 * (i % 40), 0])];
    const groups = rows.map(([x, y], i) => (i < 6000 ? Number(x + y > 0) : 2 + (i % 40)));
    const sampled = centroidal.silhouette(rows, groups, { sampleSize: 600 });
    expect(Math.abs(sampled - centroidal.silhouette(rows, groups))).toBeLessThan(0.02);
  });
});

describe('an outlier and a scale', () => {
  test('the grid of rpkm ignores it', () => {
    const rows = rowsOf(blobs({ rows: 5000, cols: 2, clusters: 15, spread: 0.04 }));
    const ratio = (options) =>
      centroidal.rpkm([...rows, [1e4, 0]], { k: 16, ...options }).inertia /
      centroidal.rpkm(rows, { k: 15 }).inertia;
    expect(ratio()).toBeLessThan(1.3);
    expect(ratio({ robust: false })).toBeGreaterThan(1.3);
  });

  test('a modified map has the parents of the clean rows', () => {
    const uniform = uniformSource(1);
    const rows = makeRows(1000, 2, () => 100 * uniform() - 50);
    const clean = centroidal.modifiedSom(rows);
    const fit = (options) => centroidal.modifiedSom([...rows, [1000, 1000]], options);
    const { start, centroids } = fit();
    expect(start.parents.length).toBe(clean.start.parents.length);
    const { distances } = centroidal.nearestNeighbors(centroids, { k: 1, queries: rows });
    expect(distances.reduce((a, b) => a + b) / 1000 / clean.quantizationError).toBeLessThan(1.1);
    expect(fit({ robust: false }).start.parents.length).toBe(1);
  });

  test.each(['gaussian', 'linear'])("the %s kernel's gamma", (kernel) => {
    const { rows, k } = plainData(200, 4);
    const gammaOf = (data) => centroidal.kernelKmeans(data, { k, kernel }).gamma;
    const ratio = gammaOf([...rows, [1e6, 0, 0, 0, 0, 0]]) / gammaOf(rows);
    if (kernel === 'gaussian') expect(ratio).toBeCloseTo(1, 9);
    else expect(ratio).toBeLessThan(1e-6);
  });
});

describe('repeated rows', () => {
  const line = [...range(88).map((i) => [0, 1, 2, 3, 7, 8, 9, 10][i % 8]), 4, 5, 6];

  test.each(['nearest-neighbors', 'gaussian'])(
    'a %s graph cuts a line near its middle',
    (affinity) => {
      const { sizes, labels, embedding } = spectralClustering(line, { k: 2, affinity });
      expect(sizes.toSorted()).toEqual([45, 46]);
      expect(labels[88]).toBe(labels[0]);
      expect(embedding.data.subarray(16, 18)).toEqual(embedding.data.subarray(0, 2));
    },
  );

  test('with robust: false, every row is a node', () => {
    expect(spectralClustering(line, { k: 2, robust: false }).components).toBeGreaterThan(2);
  });

  test('ten copies of a row change no label, and no sigma', () => {
    const rows = randomRows(300, 10).map((row, i) => row.with(0, row[0] + 4 * (i % 2)));
    for (const options of [{ k: 2 }, { k: 2, affinity: 'gaussian' }]) {
      const clean = spectralClustering(rows, options);
      const fit = spectralClustering([...rows, ...Array(10).fill(rows[0])], options);
      expect(fit.labels.slice(0, 300)).toEqual(clean.labels);
      expect(fit.stats.sigma).toBe(clean.stats.sigma);
    }
  });

  test('blobs of whole numbers are found', () => {
    const truth = range(3000).map((i) => i % 3);
    const rows = randomRows(3000, 2).map(([x, y], i) => [x + 8 * truth[i], y].map(Math.round));
    expect(adjustedRandIndex(spectralClustering(rows, { k: 3 }).labels, truth)).toBeGreaterThan(
      0.99,
    );
  });

  test('equal rows share a leaf', () => {
    const rows = range(20).map((i) => (i % 2 ? 0.3 : 0.1 + 0.2));
    expect(adjustedRandIndex(centroidal.divisiveClustering(rows, { k: 2 }).labels, rows)).toBe(1);
    for (const seed of range(20)) {
      const rounded = randomRows(200, 2, seed).map((row) => row.map((x) => Math.round(1.5 * x)));
      const model = centroidal.divisiveClustering(rounded, { k: 6 });
      expect(model.predict(rounded)).toEqual(model.labels);
    }
  });
});

describe('competitive learning', () => {
  const { rows, truth, k } = plainData(180, 3);
  const fit = (data, options) => centroidal.competitiveLearning(data, { k, ...options });

  test.each([{ kernel: 'linear' }, { gamma: 1e-9 }])(
    'with %j, it stops by the spread in feature space',
    (options) => {
      const data = shifted(rows, 1e4);
      const model = fit(data, options);
      expect(adjustedRandIndex(model.labels, truth)).toBe(1);
      expect(model.iterations).toBeGreaterThan(10);
      expect(fit(data, { ...options, robust: false }).iterations).toBe(1);
    },
  );

  test('the negative costs of a sigmoid do not tie', () => {
    const normal = normalSource(3);
    const lengths = truth.map((c) => [500 + 300 * c + 30 * normal(), 100 + normal()]);
    const [own, other] = [centroidal.competitiveLearning, centroidal.kernelKmeans].map((method) =>
      adjustedRandIndex(method(lengths, { k, kernel: 'sigmoid' }).labels, truth),
    );
    expect(other).toBeGreaterThan(0.3);
    expect(own).toBeGreaterThan(other - 0.05);
  });
});

test.each([37, 100])('sparsePkl is as good with %d added to every label', (offset) => {
  const [left, right] = [randomRows(30, 2, 1), randomRows(20, 2, 2)];
  const pairs = range(600).map((i) => [i % 30, Math.floor(i / 30)]);
  const parts = [0, 1].map((odd) => pairs.filter(([i, j]) => (i + j) % 2 === odd));
  const valueOf = ([i, j]) => left[i][0] + Math.sin(right[j][1]);
  function errorWith(added) {
    const labels = parts[0].map((pair) => valueOf(pair) + added);
    const model = centroidal.sparsePkl({ left, right, pairs: parts[0], labels });
    const predictions = centroidal
      .loadModel(centroidal.saveModel(model))
      .predict({ left, right, pairs: parts[1] });
    return (
      predictions.reduce((sum, value, i) => sum + (value - added - valueOf(parts[1][i])) ** 2, 0) /
      300
    );
  }
  // The labels have a variance of over 1.
  expect(errorWith(0)).toBeLessThan(0.05);
  expect(errorWith(offset)).toBeLessThan(0.05);
});

describe('minimizeNonsmooth', () => {
  const { minimizeNonsmooth } = centroidal;
  const paper = { robust: false, corrections: 7, maxIterations: 500 };
  const sumOfGaps = (targetAt) => (x, slope) =>
    x.reduce((sum, value, i) => {
      slope[i] = Math.sign(value - targetAt(i));
      return sum + Math.abs(value - targetAt(i));
    }, 0);
  function largestMagnitude(x, slope) {
    const top = x.reduce((best, value, i) => (Math.abs(value) > Math.abs(x[best]) ? i : best), 0);
    slope[top] = Math.sign(x[top]);
    return Math.abs(x[top]);
  }

  test.each([
    ['a first stall', sumOfGaps((i) => (i + 1) / 200), Array(200).fill(0)],
    ['a far minimum', sumOfGaps(() => 1000), [0]],
    ['the largest magnitude', largestMagnitude, range(50).map((i) => i + 1)],
  ])('%s', (_, objective, start) => {
    const found = minimizeNonsmooth(objective, start);
    expect(found.value).toBeLessThan(1e-6);
    expect(found.warnings).toEqual([]);
    expect(minimizeNonsmooth(objective, start, paper).value).toBeGreaterThan(0.01);
  });
});

describe('fastEx', () => {
  test.each(range(3))('five far Gaussians in 10 columns are found, with seed %d', (seed) => {
    const centres = randomRows(5, 10, seed + 10);
    const truth = range(1000).map((i) => i % 5);
    const rows = randomRows(1000, 10).map((row, i) =>
      row.map((x, j) => x + 20 * centres[truth[i]][j]),
    );
    const { labels } = centroidal.fastEx(rows, { k: 5, family: 'gaussian', seed });
    expect(adjustedRandIndex(labels, truth)).toBe(1);
  });

  test('hours of sweeps are refused at once, unless they are asked for', () => {
    const data = { data: new Uint8Array(6000 * 784), rows: 6000, cols: 784 };
    const options = { k: 10, family: 'gaussian' };
    expectError(() => centroidal.fastEx(data, options), 'TOO_SLOW', /maxIterations.*diagonal/);
    expect(centroidal.fastEx(data, { ...options, maxIterations: 0 }).labels).toHaveLength(6000);
  });
});

test.each(Object.keys(STRATEGIES))('%s leaves no residue of fractional weights', (algorithm) => {
  const options = { k: 2, init: [0, 0], weights: [8.9, 1.2, 6.9, 0.7], algorithm };
  expect(kmeans([0, 0, 0.3, 0.3], options).centroids).toEqual([[0], [0.3]]);
});

test('a rival that far rows suggest does not spoil the split of clustSplitter', () => {
  // Against the fixed mean the three rows gain more than half of the line, and as a split they gain less.
  const rows = [...range(1000).map((i) => [i / 100, 0]), ...range(3).map(() => [5, 40])];
  const { inertia } = kmeans(rows, {
    k: 2,
    init: [
      [2, 0],
      [8, 0],
    ],
  });
  expect(inertia).toBeLessThan(
    kmeans(rows, {
      k: 2,
      init: [
        [5, 0],
        [5, 40],
      ],
    }).inertia,
  );
  expect(centroidal.clustSplitter(rows, { k: 2 }).inertia / inertia).toBeLessThan(1.001);
});

test('a map of wide rows keeps its grid in order', () => {
  const mixing = randomRows(30, 3, 2);
  const rows = randomRows(500, 30).map((row) =>
    mixing.map(([a, b, c], j) => 3 * a * row[0] + 2 * b * row[1] + c * row[2] + 0.5 * row[j]),
  );
  expect(centroidal.selfOrganizingMap(rows).topographicError).toBeLessThan(0.15);
  expect(centroidal.selfOrganizingMap(rows, { sigma: 1 }).topographicError).toBeGreaterThan(0.3);
});

describe('geek', () => {
  const records = range(300).map((i) => ({
    colour: ['red', 'green', 'blue'][i % 3],
    shape: ['round', 'flat', 'long'][i % 3],
    made: new Date(2020 + (i % 3), 0, 1),
  }));

  test('it warns that its count of dense clusters is not that of the groups', () => {
    const fit = centroidal.geek(blobs({ rows: 20_000, cols: 2, clusters: 3, spread: 0.05 }));
    expect(codesOf(fit)).toEqual(['MANY_CLUSTERS']);
  });

  test('a date is its time', () => {
    const fit = centroidal.geek(records);
    expect(fit.labels).toEqual(
      centroidal.geek(records.map((it) => ({ ...it, made: Number(it.made) }))).labels,
    );
    expect(fit.columns).toEqual(['colour', 'shape', 'made']);
    expect(fit.predict(records)).toEqual(fit.labels);
    expect(fit.warnings).toEqual([]);
  });

  test.each([
    ['name', (i) => `row ${i}`],
    ['number', (i) => 1000 + i],
    ['userId', (i) => 37 * i],
  ])('a unique %s is left out, unless it is asked for', (name, valueAt) => {
    const named = records.map((it, i) => ({ [name]: valueAt(i), ...it }));
    const fit = centroidal.geek(named);
    expect(fit.labels).toEqual(centroidal.geek(records).labels);
    expect(fit.predict(named)).toEqual(fit.labels);
    expect(fit.warnings).toEqual([{ code: 'ID_FIELD', message: expect.stringContaining(name) }]);
    const columns = Object.keys(named[0]);
    expect(centroidal.geek(named, { columns })).toMatchObject({ columns, warnings: [] });
  });
});

test('quickMeans warns where its factors cannot hold the centres', () => {
  const data = blobs({ rows: 2000, cols: 64, clusters: 64, spread: 0.05 });
  expect(codesOf(centroidal.quickMeans(data, { k: 64, maxIterations: 3 }))).toContain('POOR_FIT');
});

test('a batch that weighs nothing changes nothing', async () => {
  const model = centroidal.streamingKmeans({ k: 2, initSize: 4 });
  model.partialFit([[5]], { weights: [0] }).partialFit([1, 2, 8, 9]);
  const before = centroidal.saveModel(model);
  model.partialFit([[5]], { weights: [0] });
  await Promise.all([0, 1].map(() => model.partialFit.async([5, 6], { weights: [0, 0] })));
  expect(centroidal.saveModel(model)).toBe(before);
  expect(model.rowsSeen).toBe(4);
});

describe('warnings', () => {
  const rows = randomRows(500, 3);

  test('a fit that is cut short says so, but one that only labels does not', () => {
    expect(kmeans(rows, { k: 9, maxIterations: 2 }).warnings).toEqual([
      { code: 'NOT_CONVERGED', message: expect.stringMatching(/2 iterations.*maxIterations/) },
    ]);
    expect(kmeans(rows, { k: 9, maxIterations: 0 }).warnings).toEqual([]);
  });

  test('empty clusters are named, and no warning is saved', () => {
    const fit = kmeans([1, 1, 2, 2], { k: 4 });
    expect(fit.warnings).toEqual([
      { code: 'EMPTY_CLUSTERS', message: expect.stringMatching(/^Clusters \d, \d have/) },
    ]);
    expect(centroidal.saveModel(fit)).not.toContain('warnings');
  });

  test('mini-batches that end far from the means have not converged', () => {
    const { rows: data, k } = plainData(4000, 4);
    const fit = centroidal.miniBatchKmeans(data, { k, batchSize: 4, maxIterations: 1 });
    expect([fit.converged, codesOf(fit)]).toEqual([false, ['POOR_FIT']]);
  });
});

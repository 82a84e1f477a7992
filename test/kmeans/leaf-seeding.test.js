import { expect, test, vi } from 'vitest';
import { kmeans, seedCentroids } from '../../bindings/index.ts';
import { chooseByDensityRank } from '../../bindings/kmeans/seeding/kd-density.ts';
import { ranksOf } from '../../bindings/core/linalg/rank.ts';
import { shareDensity } from '../../bindings/kmeans/seeding/rdbi.ts';
import { buildTree } from '../../bindings/core/kd-tree/kd-tree.ts';
import { referenceKdDensity, referenceLeaves, referenceRdbi } from '../reference/leaf-seeds.js';
import { blobs, makeRows, normalSource, randomRows, rowsOf } from '../support/generate.js';
import { expectClose, inScope } from '../support/run.js';
import { onProblem } from '../support/seeding.js';

vi.mock('../../bindings/core/kd-tree/kd-tree.ts', { spy: true });

const expectSeeds = (actual, expected) => expectClose(actual.flat(), expected.flat(), 1e-12, 1e-13);

function densityStarts(data, k, { weights, ...options } = {}) {
  const work = (problem) => chooseByDensityRank(problem, () => {}, options);
  return onProblem(data, k, work, weights).map((start) => [...start]);
}

/** With a constant column, and a row repeated often enough to fill a leaf. */
function awkwardRows(rows, cols) {
  const data = randomRows(rows, cols).map((row) => (cols > 2 ? row.with(1, 7) : row));
  return [...data, ...Array(45).fill(data[0])];
}

const SHAPES = [
  [300, 1, 5],
  [400, 2, 1],
  [500, 3, 7],
  [700, 8, 12],
  [600, 9, 6],
];
const weighings = (data) => [undefined, data.map((_, i) => (i % 7) * (1 + i / 1000))];

test.each(SHAPES)('kd-density has the starts of its plain twin: %d x %d, k = %d', (n, d, k) => {
  const data = awkwardRows(n, d);
  for (const weights of weighings(data)) {
    const [all, dense] = referenceKdDensity(referenceLeaves(data, 20, weights), k);
    const expected = String(all) === String(dense) ? [all] : [all, dense];
    expectSeeds(densityStarts(data, k, { weights }), expected.flat());
  }
});

test.each(SHAPES)('rdbi has the seeds of its plain twin: %d x %d, k = %d', (n, d, k) => {
  const data = awkwardRows(n, d);
  for (const weights of weighings(data)) {
    const leaves = referenceLeaves(data, 10, weights);
    for (const noiseShare of [undefined, 0, 0.3]) {
      const seeds = seedCentroids(data, { k, init: 'rdbi', weights, noiseShare });
      expectSeeds(seeds, referenceRdbi(leaves, k, noiseShare));
    }
  }
});

test('leaves in several chunks give the same seeds as the twin', () => {
  const data = randomRows(1500, 40);
  const [all] = referenceKdDensity(referenceLeaves(data, 2), 3, 0);
  expectSeeds(seedCentroids(data, { k: 3, init: 'kd-density', leafSize: 2, discard: 0 }), all);
  const wide = randomRows(1100, 300).map((row) => row.map((x) => x / 3));
  const seeds = seedCentroids(wide, { k: 3, init: 'rdbi', leafSize: 5, noiseShare: 0 });
  expectSeeds(seeds, referenceRdbi(referenceLeaves(wide, 5), 3, 0));
});

test.each(['kd-density', 'rdbi'])('%s does not depend on the order of the rows', (init) => {
  const data = randomRows(900, 4).map((row) => row.map((x) => Math.round(4 * x)));
  const shuffled = data.map((_, i) => data[(i * 7) % 900]);
  expect(seedCentroids(shuffled, { k: 9, init })).toEqual(seedCentroids(data, { k: 9, init }));
});

test.each(['kd-density', 'rdbi'])('%s makes smaller leaves when k needs them', (init) => {
  const data = randomRows(100, 3);
  for (const k of [20, 95, 100]) {
    expect(new Set(seedCentroids(data, { k, init }).map(String)).size).toBe(k);
  }
});

test('kd-density fits from both starts and keeps the better, whatever `restarts` is', () => {
  const winners = new Set();
  for (let seed = 0; seed < 12; seed++) {
    const data = randomRows(800, 3, seed);
    const starts = densityStarts(data, 10, { discard: 0.6 }).map((start) => ({
      data: start,
      rows: 10,
      cols: 3,
    }));
    const inertias = starts.map((init) => kmeans(data, { k: 10, init }).inertia);
    const winner = inertias.indexOf(Math.min(...inertias));
    winners.add(winner);
    const options = { k: 10, init: 'kd-density', discard: 0.6 };
    expect(kmeans(data, { ...options, restarts: 1 + seed }).inertia).toBe(inertias[winner]);
    expect(seedCentroids(data, options)).toEqual(rowsOf(starts[winner]));
  }
  expect(winners.size).toBe(2);
});

test('equal values rank from left to right', () => {
  const ranks = inScope((scope) => ranksOf(scope, Float64Array.of(5, 1, 5, -2, 1)));
  expect([...ranks]).toEqual([4, 2, 5, 1, 3]);
});

test("the density weights of rdbi are those of its paper's Table 2", () => {
  const alphas = (...densities) =>
    shareDensity(Float64Array.from(densities, Math.log))[0].map((share) => 1 / (1 - share));
  const table = [1.0078, 1.0117, 1.0137, 1.0216, 1.0267, 1.1493, 1.2702, 1.3086, 1.519];
  expectClose(alphas(8, 12, 14, 22, 27, 135, 221, 245, 355), table, 0, 1e-4);
  const second = alphas(8, 9, 11, 12, 15, 22, 35, 145, 195);
  expectClose([second[0], second[8]], [1.018, 1.7588], 0, 1e-4);
});

test.each([1, 2, 3, 4])("rdbi's noise pass removes a seed among outliers: draw %d", (seed) => {
  const normal = normalSource(seed);
  const data = [
    ...makeRows(3000, 2, (i, j) => (i % 3 === j + 1 ? 20 : 0) + normal()),
    ...makeRows(8, 2, () => 1000 + 50 * normal()),
  ];
  const beyond = (limit, noiseShare) =>
    seedCentroids(data, { k: 3, init: 'rdbi', noiseShare }).filter(([x]) => x > limit).length;
  expect(beyond(800, 0)).toBe(1);
  // Nor is there one on a leaf that mixes outliers with other rows.
  expect(beyond(25, 0.1)).toBe(0);
});

test("rdbi shares the filtering algorithm's tree, and ends where Lloyd does", () => {
  const data = blobs({ rows: 20_000, cols: 2 });
  data.data = data.data.map((x) => Math.round(20 * x));
  const expected = kmeans(data, { k: 12, init: 'rdbi', algorithm: 'lloyd' });
  vi.mocked(buildTree).mockClear();
  const { labels, centroids } = kmeans(data, { k: 12, init: 'rdbi', algorithm: 'kd-tree' });
  expect(buildTree).toHaveBeenCalledTimes(1);
  expect(centroids).toEqual(expected.centroids);
  expect(labels).toEqual(expected.labels);
});

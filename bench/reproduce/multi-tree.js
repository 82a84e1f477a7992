import { visitBuckets } from '../../bindings/generated/seeding.ts';
import { nearestNeighbors, seedCentroids } from '../../bindings/index.ts';
import { embedRows } from '../../bindings/kmeans/seeding/grid-trees.ts';
import { makeSeedIndex } from '../../bindings/kmeans/seeding/multi-tree.ts';
import { drawPlusPlus } from '../../bindings/kmeans/seeding/plus-plus.ts';
import { denseSeedSpace } from '../../bindings/kmeans/seeding/potential.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { randomRows, rowsOf } from '../../test/support/generate.js';
import { chiSquare, onProblem } from '../../test/support/seeding.js';
import { readData } from '../support/data.js';
import { mean, timed } from '../support/report.js';
import { near, seedCost } from '../support/seeding.js';

export const source = 'Cohen-Addad and others 2020, k-means++ by rejection sampling';

const SEEDS = Array.from({ length: 40 }, (_, seed) => seed);

/** The paper's baseline draws each seed once, where `init: 'k-means++'` takes the best of several. */
function plainPlusPlus(matrix, k, seed) {
  return onProblem(matrix, k, (problem) =>
    drawPlusPlus(denseSeedSpace(problem), new Random(seed), () => {}, 1),
  );
}

function* costs(name, k, expected, slack) {
  const matrix = readData(name);
  const rows = rowsOf(matrix);
  const meanCost = (draw) => mean(SEEDS.map((seed) => seedCost(matrix, draw(seed))));
  const plain = meanCost((seed) => Array.from(plainPlusPlus(matrix, k, seed), (row) => rows[row]));
  const ratio = (options) =>
    meanCost((seed) => seedCentroids(matrix, { k, seed, ...options })) / plain;
  const over = `over plain k-means++, ${name}, k = ${k}`;
  const fast = ratio({ init: 'multi-tree' });
  yield { claim: `multi-tree ${over}`, expected, ours: fast, holds: fast <= 1 + slack };
  yield near(`rejection ${over}`, 1, ratio({ init: 'rejection' }), slack / 4);
  yield near(`rejection by lsh ${over}`, 1, ratio({ init: 'rejection', query: 'lsh' }), slack / 4);
}

function hashedStretch(matrix, k) {
  const rows = rowsOf(matrix);
  const seeds = plainPlusPlus(matrix, k, 0);
  const centres = Array.from(seeds, (row) => rows[row]);
  const { distances } = nearestNeighbors(centres, { k: 1, queries: matrix });
  return onProblem(matrix, k, function* (problem) {
    const random = new Random(0);
    const embedding = yield* embedRows(problem, seeds[0], random);
    const index = makeSeedIndex(problem, embedding, seeds[0], random);
    for (const seed of seeds) problem.scope.call(visitBuckets, index, seed, -1);
    const found = (row) => Math.sqrt(problem.scope.call(visitBuckets, index, row, 0));
    const ratios = rows.map((_, row) => found(row) / distances[row] || 1);
    return ratios.sort((a, b) => a - b)[Math.floor(0.99 * ratios.length)];
  });
}

export function* claims() {
  for (const [init, runs, expected, accepts] of [
    ['rejection', 100_000, 'under 4', (ours) => ours < 4],
    ['multi-tree', 20_000, 'over 10', (ours) => ours > 10],
  ]) {
    const ours = chiSquare(randomRows(8, 2), { k: 3, init }, runs);
    const claim = `${init}: chi-square of ${runs} seedings against k-means++, in deviations`;
    yield { claim, expected, ours, holds: accepts(ours) };
  }
  const stretch = hashedStretch(readData('pendigits'), 500);
  const claim = 'lsh: 99th percentile of found over true distance, pendigits, 500 seeds';
  yield { claim, expected: 1.2, ours: stretch, holds: stretch < 1.25 };
  // The expected ratios are from a plain float64 run.
  yield* costs('pendigits', 500, 1.02, 0.06);
  yield* costs('page-blocks', 100, 1.03, 0.25);
  yield* costs('s1', 100, 1, 0.1);

  const matrix = readData('birch1');
  const time = (init, k) =>
    Math.min(...[0, 1, 2].map(() => timed(() => seedCentroids(matrix, { k, init })).seconds));
  const [few, many] = [100, 5000].map((k) => time('multi-tree', k));
  const [growth, gain] = [many / few, time('k-means++', 5000) / many];
  const at = 'birch1: time at k = 5000';
  yield { claim: `${at} over k = 100`, expected: 'under 3', ours: growth, holds: growth < 3 };
  yield { claim: `${at}, k-means++ over ours`, expected: 'over 1', ours: gain, holds: gain > 1 };
}

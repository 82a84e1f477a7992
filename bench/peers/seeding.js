// Each seeder's time, and the cost of its seeds, as k grows. `--data` and `--k` run a part.

import { kmeans, seedCentroids } from 'centroidal';
import { firstRows, loadWorkload } from '../support/data.js';
import {
  checkAtLeast,
  checkAtMost,
  figure,
  mean,
  median,
  printTable,
  timed,
} from '../support/report.js';
import { seedCost } from '../support/seeding.js';

/** The rows to take of each. On all of GloVe, k = 5000 alone takes over 40 s. */
const ROWS = { birch1: 100_000, letter: 20_000, 'glove-100k': 25_000 };
const SIZES = [100, 1000, 5000];
const SEEDERS = {
  'k-means++': {},
  random: { init: 'random' },
  'afk-mc2': { init: 'afk-mc2' },
  'multi-tree': { init: 'multi-tree' },
  rejection: { init: 'rejection' },
  'rejection, lsh': { init: 'rejection', query: 'lsh' },
  // Without updates, the better of its two starts is the one of lower cost.
  'kd-density': { init: 'kd-density', maxIterations: 0 },
  rdbi: { init: 'rdbi' },
};
/** A seeder gets no further round at one k once it has taken this long. */
const ENOUGH_SECONDS = 0.4;

function measure(matrix, options, rounds) {
  const runs = [];
  for (let seed = 0, spent = 0; seed < rounds && spent < ENOUGH_SECONDS; seed++) {
    runs.push(timed(() => seedCentroids(matrix, { ...options, seed })));
    spent += runs[seed].seconds;
  }
  const costs = runs.slice(0, 2).map(({ result }) => seedCost(matrix, result, kmeans));
  return { seconds: median(runs.map(({ seconds }) => seconds)), cost: mean(costs) };
}

export function run({ workloads, rounds, sizes = SIZES }) {
  for (const workload of workloads.filter(({ name }) => name in ROWS)) {
    const { label, matrix: whole } = loadWorkload(workload);
    const matrix = firstRows(whole, ROWS[workload.name]);
    const results = {};
    for (const [name, options] of Object.entries(SEEDERS)) {
      seedCentroids(firstRows(matrix, 10_000), { ...options, k: 200 });
      results[name] = sizes.map((k) => measure(matrix, { ...options, k }, rounds));
    }
    const { 'k-means++': usual, 'multi-tree': fast } = results;
    const records = Object.entries(results).map(([init, list]) => {
      const cells = list.map(({ seconds, cost }, i) => [
        `k = ${sizes[i]}`,
        `${figure(1000 * seconds)} ms, ${(cost / usual[i].cost).toFixed(2)}`,
      ]);
      return { init, ...Object.fromEntries(cells) };
    });
    printTable(`${label}, ${matrix.rows} rows: time, and cost over that of k-means++`, records);
    const [few, many] = [100, 5000].map((k) => fast[sizes.indexOf(k)]?.seconds);
    if (matrix.rows < 100_000 || !many) continue;
    checkAtLeast(
      'k-means++ over multi-tree, k = 5000',
      usual[sizes.indexOf(5000)].seconds / many,
      1,
    );
    if (few) checkAtMost('multi-tree, time at k = 5000 over k = 100', many / few, 3);
  }
}

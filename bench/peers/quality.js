// Excess over the best known objectives; a beaten record counts as 0. A seed for each round.

import { kmeans } from 'centroidal';
import { MissingData } from '../support/data.js';
import { loadRecords } from '../support/records.js';
import { checkAtMost, figure, mean, printTable, timed } from '../support/report.js';

/** Records are given to five digits or more. */
const BEATEN = 1e-4;
const BEST = 'refine: true';
const TEN_STARTS = 'scikit-learn, ten starts';

function contenders(native) {
  const ours = (options) => (matrix, k, seed) => {
    const { seconds, result } = timed(() => kmeans(matrix, { k, seed, ...options }));
    return { seconds, inertia: result.inertia };
  };
  const theirs = (starts) => (_, k, seed) =>
    native.call('sklearn_kmeans', { k, n_init: starts, random_state: seed });
  return {
    'one start': ours({}),
    'restarts: 10': ours({ restarts: 10 }),
    "refine: 'split-merge'": ours({ refine: 'split-merge' }),
    "refine: 'breathing'": ours({ refine: 'breathing' }),
    [BEST]: ours({ refine: true }),
    ...(native && { [TEN_STARTS]: theirs(10) }),
  };
}

function summarise(method, runs, rounds) {
  const excess = runs.map((run) => 100 * Math.max(run.excess, 0));
  const seconds = runs.reduce((sum, run) => sum + run.seconds, 0) / rounds;
  return { method, 'mean, %': mean(excess), 'worst, %': Math.max(...excess), seconds };
}

export async function run({ native, rounds }) {
  let sets;
  try {
    sets = await loadRecords();
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    return console.error(`${error.message}: nothing to measure quality against.`);
  }
  const methods = Object.entries(contenders(native));
  const runs = Object.fromEntries(methods.map(([method]) => [method, []]));
  for (const { name, matrix, records } of sets) {
    await native?.send('data', matrix.data, [matrix.rows, matrix.cols]);
    for (const { k, record } of records) {
      for (let seed = 0; seed < rounds; seed++) {
        for (const [method, fit] of methods) {
          const { seconds, inertia } = await fit(matrix, k, seed);
          runs[method].push({ row: `${name}, k = ${k}`, seconds, excess: inertia / record - 1 });
        }
      }
    }
  }
  const table = Object.fromEntries(methods.map(([m]) => [m, summarise(m, runs[m], rounds)]));
  const count = runs[BEST].length / rounds;
  printTable(`${count} problems, ${rounds} seeds; seconds for all, per seed`, Object.values(table));
  const beaten = runs[BEST].filter(({ excess }) => excess < -BEATEN).sort(
    (a, b) => b.excess - a.excess,
  );
  for (const [row, excess] of new Map(beaten.map((run) => [run.row, run.excess]))) {
    console.log(`record beaten: ${row}, by ${figure(-100 * excess)}%`);
  }
  checkAtMost('mean excess, %', table[BEST]['mean, %'], 0.02);
  checkAtMost('worst excess, %', table[BEST]['worst, %'], 0.6);
  if (native) checkAtMost('seconds', table[BEST].seconds, table[TEN_STARTS].seconds);
}

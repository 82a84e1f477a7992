// QuicK-means beside our own dense k-means on MNIST: the price of training, and what prediction gains.

import { kmeans, quickMeans } from 'centroidal';
import { WORKLOADS, firstRows, loadWorkload, startingCentres } from '../support/data.js';
import { check, checkAtMost, interleave, printTable, timed } from '../support/report.js';

export async function compareTraining(matrix, rounds) {
  const options = { k: 64, init: startingCentres(matrix, 64), maxIterations: 20, tolerance: 0 };
  const fitLloyd = () => timed(() => kmeans(matrix, { ...options, algorithm: 'lloyd' }));
  const fitQuick = (sparsity) => () => timed(() => quickMeans(matrix, { ...options, sparsity }));
  fitLloyd();
  const runs = await interleave(
    { lloyd: fitLloyd, 'sparsity 3': fitQuick(3), 'sparsity 5': fitQuick(5) },
    rounds,
  );
  const records = Object.entries(runs).map(([fit, { seconds, result }]) => ({
    fit,
    seconds,
    'over lloyd': seconds / runs.lloyd.seconds,
    iterations: result.iterations,
  }));
  printTable('Training, k = 64', records);
  for (const record of records.slice(1))
    checkAtMost(`${record.fit}: time over lloyd`, record['over lloyd'], 20);
}

export async function comparePrediction(matrix, rounds) {
  const sample = firstRows(matrix, 4096);
  const records = [];
  for (const k of [64, 256, 1024]) {
    // The time depends on the number of non-zeros, which a brief fit already has.
    const quick = quickMeans(sample, { k, init: 'random', maxIterations: 1, maxSweeps: 1 });
    const plain = kmeans(sample, { k, init: quick.centroids, maxIterations: 0 });
    const predict = (model) => () => timed(() => model.predict(matrix));
    const { chain, dense } = await interleave(
      { chain: predict(quick), dense: predict(plain) },
      rounds,
    );
    check(
      `k = ${k}: the same labels`,
      chain.result.every((c, i) => c === dense.result[i]),
    );
    records.push({
      k,
      compression: quick.compression,
      'chain, s': chain.seconds,
      'dense, s': dense.seconds,
      'speed-up': dense.seconds / chain.seconds,
    });
  }
  printTable(`predict on ${matrix.rows} rows`, records);
}

export async function run({ rounds }) {
  const { label, matrix } = loadWorkload(WORKLOADS.find(({ name }) => name === 'mnist-train'));
  console.log(`\nQuicK-means on ${label}`);
  await compareTraining(matrix, rounds);
  await comparePrediction(matrix, rounds);
}

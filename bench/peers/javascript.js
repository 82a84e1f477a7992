// Beside ml-kmeans and skmeans, from the same centres. They get few iterations on the large sets.

import { kmeans } from 'centroidal';
import { kmeans as mlKmeans } from 'ml-kmeans';
import skmeans from 'skmeans';
import { rowsOf } from '../../test/support/generate.js';
import { loadWorkload, startingCentres } from '../support/data.js';
import { checkAtMost, interleave, printTable, timed } from '../support/report.js';

const ITERATIONS = 25;

/** The inertia of any centres, so that all three libraries are measured alike. */
function inertiaOf(matrix, centres) {
  return kmeans(matrix, { k: centres.length, init: centres, maxIterations: 0 }).inertia;
}

export async function run({ workloads, rounds }) {
  const records = [];
  for (const workload of workloads) {
    const { label, matrix } = loadWorkload(workload);
    const { k } = workload;
    const rows = rowsOf(matrix);
    const init = () => startingCentres(matrix, k);
    const isLarge = matrix.rows * matrix.cols * k > 1e9;
    const maxIterations = isLarge ? 1 : ITERATIONS;
    const ours = (limit) => kmeans(rows, { k, init: init(), maxIterations: limit, tolerance: 0 });
    const peers = await interleave(
      {
        'ml-kmeans': () =>
          timed(() => mlKmeans(rows, k, { initialization: init(), maxIterations, tolerance: 0 })),
        skmeans: () => timed(() => skmeans(rows, k, init(), maxIterations)),
      },
      isLarge ? 1 : rounds,
    );
    const { own } = await interleave({ own: () => timed(() => ours(ITERATIONS)) }, rounds);
    const record = { data: label, centroidal: own.seconds, 'peers timed for': maxIterations };
    const { inertia } = ours(maxIterations);
    for (const [name, { seconds, result }] of Object.entries(peers)) {
      record[name] = (seconds * ITERATIONS) / maxIterations;
      record[`ratio to ${name}`] = record[name] / own.seconds;
      const difference = Math.abs(inertiaOf(matrix, result.centroids) / inertia - 1);
      checkAtMost(`${label}: inertia off ${name}'s`, difference, 0.005);
    }
    records.push(record);
  }
  printTable(
    'Seconds for 25 iterations on arrays of rows, scaled up where fewer were timed',
    records,
  );
}

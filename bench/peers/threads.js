// Two threads against one, on the large workloads.

import { kmeans } from 'centroidal';
import { loadWorkload, startingCentres } from '../support/data.js';
import { checkAtLeast, interleave, printTable, timed } from '../support/report.js';

export async function run({ workloads, embeddings, rounds }) {
  const records = [];
  for (const workload of [...workloads, ...embeddings].filter(({ cols }) => cols >= 100)) {
    const { label, matrix } = loadWorkload(workload);
    const { k } = workload;
    const options = { k, init: startingCentres(matrix, k), maxIterations: 25, tolerance: 0 };
    const fit = (threads) => () => timed(() => kmeans(matrix, { ...options, threads }));
    const { one, two } = await interleave({ one: fit(1), two: fit(2) }, rounds);
    records.push({
      data: `${label}, k = ${k}`,
      one: one.seconds,
      two: two.seconds,
      ratio: one.seconds / two.seconds,
    });
  }
  printTable('Seconds for 25 iterations on one thread and on two', records);
  for (const { data, ratio } of records) checkAtLeast(`${data}: two threads over one`, ratio, 1.7);
}

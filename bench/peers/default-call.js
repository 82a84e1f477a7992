// kmeans(data, { k }) beside scikit-learn's KMeans(k, n_init=1): seeding included, a seed a round.

import { kmeans } from 'centroidal';
import { loadWorkload } from '../support/data.js';
import * as report from '../support/report.js';

export async function run({ native, workloads, rounds }) {
  if (!native) return;
  const records = [];
  for (const workload of workloads) {
    const { label, matrix } = loadWorkload(workload);
    const { k } = workload;
    await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
    const { ours, theirs } = await report.interleave(
      {
        ours: (seed) => report.timed(() => kmeans(matrix, { k, seed })),
        theirs: (seed) => native.call('sklearn_kmeans', { k, random_state: seed }),
      },
      rounds,
    );
    const inertia = report.mean(ours.runs.map(({ result }) => result.inertia));
    records.push({
      data: label,
      k,
      centroidal: ours.seconds,
      'scikit-learn': theirs.seconds,
      ratio: theirs.seconds / ours.seconds,
      'excess inertia, %': 100 * (inertia / report.mean(theirs.runs.map((r) => r.inertia)) - 1),
    });
  }
  report.printTable(`Seconds for the default call, over ${rounds} seeds`, records);
  const ratios = records.map(({ ratio }) => ratio);
  report.checkAtLeast('geometric mean of the ratios', report.geometricMean(ratios), 5);
  const excess = Math.max(...records.map((record) => record['excess inertia, %']));
  report.checkAtMost('largest excess inertia, %', excess, 1);
}

// kmeans(data, { k }) beside scikit-learn's KMeans(k, n_init=1): seeding included, a seed a round.
// The embeddings get one seed.

import { loadWorkload } from '../support/data.js';
import { contendersOn } from '../support/engines.js';
import * as report from '../support/report.js';

export async function run({ native, engines, workloads, embeddings, rounds }) {
  if (!native) return;
  const records = [];
  const judged = engines[0].name;
  for (const workload of [...workloads, ...embeddings]) {
    const { label, matrix } = loadWorkload(workload);
    const { k, defaultCallTarget } = workload;
    const seeds = embeddings.includes(workload) ? 1 : rounds;
    await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
    const { theirs, ...ours } = await report.interleave(
      {
        ...(await contendersOn(engines, matrix, 'kmeans', (seed) => ({ k, seed }))),
        theirs: (seed) => native.call('sklearn_kmeans', { k, random_state: seed }),
      },
      seeds,
    );
    const inertia = report.mean(ours[judged].runs.map(({ result }) => result.inertia));
    const excess = 100 * (inertia / report.mean(theirs.runs.map((r) => r.inertia)) - 1);
    const ratios = Object.fromEntries(
      engines.map(({ name }) => [name, theirs.seconds / ours[name].seconds]),
    );
    const times = { centroidal: ours[judged].seconds, 'scikit-learn': theirs.seconds };
    records.push({ data: label, k, seeds, ...times, ...ratios, 'excess inertia, %': excess });
    report.checkAtMost(`${label}, k = ${k}: excess inertia, %`, excess, 1);
    if (defaultCallTarget)
      report.checkAtLeast(`${label}, k = ${k}`, ratios[judged], defaultCallTarget);
  }
  report.printTable('Seconds for the default call, and the ratio in each engine', records);
  const mean = report.geometricMean(records.map((record) => record[judged]));
  report.checkAtLeast('geometric mean of the ratios', mean, 8);
}

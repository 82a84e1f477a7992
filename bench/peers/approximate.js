// rpkm, bwkm, selectFeatures and learningAugmented beside our own kmeans: whole calls, three seeds.

import { bwkm, kmeans, learningAugmented, rpkm, selectFeatures } from 'centroidal';
import { blobs } from '../../test/support/generate.js';
import { WORKLOADS, firstRows, loadWorkload } from '../support/data.js';
import { interleave, mean, printTable, timed } from '../support/report.js';

const workload = (name) => loadWorkload(WORKLOADS.find((entry) => entry.name === name));

/** The sum of squared distances to the nearest centres, whatever the method's own objective. */
function squaredError(matrix, { centroids, inertia, stats }) {
  if (!stats.algorithm.endsWith('k-medians')) return inertia;
  return kmeans(matrix, { k: centroids.length, init: centroids, maxIterations: 0 }).inertia;
}

async function compare({ label, matrix }, k, methods) {
  const entries = Object.entries({ kmeans, ...methods });
  const contenders = entries.map(([name, fit]) => [
    name,
    (seed) => timed(() => fit(matrix, { k, seed })),
  ]);
  const results = await interleave(Object.fromEntries(contenders), 3);
  const errorOf = (name) =>
    mean(results[name].runs.map(({ result }) => squaredError(matrix, result)));
  return entries.map(([method]) => ({
    data: `${label}, ${matrix.rows} x ${matrix.cols}, k = ${k}`,
    method,
    ms: Math.round(1000 * results[method].seconds),
    "inertia over kmeans'": (errorOf(method) / errorOf('kmeans')).toFixed(3),
  }));
}

export async function run() {
  const generated = { label: 'blobs', matrix: blobs({ rows: 1_000_000, cols: 2, spread: 0.1 }) };
  const brief = (data, options) => bwkm(data, { ...options, maxRounds: 5 });
  const partitions = { rpkm, bwkm, 'bwkm, 5 rounds': brief };
  const letter = workload('letter');
  const mnist = workload('mnist-train');
  // Every fifth label is moved to the next cluster.
  const labels = kmeans(letter.matrix, { k: 26 }).labels.map((label, i) =>
    i % 5 ? label : (label + 1) % 26,
  );
  const augmented =
    (options) =>
    (data, { seed }) =>
      learningAugmented(data, { labels, seed, ...options });
  printTable('Median time and mean inertia', [
    ...(await compare(generated, 10, partitions)),
    ...(await compare(workload('astronaut'), 64, partitions)),
    ...(await compare(letter, 26, {
      rpkm,
      bwkm,
      'plain means of the labels': augmented({ alpha: 0 }),
      learningAugmented: augmented({}),
      'learningAugmented, k-medians': augmented({ objective: 'k-medians' }),
    })),
    ...(await compare({ ...mnist, matrix: firstRows(mnist.matrix, 10_000) }, 10, {
      selectFeatures,
    })),
  ]);
}

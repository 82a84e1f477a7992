// Dense spherical k-means beside our own Euclidean k-means: 25 iterations from the same rows.

import * as centroidal from 'centroidal';
import { loadWorkload, startingCentres } from '../support/data.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import * as report from '../support/report.js';

const MOST_RATIO = 1.1;

function prepare(workload, maxIterations) {
  const { label, matrix } = loadWorkload(workload);
  const { k } = workload;
  const options = { k, init: startingCentres(matrix, k), maxIterations, tolerance: 0 };
  return { label, fit: (method) => centroidal[method](matrix, options) };
}

export async function measureMemory(workload, method) {
  const { fit } = prepare(workload, 7);
  return (await withPeakMemory(() => fit(method))).added;
}

export async function run({ workloads, embeddings, rounds }) {
  const records = [];
  for (const workload of [...workloads, ...embeddings].filter(({ cols }) => cols >= 100)) {
    const { label, fit } = prepare(workload, 25);
    const timing = (method) => () => report.timed(() => fit(method));
    const { plain, cosine } = await report.interleave(
      { plain: timing('kmeans'), cosine: timing('sphericalKmeans') },
      rounds,
    );
    const memory = (method) => isolated(import.meta.url, 'measureMemory', workload, method);
    records.push({
      data: label,
      k: workload.k,
      kmeans: plain.seconds,
      sphericalKmeans: cosine.seconds,
      time: cosine.seconds / plain.seconds,
      memory: memory('sphericalKmeans') / memory('kmeans'),
      distances: cosine.result.stats.distances / plain.result.stats.distances,
    });
  }
  report.printTable('Seconds for 25 iterations, and cosine over Euclidean', records);
  for (const { data, k, time, memory } of records) {
    report.checkAtMost(`${data}, k = ${k}: time`, time, MOST_RATIO);
    report.checkAtMost(`${data}, k = ${k}: memory`, memory, MOST_RATIO);
  }
}

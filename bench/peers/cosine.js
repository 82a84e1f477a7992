// Dense spherical k-means beside our own Euclidean k-means: 25 iterations from the same rows.

import { kmeans, sphericalKmeans } from 'centroidal';
import { WORKLOADS, loadWorkload, startingCentres } from '../support/data.js';
import * as report from '../support/report.js';

export async function run({ rounds }) {
  const workload = WORKLOADS.find(({ name }) => name === 'glove-100k');
  const { label, matrix } = loadWorkload(workload);
  const { k } = workload;
  const options = { k, init: startingCentres(matrix, k), maxIterations: 25, tolerance: 0 };
  const timing = (method) => () => report.timed(() => method(matrix, options));
  const contenders = { kmeans: timing(kmeans), sphericalKmeans: timing(sphericalKmeans) };
  const runs = await report.interleave(contenders, rounds);
  const records = Object.entries(runs).map(([method, { seconds, result }]) => {
    return {
      method,
      algorithm: result.stats.algorithm,
      seconds,
      distances: result.stats.distances,
    };
  });
  report.printTable(`${label}, k = ${k}`, records);
  report.checkAtMost('time over that of kmeans', records[1].seconds / records[0].seconds, 1.2);
}

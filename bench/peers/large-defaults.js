// The methods whose papers' defaults would run for hours on large data, with ours.

import * as centroidal from 'centroidal';
import { loadWorkload, WORKLOADS } from '../support/data.js';
import { checkAtMost, printTable, timed } from '../support/report.js';

const CALLS = {
  globalKmeans: { k: 10 },
  incrementalClustering: { k: 10 },
  selfOrganizingMap: {},
};

export function run() {
  const { label, matrix } = loadWorkload(WORKLOADS.find(({ name }) => name === 'mnist-train'));
  const { inertia } = centroidal.kmeans(matrix, { k: 10 });
  const records = Object.entries(CALLS).map(([method, options]) => {
    let [last, silence] = [performance.now(), 0];
    function onProgress() {
      silence = Math.max(silence, (performance.now() - last) / 1000);
      last = performance.now();
    }
    const { seconds, result } = timed(() => centroidal[method](matrix, { ...options, onProgress }));
    checkAtMost(`${method}: minutes`, seconds / 60, 15);
    checkAtMost(`${method}: most seconds without progress`, silence, 20);
    return { method, seconds, silence, 'inertia over kmeans, k = 10': result.inertia / inertia };
  });
  printTable(`Default calls on ${label}`, records);
}

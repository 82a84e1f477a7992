// Where 'kd-tree' beats 'hamerly': whole calls of 25 iterations from the same centres.

import { kmeans } from 'centroidal';
import { blobs, uniformSource } from '../../test/support/generate.js';
import { firstRows } from '../support/data.js';
import { interleave, printTable, timed } from '../support/report.js';

function uniformRows(rows, cols) {
  return { data: Float32Array.from({ length: rows * cols }, uniformSource(1)), rows, cols };
}

async function compare(matrix, init, rounds) {
  const options = { k: init.rows, init, maxIterations: 25, tolerance: 0 };
  const fit = (algorithm) => () => timed(() => kmeans(matrix, { ...options, algorithm }));
  const runs = await interleave({ tree: fit('kd-tree'), hamerly: fit('hamerly') }, rounds);
  return { 'kd-tree': 1000 * runs.tree.seconds, hamerly: 1000 * runs.hamerly.seconds };
}

async function sweep(rows) {
  const records = [];
  for (const kind of ['clustered', 'uniform']) {
    for (const k of [8, 64, 512]) {
      const record = { data: kind, k };
      for (const cols of [2, 3, 4, 5, 8]) {
        const matrix =
          kind === 'uniform'
            ? uniformRows(rows, cols)
            : blobs({ rows, cols, clusters: k, spread: 0.05 });
        const times = await compare(matrix, firstRows(matrix, k), rows > 50_000 ? 1 : 3);
        record[`d = ${cols}`] = times.hamerly / times['kd-tree'];
      }
      records.push(record);
    }
  }
  printTable(`${rows} rows: the time of hamerly over that of kd-tree`, records);
}

export async function run() {
  for (const rows of [5000, 100_000]) await sweep(rows);
}

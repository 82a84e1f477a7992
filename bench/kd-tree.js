// Where 'kd-tree' beats 'hamerly': whole calls of 25 iterations from the same centres.
//   npx tsx bench/kd-tree.js [workloads | rows ...]

import { kmeans } from '../bindings/index.ts';
import { blobs, uniformSource } from '../test/support/generate.js';
import { WORKLOADS, firstRows, loadWorkload, startingCentres } from './support/data.js';
import { checkAtMost, interleave, printMachine, printTable, timed } from './support/report.js';

const TARGET_MILLISECONDS = { astronaut: 40, birch1: 15 };

function uniformRows(rows, cols) {
  return { data: Float32Array.from({ length: rows * cols }, uniformSource(1)), rows, cols };
}

async function compare(matrix, init, rounds) {
  const options = { k: init.rows ?? init.length, init, maxIterations: 25, tolerance: 0 };
  const fit = (algorithm) => () => timed(() => kmeans(matrix, { ...options, algorithm }));
  const runs = await interleave({ tree: fit('kd-tree'), hamerly: fit('hamerly') }, rounds);
  return { 'kd-tree': 1000 * runs.tree.seconds, hamerly: 1000 * runs.hamerly.seconds };
}

async function timeWorkloads() {
  const records = [];
  for (const workload of WORKLOADS.filter(({ name }) => name in TARGET_MILLISECONDS)) {
    const { label, matrix } = loadWorkload(workload);
    const times = await compare(matrix, startingCentres(matrix, workload.k), 11);
    checkAtMost(`${label}, ms`, times['kd-tree'], TARGET_MILLISECONDS[workload.name]);
    records.push({ data: label, k: workload.k, ...times });
  }
  const plane = uniformRows(70_000, 2);
  const times = await compare(plane, firstRows(plane, 40_000), 1);
  printTable('Milliseconds', [...records, { data: '70,000 x 2, uniform', k: 40_000, ...times }]);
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

printMachine();
const parts = process.argv.length > 2 ? process.argv.slice(2) : ['workloads', 5000, 100_000];
for (const part of parts) await (part === 'workloads' ? timeWorkloads() : sweep(Number(part)));

// Every named algorithm beside `auto`: 25 iterations from the same centres.

import { CentroidalError, kmeans } from 'centroidal';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { loadWorkload, startingCentres } from '../support/data.js';
import { check, checkAtMost, interleave, printTable, timed } from '../support/report.js';

/** One run stands for an algorithm that is this many times slower than `auto`. */
const FAR_BEHIND = 2;

function attempt(fit) {
  try {
    return fit();
  } catch (error) {
    if (error instanceof CentroidalError && error.code === 'OUT_OF_MEMORY') return undefined;
    throw error;
  }
}

export async function run({ workloads, embeddings, rounds }) {
  const names = Object.keys(STRATEGIES);
  const records = names.map((algorithm) => ({ algorithm }));
  for (const workload of [...workloads, ...embeddings]) {
    const { label, matrix } = loadWorkload(workload);
    const { k } = workload;
    const options = { k, init: startingCentres(matrix, k), maxIterations: 25, tolerance: 0 };
    const fit = (algorithm) => () => timed(() => kmeans(matrix, { ...options, algorithm }));
    fit('auto')();
    const runs = Object.fromEntries(names.map((name) => [name, attempt(fit(name))]));
    const close = names.filter((name) => runs[name]?.seconds < FAR_BEHIND * runs.auto.seconds);
    const contenders = Object.fromEntries(close.map((name) => [name, fit(name)]));
    Object.assign(runs, await interleave(contenders, rounds));
    for (const record of records) record[`${label}, k = ${k}`] = runs[record.algorithm]?.seconds;

    const { auto, ...named } = runs;
    const finished = Object.values(named).filter(Boolean);
    const isSame = ({ result }) => result.labels.every((c, i) => c === auto.result.labels[i]);
    check(`${label}: all algorithms give the same labels`, finished.every(isSame));
    const best = Math.min(...finished.map(({ seconds }) => seconds));
    checkAtMost(`${label}: auto over the best named algorithm`, auto.seconds / best, 1.15);
  }
  printTable('Seconds for 25 iterations', records);
}

// The divisive methods beside scikit-learn's BisectingKMeans, which starts each split at random.

import { divisiveClustering, piecemealPddp, tfidf } from 'centroidal';
import { MissingData, firstRows, loadWorkload, readCounts } from '../support/data.js';
import * as report from '../support/report.js';

const K = 32;
const MOST_VALUES = 8e6;
const DENSE = ['astronaut', 'letter', 'mnist-train'];

function fitsOf(matrix) {
  const fit = (algorithm) => [
    algorithm,
    () => report.timed(() => divisiveClustering(matrix, { k: K, algorithm })),
  ];
  const piecemeal = () => report.timed(() => piecemealPddp(matrix, { k: K }));
  return { ...Object.fromEntries(['pddp', 'bisecting', 'fcdc'].map(fit)), piecemeal };
}

export async function run({ native, workloads, rounds }) {
  const [times, errors, strays] = [[], [], []];
  async function compare(data, matrix, peers) {
    const results = await report.interleave({ ...fitsOf(matrix), ...peers }, rounds);
    const each = (value) =>
      Object.fromEntries(Object.entries(results).map(([name, result]) => [name, value(result)]));
    times.push({ data, ...each(({ seconds }) => seconds) });
    const countStrays = ({ labels, predict }) =>
      predict(matrix).filter((label, i) => label !== labels[i]).length;
    strays.push({ data, ...each(({ result }) => result && countStrays(result)) });
    // Piecemeal PDDP measures its inertia on the compressed rows.
    delete results.piecemeal;
    errors.push({
      data,
      ...each(({ result, inertia = result.inertia }) => inertia / results.pddp.result.inertia),
    });
  }
  for (const workload of workloads.filter(({ name }) => DENSE.includes(name))) {
    const { label, matrix: whole } = loadWorkload(workload);
    const matrix = firstRows(whole, Math.min(whole.rows, Math.floor(MOST_VALUES / whole.cols)));
    await native?.send('data', matrix.data, [matrix.rows, matrix.cols]);
    const peers = native && {
      'scikit-learn': (seed) => native.call('sklearn_bisecting', { k: K, random_state: seed }),
    };
    await compare(`${label}, ${matrix.rows} x ${matrix.cols}`, matrix, peers);
  }
  try {
    await compare('k1a, sparse', tfidf(readCounts('k1a')));
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    console.error(error.message);
  }
  report.printTable(`Seconds for k = ${K}`, times);
  report.printTable('Inertia, over that of PDDP', errors);
  report.printTable('Training rows that predict does not give their label', strays);
}

// Spectral clustering beside scikit-learn's, and its memory on many rows.

import * as centroidal from 'centroidal';
import { twoRings } from '../../test/support/shapes.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { loadLabelled } from '../support/labelled.js';
import * as report from '../support/report.js';

const SETS = [
  ['pendigits', 10_992, 16],
  ['mnist-test', 10_000, 784],
];

export function clusterRings(count, withSilhouette) {
  const { rows, labels } = twoRings(count);
  return withPeakMemory(() => {
    const found = centroidal.spectralClustering(rows, { k: 2 }).labels;
    if (withSilhouette) centroidal.silhouette(rows, found);
    return centroidal.adjustedRandIndex(labels, found);
  });
}

function checkRings(count, withSilhouette, mostMegabytes) {
  const run = isolated(import.meta.url, 'clusterRings', count, withSilhouette);
  const what = `${count} points on two rings${withSilhouette ? ', then their silhouette' : ''}`;
  report.checkAtMost(
    `${what}, in ${report.figure(run.seconds)} s: peak MB`,
    run.peak,
    mostMegabytes,
  );
  report.checkAtLeast(`${what}: adjusted Rand`, run.result, 0.95);
}

async function compare(native, [matrix, classes, data], rounds) {
  await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
  const { ours, theirs } = await report.interleave(
    {
      ours(seed) {
        const fit = report.timed(() => centroidal.spectralClustering(matrix, { k: 10, seed }));
        return { seconds: fit.seconds, labels: fit.result.labels };
      },
      theirs: (seed) => native.call('sklearn_spectral', { k: 10, seed }),
    },
    rounds,
  );
  const score = ({ runs }) =>
    report.mean(runs.map(({ labels }) => centroidal.normalizedMutualInformation(classes, labels)));
  const times = { centroidal: ours.seconds, 'scikit-learn': theirs.seconds };
  const ratio = theirs.seconds / ours.seconds;
  return { data, ...times, ratio, NMI: score(ours), 'its NMI': score(theirs) };
}

async function checkGrowth(rounds) {
  const sets = [loadLabelled(...SETS[1]), loadLabelled('mnist-train', 60_000, 784)];
  const fitOf =
    ([matrix]) =>
    (seed) =>
      report.timed(() => centroidal.spectralClustering(matrix, { k: 10, seed }));
  const { small, large } = await report.interleave(
    { small: fitOf(sets[0]), large: fitOf(sets[1]) },
    rounds,
  );
  const score = report.figure(
    centroidal.normalizedMutualInformation(sets[1][1], large.result.labels),
  );
  const what = `${sets[1][2]} in ${report.figure(large.seconds)} s, NMI ${score}: times ${sets[0][2]}`;
  report.checkAtMost(what, large.seconds / small.seconds, 10);
}

export async function run({ native, rounds }) {
  checkRings(40_000, true, 400);
  checkRings(100_000, false, 1000);
  await checkGrowth(rounds);
  if (!native) return;
  const records = [];
  for (const set of SETS) records.push(await compare(native, loadLabelled(...set), rounds));
  report.printTable('Seconds for spectral clustering with 10 neighbours, k = 10', records);
  for (const record of records) {
    report.checkAtLeast(`${record.data}: ratio`, record.ratio, 5);
    report.checkAtMost(`${record.data}: NMI lost`, record['its NMI'] - record.NMI, 0.02);
  }
}

// The scores beside scikit-learn's: their values, degenerate cases included, and the silhouette's time.

import * as centroidal from 'centroidal';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { loadLabelled } from '../support/labelled.js';
import * as report from '../support/report.js';

const SEPARATION = {
  silhouette: 'silhouette_score',
  daviesBouldin: 'davies_bouldin_score',
  calinskiHarabasz: 'calinski_harabasz_score',
};
const AGREEMENT = {
  adjustedRandIndex: 'adjusted_rand_score',
  normalizedMutualInformation: 'normalized_mutual_info_score',
};

/** Points on a line, with their labels. */
// prettier-ignore
const DEGENERATE = [
  [[5, 5, 5, 5], [0, 0, 1, 1]],
  [[1, 1, 7, 7], [0, 0, 1, 1]],
  [[-1, 1, -2, 2], [0, 0, 1, 1]],
  [[-1, 1, -2, 2, 8, 9], [0, 0, 1, 1, 2, 2]],
  [[0, 1, 5, 9], [0, 0, 1, -1]],
  [[0, 1e-9, 5e-9, 7e-9], [0, 0, 1, 1]],
  [[1, 2, 3], [0, 0, 0]],
  [[1, 2, 3], [0, 1, 2]],
];
// prettier-ignore
const LABEL_PAIRS = [
  [[], []],
  [[1], [2]],
  [[0, 0, 0], [1, 1, 1]],
  [[0, 1, 2], [2, 0, 1]],
  [[0, 0, 0], [0, 1, 2]],
  [[0, 0, 1, 1], [0, 1, 0, 1]],
  [['a', 'b', 'a', 'c'], [0.5, -1, 0.5, -1]],
];

/** The relative difference, or the absolute one below 1. Both sides may refuse, but not just one. */
function difference(call, { score }) {
  try {
    return score === null ? (call(), Infinity) : Math.abs(call() - score) / Math.max(score, 1);
  } catch (error) {
    if (error instanceof centroidal.CentroidalError && score === null) return 0;
    throw error;
  }
}

async function sendLabelled(native, matrix, labels) {
  await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
  await native.send('labels', Int32Array.from(labels));
}

async function checkValues(native, labelled, pairs) {
  const worst = {};
  const note = (name, value) => (worst[name] = Math.max(worst[name] ?? 0, value));
  for (const [matrix, labels] of labelled) {
    // On float32 rows scikit-learn's own rounding passes 1e-6.
    await sendLabelled(native, { ...matrix, data: Float64Array.from(matrix.data) }, labels);
    for (const [name, metric] of Object.entries(SEPARATION)) {
      const theirs = await native.call('sklearn_separation', { metric });
      note(
        name,
        difference(() => centroidal[name](matrix, labels), theirs),
      );
    }
  }
  for (const [a, b] of pairs) {
    for (const [name, metric] of Object.entries(AGREEMENT)) {
      const theirs = await native.call('sklearn_agreement', { metric, a: [...a], b: [...b] });
      note(
        name,
        difference(() => centroidal[name](a, b), theirs),
      );
    }
  }
  for (const [name, value] of Object.entries(worst)) {
    report.checkAtMost(`${name}: off scikit-learn's`, value, 1e-6);
  }
}

export function scoreRings(rows) {
  const labels = Int32Array.from({ length: rows }, (_, i) => i % 2);
  const data = Array.from(labels, (ring, i) =>
    [Math.cos(i), Math.sin(i)].map((x) => x * (1 + ring)),
  );
  return withPeakMemory(() => centroidal.silhouette(data, labels));
}

export async function run({ native, rounds }) {
  const rings = isolated(import.meta.url, 'scoreRings', 40_000);
  const took = report.figure(rings.seconds);
  report.checkAtMost(`silhouette of 40,000 points, in ${took} s: MB added`, rings.added, 64);
  if (!native) return;
  const sets = [loadLabelled('pendigits', 10_992, 16), loadLabelled('mnist-test', 10_000, 784)];
  const lines = DEGENERATE.map(([data, labels]) => [{ data, rows: data.length, cols: 1 }, labels]);
  const fitted = sets.map(([matrix, labels]) => [
    labels,
    centroidal.kmeans(matrix, { k: 12 }).labels,
  ]);
  await checkValues(native, [...sets, ...lines], [...fitted, ...LABEL_PAIRS]);
  const records = [];
  for (const [matrix, labels, data] of sets) {
    await sendLabelled(native, matrix, labels);
    const { ours, theirs } = await report.interleave(
      {
        ours: () => report.timed(() => centroidal.silhouette(matrix, labels)),
        theirs: () => native.call('sklearn_separation', { metric: SEPARATION.silhouette }),
      },
      rounds,
    );
    const ratio = theirs.seconds / ours.seconds;
    records.push({ data, centroidal: ours.seconds, 'scikit-learn': theirs.seconds, ratio });
  }
  report.printTable('Seconds for the exact silhouette', records);
  for (const { data, ratio } of records) report.checkAtLeast(`${data}: ratio`, ratio, 2);
}

import { kmeans, learningAugmented } from '../../bindings/index.ts';
import { makeRows, normalSource, uniformSource } from '../../test/support/generate.js';
import { readData } from '../support/data.js';

export const source = 'Nguyen, Chaturvedi and Nguyen 2023';

const K = 10;

function* farClusters() {
  const normal = normalSource(1);
  const rows = makeRows(10_000, 20, (i, j) => normal() + (j === i % K ? 1000 : 0));
  const truth = rows.map((_, i) => i % K);
  for (const [objective, figures] of [
    ['k-means', [1.001, 1.002, 1.006]],
    ['k-medians', [1.0001, 1.0001, 1.0003]],
  ]) {
    const cost = (labels, alpha) =>
      learningAugmented(rows, { labels, alpha, objective, rounds: 10 }).inertia;
    for (const [i, alpha] of [0.1, 0.2, 0.4].entries()) {
      const labels = truth.map((label, row) =>
        row < alpha * rows.length ? (label + 1) % K : label,
      );
      const ours = cost(labels, alpha) / cost(truth, 0);
      const claim = `far clusters, ${objective}, ${alpha} wrong: cost over the true centres'`;
      yield { claim, expected: String(figures[i]), ours: ours.toFixed(4), holds: ours < 1.02 };
    }
  }
}

/** Gives the share of each cluster that is nearest to its centre some other label. */
function corrupt(data, reference, share) {
  const uniform = uniformSource(1);
  const distances = reference.transform(data).data;
  const labels = reference.labels.slice();
  for (let c = 0; c < K; c++) {
    const members = [...labels.keys()].filter((row) => reference.labels[row] === c);
    members.sort((a, b) => distances[a * K + c] - distances[b * K + c]);
    for (const row of members.slice(0, share * members.length))
      labels[row] = (c + 1 + Math.floor(uniform() * (K - 1))) % K;
  }
  return labels;
}

// The paper has only plots. The expected figures are from a plain float64 run of its experiment.
export function* claims() {
  yield* farClusters();
  const data = readData('pendigits');
  let reference = kmeans(data, { k: K, restarts: 10 });
  for (const [objective, figures] of [
    ['k-means', { 0.2: '1.15 / 1.04', 0.4: '1.54 / 1.20' }],
    ['k-medians', { 0.2: '1.036 / 1.015', 0.4: '1.18 / 1.08' }],
  ]) {
    const fit = (labels, alpha) => learningAugmented(data, { labels, alpha, objective, rounds: 1 });
    for (let step = 0; step < 30; step++) reference = fit(reference.labels, 0);
    for (const [share, expected] of Object.entries(figures)) {
      const labels = corrupt(data, reference, Number(share));
      const [plain, searched] = [0, undefined].map(
        (alpha) => fit(labels, alpha).inertia / reference.inertia,
      );
      const claim = `pendigits, ${objective}, ${share} wrong: plain centres / the search`;
      yield {
        claim,
        expected,
        ours: `${plain.toFixed(3)} / ${searched.toFixed(3)}`,
        holds: searched < plain,
      };
    }
  }
}

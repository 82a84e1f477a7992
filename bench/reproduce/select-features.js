import { kmeans, selectFeatures } from '../../bindings/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { scatterOf } from '../../test/reference/distance.js';
import { sum } from '../../test/reference/linalg.js';
import { rowsOf } from '../../test/support/generate.js';
import { firstRows, readData } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Capó 2019, chapter 5';

const k = 10;

/** The error in all columns of the clusters that some columns give. */
function errorBy(rows, columns, seed) {
  const { labels } = kmeans(
    rows.map((row) => columns.map((j) => row[j])),
    { k, seed },
  );
  const clusters = [...new Set(labels)].map((c) => rows.filter((_, i) => labels[i] === c));
  return sum(clusters.map(scatterOf));
}

// The thesis gives only means over 16 data sets. MNIST's figures are from a plain float64 run.
export function* claims() {
  const data = firstRows(readData('mnist-test'), 2000);
  const rows = rowsOf(data);
  const seeds = [...Array(10).keys()];
  const full = seeds.map((seed) => kmeans(data, { k, seed }).inertia);
  const excess = (error) => mean(seeds.map((seed) => error(seed) / full[seed] - 1));
  const scatters = rows[0].map((_, j) => scatterOf(rows.map((row) => [row[j]])));
  const widest = [...scatters.keys()].sort((a, b) => scatters[b] - scatters[a]);
  for (const [count, expected, most] of [
    [25, [0.086, 0.241, 0.101, 0.146]],
    [100, [0.028, undefined, 0.051, 0.057], 0.045],
  ]) {
    const ways = {
      KMR: (seed) => selectFeatures(data, { k, count, seed }).inertia,
      'KMR, contiguous': (seed) =>
        selectFeatures(data, { k, count, seed, layout: 'contiguous' }).inertia,
      'largest variance': (seed) => errorBy(rows, widest.slice(0, count), seed),
      random: (seed) => errorBy(rows, [...new Random(seed).distinct(count, data.cols)], seed),
    };
    for (const [i, [name, error]] of Object.entries(ways).entries()) {
      const ours = excess(error);
      const holds = i === 0 && most ? ours < most : undefined;
      yield {
        claim: `2,000 MNIST images, ${count} columns, ${name}: relative error`,
        expected: expected[i],
        ours,
        holds,
      };
    }
  }
  for (const [maxIncrease, expected] of [
    [0.01, 0.7],
    [0.05, 0.79],
    [0.1, 0.83],
    [0.5, 0.93],
  ]) {
    const { columns } = selectFeatures(data, { k, maxIncrease, chunkColumns: data.cols });
    const claim = `share dropped at maxIncrease ${maxIncrease} (MNIST, for the thesis's mean)`;
    yield { claim, expected, ours: 1 - columns.length / data.cols };
  }
}

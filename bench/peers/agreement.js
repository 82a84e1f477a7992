// Our labels against those of scikit-learn in float64, from the same centres.

import { kmeans } from 'centroidal';
import { squaredDistance } from '../../test/reference/distance.js';
import { uniformSource } from '../../test/support/generate.js';
import { loadWorkload, startingCentres } from '../support/data.js';
import { check, printTable } from '../support/report.js';

const ITERATIONS = 25;

async function compare(native, matrix, init, maxIterations) {
  const { data, cols } = matrix;
  const k = init.length;
  await native.send('init', Float64Array.from(init.flat()), [k, cols]);
  const settings = { k, given: true, float64: true, labels: true, tol: 0 };
  const theirs = await native.call('sklearn_kmeans', { ...settings, max_iter: maxIterations });
  const { labels, centroids } = kmeans(matrix, { k, init, maxIterations, tolerance: 0 });
  const differing = [...labels.keys()].filter((i) => labels[i] !== theirs.labels[i]);
  const isTie = (i) => {
    const row = data.subarray(i * cols, (i + 1) * cols);
    const [a, b] = [labels[i], theirs.labels[i]].map((c) => squaredDistance(row, centroids[c]));
    return Math.abs(a - b) <= 1e-9 * a;
  };
  return { differing: differing.length, 'not ties': differing.filter((i) => !isTie(i)).length };
}

export async function run({ native, workloads }) {
  if (!native) return;
  const records = [];
  for (const workload of workloads.filter(({ name }) => /letter|mnist/.test(name))) {
    const { label, matrix } = loadWorkload(workload);
    await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
    // Whole-number rows tie exactly between whole-number centres, and scikit-learn's rounding
    // then picks a side, after which the two runs part. Nudged centres have no such ties.
    const uniform = uniformSource(1);
    const init = startingCentres(matrix, workload.k).map((row) =>
      row.map((x) => x + uniform() / 100),
    );
    records.push({
      data: label,
      rows: matrix.rows,
      ...(await compare(native, matrix, init, ITERATIONS)),
    });
  }
  printTable(`Labels unlike float64 scikit-learn's after ${ITERATIONS} iterations`, records);
  check(
    'labels differ only at ties',
    records.every((record) => record['not ties'] === 0),
  );
}

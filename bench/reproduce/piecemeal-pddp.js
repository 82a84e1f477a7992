import { divisiveClustering, piecemealKmeans, piecemealPddp, tfidf } from '../../bindings/index.ts';
import { rowsOf } from '../../test/support/generate.js';
import { readCounts, readData } from '../support/data.js';
import { clusterEntropy } from '../support/entropy.js';

export const source =
  'Littau and Boley (2003), Table 4 on k1a; other figures from a float64 run of the method';

function near(claim, expected, ours, margin) {
  return {
    claim,
    expected: String(expected),
    ours: ours.toPrecision(4),
    holds: Math.abs(ours - expected) <= margin,
  };
}

function squaredError(rows, labels) {
  const groups = [];
  rows.forEach((row, i) => (groups[labels[i]] ??= []).push(row));
  return groups.reduce((sum, group) => sum + divisiveClustering(group, { k: 1 }).inertia, 0);
}

function* documentClaims() {
  const { labels: classes, ...counts } = readCounts('k1a');
  const matrix = tfidf(counts, { idf: new Array(counts.cols).fill(1) });
  const options = { k: 50, sections: 5, sectionCentres: 50, centresPerRow: 5 };
  const whole = divisiveClustering(matrix, { k: 50, algorithm: 'pddp' });
  const { labels, representation } = piecemealPddp(matrix, options);
  const { centres, coefficients, error } = representation;
  const memory = (centres.data.length + coefficients.data.length) / matrix.data.length;
  yield near('k1a: entropy of PDDP', 0.982, clusterEntropy(whole.labels, classes), 0.0005);
  yield near('k1a: entropy of piecemeal PDDP', 0.96, clusterEntropy(labels, classes), 0.0005);
  // The paper gives one decimal, and does not say how it counts memory.
  yield near('k1a: error of the factors, %', 74.3, 100 * error, 0.1);
  yield near('k1a: their non-zeros, % of the data', 57.2, 100 * memory, 0.15);
  const refined = piecemealKmeans(matrix, { ...options, maxIterations: 40, tolerance: 0 });
  yield near(
    'k1a: entropy of k-means on the factors',
    0.894,
    clusterEntropy(refined.labels, classes),
    0.0005,
  );
  const nearest = piecemealPddp(matrix, { ...options, approximation: 'nearest' });
  yield near('k1a: error with the nearest centre, %', 76, 100 * nearest.representation.error, 0.05);
}

function* digitClaims() {
  const matrix = readData('pendigits');
  const fit = (options) => piecemealPddp(matrix, { k: 50, sectionCentres: 100, ...options });
  const { error } = fit({ approximation: 'nearest' }).representation;
  yield near('pendigits: error with the nearest centre', 0.1566, error, 0.00005);
  for (const [centresPerRow, expected] of [
    [1, 0.1516],
    [3, 0.1243],
    [5, 0.1027],
  ]) {
    const { error } = fit({ centresPerRow }).representation;
    yield near(`pendigits: error with ${centresPerRow} a row`, expected, error, 0.00005);
  }
  const { inertia } = divisiveClustering(matrix, { k: 50, algorithm: 'pddp' });
  yield near('pendigits: squared error of PDDP, millions', 27.88, inertia / 1e6, 0.005);
  const ours = squaredError(rowsOf(matrix), fit({ centresPerRow: 3 }).labels);
  yield near('pendigits: of piecemeal PDDP with 3 a row', 27.46, ours / 1e6, 0.005);
}

export function* claims() {
  yield* documentClaims();
  yield* digitClaims();
}

// Kernel k-means and competitive learning as their papers write them, on a kernel matrix K.

import { Random } from '../../bindings/core/linalg/random.ts';
import { dot, meanOf, sum } from './linalg.js';

const argmin = (values) => values.indexOf(Math.min(...values));

export const membersOf = (labels, k) =>
  Array.from({ length: k }, (_, c) => [...labels.keys()].filter((i) => labels[i] === c));

/** Each row's squared distance from the sum of `coefficients` times the rows of `support`. */
export function costsAround(K, support, coefficients = support.map(() => 1 / support.length)) {
  const products = K.map((row) => sum(support.map((s, j) => coefficients[j] * row[s])));
  const square = sum(support.map((s, j) => coefficients[j] * products[s]));
  return K.map((row, i) => row[i] - 2 * products[i] + square);
}

export function referenceKernelKmeans(K, seeds, iterations) {
  let clusters = seeds.map((row) => [row]);
  for (let done = 0; ; done++) {
    const costs = clusters.map((members) => costsAround(K, members));
    const labels = K.map((_, i) => argmin(costs.map((line) => line[i])));
    if (done === iterations) return { labels, inertia: sum(labels.map((c, i) => costs[c][i])) };
    clusters = membersOf(labels, seeds.length);
  }
}

/** Gauss-Jordan elimination, for a positive definite matrix. */
function solve(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (const i of rows.keys()) {
    rows[i] = rows[i].map((value) => value / rows[i][i]);
    for (const r of rows.keys()) {
      if (r !== i) rows[r] = rows[r].map((value, j) => value - rows[r][i] * rows[i][j]);
    }
  }
  return rows.map((row) => row.at(-1));
}

/** Equations 28, 31, 32, 36 and, for batches, 39, 44 and 45, with the library's draws. */
export function referenceCompetition(K, landmarks, { k, seed, epochs, batchSize, tolerance = 0 }) {
  const n = K.length;
  const lines = K.map((row) => landmarks.map((s) => row[s]));
  const among = landmarks.map((s) => lines[s]);
  const theta = lines.map((line) => solve(among, line));
  const form = (a, b) =>
    dot(
      a,
      among.map((row) => dot(row, b)),
    );
  const random = new Random(seed);
  const order = Int32Array.from(K.keys());
  const start = order.map((i) => i % k);
  random.shuffle(start);
  const gamma = membersOf(start, k).map((rows) => meanOf(rows.map((i) => theta[i])));
  const counts = membersOf(start, k).map((rows) => rows.length);
  const nu = gamma.map((g) => form(g, g));
  const winner = (i) =>
    argmin(gamma.map((g, c) => counts[c] * (K[i][i] - 2 * dot(lines[i], g) + nu[c])));
  let iterations = 0;
  for (let shift = Infinity; iterations < epochs && !(shift < tolerance); iterations++) {
    const [oldGamma, oldNu] = [[...gamma], [...nu]];
    random.shuffle(order);
    for (let first = 0; first < n; first += batchSize) {
      const batch = Array.from(order.subarray(first, first + batchSize));
      const eta = 1e-5 ** ((iterations * n + first + batch.length) / (epochs * n));
      membersOf(batch.map(winner), k).forEach((places, c) => {
        if (places.length === 0) return;
        const [kb, tb] = [lines, theta].map((all) => meanOf(places.map((p) => all[batch[p]])));
        nu[c] =
          (1 - eta) ** 2 * nu[c] + 2 * eta * (1 - eta) * dot(gamma[c], kb) + eta ** 2 * dot(kb, tb);
        gamma[c] = gamma[c].map((value, j) => (1 - eta) * value + eta * tb[j]);
        counts[c] += places.length;
      });
    }
    shift = sum(gamma.map((g, c) => nu[c] + oldNu[c] - 2 * form(g, oldGamma[c])));
  }
  const labels = K.map((_, i) => winner(i));
  return { labels, gamma, nu, forms: gamma.map((g) => form(g, g)), counts, iterations };
}

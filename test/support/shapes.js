// Seeded data whose clusters are known, as `{ rows, labels }`.

import { makeRows, normalSource, uniformSource } from './generate.js';

/** Rings of radius 1 and 0.5, with evenly spaced points and Gaussian noise. */
export function twoRings(count, noise = 0.05, seed = 1) {
  const normal = normalSource(seed);
  const labels = Array.from({ length: count }, (_, i) => i % 2);
  const rows = makeRows(count, 2, (i, j) => {
    const angle = (2 * Math.PI * i) / count;
    return (j ? Math.sin(angle) : Math.cos(angle)) / (1 + labels[i]) + noise * normal();
  });
  return { rows, labels };
}

/** Clusters of equal size and unit deviation, about centres that are uniform in [-10, 10]. */
export function evenBlobs(count, cols, k, seed = 1) {
  const [uniform, normal] = [uniformSource(seed), normalSource(seed + 7919)];
  const centres = makeRows(k, cols, () => 20 * uniform() - 10);
  const labels = Array.from({ length: count }, (_, i) => i % k);
  return { rows: makeRows(count, cols, (i, j) => centres[labels[i]][j] + normal()), labels };
}

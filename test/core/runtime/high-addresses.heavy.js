import { kmeans } from 'centroidal';
import { expect, test } from 'vitest';
import { expectClose } from '../../support/run.js';

test.each([1, 2])('750,000 x 768 float32, over 2 GiB, on %i thread(s)', (threads) => {
  const [rows, cols, k] = [750_000, 768, 3];
  // Each row is its centre plus or minus a half. The last cluster lies wholly above 2 GiB.
  const clusterOf = (row) => (row >= 720_000 ? 2 : (row >> 1) % 2);
  const centreOf = (cluster) => Float32Array.from({ length: cols }, (_, j) => 64 * cluster + j);
  const patterns = [0, 1, 2].map((c) => [-0.5, 0.5].map((by) => centreOf(c).map((v) => v + by)));
  const data = Array.from({ length: rows }, (_, row) => patterns[clusterOf(row)][row % 2]);

  const { labels, centroids, inertia } = kmeans(data, { k, threads });

  const names = [0, 2, rows - 1].map((row) => labels[row]);
  expect(new Set(names).size).toBe(k);
  expect(labels.findIndex((label, row) => label !== names[clusterOf(row)])).toBe(-1);
  names.forEach((name, cluster) => expectClose(centroids[name], centreOf(cluster), 1e-12, 1e-12));
  expectClose([inertia], [rows * cols * 0.25]);
});

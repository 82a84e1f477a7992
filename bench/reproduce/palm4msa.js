import { kmeans, palm4msa, quickMeans } from '../../bindings/index.ts';
import { hadamard } from '../../test/reference/quick-means.js';
import { readData } from '../support/data.js';

export const source = 'Giffon, Emiya, Kadri and Ralaivola (2021), Figure 5 and Table 3';

export function* claims() {
  const options = { sparsity: 2, maxSweeps: 30 };
  const { nonZeros, error } = palm4msa(hadamard(32), options);
  yield { claim: 'Hadamard-32: non-zeros', expected: 320, ours: nonZeros, holds: nonZeros === 320 };
  yield { claim: 'Hadamard-32: error', expected: 'under 1e-8', ours: error, holds: error < 1e-8 };
  const flat = palm4msa(hadamard(32), { ...options, algorithm: 'flat' }).error;
  yield {
    claim: 'Hadamard-32: error without the hierarchy',
    expected: 'over 0.9',
    ours: flat,
    holds: flat > 0.9,
  };

  const images = readData('mnist-train');
  const { centroids: init, inertia } = kmeans(images, { k: 64 });
  const factored = quickMeans(images, {
    k: 64,
    init,
    sparsity: 5,
    algorithm: 'kmeans-palm4msa',
    maxIterations: 0,
  });
  const ratio = factored.inertia / inertia;
  yield {
    claim: 'MNIST, 64 factored centres: inertia over k-means, at most 1.06',
    expected: 1.041,
    ours: ratio.toFixed(3),
    holds: ratio <= 1.06,
  };
}

import { nearestCentre, squaredDistance } from './distance.js';

/** Sculley's Algorithm 1 on given batches of `{ rows, weights }`: a step for each row in turn. */
export function miniBatch(init, batches) {
  const centres = init.map((centre) => [...centre]);
  const counts = init.map(() => 0);
  const seen = [];
  for (const { rows, weights } of batches) {
    const labels = rows.map((row) => nearestCentre(row, centres));
    rows.forEach((row, i) => {
      const [c, weight] = [labels[i], weights?.[i] ?? 1];
      if (weight === 0) return;
      counts[c] += weight;
      const rate = weight / counts[c];
      centres[c] = centres[c].map((value, j) => (1 - rate) * value + rate * row[j]);
      seen.push([row, c, weight]);
    });
  }
  const costs = seen.map(([row, c, weight]) => weight * squaredDistance(row, centres[c]));
  return { centres, counts, inertia: costs.reduce((sum, cost) => sum + cost, 0) };
}

// Distances in a randomly shifted tree of cubes, and the probabilities of k-means++.

import { squaredDistance } from './distance.js';

/** Returns the squared tree distance between two rows. `shifts` are shares of M, the diameter's bound. */
export function referenceTreeSquares(data, first, shifts) {
  const origin = data[first];
  const M = 2 * Math.sqrt(Math.max(...data.map((row) => squaredDistance(row, origin))));
  const cube = data.map((row) =>
    row.map((x, j) => (x - origin[j] + M / 2 + shifts[j] * M) / 2 / M),
  );
  const cellsAt = (depth) => cube.map((row) => String(row.map((u) => Math.floor(u * 2 ** depth))));
  const cells = [cellsAt(0)];
  const distinct = new Set(data.map(String)).size;
  while (new Set(cells.at(-1)).size < distinct) cells.push(cellsAt(cells.length));
  return (a, b) => {
    const common = cells.findLastIndex((level) => level[a] === level[b]);
    return 16 * origin.length * M ** 2 * (2 ** -common - 2 ** -(cells.length - 1)) ** 2;
  };
}

/** The probability of each ordered list of k rows under plain k-means++, keyed by the list. */
export function plusPlusChances(data, k, weights = data.map(() => 1)) {
  const chances = new Map();
  (function extend(seeds, chance) {
    if (seeds.length === k) return void chances.set(String(seeds), chance);
    const square = (row) => Math.min(...seeds.map((seed) => squaredDistance(row, data[seed])));
    const masses = data.map((row, i) => weights[i] * (seeds.length > 0 ? square(row) : 1));
    const total = masses.reduce((sum, mass) => sum + mass);
    masses.forEach((mass, row) => mass > 0 && extend([...seeds, row], (chance * mass) / total));
  })([], 1);
  return chances;
}

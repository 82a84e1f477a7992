// The shortest vector in the convex hull of a few, by Wolfe's algorithm on their Gram matrix.

import { solvePivoting } from '../../../core/linalg/pivoting.js';

const TOLERANCE = 1e-12;

/** The weights, summing to 1, of the shortest vector in the affine hull of the active ones. */
function affineWeights(gram: number[][], active: number[], size: number): number[] | undefined {
  const solution = solvePivoting(
    active.map((i) => [...active.map((j) => gram[i][j] / size + 1), 1]),
  );
  const total = solution?.reduce((sum, value) => sum + value) ?? 0;
  return solution?.map((value) => value / total);
}

/** Returns a weight for each vector. */
export function leastNormWeights(gram: number[][]): number[] {
  const squares = gram.map((row, i) => row[i]);
  const size = Math.max(...squares);
  const weights = gram.map(() => 0);
  let active = [squares.indexOf(Math.min(...squares))];
  weights[active[0]] = 1;
  const times = (row: number[]) => row.reduce((sum, value, j) => sum + value * weights[j], 0);
  // Equal vectors make the matrix singular, and rounding could then keep the loop going.
  for (let round = 0; round < 4 * gram.length; round++) {
    const products = gram.map(times);
    const entering = products.indexOf(Math.min(...products));
    if (active.includes(entering) || !(products[entering] < times(products) - TOLERANCE * size)) {
      break;
    }
    active.push(entering);
    for (let leaving = 0; leaving >= 0;) {
      const target = affineWeights(gram, active, size);
      if (!target) return weights;
      // Go towards the target until a weight reaches zero.
      const limits = active.map((i, a) =>
        target[a] > 0 ? Infinity : weights[i] / (weights[i] - target[a]) || 0,
      );
      const step = Math.min(1, ...limits);
      active.forEach((i, a) => (weights[i] += step * (target[a] - weights[i])));
      leaving = limits.indexOf(step);
      if (leaving >= 0) weights[active[leaving]] = 0;
      active = active.filter((_, a) => a !== leaving);
    }
  }
  return weights;
}

import { kmeans } from '../../bindings/index.ts';

/** The sum of squared distances from the rows to their nearest seeds. */
export function seedCost(matrix, seeds, fit = kmeans) {
  return fit(matrix, { k: seeds.length, init: seeds, maxIterations: 0 }).inertia;
}

/** A claim that a figure is `expected`, to within a share of it. */
export function near(claim, expected, ours, share) {
  return { claim, expected, ours, holds: Math.abs(ours / expected - 1) <= share };
}

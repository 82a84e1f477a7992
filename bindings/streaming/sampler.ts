import type { Weights } from '../data/weights.js';
import type { Random } from '../numerics/random.js';
import type { Scope } from '../runtime/scope.js';

/** Draws rows by weight, with replacement. Gives undefined where it could as well take them all. */
export type Sampler = (count: number) => Int32Array | undefined;

export function makeSampler(
  scope: Scope,
  { rows, weights }: { rows: number; weights: Weights },
  random: Random,
): Sampler {
  let draw = () => random.below(rows);
  if (weights.address) {
    const totals = scope.load(Float64Array, weights.address, rows);
    for (let row = 1; row < rows; row++) totals[row] += totals[row - 1];
    draw = () => {
      // Above 0, so that the first total to reach it belongs to a row with weight.
      const goal = (1 - random.uniform()) * totals[rows - 1];
      let [low, high] = [0, rows - 1];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (totals[middle] < goal) low = middle + 1;
        else high = middle;
      }
      return low;
    };
  }
  return (count) => (count < rows ? new Int32Array(count).map(draw) : undefined);
}

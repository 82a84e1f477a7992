import type { Weights } from '../../core/data/weights.js';
import { type Random, drawFromTotals } from '../../core/linalg/random.js';
import type { Scope } from '../../core/runtime/scope.js';

/** Draws rows by weight, with replacement. Gives undefined where it could as well take them all. */
export type Sampler = (count: number) => Int32Array | undefined;

export function makeSampler(
  scope: Scope,
  { rows, weights }: { rows: number; weights: Weights },
  random: Random,
): Sampler {
  let draw = () => random.below(rows);
  if (weights.values) {
    const totals = weights.values.load();
    for (let row = 1; row < rows; row++) totals[row] += totals[row - 1];
    draw = () => drawFromTotals(totals, random.uniform());
  }
  return (count) => (count < rows ? new Int32Array(count).map(draw) : undefined);
}

import type { Weights } from '../../core/data/weights.js';
import type { Random } from '../../core/linalg/random.js';
import type { Scope } from '../../core/runtime/scope.js';

/** k different rows, drawn in proportion to weight. If too few have weight, they repeat. */
export function drawRows(
  scope: Scope,
  { rows, weights }: { rows: number; weights: Weights },
  k: number,
  random: Random,
): Int32Array {
  if (!weights.values) return random.distinct(k, rows);
  // The rows whose exponential clocks, running at their weights, ring first (Efraimidis and Spirakis).
  const times = weights.values
    .view()
    .map((weight) => (weight > 0 ? -Math.log1p(-random.uniform()) / weight : Infinity));
  const latest = times.slice().sort()[k - 1];
  const chosen: number[] = [];
  for (let row = 0; row < rows; row++) {
    if (times[row] <= latest && times[row] < Infinity) chosen.push(row);
  }
  chosen.sort((a, b) => times[a] - times[b]);
  return Int32Array.from({ length: k }, (_, i) => chosen[i % chosen.length]);
}

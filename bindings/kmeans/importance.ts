// A weighted sample that stands for many rows, and does not miss the far ones (after the lightweight
// coresets of Bachem, Lucic and Krause, 2018).

import type { Random } from '../core/linalg/random.js';

/** Rows that are sure to be drawn leave their surplus to the others, this many times over. */
const ROUNDS = 4;

export interface WeightedSample {
  picks: Int32Array;
  /** What each stands for, so that a weighted sum over the sample estimates that over all rows. */
  weights: Float64Array;
}

/** Adds to `chances` in proportion to `scores`, about `count` in all, and hardly over 1 to any. */
function addChances(chances: Float64Array, scores: Float64Array, count: number): void {
  let sure = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    let [total, left] = [0, count];
    for (const score of scores) {
      if (score < sure) total += score;
      else left--;
    }
    const next = total > 0 ? total / Math.max(left, 1) : 0;
    if (next === 0 || next === sure) break;
    sure = next;
  }
  for (let i = 0; i < scores.length; i++) chances[i] += scores[i] / sure;
}

/** Each row's chance of being among `count` draws, half of them by cost if there are `squares`. */
export function importanceChances(
  masses: Float64Array,
  squares: Float64Array | undefined,
  count: number,
): Float64Array {
  const chances = new Float64Array(masses.length);
  addChances(chances, masses, squares ? count / 2 : count);
  const costs = squares?.map((square, i) => masses[i] * square);
  if (costs?.some(Boolean)) addChances(chances, costs, count / 2);
  return chances;
}

/**
 * About `count` of the listed rows. With `squares`, each row's squared distance from a rough centre,
 * half the draws go by those. The arrays are indexed by row.
 */
export function drawByImportance(
  rows: Int32Array,
  { weights, squares }: { weights?: Float64Array | undefined; squares?: Float64Array },
  count: number,
  random: Random,
): WeightedSample {
  const masses = new Float64Array(rows.length).fill(1);
  for (let i = 0; weights && i < rows.length; i++) masses[i] = weights[rows[i]];
  const listed = squares && masses.map((_, i) => squares[rows[i]]);
  const chances =
    rows.length > count
      ? importanceChances(masses, listed, count)
      : new Float64Array(rows.length).fill(1);
  const picks: number[] = [];
  const standsFor: number[] = [];
  // One draw from each unit of summed chance, which spreads the sample evenly over the list.
  for (let i = 0, passed = 0, next = random.uniform(); i < rows.length; i++) {
    if (masses[i] === 0) continue;
    let draws = 0;
    if (chances[i] < 1) {
      passed += chances[i];
      for (; next < passed; draws++) next = Math.floor(next) + 1 + random.uniform();
      if (draws === 0) continue;
    }
    picks.push(rows[i]);
    standsFor.push(draws ? (masses[i] * draws) / chances[i] : masses[i]);
  }
  return { picks: Int32Array.from(picks), weights: Float64Array.from(standsFor) };
}

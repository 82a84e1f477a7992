// The seedings of the packages that we stand in for, where ours do not already cover them.

import { valuesOf } from '../../core/data/dense.js';
import { copyRow } from '../../generated/core.js';
import type { DenseProblem } from '../../kmeans/problem.js';
import { SEEDERS, placeOnRows } from '../../kmeans/seeding/index.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import { type RowDistance, checkedDistance } from './callbacks.js';

export type Seeding = 'k-means++' | 'random' | 'farthest';

/** Every row's distance to the row `seed`. The labels are all still 0, so centre 0 stands for it. */
function* distancesTo(
  problem: DenseProblem,
  seed: number,
  distance?: RowDistance,
): Work<Float64Array> {
  const { scope, data, means } = problem;
  scope.call(copyRow, data.matrix, seed, means.centres, 0);
  if (distance) {
    const centre = Array.from(valuesOf(scope, means.centres).subarray(0, data.cols));
    return new Float64Array(data.rows).map((_, row) => checkedDistance(distance(row, centre)));
  }
  const release = scope.mark();
  const squares = scope.array(Float64Array, data.rows);
  yield* means.measureCost(squares);
  const result = squares.load();
  release();
  return result;
}

function farthestRow(closest: Float64Array): number {
  return closest.reduce((best, value, row) => (value > closest[best] ? row : best), 0);
}

function drawByDistance(closest: Float64Array, random: Random): number {
  let target = random.uniform() * closest.reduce((sum, value) => sum + value);
  const row = closest.findIndex((value) => (target -= value) < 0);
  return row >= 0 ? row : farthestRow(closest);
}

export function* placeSeeds(
  problem: DenseProblem,
  seeding: Seeding,
  random: Random,
  distance?: RowDistance,
): Work {
  if (seeding === 'random' || (seeding === 'k-means++' && !distance)) {
    yield* SEEDERS[seeding](problem, random, () => {});
    return;
  }
  const seeds = [random.below(problem.data.rows)];
  let closest = new Float64Array(problem.data.rows).fill(Infinity);
  while (seeds.length < problem.k) {
    const next = yield* distancesTo(problem, seeds[seeds.length - 1], distance);
    closest = closest.map((value, row) => Math.min(value, next[row]));
    seeds.push(seeding === 'farthest' ? farthestRow(closest) : drawByDistance(closest, random));
  }
  yield* placeOnRows(problem, Int32Array.from(seeds));
}

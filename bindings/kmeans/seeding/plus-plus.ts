// Greedy k-means++ (Arthur and Vassilvitskii, 2007): each seed is the best of a few D^2 draws.

import { bestCandidate, drawRow } from '../../generated/core.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { type SeedSpace, denseSeedSpace, drawByWeight } from './potential.js';

/** Returns the rows to use as seeds. With fewer than k distinct rows, the first seed repeats. */
export function* drawPlusPlus(
  space: SeedSpace,
  random: Random,
  report: Reporter,
  trials = 2 + Math.floor(Math.log(space.k)),
): Work<Int32Array> {
  const { scope, k } = space;
  const first = drawByWeight(space, random);
  const seeds = new Int32Array(k).fill(first);
  if (k === 1) return seeds;

  const { state, slots, accept, compare, release } = yield* space.open(first, trials);

  for (let count = 1; count < k; count++) {
    yield accept(count);
    const drawn = slots.view();
    for (let i = 0; i < trials; i++) drawn[i] = scope.call(drawRow, state, random.uniform());
    if (drawn[0] < 0) break;
    yield* compare();
    state.set('winner', scope.call(bestCandidate, state, trials));
    seeds[count] = slots.view()[state.fields.winner];
    report(count, count / k);
  }
  release();
  return seeds;
}

export function seedPlusPlus(
  problem: DenseProblem,
  random: Random,
  report: Reporter,
): Work<Int32Array> {
  return drawPlusPlus(denseSeedSpace(problem), random, report);
}

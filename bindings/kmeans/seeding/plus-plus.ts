// Greedy k-means++ (Arthur and Vassilvitskii, 2007): each seed is the best of a few D^2 draws.

import { drawRow } from '../../generated/core.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { denseSeedSpace } from './dense-potential.js';
import { type PotentialSteps, type SeedSpace, drawByWeight } from './potential.js';

/** What the greedy loop needs of the rows' distances to the seeds so far. */
export interface GreedySteps {
  /** A row by its squared distance, or -1 if every row is on a seed. */
  draw(uniform: number): number;
  /** Makes the candidate that lowers the cost most a seed, after `count` others, and returns it. */
  addBest(candidates: Int32Array, count: number): Work<number>;
}

export function usualTrials(k: number): number {
  return 2 + Math.floor(Math.log(k));
}

/** Writes every seed after the first, for as long as there is a row to draw. */
export function* drawGreedily(
  steps: GreedySteps,
  seeds: Int32Array,
  trials: number,
  random: Random,
  report?: Reporter,
): Work {
  const candidates = new Int32Array(trials);
  for (let count = 1; count < seeds.length; count++) {
    for (let i = 0; i < trials; i++) candidates[i] = steps.draw(random.uniform());
    if (candidates[0] < 0) return;
    seeds[count] = yield* steps.addBest(candidates, count);
    report?.(count, count / seeds.length);
  }
}

class PotentialDraws implements GreedySteps {
  constructor(
    private readonly space: SeedSpace,
    private readonly potential: PotentialSteps,
  ) {}

  draw(uniform: number): number {
    return this.space.scope.call(drawRow, this.potential.state, uniform);
  }

  *addBest(candidates: Int32Array, count: number): Work<number> {
    const { k } = this.space;
    const { state, slots, accept, compare, choose } = this.potential;
    slots.view().set(candidates);
    yield* compare();
    state.set('winner', yield* choose());
    if (count + 1 < k) yield accept(count + 1);
    return candidates[state.fields.winner];
  }
}

/** Returns the rows to use as seeds. With fewer than k distinct rows, the first seed repeats. */
export function* drawPlusPlus(
  space: SeedSpace,
  random: Random,
  report: Reporter,
  trials = usualTrials(space.k),
): Work<Int32Array> {
  const { k } = space;
  const first = drawByWeight(space, random);
  const seeds = new Int32Array(k).fill(first);
  if (k === 1) return seeds;

  const potential = yield* space.open(first, trials);
  yield potential.accept(1);
  yield* drawGreedily(new PotentialDraws(space, potential), seeds, trials, random, report);
  potential.release();
  return seeds;
}

export function seedPlusPlus(
  problem: DenseProblem,
  random: Random,
  report: Reporter,
): Work<Int32Array> {
  return drawPlusPlus(denseSeedSpace(problem), random, report);
}

// Greedy k-means++ by distances in feature space, among a sample of the rows.

import { tryKernelSeed } from '../../generated/kernel-kmeans.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { type Random, drawFromTotals } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import { drawGreedily, usualTrials } from '../../kmeans/seeding/plus-plus.js';

const LEAST_SAMPLE = 4096;
const SAMPLE_PER_SEED = 8;

function accumulate(values: Float64Array, totals: Float64Array): void {
  for (let i = 0, total = 0; i < values.length; i++) totals[i] = total += values[i];
}

export function* seedRows(space: FeatureSpace, k: number, random: Random): Work<Int32Array> {
  const { scope, rows } = space;
  const size = Math.min(rows, Math.max(LEAST_SAMPLE, SAMPLE_PER_SEED * k));
  const sample = random.distinct(size, rows);
  const releaseSample = scope.mark();
  const points = yield* space.pick(sample);
  const diagonal = space.diagonal.view();
  const own = scope.arrayOf(
    Float64Array,
    new Float64Array(sample).map((row) => diagonal[row]),
  );

  const totals = new Float64Array(size);
  let [costs, best, trial] = [0, 1, 2].map(() => scope.array(Float64Array, size));
  costs.view().fill(Infinity);
  function* addBest(candidates: Int32Array): Work<number> {
    const release = scope.mark();
    const picked = yield* space.pick(candidates.map((i) => sample[i]));
    const values = yield* space.compare(picked, points);
    let [least, winner] = [Infinity, 0];
    for (const [t, candidate] of candidates.entries()) {
      const total = scope.call(tryKernelSeed, values, t, candidate, own, costs, trial);
      if (t > 0 && total >= least) continue;
      [least, winner, best, trial] = [total, candidate, trial, best];
    }
    release();
    [costs, best] = [best, costs];
    accumulate(costs.view(), totals);
    return winner;
  }
  const draw = (uniform: number) => drawFromTotals(totals, uniform);
  const [seeds, trials] = [new Int32Array(k), usualTrials(k)];
  yield* addBest(seeds.subarray(0, 1));
  yield* drawGreedily({ draw, addBest }, seeds, trials, random);
  // A seeding takes k rounds of draws, and a seed's later restarts depend on that number.
  for (let i = 0; i < trials; i++) random.uniform();
  releaseSample();
  return seeds.map((i) => sample[i]);
}

// Greedy k-means++ by distances in feature space, among a sample of the rows.

import { tryKernelSeed } from '../../generated/kernel-kmeans.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { type Random, drawFromTotals } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';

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
  const seeds = new Int32Array(k);
  const totals = new Float64Array(size);
  let [costs, best, trial] = [0, 1, 2].map(() => scope.array(Float64Array, size));
  costs.view().fill(Infinity);
  let candidates = [0];
  for (let c = 0; c < k; c++) {
    const release = scope.mark();
    const picked = yield* space.pick(Int32Array.from(candidates, (i) => sample[i]));
    const values = yield* space.compare(picked, points);
    let least = Infinity;
    for (const [t, candidate] of candidates.entries()) {
      const total = scope.call(tryKernelSeed, values, t, candidate, own, costs, trial);
      if (t > 0 && total >= least) continue;
      [least, seeds[c], best, trial] = [total, sample[candidate], trial, best];
    }
    release();
    [costs, best] = [best, costs];
    accumulate(costs.view(), totals);
    candidates = Array.from({ length: 2 + Math.floor(Math.log(k)) }, () =>
      drawFromTotals(totals, random.uniform()),
    );
  }
  releaseSample();
  return seeds;
}

// Robust density based initialisation (Kumar and Reddy, 2017).
//
// If a leaf has the share a of all density and the share g of all distance to the seeds, its weights
// are alpha = 1 / (1 - a) and beta = 1 / (1 - g). Both are too close to 1 to compare well. But
// alpha beta rises with a + (1 - a) g, and beta / alpha with (g - a) / (1 - g), which lose nothing.

import { ranksOf } from '../../core/linalg/rank.js';
import type { Work } from '../../core/runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { chooseLeaves, findLeaves, halfOf } from './leaves.js';

export const RDBI_LEAF_SIZE = 10;

function sharesOf(values: Float64Array): Float64Array {
  const total = values.reduce((sum, value) => sum + value);
  return values.map((value) => value / total);
}

/** Each leaf's share of the density, and the densest leaf. */
export function shareDensity(logDensities: Float64Array): [shares: Float64Array, densest: number] {
  const highest = logDensities.reduce((a, b) => Math.max(a, b));
  const shares = sharesOf(logDensities.map((value) => Math.exp(value - highest)));
  return [shares, logDensities.indexOf(highest)];
}

export function* chooseByRdbi(
  problem: DenseProblem,
  report: Reporter,
  { leafSize = RDBI_LEAF_SIZE, noiseShare = 0.1 }: { leafSize?: number; noiseShare?: number },
): Work<Float64Array> {
  const { scope, k } = problem;
  const release = scope.mark();
  const leaves = yield* findLeaves(problem, leafSize, noiseShare);
  function* choose(isKept: (leaf: number) => boolean, pass: number) {
    const kept = leaves.logDensities.map((value, leaf) => (isKept(leaf) ? value : -Infinity));
    yield;
    const [bases, first] = shareDensity(kept);
    yield;
    const scoring = { bases, factors: bases.map((share) => 1 - share), relative: true };
    const among = { first, isKept };
    return {
      bases,
      ...(yield* chooseLeaves(problem, leaves, scoring, among, halfOf(report, pass))),
    };
  }
  let choice = yield* choose(() => true, 0);
  const { bases, gaps } = choice;
  const survivors = gaps.length - leaves.dropped;
  if (k > 1 && leaves.dropped > 0 && survivors >= k) {
    // A seed's gap is to the nearest other seed. Were it 0, a chosen outlier could never be noise.
    const noise = sharesOf(gaps).map((share, leaf) => (share - bases[leaf]) / (1 - share) || 0);
    yield;
    const ranks = yield* ranksOf(scope, noise);
    choice = yield* choose((leaf) => ranks[leaf] <= survivors, 1);
  }
  release();
  return choice.centres;
}

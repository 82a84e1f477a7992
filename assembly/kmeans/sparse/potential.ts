// The D^2 distribution of k-means++ on sparse rows. Here the index holds the rows themselves, so a
// candidate meets only those that share a column with it.

import { at, fillInt32, get, increase, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertIndex, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { loadPair } from '../../core/data/matrix';
import { MOST_TRIALS, Potential, assertPotentialChunk, sumChunk } from '../potential';
import { InvertedIndex, assertScoring, slotCount } from '../../core/distance/sparse/inverted';
import { scoreBytes, scoreCutoff, scoreOfCost, scoreRow } from '../../core/distance/sparse/scores';
import { assertSparseSpace, exactSparseSquare } from '../../core/distance/sparse/space';


@unmanaged
export class SparsePotential {
  potential: Potential;
  /** A Euclidean index of the rows, each in the slot of its own number. */
  index: InvertedIndex;
  trials: i32;
  /** `scoreBytes` for each candidate. */
  scores: usize;
}


@inline
function scoresOf(state: SparsePotential, slot: i32): usize {
  return state.scores + <usize>slot * scoreBytes(state.index);
}

export function scoreCandidates(
  state: SparsePotential,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, min(state.trials, MOST_TRIALS));
    assertScoring(state.index, 0, state.potential.rows);
    assert(slotCount(state.index) == state.potential.rows && !state.index.space.cosine);
    assertArrays<f32>(state.scores);
  }
  const potential = state.potential;
  for (let slot = begin; slot < end; slot++) {
    scoreRow(state.index, get<i32>(potential.slots, slot), potential.rows, scoresOf(state, slot));
  }
}

export function trySparseCandidates(
  state: SparsePotential,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(state.potential, begin, end);
    assertSparseSpace(state.index.space, begin, end);
    assert(state.trials <= MOST_TRIALS);
    assertArrays<f32>(state.scores);
  }
  const potential = state.potential;
  const space = state.index.space;
  const closest = potential.closest;
  const gains = at<f64>(potential.chunkGains, (begin / potential.chunkRows) * MOST_TRIALS);
  fillInt32(at<i32>(potential.improves, begin), end - begin, 0);
  for (let slot = 0; slot < state.trials; slot++) {
    const candidate = get<i32>(potential.slots, slot);
    const scores = scoresOf(state, slot);
    // The cutoff is linear in the squared distance to beat, so two of its values give the rest.
    const span = 1 / (space.scale * space.scale);
    const atZero = scoreCutoff(space, candidate, scoreOfCost(space, candidate, 0));
    const atSpan = scoreCutoff(space, candidate, scoreOfCost(space, candidate, span));
    const slope = f64x2.splat((atSpan - atZero) / span);
    let total: f64 = 0;
    for (let first = begin; first < end; first += 2) {
      const drop = f64x2.mul(slope, v128.load(at<f64>(closest, first)));
      const cutoffs = f64x2.add(f64x2.splat(atZero), drop);
      let lanes = i64x2.bitmask(f64x2.lt(loadPair<f32>(at<f32>(scores, first)), cutoffs)) ^ 3;
      for (; lanes && first + ctz(lanes) < end; lanes &= lanes - 1) {
        const row = first + ctz(lanes);
        const gain = get<f64>(closest, row) - exactSparseSquare(space, row, candidate);
        if (gain <= 0) continue;
        total += weightOf(potential.weights, row) * gain;
        increase<i32>(potential.improves, row, 1 << slot);
      }
    }
    set<f64>(gains, slot, total);
  }
}

export function acceptSparseWinner(
  state: SparsePotential,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertPotentialChunk(state.potential, begin, end);
    assertSparseSpace(state.index.space, begin, end);
    assertIndex(state.potential.winner, MOST_TRIALS);
  }
  const potential = state.potential;
  const seed = get<i32>(potential.slots, potential.winner);
  for (let row = begin; row < end; row++) {
    if (!((get<i32>(potential.improves, row) >> potential.winner) & 1)) continue;
    set<f64>(potential.closest, row, exactSparseSquare(state.index.space, row, seed));
  }
  sumChunk(potential, begin, end);
}

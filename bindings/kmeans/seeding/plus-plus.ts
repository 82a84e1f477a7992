// Greedy k-means++ (Arthur and Vassilvitskii, 2007): each seed is the best of a few D^2 draws.

import { makePanels, packing, tileChunk, tileCost } from '../../distance/screen.js';
import {
  MOST_TRIALS,
  acceptWinner,
  bestCandidate,
  drawIndex,
  drawRow,
  fillInt32,
  tryCandidates,
} from '../../generated/core.js';
import { Potential } from '../../generated/structs.js';
import type { Random } from '../../numerics/random.js';
import { type Work, job } from '../../runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';

/** A draw walks one chunk, so chunks stay short even where rows are cheap. */
const MOST_CHUNK_ROWS = 2048;

/** Returns the rows to use as seeds. With fewer than k distinct rows, the first seed repeats. */
export function* seedPlusPlus(
  problem: DenseProblem,
  random: Random,
  report: Reporter,
): Work<Int32Array> {
  const { scope, data, k } = problem;
  const weights = data.weights.address;
  const first = weights
    ? scope.call(drawIndex, weights, 0, 0, data.rows, random.uniform() * data.weights.total)
    : random.below(data.rows);
  const seeds = new Int32Array(k).fill(first);
  if (k === 1) return seeds;

  yield* problem.storeRows();
  const release = scope.mark();
  const trials = 2 + Math.floor(Math.log(k));
  const candidates = makePanels(scope, problem.rows, trials);
  const slots = () => scope.view(Int32Array, candidates.fields.members, trials);
  const cost = tileCost(problem.rows, candidates.fields.count) + data.cols;
  const chunkRows = Math.min(tileChunk(cost), MOST_CHUNK_ROWS);
  const chunks = Math.ceil(data.rows / chunkRows);
  const state = scope.struct(Potential, {
    rows: problem.rows,
    weights,
    candidates,
    winner: 0,
    closest: scope.allocate(8 * data.rows),
    upper: scope.allocate(4 * data.rows),
    improves: scope.allocate(4 * data.rows),
    chunkRows,
    chunks,
    chunkCosts: scope.allocate(8 * chunks),
    chunkGains: scope.allocate(8 * chunks * MOST_TRIALS),
  });
  slots()[0] = first;
  scope.call(fillInt32, state.fields.improves, data.rows, 1);
  for (let count = 1; count < k; count++) {
    // The newest seed is the closest for about one row in `count`.
    yield job(acceptWinner, state, data.rows, 10 + (6 * data.cols + 100) / count, chunkRows);
    const drawn = slots();
    for (let i = 0; i < trials; i++) drawn[i] = scope.call(drawRow, state, random.uniform());
    if (drawn[0] < 0) break;
    yield packing(candidates);
    yield job(tryCandidates, state, data.rows, cost, chunkRows);
    state.set('winner', scope.call(bestCandidate, state, trials));
    seeds[count] = slots()[state.fields.winner];
    report(count, count / k);
  }
  release();
  return seeds;
}

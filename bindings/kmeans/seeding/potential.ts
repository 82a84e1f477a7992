// Each row's squared distance to its closest seed, for the seeders that draw by it.

import type { Weights } from '../../core/data/weights.js';
import { makePanels, packing, tileChunk, tileCost } from '../../core/distance/screen.js';
import {
  MOST_TRIALS,
  acceptWinner,
  drawIndex,
  fillInt32,
  tryCandidates,
} from '../../generated/core.js';
import { DensePotential, Potential } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Job, type Work, inTurn, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';

/** A draw walks one chunk, so chunks stay short even where rows are cheap. */
export const MOST_CHUNK_ROWS = 2048;

export interface PotentialSteps {
  state: Struct<Potential>;
  /** Makes the winning slot seed number `count`, from 1, and brings `closest` up to date. */
  accept(count: number): Job;
  /** Finds the rows that each slot's candidate is closer to, and its gain. */
  compare(): Work;
  release(): void;
}

/** Rows of any form, to choose k seeds from. */
export interface SeedSpace {
  scope: Scope;
  data: { rows: number; weights: Weights };
  k: number;
  /** Starts with row `first` as the winner, and with slots for `trials` candidates. */
  open(first: number, trials: number): Work<PotentialSteps>;
}

export function drawByWeight(
  { scope, data }: Pick<SeedSpace, 'scope' | 'data'>,
  random: Random,
): number {
  const { address, total } = data.weights;
  return address
    ? scope.call(drawIndex, address, 0, 0, data.rows, random.uniform() * total)
    : random.below(data.rows);
}

export function makePotential(
  { scope, data }: Pick<SeedSpace, 'scope' | 'data'>,
  slots: number,
  first: number,
  chunkRows: number,
): Struct<Potential> {
  const { rows, weights } = data;
  const chunks = Math.ceil(rows / chunkRows);
  const improves = scope.allocate(4 * rows);
  scope.call(fillInt32, improves, rows, 1);
  scope.view(Int32Array, slots, 1)[0] = first;
  return scope.struct(Potential, {
    rows,
    weights: weights.address,
    slots,
    winner: 0,
    closest: scope.allocate(8 * rows),
    improves,
    chunkRows,
    chunks,
    chunkCosts: scope.allocate(8 * chunks),
    chunkGains: scope.allocate(8 * chunks * MOST_TRIALS),
  });
}

function* openDense(problem: DenseProblem, first: number, trials: number): Work<PotentialSteps> {
  const { scope, data, rows } = problem;
  yield* problem.storeRows();
  const release = scope.mark();
  const candidates = makePanels(scope, rows, trials);
  const cost = tileCost(rows, candidates.fields.count) + data.cols;
  const chunkRows = Math.min(tileChunk(cost), MOST_CHUNK_ROWS);
  const potential = makePotential(problem, candidates.fields.members, first, chunkRows);
  const upper = scope.allocate(4 * data.rows);
  const task = scope.struct(DensePotential, { potential, rows, candidates, upper });
  return {
    state: potential,
    // The newest seed is the closest for about one row in `count`.
    accept: (count) =>
      job(acceptWinner, task, data.rows, 10 + (6 * data.cols + 100) / count, chunkRows),
    compare: () =>
      inTurn(packing(candidates), job(tryCandidates, task, data.rows, cost, chunkRows)),
    release,
  };
}

export function denseSeedSpace(problem: DenseProblem): SeedSpace {
  const { scope, data, k } = problem;
  return { scope, data, k, open: (first, trials) => openDense(problem, first, trials) };
}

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
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, inTurn, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';

/** A draw walks one chunk, so chunks stay short even where rows are cheap. */
export const MOST_CHUNK_ROWS = 2048;

export interface PotentialState {
  state: Struct<Potential>;
  /** The candidates' rows. */
  slots: Block<Int32Array>;
  /** Each row's squared distance to its closest seed. */
  closest: Block<Float64Array>;
}

export interface PotentialSteps extends PotentialState {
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
  const { values, total } = data.weights;
  return values
    ? scope.call(drawIndex, values, 0, 0, data.rows, random.uniform() * total)
    : random.below(data.rows);
}

export function makePotential(
  { scope, data }: Pick<SeedSpace, 'scope' | 'data'>,
  slots: Block<Int32Array>,
  first: number,
  chunkRows: number,
): PotentialState {
  const { rows, weights } = data;
  const chunks = Math.ceil(rows / chunkRows);
  const improves = scope.array(Int32Array, rows);
  scope.call(fillInt32, improves, rows, 1);
  slots.view()[0] = first;
  const closest = scope.array(Float64Array, rows);
  const state = scope.struct(Potential, {
    rows,
    weights: weights.values,
    slots,
    winner: 0,
    closest,
    improves,
    chunkRows,
    chunks,
    chunkCosts: scope.array(Float64Array, chunks),
    chunkGains: scope.array(Float64Array, chunks * MOST_TRIALS),
  });
  return { state, slots, closest };
}

function* openDense(problem: DenseProblem, first: number, trials: number): Work<PotentialSteps> {
  const { scope, data, rows } = problem;
  yield* problem.storeRows();
  const release = scope.mark();
  const candidates = makePanels(scope, rows, trials);
  const cost = tileCost(rows, candidates.fields.count) + data.cols;
  const chunkRows = Math.min(tileChunk(cost), MOST_CHUNK_ROWS);
  const slots = scope.blockAt(Int32Array, candidates.fields.members, trials);
  const { state, closest } = makePotential(problem, slots, first, chunkRows);
  const upper = scope.array(Float32Array, data.rows);
  const task = scope.struct(DensePotential, {
    potential: state,
    rows,
    candidates,
    upper,
  });
  return {
    state,
    slots,
    closest,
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

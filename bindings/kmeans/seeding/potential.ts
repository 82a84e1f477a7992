// Each row's squared distance to its closest seed, for the seeders that draw by it.

import type { Weights } from '../../core/data/weights.js';
import { MOST_TRIALS, drawIndex, fillInt32 } from '../../generated/core.js';
import { Potential } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import type { Job, Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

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
  /** Finds the rows that each slot's candidate may be closer to. */
  compare(): Work;
  /** After `compare`, the first slot whose candidate lowers the potential the most. */
  choose(): Work<number>;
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

// A shard's rows, and what it remembers to save work. Each step checks that against its message.

import type { Dataset } from '../../../core/data/dataset.js';
import type { DenseProblem } from '../../../kmeans/problem.js';
import type { Strategy } from '../../../kmeans/strategy.js';
import type { Block } from '../../../core/runtime/block.js';
import { requireInMessage } from '../../../core/runtime/shards.js';
import type { DenseShard } from '../dense-shards.js';

export interface Seeding {
  /** The candidates that `nearest` and `closest` take into account. */
  seeds: Float64Array;
  nearest: Block<Int32Array>;
  closest: Block<Float64Array>;
}

/** The labels, sums and bounds belong to the problem's centres. */
export interface Fitting {
  algorithm: string;
  problem: DenseProblem;
  strategy: Strategy;
  /** Counted in the last step. */
  distances: number;
}

export interface KmeansShard extends DenseShard {
  seeding?: Seeding;
  fitting?: Fitting;
  releaseState(): void;
}

export function forgetState(shard: KmeansShard): void {
  shard.releaseState();
  shard.seeding = shard.fitting = undefined;
}

/** The number of rows in the values of a message. */
export function countRows(values: Float64Array, { cols }: Dataset): number {
  requireInMessage(values.length > 0 && values.length % cols === 0, `rows of ${cols} columns`);
  return values.length / cols;
}

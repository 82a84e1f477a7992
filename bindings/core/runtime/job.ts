import type { ParallelKernel } from './kernel.js';
import type { Struct } from './struct.js';

/** About a tenth of a millisecond: long beside claiming a chunk, short beside a frame. */
const CHUNK_COST = 2 ** 20;

/** A parallel kernel over a range of items, cut into chunks by the shape of the data alone. */
export interface Job {
  readonly kernel: ParallelKernel<unknown>;
  readonly task: Struct<unknown>;
  readonly items: number;
  readonly chunkItems: number;
  readonly chunks: number;
  readonly cost: number;
}

/**
 * A method's control loop. It yields each job for the driver to run, and `undefined` wherever a long
 * stretch of its own could pause. Views of Wasm memory do not outlive a yield or an allocation.
 */
export type Work<Result = void> = Generator<Job | undefined, Result, void>;

/**
 * The items in a chunk: a multiple of `step`. A cost counts multiply-adds in the tile, or the time of
 * as many: one pass over a value costs about 4, and a row's bookkeeping about 50.
 */
export function chunkSize(itemCost: number, step = 1): number {
  return Math.ceil(CHUNK_COST / (Math.max(itemCost, 1) * step)) * step;
}

export function job<Task>(
  kernel: ParallelKernel<Task>,
  task: Struct<Task>,
  items: number,
  itemCost: number,
  chunkItems = chunkSize(itemCost),
): Job {
  const chunks = Math.ceil(items / chunkItems);
  return { kernel, task, items, chunkItems, chunks, cost: items * itemCost } as Job;
}

export function* inTurn(...jobs: Job[]): Work {
  for (const next of jobs) yield next;
}

import { chunkSize } from './job.js';

/** Work that has pauses and no jobs. */
export type Paused<Result = void> = Generator<undefined, Result, void>;

type RangeRunner = (begin: number, end: number) => void;

/** Runs a serial kernel over `count` items, `step` at a time. */
export function* inSteps(count: number, step: number, run: RangeRunner): Paused {
  for (let begin = 0; begin < count; begin += step) {
    run(begin, Math.min(begin + step, count));
    yield;
  }
}

/** The same, in steps of about a millisecond. */
export function inSlices(count: number, itemCost: number, run: RangeRunner): Paused {
  return inSteps(count, chunkSize(itemCost / 8), run);
}

/** Runs to the end without its pauses. */
export function atOnce<Result>(work: Paused<Result>): Result {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}

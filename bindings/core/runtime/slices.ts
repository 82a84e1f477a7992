import { type Work, chunkSize } from './job.js';

type RangeRunner = (begin: number, end: number) => void;

/** Runs a serial kernel over `count` items, `step` at a time. */
export function* inSteps(count: number, step: number, run: RangeRunner): Work {
  for (let begin = 0; begin < count; begin += step) {
    run(begin, Math.min(begin + step, count));
    yield;
  }
}

/** The same, in steps of about a millisecond. */
export function inSlices(count: number, itemCost: number, run: RangeRunner): Work {
  return inSteps(count, chunkSize(itemCost / 8), run);
}

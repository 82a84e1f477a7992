// Copies to and from Wasm memory that are too long for one step.

import type { Block, NumberTypedArray } from '../runtime/block.js';
import type { Work } from '../runtime/job.js';
import { inSlices } from '../runtime/slices.js';

/** Writes `values` at the start of `target`, with pauses. */
export function* copyIn<T extends NumberTypedArray>(target: Block<T>, values: T): Work<Block<T>> {
  yield* inSlices(values.length, 16, (begin, end) =>
    target.view().set(values.subarray(begin, end), begin),
  );
  return target;
}

/** Fills `values` from the start of `source`, with pauses. */
export function* copyOut<T extends NumberTypedArray>(values: T, source: Block<T>): Work<T> {
  yield* inSlices(values.length, 16, (begin, end) =>
    values.set(source.view().subarray(begin, end), begin),
  );
  return values;
}

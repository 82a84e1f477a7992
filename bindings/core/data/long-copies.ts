// Copies to and from Wasm memory that are too long for one step.

import type { Work } from '../runtime/job.js';
import type { ArrayType } from '../runtime/block.js';
import type { Scope } from '../runtime/scope.js';
import { inSlices } from '../runtime/slices.js';
import type { NumberArray } from './input.js';

/** As `scope.store`, with pauses. */
export function* copyIn<T extends NumberArray>(
  scope: Scope,
  type: ArrayType<T>,
  values: T,
  address = scope.allocate(values.byteLength),
): Work<number> {
  yield* inSlices(values.length, 16, (begin, end) =>
    scope.view(type, address, end).set(values.subarray(begin, end), begin),
  );
  return address;
}

/** Fills `values` from Wasm memory, with pauses. */
export function* copyOut<T extends NumberArray>(scope: Scope, values: T, address: number): Work<T> {
  const type = values.constructor as unknown as ArrayType<T>;
  yield* inSlices(values.length, 16, (begin, end) =>
    values.set(scope.view(type, address, end).subarray(begin), begin),
  );
  return values;
}

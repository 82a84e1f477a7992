// Matrices outside Wasm memory, one below another.

import type { Paused } from '../runtime/slices.js';
import { concatenating } from './concatenate.js';
import type { FlatMatrix } from './input.js';
import type { CsrMatrix } from './sparse-input.js';

/** Where each list starts once the parts are joined, given where it starts in its own part. */
export function* joinStarts(parts: Int32Array[]): Paused<Int32Array> {
  const starts = new Int32Array(parts.reduce((sum, part) => sum + part.length - 1, 1));
  let count = 0;
  for (const part of parts) {
    const before = starts[count];
    for (let i = 1; i < part.length; i++) starts[++count] = before + part[i];
    yield;
  }
  return starts;
}

/** The parts have one form and one width. */
export function* stackRows<Form extends FlatMatrix | CsrMatrix>(parts: Form[]): Paused<Form> {
  const rows = parts.reduce((count, part) => count + part.rows, 0);
  const { cols } = parts[0];
  const values = parts.map((part) => part.data);
  const data = yield* concatenating(Float64Array, values);
  if (!('indptr' in parts[0])) return { data, rows, cols } as Form;
  const columns = (parts as CsrMatrix[]).map((part) => part.indices);
  const indices = yield* concatenating(Int32Array, columns);
  const indptr = yield* joinStarts((parts as CsrMatrix[]).map((part) => part.indptr));
  return { data, indices, indptr, rows, cols } as Form;
}

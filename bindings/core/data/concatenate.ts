import { type Paused, atOnce } from '../runtime/slices.js';

type Values = Float64Array | Int32Array | Uint8Array;

/** The parts one after another, with a pause after each. */
export function* concatenating<T extends Values>(
  Type: new (length: number) => T,
  parts: ArrayLike<number>[],
): Paused<T> {
  const all = new Type(parts.reduce((length, part) => length + part.length, 0));
  let place = 0;
  for (const part of parts) {
    all.set(part, place);
    place += part.length;
    yield;
  }
  return all;
}

export function concatenate<T extends Values>(
  Type: new (length: number) => T,
  parts: ArrayLike<number>[],
): T {
  return atOnce(concatenating(Type, parts));
}

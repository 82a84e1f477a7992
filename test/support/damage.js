// Ways to damage a file, and what must hold of whatever reads it.

import { expect } from 'vitest';
import { CentroidalError } from '../../bindings/index.ts';
import { currentEngine } from '../../bindings/core/runtime/engine.ts';
import { uniformSource } from './generate.js';

/** The files are a few kilobytes, so this much memory is a size taken on trust. */
const HUGE_BYTES = 2 ** 28;

const NUMBERS = [-1, 0, 1, 2, 3, 0.5, 1000, 2 ** 26, 2 ** 31 - 1, 2 ** 32, 2 ** 53, 1e300, -1e300];
const OTHERS = [undefined, null, true, '', '__proto__', 'toString', [], [[]], {}, { length: 1e9 }];

function replacementsOf(value) {
  const resized = Array.isArray(value) ? [value.slice(1), [...value, ...value]] : [];
  const reordered = Array.isArray(value) ? [value.toReversed()] : [];
  return [...NUMBERS, ...OTHERS, ...resized, ...reordered];
}

/** Copies of a JSON value with one part replaced. Of a long list only the ends are altered. */
export function* alteredValues(value) {
  yield* replacementsOf(value);
  if (typeof value !== 'object' || value === null) return;
  const keys = Object.keys(value);
  const isList = Array.isArray(value);
  for (const key of isList ? keys.filter((_, i) => i < 3 || i === keys.length - 1) : keys) {
    for (const part of alteredValues(value[key])) {
      yield isList ? value.with(Number(key), part) : { ...value, [key]: part };
    }
  }
}

const INSERTS = [
  '"',
  ',',
  '\n',
  '\r',
  '\0',
  ':',
  '[',
  '{',
  '-',
  'e999',
  '2147483647',
  '99999999999',
];

/** Copies of a file that are cut short, or have a few bytes changed, added or removed. */
export function* alteredBytes(bytes, count) {
  const uniform = uniformSource(bytes.length);
  const below = (limit) => Math.floor(uniform() * limit);
  const stride = Math.ceil((4 * bytes.length) / count);
  for (let length = 0; length < bytes.length; length += stride) yield bytes.subarray(0, length);
  const edits = [
    (list, at) => list.splice(at, 1, below(256)),
    (list, at) => list.splice(at, 1, list[at] ^ (1 << below(8))),
    (list, at) => list.splice(at, 4, 255, 255, 255, 127),
    (list, at) => list.splice(at, 1 + below(8)),
    (list, at) => list.splice(at, 0, ...Buffer.from(INSERTS[below(INSERTS.length)])),
  ];
  for (let copy = 0; copy < count; copy++) {
    const list = Array.from(bytes);
    for (let left = below(3); left >= 0; left--)
      edits[below(edits.length)](list, below(list.length));
    yield Uint8Array.from(list);
  }
}

/** Returns whether `use` got through. If it did not, it must have said why. */
export async function worksOrRefuses(use, what) {
  const memory = () => process.memoryUsage.rss() + currentEngine().heap.buffer.byteLength;
  const before = memory();
  let worked = true;
  try {
    await use();
  } catch (error) {
    worked = false;
    if (!(error instanceof CentroidalError) || error.code === 'KERNEL_FAILED') {
      throw new Error(`${error} for ${what}`, { cause: error });
    }
  }
  if (memory() - before > HUGE_BYTES) expect.fail(`A huge allocation for ${what}`);
  if (currentEngine().heap.usedBytes) expect.fail(`Memory was left allocated for ${what}`);
  return worked;
}

// Sorts of integer keys that finish in one call:
//
//   insertionSort   a few keys, in place
//   mergeSort       short runs, with no table to clear and no branch on the keys
//   radixSort       long runs of floating-point values, as the keys that `toKey` makes
//
// linalg/rank.ts has the sort that gives the order of its keys, and can pause.

import { at, fillInt32, get, increase, set } from './arrays';
import { fromKey } from './keys';

export const SORT_COUNTS_BYTES: usize = 1024;
const MOST_INSERTED: i32 = 48;

export function insertionSort<K extends number>(keys: usize, count: i32): void {
  for (let i = 1; i < count; i++) {
    const key = get<K>(keys, i);
    let j = i;
    for (; j > 0 && get<K>(keys, j - 1) > key; j--) set<K>(keys, j, get<K>(keys, j - 1));
    set<K>(keys, j, key);
  }
}

/** For u64 keys below the largest. Returns whichever of the two arrays has the result. */
export function mergeSort(keys: usize, spare: usize, count: i32): usize {
  for (let run = 1; run < count; run <<= 1) {
    for (let first = 0; first < count; first += 2 * run) {
      const middle = min(first + run, count);
      const last = min(middle + run, count);
      for (let out = first, i = first, j = middle; out < last; out++) {
        const left = select<u64>(get<u64>(keys, i), u64.MAX_VALUE, i < middle);
        const right = select<u64>(get<u64>(keys, j), u64.MAX_VALUE, j < last);
        set<u64>(spare, out, min(left, right));
        i += <i32>(left < right);
        j += <i32>(left >= right);
      }
    }
    const sorted = spare;
    spare = keys;
    keys = sorted;
  }
  return keys;
}

/** Replaces each int32 count by the sum of those before it. */
@inline
export function countsToStarts(counts: usize, digits: i32): void {
  for (let digit = 0, start = 0; digit < digits; digit++) {
    const size = get<i32>(counts, digit);
    set<i32>(counts, digit, start);
    start += size;
  }
}

/** Returns whichever of `keys` and `spare` ends up sorted. A byte that cannot decide costs no pass. */
export function radixSort<K extends number>(
  keys: usize,
  spare: usize,
  count: i32,
  counts: usize,
): usize {
  if (count <= MOST_INSERTED) {
    insertionSort<K>(keys, count);
    return keys;
  }
  // The bits of the values are compared, since the sign alone changes every byte of a key.
  const first = fromKey<K>(load<K>(keys));
  let varying = <K>0;
  for (let i = 1; i < count; i++) varying = <K>(varying | (fromKey<K>(get<K>(keys, i)) ^ first));
  for (let byte: usize = 0; byte < sizeof<K>(); byte++) {
    if (!(<u8>(varying >> (<K>(8 * <i32>byte))))) continue;
    const end = at<K>(keys, count);
    fillInt32(counts, 256, 0);
    for (let place = keys; place < end; place += sizeof<K>())
      increase<i32>(counts, load<u8>(place + byte), 1);
    countsToStarts(counts, 256);
    for (let place = keys; place < end; place += sizeof<K>()) {
      const counter = at<i32>(counts, load<u8>(place + byte));
      const target = load<i32>(counter);
      store<i32>(counter, target + 1);
      set<K>(spare, target, load<K>(place));
    }
    const sorted = spare;
    spare = keys;
    keys = sorted;
  }
  return keys;
}

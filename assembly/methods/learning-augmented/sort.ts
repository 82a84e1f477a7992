// Radix sort of floating-point values, as unsigned integers K of the same width.

import { at, fillInt32, get, increase, set } from '../../core/runtime/arrays';
import { fromKey } from '../../core/runtime/keys';

export const SORT_COUNTS_BYTES: usize = 1024;
const MOST_INSERTED: i32 = 48;

function insertionSort<K extends number>(keys: usize, count: i32): void {
  for (let i = 1; i < count; i++) {
    const key = get<K>(keys, i);
    let j = i;
    for (; j > 0 && get<K>(keys, j - 1) > key; j--) set<K>(keys, j, get<K>(keys, j - 1));
    set<K>(keys, j, key);
  }
}

/** Returns whichever of `keys` and `spare` ends up sorted. A byte that cannot decide costs no pass. */
export function sortKeys<K extends number>(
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
    for (let digit = 0, start = 0; digit < 256; digit++) {
      const size = get<i32>(counts, digit);
      set<i32>(counts, digit, start);
      start += size;
    }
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

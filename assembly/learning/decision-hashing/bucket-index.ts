// A perfect hash of the buckets in use: a bucket's slot is the number of those before it.
// For every 32 buckets:  | u32: a bit for each that is in use | i32: the slot of the first such |

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';


@inline
function entryOf(index: usize, bucket: i32): usize {
  return index + ((<usize>(bucket >> 5)) << 3);
}


@inline
export function isInUse(index: usize, bucket: i32): i32 {
  return (load<i32>(entryOf(index, bucket)) >>> (bucket & 31)) & 1;
}


@inline
export function slotOf(index: usize, bucket: i32): i32 {
  const entry = entryOf(index, bucket);
  return load<i32>(entry, 4) + popcnt(load<i32>(entry) & ((1 << (bucket & 31)) - 1));
}

export function markBuckets(index: usize, buckets: usize, count: i32): void {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    assertArrays<i32>(index, buckets);
  }
  for (let i = 0; i < count; i++) {
    const bucket = get<i32>(buckets, i);
    const entry = entryOf(index, bucket);
    store<i32>(entry, load<i32>(entry) | (1 << (bucket & 31)));
  }
}

/** Gives slots, from `slot` on, to the buckets of a range of entries. Returns the next slot. */
export function numberBuckets(index: usize, begin: i32, end: i32, slot: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(index);
  }
  for (let entry = begin; entry < end; entry++) {
    set<i32>(index, 2 * entry + 1, slot);
    slot += popcnt(get<i32>(index, 2 * entry));
  }
  return slot;
}

/** Writes the buckets of a range of entries at their slots. */
export function listBucketsInUse(index: usize, begin: i32, end: i32, buckets: usize): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(index, buckets);
  }
  for (let entry = begin; entry < end; entry++) {
    let slot = get<i32>(index, 2 * entry + 1);
    for (let left = get<i32>(index, 2 * entry); left; left &= left - 1) {
      set<i32>(buckets, slot++, (entry << 5) + ctz(left));
    }
  }
}

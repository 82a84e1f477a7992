// Preconditions, which only the debug build checks. A kernel states them first, under
// `if (!ASC_NO_ASSERT)`: a load can trap, so a release would keep those in an unguarded condition.
// They have no messages, which would be static data.

import { Thread } from './thread';

export function assertIndex(index: i32, count: i32): void {
  assert(0 <= index && index < count);
}

/** For a range of items whose number the kernel is not told. */
export function assertOrdered(begin: i32, end: i32): void {
  assert(0 <= begin && begin <= end);
}

export function assertRange(begin: i32, end: i32, items: i32): void {
  assertOrdered(begin, end);
  assert(end <= items);
}

/** A kernel that keeps a result for each chunk must be given one chunk, from its start. */
export function assertChunk(begin: i32, end: i32, chunkItems: i32): void {
  assertOrdered(begin, end);
  assert(chunkItems > 0 && begin % chunkItems == 0 && end - begin <= chunkItems);
}

/** Each address is present, and aligned for T. */
@inline
export function assertArrays<T>(a: usize, b: usize = a, c: usize = a, d: usize = a): void {
  assert(a && b && c && d);
  assert((a | b | c | d) % sizeof<T>() == 0);
}

export function assertScratch(thread: Thread): void {
  assertArrays<v128>(thread.scratch);
}

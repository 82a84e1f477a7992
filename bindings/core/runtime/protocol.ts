// What the pool and its workers share: a few int32 slots, and the rule for claiming a chunk.
//
// The caller describes a job in the slots, then publishes it by storing TICKET. A thread claims a
// chunk by counting TICKET down, and reads the description only then: the job cannot end, and so the
// description cannot change, until that chunk is counted off PENDING.

/** | modules needed: 7 bits | threads allowed: 8 bits | unclaimed chunks: 16 bits | */
export const TICKET = 0;
/** Chunks that have not finished. On a cache line of its own. */
export const PENDING = 16;
/** Chunks that workers have taken from the far end, or -1 if all are taken in order. */
export const FROM_END = 1;
/** The caller's next chunk from the front. */
export const NEXT_OWN = 2;
/** Goes up when there is something new; sleeping workers wait on it. */
export const SIGNAL = 32;
/** The number of modules posted to each worker. */
export const MODULES = 33;
export const FAILED = 34;
/** The kernel, as the number of its module and its place among that module's exports. */
export const MODULE = 35;
export const EXPORT = 36;
export const TASK = 37;
/** The address of the first `Thread` struct. */
export const THREADS = 38;
export const ITEMS = 39;
export const CHUNK_ITEMS = 40;
export const END_CHUNK = 41;
export const PAGES = 42;
/** A slot per thread, set once it is taking work. */
export const READY = 64;

export const MOST_THREADS = 128;
export const MOST_CHUNKS = 0xffff;

/** The distance between the `Thread` structs of a job. */
export const THREAD_BYTES = 256;

/** A worker's first message. Each later one is a `WebAssembly.Module`. */
export interface Greeting {
  memory: WebAssembly.Memory;
  control: Int32Array;
  thread: number;
}

export function makeTicket(modules: number, threads: number, chunks: number): number {
  return (modules << 24) | (threads << 16) | chunks;
}

export function admits(ticket: number, thread: number): boolean {
  return thread < ((ticket >> 16) & 0xff);
}

/**
 * Where it is allowed, the caller works from the front and the workers from the end. Then each meets
 * much the same rows in job after job, and finds them in its own cache.
 */
function pickChunk(control: Int32Array, thread: number, left: number): number {
  if (control[FROM_END] < 0) return control[END_CHUNK] - left;
  return thread ? control[END_CHUNK] - 1 - Atomics.add(control, FROM_END, 1) : control[NEXT_OWN]++;
}

/** The index of a chunk that is now this thread's, or -1. */
export function claimChunk(control: Int32Array, thread: number, modules: number): number {
  for (;;) {
    const ticket = Atomics.load(control, TICKET);
    const left = ticket & MOST_CHUNKS;
    if (left === 0 || !admits(ticket, thread) || modules < ticket >> 24) return -1;
    if (Atomics.compareExchange(control, TICKET, ticket, ticket - 1) === ticket) {
      return pickChunk(control, thread, left);
    }
  }
}

export function runChunk(
  control: Int32Array,
  kernel: (...parameters: number[]) => unknown,
  chunk: number,
  thread: number,
): void {
  const begin = chunk * control[CHUNK_ITEMS];
  const end = Math.min(begin + control[CHUNK_ITEMS], control[ITEMS]);
  kernel(control[TASK], begin, end, control[THREADS] + thread * THREAD_BYTES);
}

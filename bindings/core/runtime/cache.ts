// What calls leave in Wasm memory for the next, such as a model's packed centres. It counts as free,
// since it is dropped as soon as a call needs the room.

import type { Heap, Span } from './heap.js';

export const CACHE_BYTES = 2 ** 27;
export const CACHE_ENTRIES = 8;
/** The cells of search indexes have a cache of their own, so that neither kind drives the other out. */
export const CELL_CACHE_BYTES = 2 ** 30;

export interface CacheEntry {
  readonly cache: Cache;
  readonly value: unknown;
  readonly spans: Span[];
  readonly bytes: number;
  /** The calls that are reading it. */
  users: number;
}

export class Cache {
  /** Weak, so that the cache keeps no model alive. */
  private readonly byOwner = new WeakMap<object, CacheEntry>();
  /** The longest unused first. */
  private readonly entries = new Set<CacheEntry>();
  private bytes = 0;

  constructor(
    private readonly heap: Heap,
    private readonly mostBytes = CACHE_BYTES,
    private readonly mostEntries = CACHE_ENTRIES,
  ) {}

  /** The owner's entry, which stays until it is handed to `leave`. */
  enter(owner: object): CacheEntry | undefined {
    const entry = this.byOwner.get(owner);
    if (!entry || !this.entries.delete(entry)) return undefined;
    this.entries.add(entry);
    if (entry.users++ === 0) this.heap.usedBytes += entry.bytes;
    return entry;
  }

  /** Takes over the spans, as an entry that has been entered. */
  add(owner: object, value: unknown, spans: Span[]): CacheEntry {
    const bytes = spans.reduce((total, span) => total + span.bytes, 0);
    const entry = { cache: this, value, spans, bytes, users: 1 };
    this.byOwner.set(owner, entry);
    this.entries.add(entry);
    this.bytes += bytes;
    return entry;
  }

  leave(entry: CacheEntry): void {
    if (--entry.users > 0) return;
    this.heap.usedBytes -= entry.bytes;
    if (entry.bytes > this.mostBytes) this.drop(entry);
    this.trim(this.mostBytes);
  }

  /** Drops unused entries until the rest take at most `bytes`. */
  trim(bytes: number): void {
    for (const entry of this.entries) {
      if (this.bytes <= bytes && this.entries.size <= this.mostEntries) return;
      if (entry.users === 0) this.drop(entry);
    }
  }

  private drop(entry: CacheEntry): void {
    this.entries.delete(entry);
    this.bytes -= entry.bytes;
    this.heap.usedBytes += entry.bytes;
    for (const span of entry.spans) this.heap.release(span);
  }
}

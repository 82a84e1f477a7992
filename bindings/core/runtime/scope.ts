// All that one call has: memory that is released when it ends, kernels, threads and progress.

import { Thread } from '../../generated/structs.js';
import { type ArrayType, Block, type NumberTypedArray, type TypedArray } from './block.js';
import type { CacheEntry } from './cache.js';
import { hasRelaxedSimd } from './compile.js';
import { type Engine, currentEngine } from './engine.js';
import { CentroidalError, describeBytes } from './errors.js';
import { type Span, alignUp } from './heap.js';
import type { Job, Work } from './job.js';
import type { Kernel } from './kernel.js';
import { countCores } from './platform.js';
import { MOST_THREADS, THREAD_BYTES } from './protocol.js';
import { type GivenFields, type Layout, Struct, placesOf } from './struct.js';

/** Small blocks are cut from slabs of this size, which spares the heap most requests. */
const SLAB_BYTES = 32768;
/** The cache can have thousands of entries, each with a slab. */
const CACHED_SLAB_BYTES = 1024;

/** A call stays on one thread until its jobs have cost this much, so small inputs start no worker. */
const SOLO_COST = 2 ** 23;

export interface Progress {
  /** What is under way, such as 'seeding' or 'iterating'; 'done' comes last. */
  phase: string;
  iteration: number;
  /** An estimate of the share of the whole call that is done. It never falls. */
  fraction: number;
}

/** What is read of an `AbortSignal`, so that the types need neither the DOM's nor Node's. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason?: unknown;
}

export interface RunOptions {
  /** The most threads to use. Default: all cores. 1 turns workers off. */
  threads?: number | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
  /** An `AbortSignal`. Aborting it makes the call throw or reject with its reason. */
  signal?: Signal | undefined;
}

export type Counter = Exclude<keyof Thread, 'scratch' | 'fetched'>;

export class Scope {
  /** The most threads that took part in one job. */
  threadsUsed = 1;
  private readonly engine: Engine = currentEngine();
  private readonly spans: Span[] = [];
  private readonly entered: CacheEntry[] = [];
  private slab = { next: 0, end: 0, bytes: SLAB_BYTES };
  private readonly threads: number;
  private threadsAddress = 0;
  private scratch: Span | undefined;
  private scratchBytes = 0;
  private cost = 0;
  private fraction = 0;

  constructor(private readonly options: RunOptions) {
    this.threads = this.engine.shared ? Math.min(options.threads ?? countCores(), MOST_THREADS) : 1;
    this.engine.enter();
  }

  /** The bytes that could still be allocated. */
  get room(): number {
    return this.engine.heap.capacity - this.engine.heap.usedBytes;
  }

  /** The bytes that it has allocated and not released. */
  get bytes(): number {
    return this.spans.reduce((total, span) => total + span.bytes, 0);
  }

  /** Whether the kernels of generated/relaxed.ts can run. A precompiled module lacks them. */
  get hasRelaxedSimd(): boolean {
    return !this.engine.settings.module && hasRelaxedSimd();
  }

  /** Refuses, before any work, a job that cannot fit. `advice` says what to use instead. */
  requireRoom(bytes: number, what: string, advice: string): void {
    if (bytes > this.room) throw this.outOfMemory(bytes, what, advice);
  }

  /** A new block with arbitrary contents. */
  array<T extends TypedArray>(type: ArrayType<T>, length: number): Block<T> {
    return this.blockAt(type, this.allocate(length * type.BYTES_PER_ELEMENT), length);
  }

  /** A new block of zeros. */
  zeroed<T extends TypedArray>(type: ArrayType<T>, length: number): Block<T> {
    return this.array(type, length).clear();
  }

  /** A new block with a copy of the values. */
  arrayOf<T extends NumberTypedArray>(type: ArrayType<T>, values: ArrayLike<number>): Block<T> {
    const block = this.array(type, values.length);
    block.view().set(values);
    return block;
  }

  /** The block at an address that was read from a struct. */
  blockAt<T extends TypedArray>(type: ArrayType<T>, address: number, length: number): Block<T> {
    return new Block(this.engine.heap, type, address, length);
  }

  /**
   * For records whose layout only a kernel knows: the address of `bytes` bytes with arbitrary
   * contents, aligned to 64.
   */
  allocate(bytes: number): number {
    const slabBytes = this.slab.bytes;
    if (bytes > slabBytes / 4) return this.keep(bytes);
    const size = alignUp(Math.max(bytes, 1));
    if (this.slab.next + size > this.slab.end) {
      const next = this.keep(slabBytes);
      this.slab = { next, end: next + slabBytes, bytes: slabBytes };
    }
    return (this.slab.next += size) - size;
  }

  struct<Fields>(layout: Layout<Fields>, fields: GivenFields<Fields>): Struct<Fields> {
    return new Struct(this.engine.heap, layout, this.allocate(layout.bytes), fields);
  }

  /** Returns a function that releases everything allocated, or taken from a cache, until it is called. */
  mark(): () => void {
    const count = this.spans.length;
    const entries = this.entered.length;
    const slab = { ...this.slab };
    return () => {
      if (this.entered.length > entries) this.leaveEntries(entries);
      for (const span of this.spans.splice(count)) this.engine.heap.release(span);
      this.slab = { ...slab };
    };
  }

  /** What `make` gives, with all that it allocates, kept for later calls with the same `owner`. */
  *cached<Value>(
    owner: object,
    make: () => Work<Value>,
    kind: 'cache' | 'cellCache' = 'cache',
  ): Work<Value> {
    const cache = this.engine[kind];
    let entry = cache.enter(owner);
    if (!entry) {
      const { slab, spans } = this;
      const count = spans.length;
      this.slab = { next: 0, end: 0, bytes: CACHED_SLAB_BYTES };
      entry = cache.add(owner, yield* make(), spans.splice(count));
      this.slab = slab;
    }
    this.entered.push(entry);
    return entry.value as Value;
  }

  /** Runs a short kernel on this thread. Anything long is a job. */
  call<Parameters extends unknown[], Result>(
    kernel: Kernel<Parameters, Result>,
    ...parameters: Parameters
  ): Result {
    const values: unknown[] = parameters;
    for (let i = 0; i < values.length; i++) {
      if (typeof values[i] === 'object') values[i] = (values[i] as { address: number }).address;
    }
    return this.engine.link(kernel).run(...values) as Result;
  }

  /** The total of one of the kernels' work counters so far. */
  counted(counter: Counter): number {
    let total = 0;
    const first = this.threadsAddress + placesOf(Thread)[counter][0];
    for (let thread = 0; this.threadsAddress && thread < this.threads; thread++) {
      total += this.engine.heap.view.getFloat64(first + thread * THREAD_BYTES, true);
    }
    return total;
  }

  report(phase: string, iteration: number, fraction: number): void {
    const { onProgress } = this.options;
    if (!onProgress) return;
    this.fraction = Math.min(Math.max(this.fraction, fraction), 1);
    onProgress({ phase, iteration, fraction: this.fraction });
    this.throwIfAborted();
  }

  throwIfAborted(): void {
    const { signal } = this.options;
    if (signal?.aborted) throw signal.reason;
  }

  /** Runs a job's chunks from `from` on, at least one, until `deadline`. Returns the next chunk. */
  run(job: Job, from: number, deadline: number): number {
    const { engine } = this;
    const linked = engine.link(job.kernel);
    const { items, chunkItems, chunks } = job;
    const task = job.task.address;
    if (from === 0) this.prepare(job);
    const threads = this.cost > SOLO_COST ? Math.min(this.threads, chunks) : 1;
    const { threadsAddress } = this;
    if (threads > 1) {
      const pages = engine.heap.buffer.byteLength / 65536;
      const { run, module, exportIndex } = linked;
      const dispatch = { run, module, exportIndex, task, threadsAddress, items, chunkItems, pages };
      engine.pool.enlist(threads);
      const next = engine.pool.run(dispatch, threads, from, chunks, deadline);
      this.threadsUsed = Math.max(this.threadsUsed, engine.pool.countWorking(threads));
      return next;
    }
    let chunk = from;
    while (chunk < chunks) {
      const begin = chunk++ * chunkItems;
      linked.run(task, begin, Math.min(begin + chunkItems, items), threadsAddress);
      if (deadline < Infinity && performance.now() >= deadline) break;
    }
    return chunk;
  }

  close(): void {
    const { heap } = this.engine;
    for (const span of this.spans.splice(0).reverse()) heap.release(span);
    if (this.scratch) heap.release(this.scratch);
    if (this.threadsAddress) {
      heap.release({ address: this.threadsAddress, bytes: this.threads * THREAD_BYTES });
    }
    this.leaveEntries(0);
    this.engine.leave();
  }

  private leaveEntries(first: number): void {
    for (const entry of this.entered.splice(first)) entry.cache.leave(entry);
  }

  /** Gives every thread its counters and the scratch memory that the job's kernel asks for. */
  private prepare({ kernel, task, cost }: Job): void {
    const { heap } = this.engine;
    this.cost += cost;
    if (!this.threadsAddress) {
      this.threadsAddress = this.take(this.threads * THREAD_BYTES).address;
      this.blockAt(Uint8Array, this.threadsAddress, this.threads * THREAD_BYTES).clear();
    }
    const bytes = kernel.scratch ? alignUp(this.call(kernel.scratch, task) >>> 0) : 0;
    if (bytes <= this.scratchBytes) return;
    if (this.scratch) heap.release(this.scratch);
    this.scratch = undefined;
    this.scratch = this.take(bytes * this.threads);
    this.scratchBytes = bytes;
    const first = this.threadsAddress + placesOf(Thread).scratch[0];
    for (let thread = 0; thread < this.threads; thread++) {
      heap.view.setUint32(
        first + thread * THREAD_BYTES,
        this.scratch.address + thread * bytes,
        true,
      );
    }
  }

  private keep(bytes: number): number {
    const span = this.take(bytes);
    this.spans.push(span);
    return span.address;
  }

  private take(bytes: number): Span {
    const { heap, cache, cellCache } = this.engine;
    let span = heap.allocate(bytes);
    if (!span) {
      cache.trim(0);
      cellCache.trim(0);
      span = heap.allocate(bytes);
    }
    if (span) return span;
    throw this.outOfMemory(bytes, 'This call', 'Use fewer rows, columns or clusters.');
  }

  private outOfMemory(bytes: number, what: string, advice: string): CentroidalError {
    const { usedBytes, capacity } = this.engine.heap;
    const limit =
      bytes > this.room
        ? `WebAssembly memory holds ${describeBytes(capacity)} here, of which ${usedBytes} are in use`
        : 'the engine would not provide them';
    const message = `${what} needs ${describeBytes(bytes)}, but ${limit}. ${advice}`;
    return new CentroidalError('OUT_OF_MEMORY', message);
  }
}

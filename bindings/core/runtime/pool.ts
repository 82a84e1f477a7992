// Workers that share the memory and take chunks of the caller's job. The caller takes chunks too, so
// a job finishes whether or not any worker has started.

import type { KernelFunction } from './kernel.js';
import { type WorkerHandle, startWorker } from './platform.js';
import * as protocol from './protocol.js';

/** Looks at the last chunks this often before trying to sleep on them. */
const SPINS = 5000;

export interface Dispatch {
  run: KernelFunction;
  module: WebAssembly.Module;
  exportIndex: number;
  task: number;
  threadsAddress: number;
  items: number;
  chunkItems: number;
  pages: number;
}

export class Pool {
  private readonly control = new Int32Array(
    new SharedArrayBuffer(4 * (protocol.READY + protocol.MOST_THREADS)),
  );
  /** Worker i is thread i + 1; undefined once it has failed. */
  private readonly workers: (WorkerHandle | undefined)[] = [];
  private readonly modules: WebAssembly.Module[] = [];
  private canSleep = true;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly workerUrl: string | URL | undefined,
  ) {}

  /** Starts what is missing of `threads - 1` workers. One that cannot start is not tried again. */
  enlist(threads: number): void {
    const { workers, memory, control } = this;
    while (workers.length < threads - 1) {
      const index = workers.push(undefined) - 1;
      const fail = () => {
        workers[index]?.stop();
        workers[index] = undefined;
      };
      try {
        const worker = (workers[index] = startWorker(fail, this.workerUrl));
        worker.post({ memory, control, thread: index + 1 } satisfies protocol.Greeting);
        for (const module of this.modules) worker.post(module);
      } catch {
        fail();
      }
    }
  }

  /** How many of the first `threads` threads work, or are sure to. The caller is one. */
  countWorking(threads: number): number {
    let count = 1;
    for (let thread = 1; thread < threads; thread++) {
      const worker = this.workers[thread - 1];
      if (worker && (worker.startsAlone || this.isReady(thread))) count++;
    }
    return count;
  }

  get isStarting(): boolean {
    return this.workers.some((worker, index) => worker && !this.isReady(index + 1));
  }

  /**
   * Runs chunks `from` up to `to`, or fewer if `deadline` passes. Returns the first chunk that did
   * not run. No worker is still inside the job when this returns or throws.
   */
  run(job: Dispatch, threads: number, from: number, to: number, deadline: number): number {
    const { control } = this;
    const end = Math.min(to, from + protocol.MOST_CHUNKS);
    // A job that may be cut short has to leave one range of chunks undone.
    control[protocol.FROM_END] = deadline < Infinity ? -1 : 0;
    control[protocol.NEXT_OWN] = from;
    this.publish(job, threads, from, end);
    let unclaimed;
    try {
      let chunk;
      while ((chunk = protocol.claimChunk(control, 0, this.modules.length)) >= 0) {
        try {
          protocol.runChunk(control, job.run, chunk, 0);
        } finally {
          Atomics.sub(control, protocol.PENDING, 1);
        }
        if (deadline < Infinity && performance.now() >= deadline) break;
      }
    } finally {
      unclaimed = Atomics.and(control, protocol.TICKET, ~protocol.MOST_CHUNKS);
      unclaimed &= protocol.MOST_CHUNKS;
      Atomics.sub(control, protocol.PENDING, unclaimed);
      this.awaitWorkers();
    }
    if (control[protocol.FAILED]) throw new WebAssembly.RuntimeError('a worker trapped');
    return end - unclaimed;
  }

  stop(): void {
    for (const worker of this.workers.splice(0)) worker?.stop();
  }

  private isReady(thread: number): boolean {
    return Atomics.load(this.control, protocol.READY + thread) === 1;
  }

  private publish(job: Dispatch, threads: number, from: number, end: number): void {
    const { control, modules } = this;
    if (!modules.includes(job.module)) {
      Atomics.store(control, protocol.MODULES, modules.push(job.module));
      for (const worker of this.workers) worker?.post(job.module);
    }
    control[protocol.MODULE] = modules.indexOf(job.module);
    control[protocol.EXPORT] = job.exportIndex;
    control[protocol.TASK] = job.task;
    control[protocol.THREADS] = job.threadsAddress;
    control[protocol.ITEMS] = job.items;
    control[protocol.CHUNK_ITEMS] = job.chunkItems;
    control[protocol.END_CHUNK] = end;
    control[protocol.PAGES] = job.pages;
    control[protocol.FAILED] = 0;
    Atomics.store(control, protocol.PENDING, end - from);
    const ticket = protocol.makeTicket(modules.length, threads, end - from);
    Atomics.store(control, protocol.TICKET, ticket);
    Atomics.add(control, protocol.SIGNAL, 1);
    Atomics.notify(control, protocol.SIGNAL);
  }

  private awaitWorkers(): void {
    const { control } = this;
    let pending;
    for (let spins = 0; (pending = Atomics.load(control, protocol.PENDING)) > 0; spins++) {
      if (spins < SPINS || !this.canSleep) continue;
      try {
        Atomics.wait(control, protocol.PENDING, pending);
      } catch {
        // A page's main thread may not sleep. It waits for one short chunk at most.
        this.canSleep = false;
      }
    }
  }
}

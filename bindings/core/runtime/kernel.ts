// The shapes of what bindings/generated/ declares for each export of the AssemblyScript.

import type { Struct } from './struct.js';

/** One Wasm binary. A bundler leaves out those whose kernels nobody imports. */
export interface KernelModule {
  /** Its bytes, as embedded.ts reads them. */
  readonly text: string;
  /** The offset of the byte that marks the imported memory as shared. */
  readonly sharedFlag: number;
}

export interface KernelName {
  readonly module: KernelModule;
  readonly name: string;
}

/** A function that runs on the calling thread. */
export interface Kernel<Parameters extends unknown[], Result> extends KernelName {
  /** Never set; it only carries the types. */
  readonly signature?: (...parameters: Parameters) => Result;
}

/** A function `(task, begin, end, thread)` that threads run on chunks of a range. */
export interface ParallelKernel<Task> extends KernelName {
  readonly scratch?: Kernel<[task: Struct<Task>], number>;
  /** Never set; it only carries the type. */
  readonly task?: Task;
}

export type KernelFunction = (...parameters: unknown[]) => number;

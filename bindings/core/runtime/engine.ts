// One Wasm memory with its kernels and its workers. There is one current engine, made on first use.

import { instantiateSync } from '@assemblyscript/loader';
import { CELL_CACHE_BYTES, Cache } from './cache.js';
import { compileNow, requireWebAssembly } from './compile.js';
import { CentroidalError, messageOf } from './errors.js';
import { Heap, MOST_PAGES } from './heap.js';
import type { KernelFunction, KernelName } from './kernel.js';
import { canShareMemory, whenIdle } from './platform.js';
import { Pool } from './pool.js';

/**
 * Wasm memory cannot shrink, so one larger than this is dropped after lying idle for a while. Not too
 * soon: taking fresh pages from the system can cost as much as a whole fit.
 */
const LARGE_BYTES = 64 * 2 ** 20;
const IDLE_MILLISECONDS = 60_000;

/** A phone may refuse to reserve 4 GiB of shared memory. */
const MODEST_PAGES = 16384;

export interface EngineSettings {
  /** A compiled `centroidal.wasm` or `centroidal-threads.wasm`, which holds every kernel. */
  module?: WebAssembly.Module | undefined;
  /** Whether that module wants shared memory. */
  moduleIsShared?: boolean | undefined;
  workerUrl?: string | URL | undefined;
}

export interface LinkedKernel {
  run: KernelFunction;
  module: WebAssembly.Module;
  exportIndex: number;
}

function openHeap({ module, moduleIsShared }: EngineSettings): [heap: Heap, shared: boolean] {
  const kinds = module ? [moduleIsShared === true] : canShareMemory() ? [true, false] : [false];
  let cause;
  for (const shared of kinds) {
    for (const maximum of [MOST_PAGES, MODEST_PAGES]) {
      try {
        return [
          new Heap(new WebAssembly.Memory({ initial: 16, maximum, shared }), maximum),
          shared,
        ];
      } catch (error) {
        cause = error;
      }
    }
  }
  const message = `The engine would not create a WebAssembly memory (${messageOf(cause)}).`;
  throw new CentroidalError('OUT_OF_MEMORY', message, { cause });
}

export class Engine {
  readonly heap: Heap;
  readonly shared: boolean;
  readonly cache: Cache;
  readonly cellCache: Cache;
  private startedPool: Pool | undefined;
  private readonly instances = new Map<WebAssembly.Module, WebAssembly.Exports>();
  private readonly kernels = new Map<KernelName, LinkedKernel>();
  private users = 0;
  private cancelDrop: (() => void) | undefined;

  constructor(readonly settings: EngineSettings) {
    requireWebAssembly();
    [this.heap, this.shared] = openHeap(settings);
    this.cache = new Cache(this.heap);
    this.cellCache = new Cache(this.heap, CELL_CACHE_BYTES, Infinity);
  }

  /** Only for an engine whose memory is shared. */
  get pool(): Pool {
    return (this.startedPool ??= new Pool(this.heap.memory, this.settings.workerUrl));
  }

  link(kernel: KernelName): LinkedKernel {
    let linked = this.kernels.get(kernel);
    if (!linked) {
      const module = this.settings.module ?? compileNow(kernel.module, this.shared);
      const exports = this.instantiate(module);
      const run = exports[kernel.name] as KernelFunction;
      linked = { run, module, exportIndex: Object.keys(exports).indexOf(kernel.name) };
      this.kernels.set(kernel, linked);
    }
    return linked;
  }

  enter(): void {
    this.users++;
    this.cancelDrop?.();
    this.cancelDrop = undefined;
  }

  leave(): void {
    if (--this.users > 0) return;
    if (this !== current) this.retire();
    else if (this.heap.buffer.byteLength > LARGE_BYTES) {
      this.cancelDrop = whenIdle(() => this.retire(), IDLE_MILLISECONDS);
    }
  }

  /** Lets go of the memory and the workers as soon as no fit is using them. */
  retire(): void {
    if (this === current) current = undefined;
    if (this.users === 0) this.startedPool?.stop();
  }

  private instantiate(module: WebAssembly.Module): WebAssembly.Exports {
    let exports = this.instances.get(module);
    if (!exports) {
      exports = instantiateSync(module, { env: { memory: this.heap.memory } }).instance.exports;
      this.instances.set(module, exports);
    }
    return exports;
  }
}

let current: Engine | undefined;
let currentSettings: EngineSettings = {};

export function currentEngine(): Engine {
  return (current ??= new Engine(currentSettings));
}

/** Fits that are under way finish on the engine that they began on. */
export function configureEngine(changes: EngineSettings): void {
  currentSettings = { ...currentSettings, ...changes };
  current?.retire();
}

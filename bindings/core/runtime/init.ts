import { BUILD } from '../../generated/build.js';
import { wasm } from '../../generated/core.js';
import { compileAhead, requireWebAssembly } from './compile.js';
import { configureEngine, currentEngine } from './engine.js';
import { CentroidalError } from './errors.js';
import { checkOptions, optional, rule, wholeNumber } from './options.js';
import { MOST_THREADS } from './protocol.js';

/** A worker that has not started by now may still join later. */
const START_MILLISECONDS = 2000;

export interface InitOptions {
  /**
   * A `WebAssembly.Module` compiled from `centroidal/centroidal.wasm`, or from
   * `centroidal/centroidal-threads.wasm` to keep threads. Nothing is compiled after that.
   */
  module?: object | undefined;
  /** Where the page serves `centroidal/worker.js`, if its policy forbids workers from blobs. */
  workerUrl?: string | { readonly href: string } | undefined;
  /** Starts workers for this many threads now, so that the very first fit has them. */
  threads?: number | undefined;
}

function links(module: WebAssembly.Module, shared: boolean): boolean {
  try {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared });
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    return (exports.BUILD as WebAssembly.Global | undefined)?.value === BUILD;
  } catch {
    return false;
  }
}

function adopt(module: WebAssembly.Module): void {
  const moduleIsShared = !links(module, false);
  if (moduleIsShared && !links(module, true)) {
    throw new CentroidalError(
      'INVALID_OPTION',
      "Option module must be compiled from this release's centroidal/centroidal.wasm, or from " +
        'centroidal/centroidal-threads.wasm where memory can be shared.',
    );
  }
  configureEngine({ module, moduleIsShared });
}

/** Optional. Compiles the kernels in the background, or sets where they and the workers come from. */
export async function init(options?: InitOptions): Promise<void> {
  requireWebAssembly();
  const { module, workerUrl, threads } = checkOptions('init', options, {
    module: optional(
      rule<WebAssembly.Module>('a WebAssembly.Module', (v) => v instanceof WebAssembly.Module),
    ),
    workerUrl: optional(
      rule<string | URL>('a URL', (value) => typeof value === 'string' || value instanceof URL),
    ),
    threads: optional(wholeNumber(1)),
  });
  if (module) adopt(module);
  if (workerUrl) configureEngine({ workerUrl });
  const engine = currentEngine();
  if (!engine.settings.module) await compileAhead(wasm, engine.shared);
  if (!threads || !engine.shared) return;
  engine.pool.enlist(Math.min(threads, MOST_THREADS));
  const deadline = performance.now() + START_MILLISECONDS;
  while (engine.pool.isStarting && performance.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}

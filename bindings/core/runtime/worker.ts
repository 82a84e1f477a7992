// A worker's whole program. The build bundles it into a string, and into dist/worker.js.

import type { KernelFunction } from './kernel.js';
import * as protocol from './protocol.js';

/**
 * Jobs come in bursts and waking is slow, so look for the next before going to sleep. But a worker
 * that shares the caller's core only delays it, so one that looked in vain soon looks less.
 */
const MOST_SPINS = 50_000;
const LEAST_SPINS = 500;

const modules: KernelFunction[][] = [];
let greeting: protocol.Greeting;
let pages = 0;
let patience = MOST_SPINS;

function drain({ control, memory, thread }: protocol.Greeting): void {
  let chunk;
  while ((chunk = protocol.claimChunk(control, thread, modules.length)) >= 0) {
    try {
      // Growing by nothing makes this thread see what another one added.
      if (control[protocol.PAGES] !== pages) pages = memory.grow(0);
      const kernel = modules[control[protocol.MODULE]][control[protocol.EXPORT]];
      protocol.runChunk(control, kernel, chunk, thread);
    } catch {
      Atomics.store(control, protocol.FAILED, 1);
    }
    if (Atomics.sub(control, protocol.PENDING, 1) === 1) Atomics.notify(control, protocol.PENDING);
  }
}

/** Takes chunks until a message is waiting, which only the event loop can hand over. */
function serve({ control, thread }: protocol.Greeting): void {
  for (;;) {
    const signal = Atomics.load(control, protocol.SIGNAL);
    if (Atomics.load(control, protocol.MODULES) > modules.length) return;
    Atomics.store(control, protocol.READY + thread, 1);
    drain(greeting);
    let spins = protocol.admits(control[protocol.TICKET], thread) ? patience : 0;
    while (spins > 0 && Atomics.load(control, protocol.SIGNAL) === signal) spins--;
    patience = spins > 0 ? MOST_SPINS : Math.max(patience >> 2, LEAST_SPINS);
    Atomics.wait(control, protocol.SIGNAL, signal);
  }
}

function receive(message: protocol.Greeting | WebAssembly.Module): void {
  if (message instanceof WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(message, { env: { memory: greeting.memory } });
    const names = WebAssembly.Module.exports(message);
    modules.push(names.map(({ name }) => exports[name] as KernelFunction));
  } else greeting = message as protocol.Greeting;
  serve(greeting);
}

const port = globalThis.process?.getBuiltinModule?.('node:worker_threads').parentPort;
if (port) port.on('message', receive);
else globalThis.onmessage = ({ data }) => receive(data);

// Runs the compiler on worker threads, one compilation on each at a time.

import { once } from 'node:events';
import os from 'node:os';
import { Worker, isMainThread, parentPort } from 'node:worker_threads';

/** Each thread spends seconds and hundreds of megabytes on its own copy of the compiler. */
const MOST_THREADS = Math.min(os.availableParallelism(), 4);

const waiting = [];
let threads = 0;

async function serveWaiting() {
  threads++;
  const worker = new Worker(new URL(import.meta.url));
  while (waiting.length > 0) {
    const { request, resolve, reject } = waiting.shift();
    worker.postMessage(request);
    const [{ compiled, error }] = await once(worker, 'message');
    if (error) reject(error);
    else resolve(compiled);
  }
  threads--;
  await worker.terminate();
}

/** As `compileKernels`. */
export function compileOnThread(...request) {
  return new Promise((resolve, reject) => {
    waiting.push({ request, resolve, reject });
    if (threads < MOST_THREADS) void serveWaiting();
  });
}

if (!isMainThread) {
  const { compileKernels } = await import('./compile-kernels.js');
  parentPort.on('message', (request) =>
    compileKernels(...request).then(
      (compiled) => parentPort.postMessage({ compiled }),
      (error) => parentPort.postMessage({ error }),
    ),
  );
}

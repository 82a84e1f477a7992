// Everything that differs between Node and a browser. Node's modules are looked up at run time, so
// that a bundler sees no import of them.

import { WORKER_SOURCE } from '../../generated/worker.js';

export interface WorkerHandle {
  post(message: unknown): void;
  stop(): void;
  /** Whether it will start even though the caller never returns to its event loop. */
  readonly startsAlone: boolean;
}

function hasNodeModules(): boolean {
  return typeof globalThis.process?.getBuiltinModule === 'function';
}

let cores = 0;

export function countCores(): number {
  cores ||= hasNodeModules()
    ? globalThis.process.getBuiltinModule('node:os').availableParallelism()
    : (globalThis.navigator?.hardwareConcurrency ?? 1);
  return cores;
}

export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;
}

function startNodeWorker(onFailure: () => void): WorkerHandle {
  const threads = globalThis.process.getBuiltinModule('node:worker_threads');
  // Without the program's own flags and preloads, which are meant for its main thread.
  const worker = new threads.Worker(WORKER_SOURCE, { eval: true, execArgv: [], env: {} });
  worker.on('error', onFailure).unref();
  return {
    post: (message) => worker.postMessage(message),
    stop: () => void worker.terminate(),
    startsAlone: true,
  };
}

let blobUrl: string | undefined;

function startWebWorker(onFailure: () => void, url: string | URL | undefined): WorkerHandle {
  url ??= blobUrl ??= URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
  const worker = new Worker(url);
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure();
  };
  return {
    post: (message) => worker.postMessage(message),
    stop: () => worker.terminate(),
    startsAlone: false,
  };
}

/** Throws, or calls `onFailure` later, where workers are missing or forbidden. */
export function startWorker(onFailure: () => void, url: string | URL | undefined): WorkerHandle {
  return hasNodeModules() ? startNodeWorker(onFailure) : startWebWorker(onFailure, url);
}

/** Resolves after the event loop has had a turn. A timer would be held back for 4 ms or more. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof globalThis.setImmediate === 'function') globalThis.setImmediate(resolve);
    else if (typeof MessageChannel !== 'function') setTimeout(resolve);
    else {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        resolve();
      };
      port2.postMessage(0);
    }
  });
}

/** Sets a timer that does not keep the process alive. Returns a function that cancels it. */
export function whenIdle(callback: () => void, milliseconds: number): () => void {
  const timer = setTimeout(callback, milliseconds);
  timer.unref?.();
  return () => clearTimeout(timer);
}

export function encodeBase64(bytes: Uint8Array): string {
  if (hasNodeModules()) {
    return globalThis.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  }
  let characters = '';
  for (let i = 0; i < bytes.length; i += 4096) {
    characters += String.fromCharCode(...bytes.subarray(i, i + 4096));
  }
  return btoa(characters);
}

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (hasNodeModules()) return new Uint8Array(globalThis.Buffer.from(text, 'base64'));
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

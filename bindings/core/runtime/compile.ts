// From embedded bytes to compiled modules, with a clear error where the engine refuses.

import { decodeBinary } from './embedded.js';
import { CentroidalError, messageOf } from './errors.js';
import type { KernelFunction, KernelModule } from './kernel.js';

const SHARED_WITH_MAXIMUM = 3;

/** The compiled modules for unshared memory, then those for shared memory. */
const compiled = [
  /* @__PURE__ */ new Map<KernelModule, WebAssembly.Module>(),
  /* @__PURE__ */ new Map<KernelModule, WebAssembly.Module>(),
];

/** A module whose one function has a v128 local. */
// prettier-ignore
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 10, 6, 1, 4, 1, 1, 123, 11,
];

/** A module with f(a, b, c) = 4 a b + c, by relaxed SIMD's dot product of bytes. */
// prettier-ignore
const RELAXED_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 8, 1, 96, 3, 127, 127, 127, 1, 127, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0,
  10, 22, 1, 20, 0, 32, 0, 253, 15, 32, 1, 253, 15, 32, 2, 253, 17, 253, 147, 2, 253, 27, 0, 11,
];

let relaxedSimd: boolean | undefined;

/** The answer is checked too: behind its flag, Node 20 accepts the instruction and gets it wrong. */
export function hasRelaxedSimd(): boolean {
  try {
    if (relaxedSimd === undefined) {
      const probe = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(RELAXED_PROBE)));
      relaxedSimd = (probe.exports.f as KernelFunction)(-127, 127, 5) === -64511;
    }
  } catch {
    relaxedSimd = false;
  }
  return relaxedSimd;
}

export function requireWebAssembly(): void {
  if (typeof WebAssembly === 'object') return;
  throw new CentroidalError(
    'UNSUPPORTED_ENGINE',
    'centroidal needs WebAssembly, which this engine lacks or has turned off.',
  );
}

function explain(cause: unknown): CentroidalError {
  const message = WebAssembly.validate(new Uint8Array(SIMD_PROBE))
    ? `WebAssembly could not be compiled here (${messageOf(cause)}). Under a content security ` +
      "policy, add 'wasm-unsafe-eval' to script-src. Where only imported modules may run, import " +
      "'centroidal/centroidal.wasm' and pass it to init({ module })."
    : 'centroidal needs WebAssembly SIMD: Node 20, Chrome 91, Firefox 89, Safari 16.4 or later.';
  return new CentroidalError('UNSUPPORTED_ENGINE', message, { cause });
}

/** The shared and the unshared binary differ in one byte, so only one is embedded. */
function bytesOf(module: KernelModule, shared: boolean): Uint8Array<ArrayBuffer> {
  const bytes = decodeBinary(module.text);
  if (shared) bytes[module.sharedFlag] = SHARED_WITH_MAXIMUM;
  return bytes;
}

export function compileNow(module: KernelModule, shared: boolean): WebAssembly.Module {
  const known = compiled[Number(shared)];
  try {
    if (!known.has(module)) known.set(module, new WebAssembly.Module(bytesOf(module, shared)));
  } catch (error) {
    throw explain(error);
  }
  return known.get(module) as WebAssembly.Module;
}

export async function compileAhead(module: KernelModule, shared: boolean): Promise<void> {
  const known = compiled[Number(shared)];
  try {
    if (!known.has(module)) known.set(module, await WebAssembly.compile(bytesOf(module, shared)));
  } catch (error) {
    throw explain(error);
  }
}

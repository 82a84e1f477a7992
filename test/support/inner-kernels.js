import fs from 'node:fs';
import path from 'node:path';
import asc from 'assemblyscript/asc';
import { flagsFor } from '../../scripts/compile-kernels.js';

const ENTRY = 'assembly/inner.ts';

/**
 * Compiles `source` as a file in assembly/, to reach routines that no binary exports.
 * `place` copies a typed array into the instance's own memory, and returns the view there.
 */
export async function compileInner(source) {
  let binary;
  const { error } = await asc.main([ENTRY, '--outFile', 'inner.wasm', ...flagsFor([], 'debug')], {
    stderr: process.stderr,
    readFile(name, folder) {
      const file = path.resolve(folder, name);
      if (file === path.resolve(ENTRY)) return source;
      return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : null;
    },
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw error;
  const memory = new WebAssembly.Memory({ initial: 256, maximum: 256 });
  const { instance } = await WebAssembly.instantiate(binary, { env: { memory } });
  let top = 64;
  function place(values) {
    const view = new values.constructor(memory.buffer, top, values.length);
    view.set(values);
    top += 64 * Math.ceil(values.byteLength / 64 + 1);
    return view;
  }
  return { kernels: instance.exports, place };
}

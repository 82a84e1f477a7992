import fs from 'node:fs';
import path from 'node:path';

const SUFFIX = '.entry.ts';

/** Stands in for bindings/generated/ in the tests, and nowhere else. */
export const DEBUG_FOLDER = '.cache/debug-kernels';

/** The entry file of each Wasm binary. */
export function listModules(folder = 'assembly') {
  const entries = fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => `${folder}/${file.replaceAll(path.sep, '/')}`)
    .sort();
  for (const entry of entries) {
    const name = nameOf(entry);
    const first = entries.find((other) => nameOf(other) === name);
    if (first !== entry) throw new Error(`Two entry files are named ${name}: ${first}, ${entry}`);
  }
  return entries;
}

/** The binary's name, which its file in bindings/generated/ takes. */
export function nameOf(entry) {
  return path.basename(entry, SUFFIX);
}

/** This one has instructions that not every engine knows, so it stays out of centroidal.wasm. */
export function isRelaxed(entry) {
  return nameOf(entry) === 'relaxed';
}

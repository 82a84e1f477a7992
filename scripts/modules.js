import fs from 'node:fs';
import path from 'node:path';

const SUFFIX = '.entry.ts';

/** The entry file of each Wasm binary. */
export function listModules() {
  return fs
    .readdirSync('assembly', { recursive: true })
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => `assembly/${file.replaceAll(path.sep, '/')}`)
    .sort();
}

/** The binary's name, which its file in bindings/generated/ takes. */
export function nameOf(entry) {
  return path.basename(entry, SUFFIX);
}

/** This one has instructions that not every engine knows, so it stays out of centroidal.wasm. */
export function isRelaxed(entry) {
  return nameOf(entry) === 'relaxed';
}

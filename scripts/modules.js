import fs from 'node:fs';

/** The entry file of each Wasm module. */
export function listModules() {
  return fs.readdirSync('assembly/modules').map((file) => `assembly/modules/${file}`);
}

/** This one has instructions that not every engine knows, so it stays out of centroidal.wasm. */
export function isRelaxed(entry) {
  return entry.endsWith('/relaxed.ts');
}

// The compiler takes seconds, so its output is kept with the digests of the files that it read.

import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import { compileOnThread } from './compile-pool.js';
import { digest, write } from './files.js';

const CACHE = 'node_modules/.cache/centroidal';
/** The compiler reads asconfig.json itself, so that is among the sources. */
const TOOLS = ['node_modules/assemblyscript/package.json', 'scripts/compile-kernels.js'];
/** Of each binary: enough to switch between branches without compiling. */
const VERSIONS_KEPT = 12;

const digests = new Map();

function digestOfFile(file) {
  if (!digests.has(file)) digests.set(file, fs.existsSync(file) && digest(fs.readFileSync(file)));
  return digests.get(file);
}

/** The one last used comes first. */
function versionsIn(folder) {
  const used = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return (fs.existsSync(folder) ? fs.readdirSync(folder) : [])
    .filter((name) => !name.startsWith('.'))
    .map((name) => path.join(folder, name))
    .sort((a, b) => used(b) - used(a));
}

/** As `compileKernels`. `name` only labels the folder. */
export async function compile(name, entries, target) {
  const settings = digest([process.version, ...TOOLS.map(digestOfFile), ...entries].join());
  const folder = `${CACHE}/${target}/${name}-${settings}`;
  for (const file of versionsIn(folder)) {
    const kept = v8.deserialize(fs.readFileSync(file));
    if (Object.entries(kept.sources).some(([source, was]) => digestOfFile(source) !== was))
      continue;
    fs.utimesSync(file, new Date(), new Date());
    return kept;
  }
  const compiled = await compileOnThread(entries, target);
  write(`${folder}/${digest(JSON.stringify(compiled.sources))}`, v8.serialize(compiled));
  for (const file of versionsIn(folder).slice(VERSIONS_KEPT)) fs.rmSync(file, { force: true });
  return compiled;
}

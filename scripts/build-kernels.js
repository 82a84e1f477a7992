// Compiles every kernel module, and writes what bindings/ imports of them.

import { build } from 'rolldown';
import { digest, writeFolder } from './files.js';
import { constantSource, moduleSource, structSources } from './generate-bindings.js';
import { compile } from './kernel-cache.js';
import { DEBUG_FOLDER, listModules, nameOf } from './modules.js';

async function bundleWorker() {
  const { output } = await build({
    input: 'bindings/core/runtime/worker.ts',
    write: false,
    output: { format: 'iife', minify: true },
  });
  return output[0].code;
}

function structsOf(modules) {
  const structs = new Map();
  for (const [name, layout] of modules.flatMap((module) => [...module.structs])) {
    if ((structs.get(name) ?? layout).path !== layout.path) {
      throw new Error(`Two structs are named ${name}`);
    }
    structs.set(name, layout);
  }
  return structs;
}

/** Lets init() refuse a .wasm file whose kernels are those of another release. */
function buildNumberOf(modules) {
  const sources = new Set(modules.flatMap((module) => Object.values(module.sources)));
  return Buffer.from(digest([...sources].sort().join()), 'hex').readInt32LE();
}

export async function buildKernels(target) {
  const entries = listModules();
  const [worker, ...modules] = await Promise.all([
    bundleWorker(),
    ...entries.map((entry) => compile(nameOf(entry), [entry], target)),
  ]);
  const buildNumber = buildNumberOf(modules);
  const files = [
    ['worker', constantSource('WORKER_SOURCE', worker)],
    ['build', constantSource('BUILD', buildNumber)],
    ...entries.map((entry, index) => [nameOf(entry), moduleSource(modules[index], nameOf(entry))]),
    ...Object.entries(structSources(structsOf(modules))),
  ];
  const texts = {};
  for (const [name, text] of files) {
    if (`${name}.ts` in texts) throw new Error(`No entry file may be named ${name}`);
    texts[`${name}.ts`] = text;
  }
  writeFolder(target === 'debug' ? DEBUG_FOLDER : 'bindings/generated', texts);
  return { entries, worker, buildNumber };
}

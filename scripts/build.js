// Builds bindings/generated/ and dist/.
//   --kernels  stop after bindings/generated/, which is all that the source and most tests need
//   --names    keep Wasm function names, for a profiler

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import v8 from 'node:v8';
import { build } from 'rolldown';
import { constantSource, moduleSource, structSources } from './generate-bindings.js';
import { isRelaxed, listModules, nameOf } from './modules.js';
import {
  EAGER_CHUNK,
  deferredLoading,
  lazyIndexSource,
  plainExports,
  wrapperSource,
} from './node-entries.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const GENERATED = 'bindings/generated';
const CACHE = 'node_modules/.cache/centroidal';
const BUILD_ENTRY = '.cache/build.ts';
const LIBRARY_ENTRIES = {
  index: 'bindings/index.ts',
  'edge/io/index': 'bindings/edge/io/index.ts',
  'edge/distributed/index': 'bindings/edge/distributed/index.ts',
  'edge/compat/ml-kmeans': 'bindings/edge/compat/ml-kmeans.ts',
  'edge/compat/skmeans': 'bindings/edge/compat/skmeans.ts',
};
const COMMAND_ENTRIES = {
  cli: 'bindings/edge/cli/main.ts',
  'shard-thread': 'bindings/edge/cli/shard-thread.ts',
};
const CSV_PARSE = JSON.parse(fs.readFileSync('package.json', 'utf8')).imports['#csv-parse'];
const names = process.argv.includes('--names');

function write(file, contents) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, contents);
}

/** The files that `entries` import, directly or not. */
function sourcesOf(entries) {
  const files = new Set(entries);
  for (const file of files) {
    for (const [, target] of fs.readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)'/g)) {
      files.add(path.posix.join(path.posix.dirname(file), `${target}.ts`));
    }
  }
  return [...files];
}

function hashSources(entries, salt = '') {
  const hash = createHash('sha256').update(salt);
  const settings = [
    'asconfig.json',
    'node_modules/assemblyscript/package.json',
    'scripts/compile-kernels.js',
  ];
  for (const file of [...settings, ...sourcesOf(entries)]) hash.update(fs.readFileSync(file));
  return hash.digest();
}

/** The compiler takes seconds, so its output is kept under a hash of its inputs. */
async function compile(name, entries) {
  const key = hashSources(entries, `${names} ${process.version}`).toString('hex', 0, 12);
  const file = `${CACHE}/${name}-${key}`;
  if (fs.existsSync(file)) return v8.deserialize(fs.readFileSync(file));
  const { compileKernels, withSharedMemory } = await import('./compile-kernels.js');
  const compiled = await compileKernels(entries, { names });
  compiled.sharedBinary = withSharedMemory(compiled.binary);
  write(`${file}.${process.pid}`, v8.serialize(compiled));
  fs.renameSync(`${file}.${process.pid}`, file);
  return compiled;
}

async function bundleWorker() {
  const { output } = await build({
    input: 'bindings/core/runtime/worker.ts',
    write: false,
    output: { format: 'iife', minify: true },
  });
  return output[0].code;
}

async function generate(entries, worker) {
  const files = {
    worker: constantSource('WORKER_SOURCE', worker),
    build: constantSource('BUILD', buildNumber),
  };
  const structs = new Map();
  for (const entry of entries) {
    const name = nameOf(entry);
    const compiled = await compile(name, [entry]);
    files[name] = moduleSource(compiled);
    for (const [struct, layout] of compiled.structs) {
      if ((structs.get(struct) ?? layout).path !== layout.path) {
        throw new Error(`Two structs are named ${struct}`);
      }
      structs.set(struct, layout);
    }
  }
  Object.assign(files, structSources(structs));
  fs.rmSync(GENERATED, { recursive: true, force: true });
  for (const [name, source] of Object.entries(files)) write(`${GENERATED}/${name}.ts`, source);
}

async function bundle(format, input) {
  // Node parses this build at every start. The other keeps the annotations that bundlers need.
  const minify = format === 'cjs' && { compress: false, mangle: { keepNames: true } };
  // The package's import map does not reach past dist/cjs/package.json.
  const paths = format === 'cjs' ? { '#csv-parse': CSV_PARSE.node } : {};
  await build({
    input,
    plugins: format === 'cjs' ? [deferredLoading, plainExports] : [],
    platform: 'neutral',
    external: (id) => !id.startsWith('.') && !path.isAbsolute(id) && !id.startsWith('bindings/'),
    output: {
      format,
      dir: `dist/${format}`,
      chunkFileNames: 'chunk-[hash].js',
      paths,
      comments: { jsdoc: false },
      minify,
      codeSplitting: format === 'cjs' ? { groups: [EAGER_CHUNK] } : true,
    },
  });
}

/** In CommonJS a lone default export is the module itself, and its types have to say so. */
function exportDirectly(file, name) {
  const types = fs.readFileSync(file, 'utf8').replace('export default', 'declare');
  write(file, `${types.replace('export {};\n', '')}export = ${name};\n`);
}

async function distribute(entries, worker) {
  fs.rmSync('dist', { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  // Standard output belongs to `npm pack`, which runs this build and prints the tarball's name.
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: ['ignore', 2, 2] });
  fs.cpSync('dist/esm', 'dist/cjs', { recursive: true });
  exportDirectly('dist/cjs/edge/compat/skmeans.d.ts', 'skmeans');
  const browser = { [CSV_PARSE.node]: CSV_PARSE.default };
  write('dist/cjs/package.json', JSON.stringify({ type: 'commonjs', sideEffects: false, browser }));
  await bundle('esm', { ...LIBRARY_ENTRIES, ...COMMAND_ENTRIES });
  await bundle('cjs', {
    ...LIBRARY_ENTRIES,
    eager: 'bindings/eager.ts',
    deferred: 'bindings/deferred',
  });
  write('dist/cjs/lazy.js', lazyIndexSource());
  for (const entry in LIBRARY_ENTRIES) write(`dist/node/${entry}.js`, wrapperSource(entry));
  fs.chmodSync('dist/esm/cli.js', 0o755);

  write(BUILD_ENTRY, `export const BUILD: i32 = ${buildNumber};\n`);
  const whole = await compile('.whole', [
    ...entries.filter((entry) => !isRelaxed(entry)),
    BUILD_ENTRY,
  ]);
  const seen = new Set();
  for (const { name } of whole.functions) {
    if (seen.has(name)) throw new Error(`Two kernel modules export ${name}`);
    seen.add(name);
  }
  write('dist/centroidal.wasm', whole.binary);
  write('dist/centroidal-threads.wasm', whole.sharedBinary);
  write('dist/worker.js', worker);
}

const entries = listModules();
// Lets init() refuse a .wasm file whose structs are those of another release.
const buildNumber = hashSources(entries).readInt32LE();
const worker = await bundleWorker();
await generate(entries, worker);
if (!process.argv.includes('--kernels')) await distribute(entries, worker);

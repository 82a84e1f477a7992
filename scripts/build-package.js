// Writes dist/ from bindings/.
//   esm/   for bundlers and browsers, and the command
//   cjs/   for `require`
//   node/  for `import` in Node, which runs the code in cjs/

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'rolldown';
import { write } from './files.js';
import { compile } from './kernel-cache.js';
import { LATER_ENTRY, laterModules } from './later-modules.js';
import { isRelaxed } from './modules.js';
import { BUNDLES, nodeEntrySources } from './node-entries.js';

/** Each has the same path in bindings/ and in the folders of dist/. */
const LIBRARY_ENTRIES = [
  'index',
  'kmeans',
  'edge/io/index',
  'edge/distributed/index',
  'edge/compat/ml-kmeans',
  'edge/compat/skmeans',
];
const LIBRARY = Object.fromEntries(LIBRARY_ENTRIES.map((name) => [name, `bindings/${name}.ts`]));
const COMMAND = {
  cli: 'bindings/edge/cli/main.ts',
  'shard-thread': 'bindings/edge/cli/shard-thread.ts',
};
const CHUNK_NAMES = 'chunk-[hash].js';
const BUILD_ENTRY = '.cache/build.ts';
const SHARED_WITH_MAXIMUM = 3;

/** Not minified, since Node prints the line that threw and the names of its callers. */
async function bundle(settings) {
  const { output } = await build({
    platform: 'neutral',
    external: (id) =>
      !['.', '\0', 'bindings/'].some((start) => id.startsWith(start)) && !path.isAbsolute(id),
    ...settings,
  });
  return output;
}

/** Returns the names that each file exports. */
async function writeModules() {
  const chunks = await bundle({
    input: { ...LIBRARY, ...COMMAND },
    output: { dir: 'dist/esm', chunkFileNames: CHUNK_NAMES, comments: { jsdoc: false } },
  });
  fs.chmodSync('dist/esm/cli.js', 0o755);
  return new Map(chunks.map(({ fileName, exports }) => [fileName, exports]));
}

async function writeCommonJs() {
  // The package's import map does not reach past dist/cjs/package.json.
  const csvParse = JSON.parse(fs.readFileSync('package.json', 'utf8')).imports['#csv-parse'];
  const browser = { [csvParse.node]: csvParse.default };
  write('dist/cjs/package.json', JSON.stringify({ type: 'commonjs', sideEffects: false, browser }));
  // Each file takes Node about a millisecond to find, so the file of `kmeans` holds all that it needs,
  // and exports to the others what they share with it.
  const kmeans = { name: 'kmeans', test: (id) => id === path.resolve(LIBRARY.kmeans) };
  await bundle({
    input: { ...LIBRARY, later: LATER_ENTRY },
    plugins: [laterModules],
    preserveEntrySignatures: 'allow-extension',
    output: {
      format: 'cjs',
      strict: true,
      dir: `dist/${BUNDLES}`,
      chunkFileNames: CHUNK_NAMES,
      comments: false,
      paths: { '#csv-parse': csvParse.node },
      codeSplitting: { groups: [kmeans] },
    },
  });
}

async function writeCode() {
  const [exports] = await Promise.all([writeModules(), writeCommonJs()]);
  for (const file of LIBRARY_ENTRIES.map((entry) => `${entry}.js`)) {
    const { required, imported } = nodeEntrySources(file, exports);
    write(`dist/cjs/${file}`, required);
    write(`dist/node/${file}`, imported);
  }
}

async function writeTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  // Standard output belongs to `npm pack`, which runs this build and prints the tarball's name.
  const child = spawn(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: [0, 2, 2] });
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error('The type declarations could not be written');
  for (const file of fs.readdirSync('dist/esm', { recursive: true })) {
    if (file.endsWith('.d.ts')) fs.cpSync(`dist/esm/${file}`, `dist/cjs/${file}`);
  }
  // In CommonJS a lone default export is the module itself, and its types have to say so.
  write(
    'dist/cjs/edge/compat/skmeans.d.cts',
    "import skmeans from './skmeans.js';\nexport = skmeans;\n",
  );
}

/** The files for hosts that will not run what is embedded: see `init`. */
async function writeAssets({ entries, worker, buildNumber }, target) {
  write(BUILD_ENTRY, `export const BUILD: i32 = ${buildNumber};\n`);
  const portable = entries.filter((entry) => !isRelaxed(entry));
  const { binary, sharedFlag, functions } = await compile(
    'whole',
    [...portable, BUILD_ENTRY],
    target,
  );
  const seen = new Set();
  for (const { name } of functions) {
    if (seen.has(name)) throw new Error(`Two kernel modules export ${name}`);
    seen.add(name);
  }
  write('dist/centroidal.wasm', binary);
  write('dist/centroidal-threads.wasm', binary.with(sharedFlag, SHARED_WITH_MAXIMUM));
  write('dist/worker.js', worker);
}

export async function buildPackage(kernels, target) {
  fs.rmSync('dist', { recursive: true, force: true });
  await Promise.all([writeAssets(kernels, target), writeTypes(), writeCode()]);
}

// Builds bindings/generated/ and dist/.
//   --kernels  stop after bindings/generated/, which is all that the source needs
//   --names    keep Wasm function names, for a profiler
//   --debug    build only the kernels that check their assertions, in a folder of their own

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { buildKernels } from './build-kernels.js';
import { write } from './files.js';
import { compile } from './kernel-cache.js';
import { isRelaxed } from './modules.js';
import {
  EAGER_CHUNK,
  deferredLoading,
  lazyIndexSource,
  plainExports,
  wrapperSource,
} from './node-entries.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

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

async function distribute({ entries, worker, buildNumber }, target) {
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
  const whole = await compile(
    '.whole',
    [...entries.filter((entry) => !isRelaxed(entry)), BUILD_ENTRY],
    target,
  );
  const seen = new Set();
  for (const { name } of whole.functions) {
    if (seen.has(name)) throw new Error(`Two kernel modules export ${name}`);
    seen.add(name);
  }
  write('dist/centroidal.wasm', whole.binary);
  write('dist/centroidal-threads.wasm', whole.binary.with(whole.sharedFlag, 3));
  write('dist/worker.js', worker);
}

const given = (flag) => process.argv.includes(flag);
const target = given('--debug') ? 'debug' : given('--names') ? 'profile' : 'release';
const kernels = await buildKernels(target);
if (target !== 'debug' && !given('--kernels')) await distribute(kernels, target);

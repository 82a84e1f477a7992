// The present build, laid out as npm would install it. Real installs are in install.heavy.js.

import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as centroidal from 'centroidal';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { SEEDERS } from '../../bindings/kmeans/seeding/index.ts';
import { SPARSE_STRATEGIES } from '../../bindings/kmeans/sparse/strategies.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { randomRows } from '../support/generate.js';
import { probe } from '../support/probe.js';
import {
  ROOT,
  execute,
  jsonFromNode,
  outputOf,
  temporaryFolder,
  writeIn,
} from '../support/process.js';
import { toCsr } from '../support/sparse.js';
import { ENTRIES, IRIS_INERTIA, MANIFEST, testIris, testTypes } from './consumer.js';

const project = temporaryFolder();
const installed = path.join(project, 'node_modules/centroidal');

function link(target, name) {
  const file = path.join(project, 'node_modules', name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, file);
}

for (const name of ['package.json', ...MANIFEST.files]) {
  fs.cpSync(path.join(ROOT, name), path.join(installed, name), { recursive: true });
}
for (const name of Object.keys(MANIFEST.dependencies)) {
  link(path.join(ROOT, 'node_modules', name), name);
}
link(path.join(installed, MANIFEST.bin.centroidal), '.bin/centroidal');

testIris(project);
testTypes(project);

test('the example prints the clusters of Iris', () => {
  const output = outputOf(process.execPath, ['examples/iris.js']);
  expect(output).toContain(`3 clusters; inertia ${IRIS_INERTIA}`);
});

test('Node gets every public name and no other, and the answers of the debug kernels', async () => {
  const source = await import('../../bindings/index.ts');
  expect(Object.keys(centroidal).sort()).toEqual(Object.keys(source).sort());
  const rows = randomRows(60, 4);
  for (const [data, options] of [
    ...Object.keys(STRATEGIES).map((algorithm) => [rows, { algorithm }]),
    ...Object.keys(SEEDERS).map((init) => [rows, { init }]),
    ...[true, 'breathing', 'split-merge'].map((refine) => [rows, { refine }]),
    ...Object.keys(SPARSE_STRATEGIES).map((algorithm) => [toCsr(rows), { algorithm }]),
  ]) {
    const [built, expected] = [centroidal, source].map((it) =>
      it.kmeans(data, { k: 3, ...options }),
    );
    expect([built.inertia, built.predict(data)]).toEqual([expected.inertia, expected.labels]);
  }
});

/** What an ES module in the project prints of `result`. It has `require` too. */
function resultOf(body) {
  const source = `import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    let result;
    ${body}
    console.log(JSON.stringify(result));`;
  return jsonFromNode([writeIn(project, 'mixed.mjs', source)], { cwd: project });
}

test.each(ENTRIES)('$name is the same by import and by require', async ({ name, types }) => {
  const source = await import(
    path.join(ROOT, types.replace('dist/esm', 'bindings').replace('.d.', '.'))
  );
  const names = Object.keys(source).sort();
  const result = resultOf(`const imported = await import('${name}');
    const built = require('${name}');
    const required = typeof built === 'function' ? { default: built } : built;
    const same = Object.keys(required).filter((key) => required[key] === imported[key]);
    result = [Object.keys(imported), Object.keys(required).sort(), same.sort()];`);
  expect(result).toEqual([names, names, names]);
});

test('a method that is loaded late has both its forms', () => {
  const result = resultOf(`const { nearestNeighbors } = require('centroidal');
    const call = [[[0], [1], [5]], { k: 1 }];
    const found = [await nearestNeighbors.async(...call), nearestNeighbors(...call)];
    result = found.map(({ indices }) => [...indices]);`);
  expect(result).toEqual([
    [1, 0, 1],
    [1, 0, 1],
  ]);
});

test('any mix of entries, by import and by require, has one engine and one error class', () => {
  const result = resultOf(`result = { memories: 0 };
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct: (Memory, [limits]) => (result.memories++, new Memory(limits)),
    });
    const { CentroidalError, kmeans } = await import('centroidal/kmeans');
    const { kmeans: mlKmeans } = await import('centroidal/compat/ml-kmeans');
    const { readSvmlight } = await import('centroidal/io');
    const { miniBatchKmeans } = await import('centroidal');
    const rows = [[1], [2], [9]];
    const calls = [
      (k) => kmeans(rows, { k }),
      (k) => require('centroidal/kmeans').kmeans(rows, { k }),
      (k) => require('centroidal').rpkm(rows, { k }),
      (k) => miniBatchKmeans(rows, { k }),
      (k) => mlKmeans(rows, 2, { maxIterations: k }),
      (k) => require('centroidal/compat/skmeans')(rows, k),
      (k) => readSvmlight('1 ' + k + ':1'),
    ];
    for (const call of calls) call(2);
    calls.push((k) => require('centroidal/distributed').distributedKmeans(['a'], { k }));
    const failures = await Promise.allSettled(calls.map(async (call) => call(-1)));
    result.ours = failures.map(({ reason }) => reason instanceof CentroidalError);`);
  expect(result).toEqual({ memories: 1, ours: Array(8).fill(true) });
});

const ESM_BUILD = pathToFileURL(path.join(installed, MANIFEST.module));

test.each([
  ['import', 'mjs', "import { kmeans as fit } from 'centroidal';"],
  ['require', 'cjs', "const { kmeans: fit } = require('centroidal');"],
  ['import of kmeans alone', 'mjs', "import { kmeans as fit } from 'centroidal/kmeans';"],
  ['a method that is loaded late', 'cjs', "const { rpkm: fit } = require('centroidal');"],
  ['the build for bundlers', 'mjs', `import { kmeans as fit } from '${ESM_BUILD}';`],
])('an uncaught error is a few readable lines, from %s', (_, extension, load) => {
  const file = writeIn(project, `uncaught.${extension}`, `${load}\nfit([1, 2], { k: 3 });`);
  const { status, stderr } = execute(process.execPath, [file], { cwd: project });
  expect(status).toBe(1);
  expect(stderr.length).toBeLessThan(2500);
  expect(stderr).toMatch(/^\s*throw new CentroidalError\(/m);
  expect(stderr).toMatch(/CentroidalError: k is 3, but .+\n +at (Module\.)?requireRows /);
  expect(stderr).toContain(`uncaught.${extension}:2`);
});

test.each(['centroidal', 'centroidal/kmeans'])(
  'a browser bundle of kmeans from %s has no other method, and is under 120 KB gzipped',
  async (entry) => {
    const stdin = { contents: `export { kmeans } from '${entry}';`, resolveDir: project };
    const settings = { bundle: true, minify: true, format: 'esm', write: false };
    const [{ text }] = (await build({ stdin, ...settings })).outputFiles;
    expect(text).toContain('k-means++');
    // A kernel's name, since the advice on unknown options names other methods.
    expect(text).toContain('assignTileBounds');
    expect(text).not.toContain('multiplyTriangle');
    expect(gzipSync(text).length).toBeLessThan(120_000);
  },
);

const elsewhere = temporaryFolder();

test.each([
  ['esm', 'node', 'mjs'],
  ['cjs', 'node', 'cjs'],
  ['esm', 'browser', 'mjs'],
  ['cjs', 'browser', 'cjs'],
])('esbuild bundles it as %s for %s, into one file', async (format, platform, extension) => {
  const load = (name, from) =>
    format === 'esm' ? `import * as ${name} from ${from};` : `const ${name} = require(${from});`;
  const source =
    load('centroidal', "'centroidal'") +
    load('support', JSON.stringify(path.join(ROOT, 'test/support/probe.js'))) +
    'console.log(JSON.stringify(support.probe(centroidal)));';
  const entryPoints = [writeIn(project, `entry.${extension}`, source)];
  const outfile = path.join(elsewhere, `${platform}.${extension}`);
  const settings = { entryPoints, outfile, format, platform, bundle: true, minify: true };
  expect((await build(settings)).warnings).toEqual([]);
  const { bits } = probe(centroidal, 1);
  expect(jsonFromNode([outfile], { cwd: elsewhere })).toEqual({ bits, threads: 2 });
});

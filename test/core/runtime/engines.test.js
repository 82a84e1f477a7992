// The built package in fresh processes, on engines that lack or forbid something.

import * as centroidal from 'centroidal';
import { expect, test } from 'vitest';
import { probe } from '../../support/probe.js';
import { ROOT, jsonFromNode, temporaryFolder, writeIn } from '../../support/process.js';

const { bits } = probe(centroidal, 1);
const folder = temporaryFolder();

/** Runs `setUp` with `centroidal` and `require` in reach, then prints the probe or the error. */
function program(setUp = '') {
  return `(async () => {
    const { createRequire } = await import('node:module');
    const require = createRequire(${JSON.stringify(ROOT)} + 'package.json');
    const load = (name) => import(require('node:url').pathToFileURL(require.resolve(name)));
    const centroidal = await load('./dist/esm/index.js');
    const { probe } = await load('./test/support/probe.js');
    ${setUp}
    return probe(centroidal);
  })()
    .catch(({ code, message }) => ({ code, message }))
    .then((outcome) => console.log(JSON.stringify(outcome)));`;
}

const runAfter = (setUp) => jsonFromNode(['-e', program(setUp)]);
const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

const refuseMemory = (condition) => `WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, [limits]) {
    const { shared, maximum } = limits;
    if (${condition}) throw new RangeError('could not allocate memory');
    return new Memory(limits);
  },
});`;

const FORBID_COMPILING = `const refuse = () => {
    throw new WebAssembly.CompileError('Wasm code generation disallowed by embedder');
  };
  WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: refuse });
  WebAssembly.compile = WebAssembly.instantiate = async () => refuse();`;

test.each([
  ['centroidal.wasm', 1],
  ['centroidal-threads.wasm', 2],
])('where compiling is forbidden, init takes %s', (file, threads) => {
  const outcome = runAfter(`
    const bytes = require('node:fs').readFileSync(require.resolve('centroidal/${file}'));
    const module = new WebAssembly.Module(bytes);
    ${FORBID_COMPILING}
    await centroidal.init({ module });`);
  expect(outcome).toEqual({ bits, threads });
});

test('where compiling is forbidden, the error points to init', () => {
  expect(runAfter(FORBID_COMPILING)).toEqual(failure('UNSUPPORTED_ENGINE', /init\({ module }\)/));
});

test('init refuses a module that is not its own', async () => {
  const module = new WebAssembly.Module(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]));
  await expect(centroidal.init({ module })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

test('without SIMD, the error says so', () => {
  const outcome = runAfter(`${FORBID_COMPILING} WebAssembly.validate = () => false;`);
  expect(outcome).toEqual(failure('UNSUPPORTED_ENGINE', /needs WebAssembly SIMD/));
});

test('without WebAssembly, the error says so', () => {
  const outcome = runAfter('delete globalThis.WebAssembly;');
  expect(outcome).toEqual(failure('UNSUPPORTED_ENGINE', /needs WebAssembly, which/));
});

test('without any memory, the error says so', () => {
  expect(runAfter(refuseMemory('true'))).toEqual(failure('OUT_OF_MEMORY', /would not create/));
});

test.each([
  ['large shared memory', refuseMemory('shared && maximum > 16384'), 2],
  ['shared memory', refuseMemory('shared'), 1],
  ['SharedArrayBuffer', 'delete globalThis.SharedArrayBuffer;', 1],
  ['process.getBuiltinModule', 'delete process.getBuiltinModule;', 1],
])('without %s, the bits are the same', (_, setUp, threads) => {
  expect(runAfter(setUp)).toEqual({ bits, threads });
});

// Waiting for the worker to report that it is ready shows that it really starts.
const AWAIT_WORKER = `let control;
  const { Worker } = require('node:worker_threads');
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message) {
    control ??= message.control;
    postMessage.call(this, message);
  };
  await centroidal.init({ threads: 2 });
  while (!control.includes(1)) await new Promise((resolve) => setTimeout(resolve, 5));`;

test.each([
  ['a script', () => [writeIn(folder, 'script.mjs', program(AWAIT_WORKER))]],
  ['a script that never yields', () => ['-e', program()]],
  ['--input-type=module', () => ['--input-type=module', '-e', program(AWAIT_WORKER)]],
  [
    "a user's worker thread",
    () => {
      const file = writeIn(folder, 'worker.mjs', program(AWAIT_WORKER));
      return ['-e', `new (require('node:worker_threads').Worker)(${JSON.stringify(file)})`];
    },
  ],
])('%s fits on two threads, closes nothing and exits', (_, parameters) => {
  expect(jsonFromNode(parameters())).toEqual({ bits, threads: 2 });
});

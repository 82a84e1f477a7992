import { expect, test } from 'vitest';
import { execute, temporaryFolder, writeIn } from '../support/process.js';

const folder = temporaryFolder();

test.each([
  ['clean code', 'export function f(a: i32): i32 { return a; }', 0, /^$/],
  ['a warning', 'export function f(a: i32): i32 { return a; }\nexport class C {}', 1, /WARNING/],
])('the kernel check on %s', (_, source, status, message) => {
  const file = writeIn(folder, 'kernel.ts', source);
  const outcome = execute(process.execPath, ['scripts/check-kernels.js', file]);
  expect(outcome).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

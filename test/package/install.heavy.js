// Real installs, which need the npm registry. Packing builds, so it happens in a copy of the checkout.

import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect } from 'vitest';
import { ROOT, outputOf, temporaryFolder, writeIn } from '../support/process.js';
import { testIris, testTypes } from './consumer.js';

const timeout = 600_000;
const copy = temporaryFolder();

function npm(cwd, ...parameters) {
  const flags = ['--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];
  return outputOf('npm', [...parameters, ...flags], { cwd, timeout });
}

beforeAll(() => {
  const listed = outputOf('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of listed.split('\0').filter(Boolean)) {
    const source = path.join(ROOT, file);
    if (fs.existsSync(source)) fs.cpSync(source, path.join(copy, file));
  }
  // Inside a git hook, GIT_DIR and its kin would point these commands at the checkout.
  const env = { PATH: process.env.PATH };
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const step of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']]) {
    outputOf('git', step, { cwd: copy, env });
  }
});

function pack() {
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  const output = npm(copy, 'pack');
  // Scripts rely on `$(npm pack)` being the name alone.
  expect(output).toMatch(/^centroidal-[\w.-]+\.tgz\n$/);
  return path.join(copy, output.trim());
}

describe.each([
  ['npm pack', pack],
  ['a git URL', () => `git+${pathToFileURL(copy)}`],
])('installed from %s', (_, source) => {
  const project = temporaryFolder();
  beforeAll(() => {
    writeIn(project, 'package.json', '{ "private": true }');
    npm(project, 'install', source());
  }, timeout);
  testIris(project);
  testTypes(project);
});

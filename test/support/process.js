// Child processes, and folders for them to work in.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** An empty folder outside the checkout, removed after the file's or the suite's tests. */
export function temporaryFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Returns the file's path. */
export function writeIn(folder, name, contents) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, contents);
  return file;
}

/** A program that does not exit by itself is an error. */
export function execute(program, parameters, options) {
  const settings = { cwd: ROOT, encoding: 'utf8', timeout: 100_000, ...options };
  const { error, status, stdout, stderr } = spawnSync(program, parameters, settings);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** The standard output of a program that must succeed. */
export function outputOf(program, parameters, options) {
  const { status, stdout, stderr } = execute(program, parameters, options);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The JSON that Node prints. It must succeed, and without a warning. */
export function jsonFromNode(parameters, options) {
  const { stdout, ...ending } = execute(process.execPath, parameters, options);
  expect(ending).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { kmeans } from '../../../bindings/index.ts';
import { randomRows } from '../../support/generate.js';
import { npyFile } from '../../support/npy.js';
import { ROOT, execute, temporaryFolder, writeIn } from '../../support/process.js';

const COMMAND = path.join(ROOT, 'dist/esm/cli.js');
const CSV = 'x,name,y\n0,a,0\n0,b,2\n10,c,0\n10,d,2\n';
const NPY = npyFile('<f4', [4, 2], Float32Array.of(0, 0, 0, 2, 10, 0, 10, 2));
const folder = temporaryFolder();

const run = (line, input = CSV, options = {}) =>
  execute(process.execPath, [COMMAND, ...line.split(' ')], { cwd: folder, input, ...options });

test('prints the clusters, and the columns used and left out', () => {
  const { status, stdout } = run('cluster - -k 2');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^4 rows in 2 clusters; inertia 4;.*\nColumns used: x, y\nLeft out: name/);
  expect(stdout).toMatch(/\n +[01] +2 +10 +1\n/);
});

test("--json prints the library's result alone, with notes on standard error", () => {
  const rows = randomRows(60, 2);
  const flags = '-k 7 --seed 5 --restarts 2 --threads 1 --json';
  const { stdout, stderr } = run(`cluster - ${flags}`, rows.join('\n'));
  const { labels, ...fit } = kmeans(rows, { k: 7, seed: 5, restarts: 2 });
  const columns = ['column1', 'column2'];
  const expected = { ...fit, stats: undefined, k: 7, columns, labels: [...labels] };
  expect(JSON.parse(stdout)).toEqual(expected);
  expect(stderr).toMatch(/first line was read as data/);
});

test.each([
  ['a.csv', CSV],
  ['a.csv.gz', gzipSync(CSV)],
  ['a.npy', NPY],
  ['a.npy.gz', gzipSync(NPY)],
  ['-', gzipSync(NPY)],
])('reads %s', (name, contents) => {
  if (name !== '-') writeIn(folder, name, contents);
  const { stdout } = run(`cluster ${name} -k 2 --json`, name === '-' ? contents : '');
  expect(JSON.parse(stdout)).toMatchObject({ inertia: 4, sizes: [2, 2] });
});

test.each([
  [1, 'cluster missing.csv -k 2', /Cannot read.*missing.csv/, ''],
  [1, 'cluster - -k 2', /Cannot read.*unexpected end/, gzipSync(CSV).subarray(0, 20)],
  [1, 'cluster - -k 2', /Line 2/, '1,2\n3,\n5,6\n'],
  [1, 'cluster - -k 1', /Row 2.*NaN/, npyFile('<f4', [2], Float32Array.of(1, NaN))],
  [1, 'cluster - -k 5', /k is 5.*4 rows/, CSV],
  [2, 'cluster -', /required option '-k/, ''],
  [2, 'cluster - -k 1.5', /whole number/, ''],
  [2, 'cluster - -k 2 --sead 1', /--seed/, ''],
  [2, 'clutser', /unknown command/, ''],
])('exits with %i and no stack trace: %s, %s', (status, line, message, input) => {
  const outcome = run(line, input);
  expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(outcome.stderr).not.toMatch(/^\s+at /m);
});

test.each([
  ['--help', /Usage: centroidal/],
  ['--version', /^\d+\.\d+\.\d+/],
])('%s succeeds', (line, pattern) => {
  expect(run(line, '')).toEqual({ status: 0, stdout: expect.stringMatching(pattern), stderr: '' });
});

test('a closed pipe ends it quietly', async () => {
  const child = spawn(process.execPath, [COMMAND, 'cluster', '-', '-k', '2', '--json']);
  child.stdout.destroy();
  child.stdin.end(NPY);
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.skipIf(!fs.existsSync('/dev/full'))('a full disk is a failure', () => {
  const full = fs.openSync('/dev/full', 'w');
  const outcome = run('cluster - -k 2', CSV, { stdio: ['pipe', full, 'pipe'] });
  fs.closeSync(full);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/Cannot write/) });
});

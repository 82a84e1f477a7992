// The packed package under other bundlers, runtimes and browsers, with no configuration.
// They come from the npm registry into a temporary project, so a clone does not have to carry them.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import * as centroidal from 'centroidal';
import * as esbuild from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  ISOLATED,
  NO_BROWSER,
  findChromium,
  launchChromium,
  mustSkip,
} from '../support/browser.js';
import { NO_FIREFOX, findFirefox, outcomeInFirefox } from '../support/firefox.js';
import { probe } from '../support/probe.js';
import { ROOT, outputOf, temporaryFolder, writeIn } from '../support/process.js';

const TOOLS = [
  'vite@8.4.4',
  'webpack@5.114.1',
  'bun@1.5.0',
  'deno@2.9.6',
  'publint@0.3.25',
  '@arethetypeswrong/cli@0.18.5',
];

const cwd = temporaryFolder();
const env = {
  ...process.env,
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_DIR: path.join(cwd, 'deno'),
};
const tool = (name) =>
  import(pathToFileURL(createRequire(path.join(cwd, 'main.js')).resolve(name)));
const expected = {
  bits: probe(centroidal, 1).bits,
  threads: 2,
  dropIns: [
    [0, 0, 1],
    [0, 0, 1],
  ],
  columns: ['a', 'b,c'],
};
let tarball;

beforeAll(() => {
  const npm = (folder, ...words) =>
    outputOf('npm', [...words, '--ignore-scripts', '--loglevel=error'], {
      cwd: folder,
      timeout: 600_000,
    });
  tarball = path.join(cwd, npm(ROOT, 'pack', '--pack-destination', cwd).trim());
  writeIn(cwd, 'package.json', '{ "private": true, "type": "module" }');
  npm(cwd, 'install', '--prefer-offline', '--no-audit', '--no-fund', tarball, ...TOOLS);
  for (const file of ['probe.js', 'generate.js']) {
    fs.copyFileSync(path.join(ROOT, 'test/support', file), path.join(cwd, file));
  }
  writeIn(cwd, 'index.html', '<!doctype html><script type="module" src="/main.js"></script>');
  writeIn(
    cwd,
    'print.js',
    "import './main.js';\nconsole.log(JSON.stringify(await globalThis.outcome));",
  );
  writeIn(
    cwd,
    'main.js',
    `import { init, nearestNeighbors, saveModel } from 'centroidal';
    import { kmeans } from 'centroidal/kmeans';
    import { kmeans as mlKmeans } from 'centroidal/compat/ml-kmeans';
    import skmeans from 'centroidal/compat/skmeans';
    import { readTable } from 'centroidal/io';
    import { probe } from './probe.js';
    globalThis.outcome = init({ threads: 2 }).then(async () => ({
      ...probe({ kmeans, nearestNeighbors, saveModel }, 2),
      dropIns: [
        mlKmeans([[1], [2], [9]], 2, { initialization: [[1], [9]] }).clusters,
        skmeans([1, 2, 9], 2, [1, 9]).idxs,
      ],
      columns: (await readTable('a,"b,c"\\n1,2\\n3,4')).columns,
    }));`,
  );
}, 900_000);

/** Their install scripts only copy a binary out of a package for this platform. */
function binaryOf(scope, file) {
  const folder = path.join(cwd, 'node_modules', scope);
  const usable = fs.readdirSync(folder).filter((name) => !name.includes('musl'));
  return path.join(folder, usable[0], file);
}

test.each([
  ['Bun', () => [binaryOf('@oven', 'bin/bun'), ['--no-install', 'print.js']]],
  ['Deno', () => [binaryOf('@deno', 'deno'), ['run', '--allow-read', '--allow-sys', 'print.js']]],
  [
    'Deno, with no permissions',
    () => [binaryOf('@deno', 'deno'), ['run', '--no-prompt', 'print.js']],
  ],
])('%s gives the same bits on two threads, and exits', (_, command) => {
  expect(JSON.parse(outputOf(...command(), { cwd, env }))).toEqual(expected);
});

test('publint and arethetypeswrong find nothing', () => {
  const run = (name, ...flags) =>
    outputOf(path.join(cwd, 'node_modules/.bin', name), flags, { cwd, env });
  expect(run('publint', 'run', tarball, '--strict')).toContain('All good');
  // The .wasm files and the worker's script are assets, and have no types.
  const assets = ['centroidal.wasm', 'centroidal-threads.wasm', 'worker.js'];
  const report = run('attw', tarball, '--no-definitely-typed', '--exclude-entrypoints', ...assets);
  expect(report).toContain('No problems found');
});

async function bundleByEsbuild(contents) {
  const settings = { bundle: true, minify: true, format: 'esm', write: false };
  const { outputFiles, warnings } = await esbuild.build({
    stdin: { contents, resolveDir: cwd },
    ...settings,
  });
  expect(warnings).toEqual([]);
  return outputFiles[0].text;
}

describe.skipIf(mustSkip(findChromium(), NO_BROWSER))('in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  async function outcomeFrom(server) {
    const page = await browser.newPage();
    try {
      await page.goto(server.resolvedUrls.local[0]);
      await page.waitForFunction('globalThis.outcome');
      return await page.evaluate('globalThis.outcome');
    } finally {
      await page.close();
      await server.close();
    }
  }

  /** Vite's defaults, but for the address, the headers, and a logger that keeps its warnings. */
  async function viteSettings(warnings) {
    const vite = await tool('vite');
    const keep = (message) => warnings.push(message);
    const customLogger = {
      ...vite.createLogger('silent'),
      warn: keep,
      warnOnce: keep,
      error: keep,
    };
    const server = { host: '127.0.0.1', port: 0, headers: ISOLATED };
    return [vite, { root: cwd, customLogger, server, preview: server }];
  }

  test("Vite's dev server", async () => {
    const warnings = [];
    const [vite, settings] = await viteSettings(warnings);
    expect(await outcomeFrom(await (await vite.createServer(settings)).listen())).toEqual(expected);
    expect(warnings).toEqual([]);
  });

  test("Vite's build", async () => {
    const warnings = [];
    const [vite, settings] = await viteSettings(warnings);
    await vite.build(settings);
    expect(await outcomeFrom(await vite.preview(settings))).toEqual(expected);
    expect(warnings).toEqual([]);
  });

  test('webpack', async () => {
    const { default: webpack } = await tool('webpack');
    const outDir = path.join(cwd, 'packed');
    // Its hint about size is for any entry over 244 KiB before compression.
    const config = { mode: 'production', context: cwd, entry: './main.js', performance: false };
    const stats = await promisify(webpack)({ ...config, output: { path: outDir } });
    expect(stats.toJson()).toMatchObject({ errors: [], warnings: [] });
    fs.copyFileSync(path.join(cwd, 'index.html'), path.join(outDir, 'index.html'));
    const [vite, settings] = await viteSettings([]);
    expect(await outcomeFrom(await vite.preview({ ...settings, build: { outDir } }))).toEqual(
      expected,
    );
  });
});

test.skipIf(mustSkip(findFirefox(), NO_FIREFOX))('Firefox, with threads and without', async () => {
  const script = await bundleByEsbuild("import './main.js';");
  expect(await outcomeInFirefox(script, ISOLATED)).toEqual(expected);
  expect(await outcomeInFirefox(script, {})).toEqual({ ...expected, threads: 1 });
});

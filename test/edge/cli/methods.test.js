import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { parseValue } from '../../../bindings/edge/cli/flags.ts';
import { METHODS } from '../../../bindings/edge/cli/methods.ts';
import { ProgressBar } from '../../../bindings/edge/cli/progress.ts';
import * as library from '../../../bindings/index.ts';
import { commandsIn } from '../../support/command.js';
import { randomRows } from '../../support/generate.js';
import { temporaryFolder, writeIn } from '../../support/process.js';
import { twoRings } from '../../support/shapes.js';

const folder = temporaryFolder();
const { command, output, json } = commandsIn(folder);

const noise = randomRows(90, 6);
const groups = noise.map((_, i) => i % 3);
const rows = noise.map((row, i) => row.map((value, j) => value + (j % 3 === groups[i] ? 200 : 0)));
const lines = rows.map((row, i) => `${row},${'uvw'[groups[i]]}`);
writeIn(folder, 'groups.csv', ['a,b,c,d,e,f,guess', ...lines].join('\n'));
writeIn(folder, 'noise.csv', noise.join('\n'));

describe.each(Object.entries(METHODS))('%s', (name, { options, cannotPredict, takesRecords }) => {
  const labels = options.split(' ').includes('labels') ? ' --labels guess' : '';
  // The modified SOM is a quantiser: it takes no k, and gives each group many neurons.
  const isQuantizer = name === 'modifiedSom';
  const count = takesRecords ? ' --columns a,b,c,d,e,f --option buckets=3' : ' -k 3';
  const line = `cluster @groups.csv${isQuantizer ? '' : count} --method ${name}${labels}`;

  test('finds plain groups, and its model finds them again', async () => {
    const fit = await json(`${line} --standardize${cannotPredict ? '' : ` --save @${name}.json`}`);
    const groupOfFirst = (label) => groups[fit.labels.indexOf(label)];
    const found = isQuantizer ? fit.labels.map(groupOfFirst) : fit.labels;
    expect(library.adjustedRandIndex(found, groups)).toBe(1);
    expect(fit.centroids[fit.labels[0]][0]).toBeGreaterThan(150);
    if (cannotPredict) return;
    expect((await json(`predict @${name}.json @groups.csv`)).labels).toEqual(fit.labels);
    const model = library.loadModel(fs.readFileSync(`${folder}/${name}.json`, 'utf8'));
    expect([...model.predict(rows)]).toEqual(fit.labels);
  });

  test('has the options that the help lists', async () => {
    for (const option of options.split(' ').filter((other) => other !== 'labels')) {
      const { status, stderr } = await command(`${line} --option ${option}=null`);
      expect([status, stderr]).toEqual([2, expect.stringContaining(`Option ${option} must be`)]);
    }
  });
});

test.each([
  ['--algorithm elkan --init random --restarts 3', 'kmeans', { init: 'random', restarts: 3 }],
  ['--refine', 'kmeans', { refine: true }],
  ['--option max-iterations=1 --option seed=4', 'kmeans', { maxIterations: 1, seed: 4 }],
  ['--method divisive-clustering --algorithm pddp', 'divisiveClustering', { algorithm: 'pddp' }],
])('%s reaches the method', async (flags, name, options) => {
  const { inertia } = await json(`cluster @noise.csv -k 9 ${flags}`);
  expect(inertia).toBe(library[name](noise, { k: 9, ...options }).inertia);
  expect(inertia).not.toBe(library[name](noise, { k: 9 }).inertia);
});

test('spectralClustering separates two rings', async () => {
  const rings = twoRings(300);
  writeIn(folder, 'rings.csv', rings.rows.join('\n'));
  const { labels } = await json('cluster @rings.csv -k 2 --method spectralClustering');
  expect(library.adjustedRandIndex(labels, rings.labels)).toBe(1);
});

test('values are numbers, lists, JSON or text', () => {
  const texts = ['1e-3', 'Infinity', '28,28', 'false', '[[1]]', 'k-means++', ''];
  expect(texts.map(parseValue)).toEqual([1e-3, Infinity, [28, 28], false, [[1]], 'k-means++', '']);
});

test("starting centres are in the file's units", async () => {
  writeIn(folder, 'line.csv', 'x\n0\n2\n100\n102\n');
  const flags = '--standardize --init [[90],[0]] --option maxIterations=0';
  const { centroids } = await json(`cluster @line.csv -k 2 ${flags}`);
  expect(centroids).toEqual([[expect.closeTo(90, 10)], [0]]);
});

test('a stream reports the inertia of its last centres', async () => {
  const flags = '--method streamingKmeans --option batchSize=10 --option initSize=10';
  const { inertia, centroids, iterations } = await json(`cluster @noise.csv -k 3 ${flags}`);
  const square = (row) => (centre) => row.reduce((sum, x, j) => sum + (x - centre[j]) ** 2, 0);
  const total = noise.reduce((sum, row) => sum + Math.min(...centroids.map(square(row))), 0);
  expect([inertia, iterations]).toEqual([expect.closeTo(total, 6), 9]);
});

test.each([
  ['-k 2 --option maxIter=3', /Did you mean "maxIterations"/],
  ['-k 2 --method miniBatchKmeans --refine', /no option "refine"/],
  ['-k 2 --labels guess', /kmeans does not take --labels/],
])('%s is bad usage', async (flags, message) => {
  const outcome = await command(`cluster @groups.csv ${flags}`);
  expect(outcome).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test("choose-k gives the library's scores", async () => {
  const criterion = 'davies-bouldin';
  const chosen = await json(`choose-k @groups.csv --max 5 --criterion ${criterion}`);
  expect(chosen).toMatchObject(library.chooseK(rows, { max: 5, criterion }));
  expect(await output('choose-k @groups.csv --standardize')).toMatch(/^Best k: 3,[^]*3 .*<- best/);
});

test.each([true, false])('the bar is drawn late, and only on a terminal (%s)', (isTTY) => {
  vi.stubEnv('TERM', 'xterm');
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const written = [];
  const bar = new ProgressBar({ isTTY, columns: 80, write: (text) => written.push(text) });
  bar.show('seeding', 0.1);
  now.mockReturnValue(1000);
  bar.show('iterating', 0.5);
  bar.show('iterating', 0.6);
  bar.clear();
  now.mockRestore();
  vi.unstubAllEnvs();
  const frames = ['\r\x1b[K[############------------]  50% iterating', '\r\x1b[K'];
  expect(written).toEqual(isTTY ? frames : []);
});

test('warnings go to standard error, and into the JSON', async () => {
  writeIn(folder, 'glitch.csv', [...noise, [1e6, 0, 0, 0, 0, 0]].join('\n'));
  const { status, stdout, stderr } = await command('cluster @glitch.csv -k 2');
  expect([status, stdout.includes('Warning')]).toEqual([0, false]);
  expect(stderr).toMatch(/^Warning: Cluster \d has only one row, far from the rest/);
  expect((await json('cluster @glitch.csv -k 2')).warnings).toMatchObject([
    { code: 'OUTLIER_CLUSTERS' },
  ]);
  expect((await command('cluster @noise.csv -k 2')).stderr).toBe('');
});

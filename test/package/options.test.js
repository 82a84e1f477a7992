// docs/options.md against the built package and its types.

import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROWS, methodCalls, optionsReadBy, optionsTakenBy, publicCalls } from '../support/calls.js';
import { ROOT, temporaryFolder } from '../support/process.js';
import { JUNK, deprecationsOf, openPackage } from './surface.js';

const folder = temporaryFolder();
const built = openPackage(ROOT);
const functions = publicCalls(built.library, folder);
const calls = Object.entries({ ...functions, ...(await methodCalls(functions)) });

const page = fs.readFileSync(path.join(ROOT, 'docs/options.md'), 'utf8');
const [OPTIONS, DEPRECATED] = page.split('## Deprecated names').map((part) =>
  part.match(/^\| `.*/gm).map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.replaceAll('`', '').trim()),
  ),
);

/** The page calls `kmeans().predict` and its like `.predict`. */
const nameOf = (title) => title.replace(/^\w+\(\)/, '');
const distinct = (names) => [...new Set(names)].sort();

function expand(cell) {
  const shards = Object.keys(built.require('centroidal/distributed'));
  const listed = cell.replace('all but ', '').replace('shards', shards.join(', ')).split(', ');
  if (!cell.startsWith('all but ')) return listed.sort();
  return distinct(calls.map(([title]) => nameOf(title))).filter((name) => !listed.includes(name));
}

test('the table has every option once, with the functions that take it', async () => {
  const takers = {};
  for (const [title, call] of calls) {
    for (const option of await optionsTakenBy(call)) {
      takers[option] = distinct([...(takers[option] ?? []), nameOf(title)]);
    }
  }
  expect(Object.fromEntries(OPTIONS.map(([name, , cell]) => [name, expand(cell)]))).toEqual(takers);
  expect(OPTIONS).toHaveLength(Object.keys(takers).length);
});

const RENAMED = DEPRECATED.flatMap(([old, now, cell]) => expand(cell).map((it) => [it, old, now]));

test('the deprecated names are those that work without being listed', async () => {
  const found = [];
  for (const [title, call] of calls) {
    const taken = await optionsTakenBy(call);
    for (const name of await optionsReadBy(call)) {
      if (taken.includes(name)) continue;
      const { code } = await call.run(ROWS, { ...call.usual, [name]: JUNK }).catch((it) => it);
      if (code !== 'UNKNOWN_OPTION') found.push(`${title} ${name}`);
    }
  }
  expect(found.sort()).toEqual(RENAMED.map(([title, old]) => `${title} ${old}`).sort());
});

test('the types deprecate the same names, and point to the new ones', () => {
  const listed = [...DEPRECATED, ['nonzeros', 'nonZeros']];
  expect(deprecationsOf(built)).toEqual(
    distinct(listed.map(([old, now]) => `${old}: Use \`${now}\`.`)),
  );
});

/** Two values that give different results, and what else it takes for the option to count. */
const SAMPLES = {
  batchSize: [1, 36, { init: 'random' }],
  failureProbability: [1e-200, 0.9, { proposal: 'bound' }],
  finalLearningRate: [1e-5, 0.9],
  learningRate: [1e-5, 1],
  labelFolder: ['first', 'second'].map((name) => path.join(folder, name)),
  noiseShare: [0, 0.7, { init: 'rdbi', leafSize: 2, maxIterations: 0 }],
  maxRounds: [1, 4],
  algorithm: ['kmeans', 'smoothing'],
  init: [0.5, 2],
};

describe.each(RENAMED)('%s with %s for %s', (title, old, now) => {
  const { run, usual } = functions[title];
  const [one, other, besides] = SAMPLES[now];
  // With wider cores, a map of these rows has one parent however many rounds it gets.
  const narrowCores = 'beta' in usual && { beta: 0.1 };
  async function answer(options) {
    const result = await run(ROWS, { ...usual, ...narrowCores, ...besides, ...options });
    for (const file of result.labelFiles ?? []) fs.rmSync(file);
    return JSON.stringify(result);
  }

  test('gives the same result, alone or beside an equal value', async () => {
    const expected = await answer({ [now]: one });
    expect(await answer({ [now]: other })).not.toBe(expected);
    expect(await answer({ [old]: other })).toBe(await answer({ [now]: other }));
    expect(await answer({ [old]: one, [now]: undefined })).toBe(expected);
    expect(await answer({ [old]: one, [now]: one })).toBe(expected);
  });

  test('refuses two values, and names a bad one as it was written', async () => {
    await expect(answer({ [old]: one, [now]: other })).rejects.toMatchObject({
      code: 'INVALID_OPTION',
      message: expect.stringContaining(`${old} is the former name of ${now}`),
    });
    await expect(answer({ [old]: JUNK })).rejects.toThrow(`Option ${old} must be`);
  });
});

test('a model of sparsePkl counts its pairs under both names', async () => {
  const { nonZeros, nonzeros } = await functions.sparsePkl.run(ROWS, functions.sparsePkl.usual);
  expect(nonZeros).toBeGreaterThan(0);
  expect(nonzeros).toBe(nonZeros);
});

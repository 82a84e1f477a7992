import path from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { distributedKmeans } from '../../../bindings/edge/distributed/index.ts';
import { commandsIn } from '../../support/command.js';
import { farBlobs, mixedRecords, noisySets } from '../../support/geek.js';
import { rowsOf } from '../../support/generate.js';
import { execute, temporaryFolder, writeIn } from '../../support/process.js';
import { COMMAND, closedPort } from '../../support/redis.js';
import { readLabels, svmlightLine, writeLines } from '../../support/shards.js';

const folder = temporaryFolder();
const { command, output, json } = commandsIn(folder);
const lines = ['p,0,0', 'q,0,2.5', 'r,9,9', 's,1,0.5', 't,9,8.5', 'u,7,9'];
const write = (name, rows) => writeIn(folder, name, ['name,x,y', ...rows].join('\n'));
write('a.csv', lines.slice(0, 3));
write('b.csv', lines.slice(3));
write('all.csv', lines);
const nowhere = `127.0.0.1:${await closedPort()}`;

test('several files are clustered as one, with labels and a model', async () => {
  const flags = '-k 2 --init [[0,0],[9,9]]';
  const { labels, inertia, ...whole } = await json(`cluster @all.csv ${flags}`);
  const { labelFiles, ...parts } = await json(
    `cluster @a.csv @b.csv ${flags} --out @out --save @model`,
  );
  expect(parts).toEqual({ ...whole, inertia: expect.closeTo(inertia, 12) });
  expect(labelFiles[1]).toBe(path.join(folder, 'out/b.csv.labels.csv'));
  expect([...readLabels(labelFiles)]).toEqual(labels);
  expect((await json('predict @model @all.csv')).labels).toEqual(labels);
  expect(await output(`cluster @a.csv @b.csv ${flags}`)).toBe(
    await output(`cluster @all.csv ${flags}`),
  );
});

test.each([
  ['dense.csv', 'x,y,z', rowsOf(farBlobs({ clusters: 6, each: 50, cols: 3 })), ''],
  [
    'mixed.csv',
    'town,trade,plan,new,age,spend',
    mixedRecords({ clusters: 6, each: 50 }).map(Object.values),
    ' --option categorical=age,new',
  ],
  ['sets.svm', '', noisySets({ clusters: 6, each: 50 }).map((set) => svmlightLine(1, set)), ''],
])('geek takes the shards of %s as it takes the whole', async (name, header, rows, more) => {
  writeLines(folder, name, header, rows, [300]);
  writeLines(folder, `part-${name}`, header, rows, [100, 200]);
  const [one, two] = [`@0-${name}`, `@0-part-${name} @1-part-${name}`].map(
    (files) => `cluster ${files} --method geek${more}`,
  );
  const { labels, inertia, ...whole } = await json(one);
  const { labelFiles, ...parts } = await json(`${two} --out @out --save @${name}.model`);
  if (!header) delete whole.centroids;
  expect(parts).toEqual({ ...whole, inertia: expect.closeTo(inertia, 8) });
  expect([...readLabels(labelFiles)]).toEqual(labels);
  expect((await json(`predict @${name}.model @0-${name}`)).labels).toEqual(labels);
  if (header) expect(await output(two)).toBe(await output(one));
  else expect(await output(two)).toContain(`300 rows in ${whole.k} clusters`);
});

test.each([
  ['cluster @a.csv @b.csv -k 2 --method geek', 2, /finds the number of clusters itself/],
  ['cluster @a.csv @b.csv -k 2 --standardize', 2, /--standardize takes one file/],
  ['cluster @a.csv @b.csv -k 2 --method rpkm', 2, /For shards, use kmeans/],
  ['cluster @a.csv - -k 2', 2, /Standard input/],
  ['cluster @a.csv @b.csv -k 2 --save @b.csv', 2, /would overwrite/],
  ['cluster @a.csv @c.csv -k 2', 1, /Shard .*c.csv: .*no such file/],
  [`cluster @a.csv -k 2 --redis redis://:sesame@${nowhere}`, 1, /Cannot use Redis at .*REFUSED/],
  [`cluster @a.csv redis://:sesame@${nowhere} -k 2`, 1, /no such file/],
  [`worker --redis redis://:sesame@${nowhere} --root @a.csv`, 2, /not a folder/],
  [`worker --redis redis://:sesame@${nowhere} --name a:b`, 2, /--name must be a name/],
  [`worker --redis http://:sesame@${nowhere}`, 2, /--redis must be a URL/],
])('refusal %#', async (line, status, message) => {
  const result = await command(line);
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toContain('sesame');
});

test.each([
  ['no Redis', ['--redis', `redis://:sesame@${nowhere}`], 1, /Cannot use Redis/],
  ['a misspelt flag', ['--redis=x', `--reddis=redis://:sesame@${nowhere}`], 2, /unknown option/],
])('a worker with %s ends, and does not print the password', (_, words, code, message) => {
  const { status, stderr } = execute(process.execPath, [COMMAND, 'worker', ...words]);
  expect([status, stderr]).toEqual([code, expect.stringMatching(message)]);
  expect(stderr).not.toContain('sesame');
});

test.each([
  [`redis://user:sesame@${nowhere}`, 'NO_REDIS'],
  [`redis://:sesame%@${nowhere}`, 'INVALID_OPTION'],
  [`redis://${nowhere}/sesame@${nowhere}`, 'INVALID_OPTION'],
  [`redis://${nowhere}?password=sesame`, 'INVALID_OPTION'],
])('no part of an error holds the password of URL %#', async (redis, code) => {
  const error = await distributedKmeans(['a.csv'], { k: 1, redis }).catch((reason) => reason);
  expect(error.code).toBe(code);
  expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('sesame');
});

// The hashing methods on real worker processes and a real Redis.

import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  distributedGeek,
  distributedRandomDecisionHashing,
} from '../../../bindings/edge/distributed/index.ts';
import { geek, randomDecisionHashing, saveModel } from '../../../bindings/index.ts';
import { readSvmlight } from '../../../bindings/edge/io/index.ts';
import { mustSkip } from '../../support/browser.js';
import { farBlobs, mixedRecords, noisySets } from '../../support/geek.js';
import { rowsOf } from '../../support/generate.js';
import { execute, temporaryFolder } from '../../support/process.js';
import { COMMAND, NO_REDIS, findRedis, startRedis, startWorker } from '../../support/redis.js';
import { expectSameGeek } from '../../support/sharded-geek.js';
import { svmlightLine, writeLines } from '../../support/shards.js';

const root = temporaryFolder();
const size = { clusters: 20, each: 100 };
const split = (name, header, rows) =>
  writeLines(root, name, header, rows, [900, 2, 598, 500]).map((file) => path.basename(file));

test.skipIf(mustSkip(findRedis(), NO_REDIS, 'REDIS'))(
  'two workers give the models of one process',
  async () => {
    const running = [await startRedis()];
    onTestFinished(async () => {
      for (const program of running.reverse()) await program.stop();
    });
    const redis = running[0].url;
    // One has no memory, so it reads a shard anew for nearly every step.
    for (const memory of [0, 100]) {
      running.push(await startWorker(redis, root, '--threads', 1, '--memory', memory));
    }

    const numbers = rowsOf(farBlobs({ ...size, cols: 3 }));
    const records = mixedRecords(size).map((it) => ({ ...it, isNew: String(it.isNew) }));
    const lines = noisySets(size).map((set, i) => svmlightLine(i % 4, set));
    const sparse = readSvmlight(lines.join('\n'));
    const mixed = split('mixed.csv', `${Object.keys(records[0])}`, records.map(Object.values));
    const sets = split('sets.svm', '', lines);
    for (const [files, data] of [
      [split('dense.csv', 'x,y,z', numbers), numbers],
      [mixed, records],
      [sets, sparse],
    ]) {
      const result = await distributedGeek(files, { redis, passes: 2, labelFolder: 'labels' });
      expectSameGeek(result, geek(data, { passes: 2 }), root);
      expect(result.stats.workers).toBe(2);
    }

    const labels = numbers.map((_, i) => `class ${i % 4}`);
    const rows = numbers.map((row, i) => [...row, labels[i]]);
    const tables = split('classes.csv', 'x,y,z,class', rows);
    const planes = await distributedRandomDecisionHashing(tables, { redis, classColumn: 'class' });
    expect(saveModel(planes)).toBe(saveModel(randomDecisionHashing(numbers, { labels })));
    expect(saveModel(await distributedRandomDecisionHashing(sets, { redis }))).toBe(
      saveModel(randomDecisionHashing(sparse, { labels: sparse.labels })),
    );

    const words = ['cluster', ...mixed, '--method', 'geek', '--redis', redis, '--json'];
    const { stdout, stderr } = execute(process.execPath, [COMMAND, ...words]);
    expect(stdout, stderr).not.toBe('');
    expect(JSON.parse(stdout).centroids).toEqual(geek(records).modes);
  },
);

// Named workers that alone hold their rows, on a real Redis.

import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  distributedKmeans,
  federatedKernelKmeans,
} from '../../../bindings/edge/distributed/index.ts';
import { saveModel } from '../../../bindings/index.ts';
import { mustSkip } from '../../support/browser.js';
import { expectRefusal } from '../../support/files.js';
import { blobs } from '../../support/generate.js';
import { temporaryFolder } from '../../support/process.js';
import { NO_REDIS, findRedis, startRedis, startWorker } from '../../support/redis.js';
import { readLabels, writeShards } from '../../support/shards.js';

describe.skipIf(mustSkip(findRedis(), NO_REDIS, 'REDIS'))('federated, on Redis', () => {
  const names = ['north', 'south', 'west'];
  const data = blobs({ rows: 3000, cols: 8, clusters: 4 });
  const paths = writeShards(temporaryFolder(), 'all', data, [500, 1500, 1000]);
  // The same name is another file under each root.
  const roots = names.map(() => temporaryFolder());
  paths.forEach((file, i) => fs.copyFileSync(file, path.join(roots[i], 'rows.npy')));
  const clients = names.map((worker) => ({ worker, file: 'rows.npy' }));
  const options = { k: 4, rounds: 6 };
  const workers = [];
  let redis;

  async function start(i) {
    const flags = ['--name', names[i], '--only', 'federated', '--threads', 1, '--lock', 2000];
    workers[i] = await startWorker(redis.url, roots[i], ...flags);
  }

  beforeAll(async () => {
    redis = await startRedis();
    await Promise.all(names.map((_, i) => start(i)));
  });
  afterAll(async () => {
    await Promise.all(workers.map((worker) => worker.stop()));
    await redis.stop();
  });

  test.each([true, false])('cem: %s gives the bits and traffic of one process', async (cem) => {
    const here = await federatedKernelKmeans(paths, { ...options, cem });
    const given = { ...options, cem, redis: redis.url, labelFolder: `labels-${cem}` };
    const there = await federatedKernelKmeans(clients, given);
    expect(saveModel(there)).toBe(saveModel(here));
    const { numbersReceived, numbersSent } = here.stats;
    expect(there.stats).toMatchObject({ workers: 3, replays: 0, numbersReceived, numbersSent });
    const written = readLabels(there.labelFiles.map((file, i) => path.join(roots[i], file)));
    expect(written).toEqual(here.predict(data));
    expect(await redis.client.keys('centroidal:exchange:*')).toEqual([]);
  });

  test('a client that is killed and started again replays the rounds', async () => {
    let restarting;
    function onProgress({ phase, iteration }) {
      if (phase === 'embedding' && iteration === 3)
        restarting = workers[1].stop().then(() => start(1));
    }
    const model = await federatedKernelKmeans(clients, {
      ...options,
      redis: redis.url,
      onProgress,
    });
    await restarting;
    expect(model.stats.replays).toBe(1);
    expect(saveModel(model)).toBe(saveModel(await federatedKernelKmeans(paths, options)));
  });

  test('every client needs a name', async () => {
    const fitting = federatedKernelKmeans(['rows.npy'], { ...options, redis: redis.url });
    await expectRefusal(fitting, /needs the name of its worker/, 'INVALID_DATA');
  });

  test('--only refuses the steps of k-means, which return rows', async () => {
    const fitting = distributedKmeans(clients, { k: 4, redis: redis.url });
    await expectRefusal(fitting, /started with --only federated/, 'WORKER_FAILED');
    const startWith = (...flags) => startWorker(redis.url, roots[0], ...flags);
    await expect(startWith('--only', 'federated')).rejects.toThrow(/--only needs --name/);
    await expect(startWith('--name', 'a', '--only', 'b')).rejects.toThrow(/one of .*'federated'/);
  });
});

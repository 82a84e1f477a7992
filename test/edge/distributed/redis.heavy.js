// Real worker processes on a real Redis.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Queue } from 'bullmq';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { distributedKmeans } from '../../../bindings/edge/distributed/index.ts';
import { kmeans } from '../../../bindings/index.ts';
import { mustSkip } from '../../support/browser.js';
import { expectRefusal } from '../../support/files.js';
import { blobs, rowsOf } from '../../support/generate.js';
import { ROOT, execute, temporaryFolder, writeIn } from '../../support/process.js';
import {
  COMMAND,
  NO_REDIS,
  findRedis,
  startProgram,
  startRedis,
  startWorker,
} from '../../support/redis.js';
import { answerOf, readLabels, writeShards } from '../../support/shards.js';

const PASSWORD = 'sesame/42';
const SHORT_LOCK = ['--lock', 1000];

describe.skipIf(mustSkip(findRedis(), NO_REDIS, 'REDIS'))('on Redis', () => {
  const root = temporaryFolder();
  const data = blobs({ rows: 60_000, cols: 16, clusters: 40, spread: 0.6, Type: Float64Array });
  const paths = writeShards(root, 'part', data, [9000, 11_000, 10_000, 5, 14_995, 15_000]);
  const files = paths.map((file) => path.basename(file));
  // The last centre starts without rows.
  const init = [...rowsOf(data, 29), Array(16).fill(99)];
  const given = { k: 30, init, maxIterations: 12 };
  let redis;
  let expected;
  const running = [];

  async function addWorkers(count, flags = SHORT_LOCK, folder = root) {
    const start = () => startWorker(redis.url, folder, '--threads', 1, ...flags);
    const started = await Promise.all(Array.from({ length: count }, start));
    running.push(...started);
    return started;
  }
  const fit = (options, shards = files) =>
    distributedKmeans(shards, { ...given, redis: redis.url, ...options });
  const until = (check) => vi.waitUntil(check, { timeout: 20_000, interval: 2 });
  const keysLike = (pattern) => redis.client.keys(`centroidal:${pattern}`);
  const command = (...words) => execute(process.execPath, [COMMAND, ...words]);

  /** All but the list of workers, and the few keys that each of their queues has when idle. */
  async function leftKeys() {
    const idle = /^centroidal:(workers|[\w-]+:(meta|id|events|marker|stalled|stalled-check))$/;
    return (await redis.client.keys('*')).filter((key) => !idle.test(key));
  }

  /** A fit, and a promise that resolves when it reports this iteration. */
  function fitPast(iteration, options, shards) {
    let onProgress;
    const reached = new Promise((resolve) => {
      onProgress = (it) => it.phase === 'iterating' && it.iteration === iteration && resolve();
    });
    const fitting = fit({ ...options, onProgress }, shards);
    return [fitting, Promise.race([reached, fitting])];
  }

  /** Leaves a worker stopped while it holds the lock of a job in a queue that matches. */
  async function freezeOnJob(worker, queue) {
    await until(async () => {
      worker.signal('SIGSTOP');
      await sleep(5);
      if ((await keysLike(`${queue}:*:lock`)).length > 0) return true;
      worker.signal('SIGCONT');
      return false;
    });
  }

  /** One JSON text, which is parsed in a single long call. */
  function writeSlowShard() {
    const rows = Array.from({ length: 1_200_000 }, (_, i) => `{"x":${i % 7}.5,"y":${i % 11}.5}`);
    return path.basename(writeIn(root, 'slow.json', `[${rows}]`));
  }

  beforeAll(async () => {
    expected = answerOf(await distributedKmeans(paths, given));
  });
  beforeEach(async () => {
    redis = await startRedis(PASSWORD);
  });
  afterEach(async () => {
    const programs = running.splice(0);
    await Promise.all(programs.map((program) => program.stop()));
    await redis.stop();
    for (const program of programs) expect(program.output()).not.toContain('sesame');
  });

  test('1, 2 and 3 workers give the same bits as kmeans, and leave no keys', async () => {
    const whole = kmeans(data, given);
    const drawing = { init: undefined, seed: 3 };
    const drawn = await distributedKmeans(paths, { ...given, ...drawing });
    // The last has no memory, so it never has bounds or running sums.
    for (const flags of [[], ['--threads', 2], ['--memory', 0]]) {
      await addWorkers(1, [...SHORT_LOCK, ...flags]);
      const result = await fit({ labelFolder: `labels-${running.length}` });
      expect(await leftKeys()).toEqual([]);
      expect(result.stats.workers).toBe(running.length);
      expect(answerOf(result)).toEqual(expected);
      expect(result.centroids).toEqual(whole.centroids);
      expect(result.inertia / whole.inertia).toBeCloseTo(1, 12);
      expect(readLabels(result.labelFiles.map((file) => path.join(root, file)))).toEqual(
        whole.labels,
      );
      // Shards go back to the worker that holds them, or the second would come to load them all.
      if (running.length === 2) expect(result.stats.loads).toBeLessThan(files.length);
      const seeded = await fit(drawing);
      expect(answerOf(seeded)).toEqual(answerOf(drawn));
      expect(seeded.stats.numbersReceived).toBe(drawn.stats.numbersReceived);
    }
    const both = await Promise.all([fit(), fit(drawing)]);
    expect(both.map(answerOf)).toEqual([expected, answerOf(drawn)]);
    for (const worker of running) expect(await worker.stop('SIGTERM')).toBe(0);
    expect((await keysLike('*')).filter((key) => !key.includes(':shared:'))).toEqual([]);
  });

  test('with default settings, a fit moves on within 30 s of a kill in mid-iteration', async () => {
    const [victim] = await addWorkers(1, []);
    const [fitting, reached] = fitPast(2);
    await reached;
    await freezeOnJob(victim, 'worker-*');
    await victim.stop();
    const killedAt = performance.now();
    await addWorkers(1, []);
    expect(answerOf(await fitting)).toEqual(expected);
    expect(performance.now() - killedAt).toBeLessThan(30_000);
    expect(await leftKeys()).toEqual([]);
    expect(await keysLike('worker-*:meta')).toHaveLength(1);
  });

  test('a job in the shared queue is taken from a frozen worker, whose late reply does not count', async () => {
    const [sleeper] = await addWorkers(1);
    const [fitting, reached] = fitPast(2);
    await freezeOnJob(sleeper, 'shared');
    await addWorkers(1);
    await reached;
    sleeper.signal('SIGCONT');
    expect(answerOf(await fitting)).toEqual(expected);
    await until(async () => (await leftKeys()).length === 0);
  });

  test('a reply that comes twice counts once', async () => {
    const [fitting, reached] = fitPast(
      1,
      {},
      files.map((file, i) => (i ? file : { file, worker: 'late' })),
    );
    const [late] = await addWorkers(1, ['--name', 'late']);
    await addWorkers(1);
    await reached;
    late.signal('SIGSTOP');
    // Has the other worker do shard 1 again, while the exchange waits for shard 0.
    await sleep(300);
    const [key] = await keysLike('exchange:*');
    const queue = new Queue('shared', { connection: redis.client, prefix: 'centroidal' });
    const job = await queue.add('step', { exchange: key.split(':')[2], shard: 1, message: 0 });
    await until(() => job.isCompleted());
    await queue.close();
    late.signal('SIGCONT');
    expect(answerOf(await fitting)).toEqual(expected);
  });

  test.each(['nothing', 'an old snapshot'])('Redis restarts with %s', async (memory) => {
    const workers = await addWorkers(2);
    const [fitting, reached] = fitPast(2);
    await reached;
    for (const worker of workers) worker.signal('SIGSTOP');
    await until(async () => (await keysLike('*:wait')).length > 0);
    if (memory !== 'nothing') await redis.client.save();
    await redis.kill();
    for (const worker of workers) worker.signal('SIGCONT');
    await sleep(500);
    await redis.revive();
    expect(answerOf(await fitting)).toEqual(expected);
    expect(answerOf(await fit())).toEqual(expected);
    await until(async () => (await leftKeys()).length === 0);
  });

  test('a coordinator that was killed goes on from its checkpoint', async () => {
    await addWorkers(1);
    const checkpoint = path.join(root, 'checkpoint');
    const script = `import { distributedKmeans } from 'centroidal/distributed';
      import { writeSync } from 'node:fs';
      function onProgress({ iteration }) {
        if (iteration === 8) for (writeSync(1, 'stuck'); ; );
      }
      distributedKmeans(${JSON.stringify(files)}, { ...${JSON.stringify({ ...given, redis: redis.url, checkpoint })}, onProgress });`;
    const coordinator = await startProgram(
      process.execPath,
      ['--input-type=module', '-e', script],
      /stuck/,
      { cwd: ROOT },
    );
    await coordinator.stop();
    const iterations = [];
    const resumed = await fit({ checkpoint, onProgress: (it) => iterations.push(it.iteration) });
    expect(answerOf(resumed)).toEqual(expected);
    expect(iterations).toEqual([0, 8, 9, 10, 11, 12, 12]);
    for (const key of await leftKeys()) expect(await redis.client.ttl(key)).toBeGreaterThan(0);
  });

  test('a cancelled fit leaves no keys, even when its worker answers afterwards', async () => {
    const [worker] = await addWorkers(1, []);
    const controller = new AbortController();
    const [fitting, reached] = fitPast(2, { signal: controller.signal });
    await reached;
    await freezeOnJob(worker, 'worker-*');
    controller.abort('enough');
    await expect(fitting).rejects.toBe('enough');
    expect(await keysLike('exchange:*')).toEqual([]);
    expect(await keysLike('*:wait')).toEqual([]);
    worker.signal('SIGCONT');
    await until(async () => (await leftKeys()).length === 0);
  });

  test('a read that blocks for longer than the lock does not lose it', async () => {
    const slow = writeSlowShard();
    const workers = await addWorkers(2, ['--lock', 400]);
    const { stats } = await fit({ k: 2, init: undefined, maxIterations: 1 }, [slow]);
    expect(stats).toMatchObject({ workers: 1, loads: 1 });
    for (const worker of workers) expect(worker.output().trim().split('\n')).toHaveLength(1);
  });

  test('a worker whose shard exhausts its heap reports that, and lives on', async () => {
    vi.stubEnv('NODE_OPTIONS', '--max-old-space-size=64');
    await addWorkers(1, []).finally(() => vi.unstubAllEnvs());
    await expectRefusal(fit({}, [writeSlowShard()]), /^Shard slow.json: .*memory/, 'WORKER_FAILED');
    expect(answerOf(await fit())).toEqual(expected);
  });

  test('named workers get their own shards and no others', async () => {
    const sources = [];
    for (const [shard, file] of paths.slice(0, 2).entries()) {
      const worker = `client-${shard}`;
      const folder = path.dirname(writeIn(root, `${worker}/rows.npy`, fs.readFileSync(file)));
      await addWorkers(1, ['--name', worker, ...SHORT_LOCK], folder);
      sources.push({ file: 'rows.npy', worker });
    }
    const local = await distributedKmeans(paths.slice(0, 2), given);
    expect(answerOf(await fit({ labelFolder: '.' }, sources))).toEqual(answerOf(local));
    expect(readLabels([path.join(root, 'client-1/rows.npy.labels.csv')])).toHaveLength(11_000);
    await expectRefusal(fit({ timeout: 300 }), /No worker has been/, 'NO_WORKERS');
    const absent = [...sources, { file: 'rows.npy', worker: 'absent' }];
    await expectRefusal(fit({ timeout: 300 }, absent), /No worker named absent/, 'NO_WORKERS');
    expect(await keysLike('named-absent*')).toEqual([]);

    const [fitting, reached] = fitPast(2, {}, sources);
    await reached;
    await running[0].stop();
    await addWorkers(1, ['--name', 'client-0', ...SHORT_LOCK], path.join(root, 'client-0'));
    expect(answerOf(await fitting)).toEqual(answerOf(local));
    expect(await leftKeys()).toEqual([]);
  });

  test('no workers, or the death of the last, is an error', async () => {
    await expectRefusal(fit({ timeout: 300 }), /centroidal worker --redis/, 'NO_WORKERS');
    expect(await redis.client.keys('*')).toEqual([]);
    const [worker] = await addWorkers(1);
    const [fitting, reached] = fitPast(2, { timeout: 500 });
    await reached;
    await worker.stop();
    await expectRefusal(fitting, /No worker has been .* for 0.5 s/, 'NO_WORKERS');
    expect(await leftKeys()).toEqual([]);
  });

  test.each(['SIGKILL', 'SIGSTOP'])(
    'a Redis that is gone for good by %s is an error',
    async (signal) => {
      const [worker] = await addWorkers(1);
      const [fitting, reached] = fitPast(2, { timeout: 500 });
      await reached;
      redis.signal(signal);
      await expectRefusal(
        fitting,
        /Cannot use Redis at 127.0.0.1:\d+: .*(REFUSED|timed out)/,
        'NO_REDIS',
      );
      if (signal === 'SIGKILL') expect(await worker.stop('SIGTERM')).toBe(0);
    },
  );

  test('a missing, bad or forbidden shard is an error, and the worker lives on', async () => {
    const inner = path.dirname(writeIn(root, 'inner/good.csv', 'x,y\n1,2\n3,5\n'));
    writeIn(inner, 'bad.npy', fs.readFileSync(paths[0]).subarray(0, 999));
    await addWorkers(1, SHORT_LOCK, inner);
    const queue = new Queue('shared', { connection: redis.client, prefix: 'centroidal' });
    await queue.add('step', { exchange: '*' }, { removeOnFail: true });
    await queue.close();
    const small = { k: 1, init: undefined };
    for (const [file, message] of [
      ['missing.csv', /^Shard missing.csv: .*no such file/],
      ['bad.npy', /^Shard bad.npy: .*cut short/],
      [`../${files[0]}`, /outside the worker's root/],
    ]) {
      await expectRefusal(fit(small, ['good.csv', file]), message);
      expect(await leftKeys()).toEqual([]);
    }
    expect((await fit(small, ['good.csv'])).centroids).toEqual([[2, 3.5]]);
  });

  test('a wrong password or database is an error that keeps the password to itself', async () => {
    const wrong = redis.url.replace('42', '43');
    const error = await fit({ redis: wrong }).catch((reason) => reason);
    expect(error).toMatchObject({
      code: 'NO_REDIS',
      message: expect.stringContaining('WRONGPASS'),
    });
    const { status, stderr } = command('worker', '--redis', wrong);
    expect([status, stderr]).toEqual([1, `error: ${error.message}\n`]);
    expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('sesame');
    await expectRefusal(fit({ redis: `${redis.url}/999` }), /DB index/, 'NO_REDIS');
  });

  test('Ctrl-C takes the jobs of centroidal cluster out of Redis', async () => {
    const [worker] = await addWorkers(1, []);
    worker.signal('SIGSTOP');
    const words = [COMMAND, 'cluster', ...files, '-k', '5', '--redis', redis.url];
    const child = spawn(process.execPath, words, { stdio: 'ignore' });
    const ending = once(child, 'exit');
    await until(async () => (await keysLike('shared:wait')).length > 0).finally(() =>
      child.kill('SIGINT'),
    );
    expect(await ending).toEqual([null, 'SIGINT']);
    expect(await leftKeys()).toEqual([]);
  });

  test('centroidal cluster --redis prints what it prints without', async () => {
    await addWorkers(1);
    const local = command('cluster', ...paths, '-k', '5', '--json');
    expect(local.status).toBe(0);
    expect(command('cluster', ...files, '-k', '5', '--json', '--redis', redis.url)).toEqual(local);
  });
});

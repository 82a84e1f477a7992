import { once } from 'node:events';
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { type Command, Option } from 'commander';
import type { HolderSettings } from '../distributed/holder.js';
import { DEFAULT_MEMORY, MOST_MEMORY, workerName } from '../distributed/options.js';
import { encodeFailure } from '../distributed/protocol.js';
import { nameOfServer, parseAddress } from '../distributed/redis/address.js';
import { MIB } from '../io/limits.js';
import { oneOf, optional, wholeNumber as inRange } from '../../core/runtime/options.js';
import { addThreadsFlag, badUsage, wholeNumber } from './flags.js';
import { printable } from './print.js';
import { onStopSignal } from './signals.js';

interface WorkerFlags {
  redis: string;
  root: string;
  name?: string;
  only?: string;
  memory: number;
  lock: number;
  threads?: number;
}

/**
 * Shards are read and worked on in another thread, so that however long that blocks, this one renews
 * the job's lock. If that thread dies, its request fails and the next gets a new one.
 */
function serveOnThread(workerData: HolderSettings) {
  function start() {
    const started = new Worker(new URL('shard-thread.js', import.meta.url), { workerData });
    started.on('error', () => (thread = undefined)).unref();
    return started;
  }
  let thread: Worker | undefined = start();
  let last: Promise<unknown> = Promise.resolve();
  async function serve(order: Uint8Array, message: Uint8Array): Promise<Uint8Array> {
    (thread ??= start()).postMessage([order, message]);
    return once(thread, 'message').then(([reply]) => reply, encodeFailure);
  }
  return (order: Uint8Array, message: Uint8Array) => {
    const reply = last.then(() => serve(order, message));
    last = reply;
    return reply;
  };
}

async function work(flags: WorkerFlags): Promise<void> {
  const address = parseAddress(flags.redis, '--redis');
  const name = optional(workerName())(flags.name, '--name');
  const { FAMILIES } = await import('../distributed/families.js');
  const only = optional(oneOf(FAMILIES.map((family) => family.name)))(flags.only, '--only');
  // A worker without a name is handed the shards of every method.
  if (only && !name) throw badUsage('--only needs --name.');
  const memory = MIB * inRange(0, MOST_MEMORY / MIB)(flags.memory, '--memory');
  const lock = inRange(100, 3_600_000)(flags.lock, '--lock');
  if (!fs.existsSync(flags.root) || !fs.statSync(flags.root).isDirectory()) {
    throw badUsage(`--root ${flags.root} is not a folder.`);
  }
  const root = fs.realpathSync(flags.root);
  const log = (line: string) => console.error(printable(line));
  const { startWorker } = await import('../distributed/redis/worker.js');
  const serve = serveOnThread({ root, memory, only, threads: flags.threads });
  const stop = await startWorker({ address, name, lock, serve, log });
  const signal = new Promise(onStopSignal);
  log(
    `Worker ${name ? `${name} ` : ''}ready on ${nameOfServer(address)}, for files under ${root}.`,
  );
  await signal;
  await stop();
  // Connections that are trying to come back would keep the process alive.
  process.exit();
}

export function addWorkerCommand(program: Command): void {
  const redis = new Option('--redis <url>', 'such as redis://host:6379').env('CENTROIDAL_REDIS');
  const memoryHelp = 'the MiB that loaded shards may take';
  const command = program
    .command('worker')
    .description('work on the shards of fits that are run with --redis')
    .addOption(redis.makeOptionMandatory())
    .option('--root <folder>', 'the only folder to read and write under', '.')
    .option('--name <name>', 'take only the shards that are addressed to this name')
    .option('--only <method>', 'refuse the steps of every other method, as in --only federated')
    .option('--memory <n>', memoryHelp, wholeNumber(0), DEFAULT_MEMORY / MIB)
    .option(
      '--lock <n>',
      'the ms of silence after which it counts as dead',
      wholeNumber(1),
      10_000,
    );
  addThreadsFlag(command).action(work);
}

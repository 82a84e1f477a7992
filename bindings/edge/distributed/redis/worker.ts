// The workers' end of BullMQ.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { checkOptions, rule, wholeNumber } from '../../../core/runtime/options.js';
import { encode } from '../wire.js';
import { type Address, nameOfServer, reasonWithoutPassword } from './address.js';
import { RETRY_MILLISECONDS, clientOptions, connect } from './connection.js';
import {
  type JobData,
  PREFIX,
  SHARED_QUEUE,
  announce,
  exchangeKey,
  messageField,
  namedQueue,
  orderField,
  ownQueue,
  pushReply,
  withdraw,
} from './keys.js';

const COMMAND_MILLISECONDS = 30_000;

export interface WorkerPlan {
  address: Address;
  /** With a name, it takes only the shards that are addressed to it. */
  name?: string | undefined;
  /** The milliseconds of silence after which it counts as dead. */
  lock: number;
  /** Must not block this thread, which renews the locks. It may be called while it is at work. */
  serve(order: Uint8Array, message: Uint8Array): Promise<Uint8Array>;
  log(line: string): void;
}

function checkJob(data: unknown): JobData {
  const isId = (value: unknown) => typeof value === 'string' && /^[\w-]{1,64}$/.test(value);
  const rules = {
    exchange: rule<string>('an id', isId),
    shard: wholeNumber(0),
    message: wholeNumber(0),
  };
  return checkOptions('a job', data, rules);
}

/** Returns a function that lets the present jobs finish, and leaves. */
export async function startWorker(plan: WorkerPlan): Promise<() => Promise<void>> {
  const { address, name, lock, serve, log } = plan;
  const { client, bullmq, openQueue } = await connect(address, COMMAND_MILLISECONDS);
  const queue = name === undefined ? ownQueue(randomUUID()) : namedQueue(name);

  let lastWarning = '';
  function warn(error: unknown) {
    const warning = `${nameOfServer(address)}: ${reasonWithoutPassword(address, error)}.`;
    if (warning !== lastWarning) log((lastWarning = warning));
  }

  async function take(job: Job<unknown>) {
    const { exchange, shard, message } = checkJob(job.data);
    const fields = [orderField(shard), messageField(message)];
    const [order, body] = await client.hmgetBuffer(exchangeKey(exchange), ...fields);
    // The exchange is over, or its coordinator is dead.
    if (!order || !body) return;
    await pushReply(client, exchange, encode({ shard, queue, reply: await serve(order, body) }));
  }

  const workers = (name === undefined ? [queue, SHARED_QUEUE] : [queue]).map((source) =>
    new bullmq.Worker(source, take, {
      connection: clientOptions(address),
      prefix: PREFIX,
      lockDuration: lock,
      // A job is taken from a dead worker at the second check that finds it without a lock.
      stalledInterval: Math.ceil(lock / 4),
      maxStalledCount: 2,
      runRetryDelay: RETRY_MILLISECONDS,
    })
      .on('error', warn)
      .on('failed', (_, error) => warn(error)),
  );
  const beat = () =>
    client.status === 'ready' ? announce(client, queue, lock).catch(warn) : undefined;
  const heart = setInterval(beat, lock / 4);
  client.on('ready', () => {
    lastWarning = '';
    log(`${nameOfServer(address)} is back.`);
    void beat();
  });
  await Promise.all(workers.map((worker) => worker.waitUntilReady()));
  await beat();

  async function leave() {
    await Promise.all(workers.map((worker) => worker.close()));
    clearInterval(heart);
    await withdraw(client, queue);
    await openQueue(queue).obliterate({ force: true });
  }
  async function outage() {
    while (client.status === 'ready') await sleep(RETRY_MILLISECONDS, undefined, { ref: false });
  }
  // Without Redis, BullMQ would wait for ever to close.
  return () => Promise.race([leave().catch(warn), outage()]);
}

// The coordinator's end of BullMQ. BullMQ hands out the jobs, retries them and takes them from a
// worker that died. What it cannot know is that a job has vanished, with Redis's memory or with a dead
// worker's own queue: such a job is posted again. Steps can be repeated, and one reply counts.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CentroidalError } from '../../../core/runtime/errors.js';
import type { Signal } from '../../../core/runtime/scope.js';
import type { Request, Transport } from '../protocol.js';
import { decode } from '../wire.js';
import { type Address, nameOfServer, noRedis } from './address.js';
import { type Connection, RETRY_MILLISECONDS, connect } from './connection.js';
import {
  type JobData,
  asBuffer,
  exchangeKey,
  messageField,
  orderField,
  repliesKey,
} from './keys.js';
import { chooseQueues } from './placement.js';
import { Queues } from './queues.js';

/** How often to look for lost workers, lost jobs and the signal. A reply is taken at once. */
const LOOK_MILLISECONDS = 250;
const MOST_LOOK_MILLISECONDS = 4000;
/** The keys of a coordinator that died last this long. */
const LEASE_MILLISECONDS = 60_000;
/** How long closing waits for jobs that a worker is still on. They remove themselves in any case. */
const CLOSING_MILLISECONDS = 2000;
/** A shard that kills every worker it reaches must not go round for ever. */
const MOST_LOSSES = 5;

const JOB_OPTIONS = { attempts: 3, removeOnComplete: true, removeOnFail: true };

interface Exchange {
  id: string;
  requests: Request[];
  accept(shard: number, reply: Uint8Array): void;
  /** The shards that have not answered. */
  waiting: Map<number, { queue?: string; losses: number }>;
  /** When every waiting shard last had a worker that could take it. */
  servedAt: number;
}

class RedisTransport implements Transport {
  private readonly id = randomUUID();
  private readonly queues: Queues;
  /** For each shard, the queue of the worker that answered last. */
  private readonly holders: string[] = [];
  private readonly answerers = new Set<string>();
  /** Jobs that may still exist, by queue. */
  private readonly posted = new Map<string, Set<string>>();
  private exchanges = 0;
  private nextLook = 0;

  constructor(
    private readonly connection: Connection,
    private readonly address: Address,
    private readonly timeout: number,
    private readonly signal?: Signal,
  ) {
    this.queues = new Queues(connection);
  }

  get workers(): number {
    return this.answerers.size;
  }

  async exchange(requests: Request[], accept: Exchange['accept']): Promise<void> {
    const { connection, signal } = this;
    let workedAt = performance.now();
    const exchange: Exchange = {
      id: `${this.id}-${++this.exchanges}`,
      requests,
      accept,
      waiting: new Map(requests.map((_, shard) => [shard, { losses: 0 }])),
      servedAt: workedAt,
    };
    for (let isFirst = true; exchange.waiting.size > 0; isFirst = false) {
      if (signal?.aborted) throw signal.reason;
      try {
        const isDue = performance.now() >= this.nextLook;
        if (isDue) await this.look(exchange);
        if (isDue || isFirst) await this.post(exchange);
        await this.collect(exchange);
        workedAt = performance.now();
      } catch (error) {
        if (error instanceof CentroidalError) throw error;
        if (performance.now() - workedAt >= this.timeout) {
          throw noRedis(this.address, connection.reasonFor(error));
        }
        await sleep(RETRY_MILLISECONDS);
        // Workers need time to come back too.
        exchange.servedAt = performance.now();
        this.nextLook = 0;
      }
    }
  }

  async close(): Promise<void> {
    const { connection, queues } = this;
    const deadline = performance.now() + CLOSING_MILLISECONDS;
    const tidy = async () => {
      await connection.client.del(this.keysOf(this.exchanges - 1, this.exchanges));
      while ((await this.removeJobs()) > 0 && performance.now() < deadline) await sleep(10);
      await queues.refresh();
    };
    const patience = new AbortController();
    const limit = sleep(2 * CLOSING_MILLISECONDS, undefined, { signal: patience.signal });
    await Promise.race([tidy(), limit]).catch(() => {});
    patience.abort();
    connection.client.disconnect();
    await queues.close();
  }

  private keysOf(...numbers: number[]): string[] {
    return numbers.flatMap((it) => [
      exchangeKey(`${this.id}-${it}`),
      repliesKey(`${this.id}-${it}`),
    ]);
  }

  /** Returns how many are locked by a worker. */
  private async removeJobs(): Promise<number> {
    const removals = [...this.posted].flatMap(([name, jobs]) =>
      this.queues.isOpen(name) ? [...jobs].map((job) => this.queues.get(name).remove(job)) : [],
    );
    await Promise.all(removals);
    return this.forgetEndedJobs();
  }

  /** Returns how many are left. */
  private async forgetEndedJobs(): Promise<number> {
    const { queues, posted } = this;
    const checks = [...posted].flatMap(([name, jobs]) =>
      [...jobs].map(async (job) => {
        const key = queues.isOpen(name) && queues.get(name).toKey(job);
        if (!key || !(await this.connection.client.exists(key))) jobs.delete(job);
      }),
    );
    await Promise.all(checks);
    return [...posted.values()].reduce((total, jobs) => total + jobs.size, 0);
  }

  private async look({ id, waiting, requests }: Exchange): Promise<void> {
    const { client } = this.connection;
    await this.queues.refresh();
    await client.pexpire(exchangeKey(id), LEASE_MILLISECONDS);
    await client.pexpire(repliesKey(id), LEASE_MILLISECONDS);
    const jobs = await this.forgetEndedJobs();
    // A look asks after every job, so with many it is less frequent: a millisecond for each.
    const pause = Math.min(Math.max(jobs, LOOK_MILLISECONDS), MOST_LOOK_MILLISECONDS);
    this.nextLook = performance.now() + pause;
    // A worker replies before its job ends, so only with no reply unread is a missing job a lost one.
    if ((await client.llen(repliesKey(id))) > 0) return;
    for (const [shard, state] of waiting) {
      if (!state.queue || this.posted.get(state.queue)?.has(`${id}-${shard}`)) continue;
      state.queue = undefined;
      if (++state.losses < MOST_LOSSES) continue;
      const { step, file } = decode(requests[shard].order);
      const message = `Shard ${file}: step ${step} was lost ${MOST_LOSSES} times. See the workers' logs.`;
      throw new CentroidalError('WORKER_FAILED', message);
    }
  }

  private async post(exchange: Exchange): Promise<void> {
    const { id, requests, waiting } = exchange;
    const names = requests.map(({ worker }) => worker);
    const chosen = chooseQueues(names, this.holders, this.queues.live);
    this.requireWorkers(exchange, chosen);

    const fields: Record<string, Buffer> = {};
    const owners = new Map<Uint8Array, number>();
    const batches = new Map<string, JobData[]>();
    for (const [shard, state] of waiting) {
      const queue = chosen[shard];
      if (state.queue || !queue) continue;
      const { order, message } = requests[shard];
      const owner = owners.get(message) ?? shard;
      owners.set(message, owner);
      fields[orderField(shard)] = asBuffer(order);
      fields[messageField(owner)] = asBuffer(message);
      if (!batches.has(queue)) batches.set(queue, []);
      batches.get(queue)?.push({ exchange: id, shard, message: owner });
    }
    if (batches.size === 0) return;
    const outcomes = await this.connection.client
      .multi()
      .del(this.keysOf(this.exchanges - 1))
      .hset(exchangeKey(id), fields)
      .pexpire(exchangeKey(id), LEASE_MILLISECONDS)
      .exec();
    for (const [error] of outcomes ?? []) if (error) throw error;
    await Promise.all([...batches].map(([queue, jobs]) => this.addJobs(exchange, queue, jobs)));
  }

  private async addJobs({ id, waiting }: Exchange, queue: string, batch: JobData[]): Promise<void> {
    const jobs = batch.map((data) => {
      return { name: 'step', data, opts: { ...JOB_OPTIONS, jobId: `${id}-${data.shard}` } };
    });
    const posted = this.posted.get(queue) ?? new Set();
    this.posted.set(queue, posted);
    for (const { opts } of jobs) posted.add(opts.jobId);
    await this.queues.get(queue).addBulk(jobs);
    for (const { shard } of batch) Object.assign(waiting.get(shard) ?? {}, { queue });
  }

  private requireWorkers(exchange: Exchange, chosen: (string | undefined)[]): void {
    const stranded = [...exchange.waiting.keys()].find((shard) => !chosen[shard]);
    if (stranded === undefined) exchange.servedAt = performance.now();
    else if (performance.now() - exchange.servedAt >= this.timeout) {
      const { worker } = exchange.requests[stranded];
      const [who, flag] = worker ? [` named ${worker}`, ` --name ${worker}`] : ['', ''];
      throw new CentroidalError(
        'NO_WORKERS',
        `No worker${who} has been on ${nameOfServer(this.address)} for ${this.timeout / 1000} s. ` +
          `Start one with: centroidal worker --redis URL${flag}`,
      );
    }
  }

  private async collect({ id, waiting, accept }: Exchange): Promise<void> {
    const popped = await this.connection.client.blpopBuffer(
      repliesKey(id),
      LOOK_MILLISECONDS / 1000,
    );
    if (!popped) return;
    const { shard, queue, reply } = decode(popped[1]) as {
      shard: number;
      queue: string;
      reply: Uint8Array;
    };
    if (!waiting.delete(shard)) return;
    this.holders[shard] = queue;
    this.answerers.add(queue);
    accept(shard, reply);
  }
}

/** @internal */
export async function connectTransport(
  address: Address,
  timeout: number,
  signal?: Signal,
): Promise<Transport> {
  // A command must be able to outlast the wait for a reply.
  const connection = await connect(address, Math.max(timeout, 4 * LOOK_MILLISECONDS));
  return new RedisTransport(connection, address, timeout, signal);
}

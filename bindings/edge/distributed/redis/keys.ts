// What is kept in Redis.
//   centroidal:workers               the queues that have a live worker, scored by when that lapses
//   centroidal:shared:*              BullMQ's queue for shards that no worker holds
//   centroidal:worker-ID:*           the queue of one worker, for the shards that it holds
//   centroidal:named-NAME:*          the only queue of a named worker
//   centroidal:exchange:ID           the orders and messages of one step of one fit
//   centroidal:exchange:ID:replies   their replies
//
// A job only points into an exchange. BullMQ would turn the bytes into JSON text, store the centres
// once for each shard, and copy every result into its stream of events.

import type { Redis } from 'ioredis';

export const PREFIX = 'centroidal';
export const SHARED_QUEUE = 'shared';
const ROSTER = `${PREFIX}:workers`;

export interface JobData {
  exchange: string;
  shard: number;
  /** The first shard that has the same message. */
  message: number;
}

export const ownQueue = (id: string) => `worker-${id}`;
export const namedQueue = (name: string) => `named-${name}`;
export const isOwnQueue = (queue: string) => queue.startsWith('worker-');

export const exchangeKey = (exchange: string) => `${PREFIX}:exchange:${exchange}`;
export const repliesKey = (exchange: string) => `${exchangeKey(exchange)}:replies`;
export const orderField = (shard: number) => `order-${shard}`;
export const messageField = (shard: number) => `message-${shard}`;

/** Redis's clock, since the machines' own may differ. */
const NOW = `local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

export async function announce(client: Redis, queue: string, milliseconds: number): Promise<void> {
  const script = `${NOW} redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])`;
  await client.eval(script, 1, ROSTER, queue, milliseconds);
}

export async function withdraw(client: Redis, queue: string): Promise<void> {
  await client.zrem(ROSTER, queue);
}

/** A lapsed worker is struck off, and reported to this caller alone. */
export async function readRoster(client: Redis): Promise<[live: string[], lapsed: string[]]> {
  const script = `${NOW}
    local lapsed = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', now)
    redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
    return { redis.call('ZRANGE', KEYS[1], 0, -1), lapsed }`;
  return (await client.eval(script, 1, ROSTER)) as [string[], string[]];
}

/** Does nothing if the exchange is over, so that a late reply leaves no key. */
export async function pushReply(client: Redis, exchange: string, reply: Uint8Array): Promise<void> {
  const script = `local left = redis.call('PTTL', KEYS[1])
    if left > 0 then
      redis.call('RPUSH', KEYS[2], ARGV[1])
      redis.call('PEXPIRE', KEYS[2], left)
    end`;
  await client.eval(script, 2, exchangeKey(exchange), repliesKey(exchange), asBuffer(reply));
}

/** The client would turn any other array into text. */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

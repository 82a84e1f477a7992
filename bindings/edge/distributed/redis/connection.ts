// The optional peer dependencies, and a connection that fails at once while Redis is away.

import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { CentroidalError } from '../../../core/runtime/errors.js';
import { type Address, noRedis } from './address.js';
import { PREFIX } from './keys.js';

export const RETRY_MILLISECONDS = 200;

/** Nothing here reads a queue's events, of which BullMQ would keep 10,000. */
const KEPT_EVENTS = 10;

async function importPeers() {
  try {
    const bullmq = await import(/* webpackIgnore: true */ 'bullmq');
    const { Redis } = await import(/* webpackIgnore: true */ 'ioredis');
    return { bullmq, Redis };
  } catch (cause) {
    const message =
      'Workers need the packages bullmq and ioredis, which could not be loaded. Run: npm install bullmq ioredis';
    throw new CentroidalError('NO_REDIS', message, { cause });
  }
}

export function clientOptions({ isEncrypted, ...address }: Address) {
  return {
    ...address,
    tls: isEncrypted ? {} : undefined,
    protocol: 2 as const,
    retryStrategy: () => RETRY_MILLISECONDS,
    disconnectTimeout: RETRY_MILLISECONDS,
  };
}

export interface Connection {
  client: Redis;
  bullmq: typeof import('bullmq');
  /** Shares the client. */
  openQueue(name: string): Queue;
  /** Why a command failed. While the connection is down, that is why it is. */
  reasonFor(error: unknown): unknown;
}

/** Throws if the first attempt fails. After that it reconnects for ever. */
export async function connect(address: Address, timeout: number): Promise<Connection> {
  const { bullmq, Redis } = await importPeers();
  const client = new Redis({
    ...clientOptions(address),
    lazyConnect: true,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    connectTimeout: timeout,
    commandTimeout: timeout,
  });
  // Every queue listens to it.
  client.setMaxListeners(0);
  let lastError: unknown;
  client.on('error', (error) => (lastError = error));
  try {
    await new Promise((resolve, reject) => {
      client.once('error', reject).connect().then(resolve, reject);
    });
  } catch (error) {
    client.disconnect();
    throw noRedis(address, error);
  }
  return {
    client,
    bullmq,
    openQueue: (name) =>
      new bullmq.Queue(name, {
        connection: client,
        prefix: PREFIX,
        // A queue whose first commands met an outage would never recover.
        skipWaitingForReady: true,
        skipVersionCheck: true,
        streams: { events: { maxLen: KEPT_EVENTS } },
      }).on('error', () => {}),
    reasonFor: (error) => (client.status === 'ready' ? error : (lastError ?? error)),
  };
}

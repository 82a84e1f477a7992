// Which queue a shard's job goes to.

import { SHARED_QUEUE, isOwnQueue, namedQueue } from './keys.js';

/**
 * A shard goes back to the worker that had it last, up to that worker's even share. The rest go to
 * whoever is free first, which is how a new worker gets some. A shard that no live worker can take
 * has no queue.
 */
export function chooseQueues(
  names: (string | undefined)[],
  holders: (string | undefined)[],
  live: ReadonlySet<string>,
): (string | undefined)[] {
  const pool = [...live].filter(isOwnQueue);
  const share = Math.ceil(names.filter((name) => name === undefined).length / pool.length);
  const room = new Map<string | undefined, number>(pool.map((queue) => [queue, share]));
  return names.map((name, shard) => {
    if (name !== undefined) return live.has(namedQueue(name)) ? namedQueue(name) : undefined;
    const left = room.get(holders[shard]);
    if (!left) return pool.length > 0 ? SHARED_QUEUE : undefined;
    room.set(holders[shard], left - 1);
    return holders[shard];
  });
}

// The coordinator's view of the workers and their queues.

import type { Queue } from 'bullmq';
import type { Connection } from './connection.js';
import { SHARED_QUEUE, readRoster } from './keys.js';

export class Queues {
  /** Those with a worker of their own, at the last look. */
  live = new Set<string>();
  private readonly opened = new Map<string, Queue>();
  /** A queue is paused while it is removed, so a removal that broke off has to be finished. */
  private readonly abandoned = new Set<string>();

  constructor(private readonly connection: Connection) {}

  get(name: string): Queue {
    const queue = this.opened.get(name) ?? this.connection.openQueue(name);
    this.opened.set(name, queue);
    return queue;
  }

  /** Also removes the queues of workers that are gone, with their jobs. */
  async refresh(): Promise<void> {
    const [live, lapsed] = await readRoster(this.connection.client);
    this.live = new Set(live);
    for (const name of [...lapsed, ...this.opened.keys()]) {
      if (name !== SHARED_QUEUE && !this.live.has(name)) this.abandoned.add(name);
    }
    for (const name of this.abandoned) {
      const queue = this.get(name);
      await queue.obliterate({ force: true });
      this.abandoned.delete(name);
      this.opened.delete(name);
      await queue.close();
    }
  }

  isOpen(name: string): boolean {
    return this.opened.has(name);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.opened.values()].map((queue) => queue.close()));
  }
}

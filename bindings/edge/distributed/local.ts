// The transport without Redis: this process holds the shards, and takes them one at a time.

import { Holder, type HolderSettings } from './holder.js';
import type { Transport } from './protocol.js';

/** Each named worker is played by a holder of its own, which shares nothing with the others. */
export function localTransport(settings: HolderSettings): Transport {
  const holders = new Map<string | undefined, Holder>();
  return {
    get workers() {
      return holders.size;
    },
    async exchange(requests, accept) {
      for (const [shard, { worker, order, message }] of requests.entries()) {
        const holder = holders.get(worker) ?? new Holder(settings);
        holders.set(worker, holder);
        const reply = await holder.serve(order, message);
        if (settings.signal?.aborted) throw settings.signal.reason;
        accept(shard, reply);
      }
    },
    async close() {
      for (const holder of holders.values()) holder.close();
    },
  };
}

// The search of neighbors.ts, through the sieve.

import { get, set } from '../runtime/arrays';
import { Thread } from '../runtime/thread';
import { BATCH_ROWS, listRange } from './batch';
import { CoarsePanels, CoarseRows, assertSifting } from './coarse';
import { NeighborsTask, endPass, farthestKept, offerLanes, startPass } from './neighbors';
import { KEPT, LANES, LIMIT, SIEVE_BYTES, openSieve, siftPanel } from './sieve';


@unmanaged
export class SiftedNeighbors {
  search: NeighborsTask;
  queries: CoarseRows;
  references: CoarsePanels;
}

export function siftNeighborsScratch(_task: SiftedNeighbors): usize {
  return SIEVE_BYTES;
}

export function siftNeighbors(task: SiftedNeighbors, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) assertSifting(task.queries, begin, end, task.references);
  const search = task.search;
  const sieve = thread.scratch;
  startPass(search, begin, end, thread);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    listRange(sieve, first, count);
    openSieve(sieve, task.queries, count);
    for (let i = 0; i < count; i++) set<f32>(sieve + LIMIT, i, farthestKept(search, first + i));
    for (let panel = search.fromPanel; panel < search.toPanel; panel++) {
      const kept = siftPanel(sieve, count, task.queries, task.references, panel, 0, false, thread);
      for (let i = 0; i < kept; i++) {
        const entry = get<i32>(sieve + KEPT, i);
        offerLanes(search, first + entry, panel, get<i32>(sieve + LANES, i));
        set<f32>(sieve + LIMIT, entry, farthestKept(search, first + entry));
      }
    }
    thread.distances += <f64>count * <f64>((search.toPanel - search.fromPanel) << 3);
  }
  endPass(search, begin, end);
}

// SILK's vote: a bin is a run of buckets with one signature, and yields the ids in most of them.

import { at, fillInt32, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { RankPass } from '../../core/linalg/rank';
import { IdLists, assertLists, listStart } from './lists';
import { TableSort, endOfRun, passOf } from './sort';

/** A call stops after the bin that takes it past this many votes. */
export const VOTES_AT_ONCE: i32 = 1 << 18;
const FETCHED_BUCKETS: i32 = 64;
const FETCHED_IDS: i32 = 128;


@unmanaged
export class VoteRound {
  /** The place of the next bin among the sorted buckets. */
  next: i32;
  /** Four bytes per id, all zero between bins. */
  counters: usize;
  /** Out: the groups of one call. They need room for VOTES_AT_ONCE ids, every id, and one more. */
  groups: IdLists;
}


@unmanaged
export class VoteTask {
  buckets: IdLists;
  /** The buckets, sorted by their signature in each round. */
  sort: TableSort;
  /** The address of a VoteRound per round. */
  rounds: usize;
  leastBuckets: i32;
  leastIds: i32;
}

export function startVoting(round: VoteRound, ids: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(round.counters);
  round.next = 0;
  fillInt32(round.counters, ids, 0);
}

/** T holds the number of buckets in the bin. Bytes keep a million counters in one core's cache. */
function voteInBin<T extends number>(
  buckets: IdLists,
  order: usize,
  start: i32,
  end: i32,
  counters: usize,
  out: usize,
): usize {
  const majority = (end - start) / 2 + 1;
  const ids = buckets.ids;
  for (let place = start; place < end; place++) {
    const bucket = get<i32>(order, place);
    const last = at<i32>(ids, listStart(buckets, bucket + 1));
    let p = at<i32>(ids, listStart(buckets, bucket));
    if (place - start + 1 < majority) {
      for (; p < last; p += 4) increase<T>(counters, load<i32>(p), <T>1);
    }
    for (; p < last; p += 4) {
      const id = load<i32>(p);
      const votes = <i32>get<T>(counters, id) + 1;
      set<T>(counters, id, <T>votes);
      store<i32>(out, id);
      out += (<usize>(votes == majority)) << 2;
    }
  }
  for (let place = start; place < end; place++) {
    const bucket = get<i32>(order, place);
    const last = at<i32>(ids, listStart(buckets, bucket + 1));
    for (let p = at<i32>(ids, listStart(buckets, bucket)); p < last; p += 4)
      set<T>(counters, load<i32>(p), <T>0);
  }
  return out;
}

/**
 * Small buckets lie all over memory, and the vote would wait for each in turn. Reading a word of
 * each cache line of the next few lets those waits overlap. Returns the words, so that they are read.
 */
function fetchBuckets(buckets: IdLists, pass: RankPass, start: i32, end: i32): i32 {
  const keys = pass.keys;
  const order = pass.order;
  let words = 0;
  for (let place = start; place < end; place++) {
    const key = get<u64>(keys, place);
    if (key != get<u64>(keys, max(place - 1, 0)) && key != get<u64>(keys, place + 1)) continue;
    const bucket = get<i32>(order, place);
    const first = listStart(buckets, bucket);
    const last = listStart(buckets, bucket + 1) - 1;
    for (let i = 0; i < FETCHED_IDS; i += 16) words ^= get<i32>(buckets.ids, min(first + i, last));
  }
  return words;
}

export function voteInBins(task: VoteTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertLists(task.buckets, 0, task.sort.count);
    assert(task.sort.count == task.buckets.count);
    assertArrays<usize>(task.rounds, task.sort.passes);
  }
  const buckets = task.buckets;
  const count = buckets.count;
  for (let index = begin; index < end; index++) {
    const round = changetype<VoteRound>(get<usize>(task.rounds, index));
    const pass = passOf(task.sort, index);
    const groups = round.groups;
    let start = round.next;
    let fetched = start;
    let filled = 0;
    let votes = 0;
    groups.count = 0;
    while (start < count && votes < VOTES_AT_ONCE) {
      if (start >= fetched) {
        fetched = min(start + FETCHED_BUCKETS, count);
        set<i32>(groups.ids, filled, fetchBuckets(buckets, pass, start, fetched));
      }
      const stop = endOfRun(pass.keys, start, count);
      votes++;
      if (stop - start >= task.leastBuckets) {
        for (let place = start; place < stop; place++) {
          const bucket = get<i32>(pass.order, place);
          votes += listStart(buckets, bucket + 1) - listStart(buckets, bucket);
        }
        const first = at<i32>(groups.ids, filled);
        const last =
          stop - start <= <i32>u8.MAX_VALUE
            ? voteInBin<u8>(buckets, pass.order, start, stop, round.counters, first)
            : voteInBin<i32>(buckets, pass.order, start, stop, round.counters, first);
        const size = <i32>((last - first) >> 2);
        if (size >= task.leastIds) set<i32>(groups.starts, ++groups.count, (filled += size));
      }
      start = stop;
    }
    round.next = start;
  }
}

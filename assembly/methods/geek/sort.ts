// Stable radix sorts of several tables side by side, and the runs of equal keys that they leave.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../../core/runtime/asserts';
import { toKey } from '../../core/runtime/keys';
import { Thread } from '../../core/runtime/thread';
import { RANK_DIGIT_BITS, RankPass, countRankDigits, placeRankKeys } from '../../core/linalg/rank';
import { IdLists, assertLists, listStart } from './lists';


@unmanaged
export class TableSort {
  /** The address of a RankPass per table. */
  passes: usize;
  /** The keys in each table. */
  count: i32;
  /** Whether the keys are to be made from float32 values in `nextKeys`. */
  fromFloats: bool;
  /** The stretch of each table that one call of `placeTables` moves. */
  from: i32;
  to: i32;
}


@inline
export function passOf(sort: TableSort, table: i32): RankPass {
  return changetype<RankPass>(get<usize>(sort.passes, table));
}

export function startTables(sort: TableSort, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<usize>(sort.passes);
  }
  const count = sort.count;
  for (let table = begin; table < end; table++) {
    const pass = passOf(sort, table);
    const keys = pass.keys;
    const values = pass.nextKeys;
    const order = pass.order;
    pass.shift = 0;
    for (let i = 0; i < count; i++) set<i32>(order, i, i);
    if (!sort.fromFloats) continue;
    for (let i = 0; i < count; i++) set<u64>(keys, i, <u64>toKey<u32>(get<u32>(values, i)));
  }
}

/** The first stretch of a digit counts it, and the last turns to the next. */
export function placeTables(sort: TableSort, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertRange(sort.from, sort.to, sort.count);
    assertArrays<usize>(sort.passes);
  }
  for (let table = begin; table < end; table++) {
    const pass = passOf(sort, table);
    if (sort.from == 0) countRankDigits(pass, sort.count);
    placeRankKeys(pass, sort.from, sort.to);
    if (sort.to < sort.count) continue;
    const keys = pass.keys;
    const order = pass.order;
    pass.keys = pass.nextKeys;
    pass.order = pass.nextOrder;
    pass.nextKeys = keys;
    pass.nextOrder = order;
    pass.shift += RANK_DIGIT_BITS;
  }
}


@inline
export function endOfRun(keys: usize, start: i32, count: i32): i32 {
  const key = get<u64>(keys, start);
  let end = start + 1;
  while (end < count && get<u64>(keys, end) == key) end++;
  return end;
}

/** Appends the runs of at least `least` ids that start in the stretch. Returns the next start. */
export function appendRuns(sort: TableSort, table: i32, least: i32, lists: IdLists): i32 {
  if (!ASC_NO_ASSERT) {
    assert(table >= 0 && sort.from >= 0 && sort.to <= sort.count);
    assertLists(lists, 0, lists.count);
  }
  const pass = passOf(sort, table);
  const ids = lists.ids;
  const keys = pass.keys;
  const order = pass.order;
  const count = sort.count;
  const to = sort.to;
  let filled = listStart(lists, lists.count);
  let start = sort.from;
  while (start < to) {
    const end = endOfRun(keys, start, count);
    if (end - start >= least) {
      for (let i = start; i < end; i++) set<i32>(ids, filled++, get<i32>(order, i));
      set<i32>(lists.starts, ++lists.count, filled);
    }
    start = end;
  }
  return start;
}

/** Appends a sorted table as `parts` lists whose sizes are within 1. */
export function appendEqualParts(sort: TableSort, table: i32, parts: i32, lists: IdLists): void {
  if (!ASC_NO_ASSERT) {
    assert(table >= 0 && parts > 0);
    assertLists(lists, 0, lists.count);
  }
  const filled = listStart(lists, lists.count);
  const count = sort.count;
  const order = passOf(sort, table).order;
  const ids = at<i32>(lists.ids, filled);
  let i = 0;
  for (; i + 4 <= count; i += 4) v128.store(at<i32>(ids, i), v128.load(at<i32>(order, i)));
  for (; i < count; i++) set<i32>(ids, i, get<i32>(order, i));
  for (let part = 1; part <= parts; part++) {
    set<i32>(lists.starts, ++lists.count, filled + <i32>((<i64>part * count) / parts));
  }
}

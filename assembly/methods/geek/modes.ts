// Counts of (group, column, code), which add up over shards, and the modes that they give.
// A cell is one column of one group. Its tally is a list of uint32 pairs: a code and its count.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import {
  assertArrays,
  assertOrdered,
  assertRange,
  assertScratch,
} from '../../core/runtime/asserts';
import { firstLanes } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { IdLists, appendLanes, assertLists, listStart } from './lists';

/** The bits of an open-addressed table, at most half full. A slot holds a pair's place plus 1. */
@inline
function tableBits(codes: i32): i32 {
  return 33 - clz(max(codes, 2) - 1);
}

/** Adds to the count of a code among `size` pairs. Returns their new number. */
@inline
function addCount(table: usize, bits: i32, pairs: usize, size: i32, code: u32, count: u32): i32 {
  let slot = <i32>((code * 0x9e3779b9) >> (32 - bits));
  let place = get<i32>(table, slot);
  while (place && load<u32>(at<u64>(pairs, place - 1)) != code) {
    slot = (slot + 1) & ((1 << bits) - 1);
    place = get<i32>(table, slot);
  }
  if (!place) {
    set<u64>(pairs, size, <u64>code);
    set<i32>(table, slot, (place = ++size));
  }
  const pair = at<u64>(pairs, place - 1);
  store<u32>(pair, load<u32>(pair, 4) + count, 4);
  return size;
}


@unmanaged
export class TallyTask {
  codes: usize;
  cols: i32;
  groups: IdLists;
  /** Cells are counted from this group's first. */
  firstGroup: i32;
  largestGroup: i32;
  /** Out: each cell's pairs, with room for one per member; and their number. */
  pairs: usize;
  sizes: usize;
}

function assertCells(task: TallyTask, begin: i32, end: i32): void {
  assertLists(task.groups, task.firstGroup, task.groups.count);
  assertRange(begin, end, (task.groups.count - task.firstGroup) * task.cols);
  assertArrays<u32>(task.codes, task.sizes);
  assertArrays<u64>(task.pairs);
}


@inline
function pairsOf(task: TallyTask, cell: i32): usize {
  const groups = task.groups;
  const group = task.firstGroup + cell / task.cols;
  const start = listStart(groups, group);
  const size = listStart(groups, group + 1) - start;
  const before = start - listStart(groups, task.firstGroup);
  return at<u64>(task.pairs, before * task.cols + (cell % task.cols) * size);
}

export function tallyCellsScratch(task: TallyTask): usize {
  return 4 * <usize>task.largestGroup + ((<usize>4) << tableBits(task.largestGroup));
}

export function tallyCells(task: TallyTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertCells(task, begin, end);
    assertScratch(thread);
  }
  const groups = task.groups;
  const ids = groups.ids;
  const cols = task.cols;
  const unusual = thread.scratch;
  const table = at<u32>(unusual, task.largestGroup);
  for (let cell = begin; cell < end; cell++) {
    const group = task.firstGroup + cell / cols;
    const column = at<u32>(task.codes, cell % cols);
    const start = listStart(groups, group);
    const stop = listStart(groups, group + 1);
    const members = stop - start;
    for (let i = 0; i < members; i++)
      set<u32>(unusual, i, get<u32>(column, get<i32>(ids, start + i) * cols));
    // Members mostly agree, so a likely code is counted apart, without the table.
    const second = get<u32>(unusual, 1);
    const usual = members > 2 && second == get<u32>(unusual, 2) ? second : load<u32>(unusual);
    let last = unusual;
    for (let i = 0; i < members; i += 4) {
      const codes = v128.load(at<u32>(unusual, i));
      last = appendLanes(
        last,
        codes,
        v128.and(i32x4.ne(codes, i32x4.splat(usual)), firstLanes(members - i)),
      );
    }
    const others = <i32>((last - unusual) >> 2);
    let size = 0;
    const bits = tableBits(others + 1);
    const pairs = pairsOf(task, cell);
    fillInt32(table, 1 << bits, 0);
    for (let i = 0; i < others; i++)
      size = addCount(table, bits, pairs, size, get<u32>(unusual, i), 1);
    if (members) size = addCount(table, bits, pairs, size, usual, members - others);
    set<i32>(task.sizes, cell, size);
  }
}

/** Closes the gaps between the cells' pairs, and turns each size into an end. */
export function packTallies(task: TallyTask, cells: i32): i32 {
  if (!ASC_NO_ASSERT) assertCells(task, 0, cells);
  let filled = 0;
  for (let cell = 0; cell < cells; cell++) {
    const pairs = pairsOf(task, cell);
    for (let i = 0, size = get<i32>(task.sizes, cell); i < size; i++) {
      set<u64>(task.pairs, filled++, get<u64>(pairs, i));
    }
    set<i32>(task.sizes, cell, filled);
  }
  return filled;
}


@unmanaged
export class ModeTask {
  /** The address of an IdLists per shard, with a list of pairs for each cell. */
  tallies: usize;
  shards: i32;
  /** The most pairs that all shards have for one cell. */
  mostPairs: i32;
  /** Out, uint32 per cell: the most frequent code, and of several the lowest. */
  modes: usize;
}


@inline
function tallyOf(task: ModeTask, shard: i32): IdLists {
  return changetype<IdLists>(get<usize>(task.tallies, shard));
}

export function chooseModesScratch(task: ModeTask): usize {
  return 8 * <usize>task.mostPairs + ((<usize>4) << tableBits(task.mostPairs));
}

export function chooseModes(task: ModeTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(task.shards > 0);
    assertArrays<u32>(task.tallies, task.modes);
    assertScratch(thread);
  }
  const pairs = thread.scratch;
  const table = at<u64>(pairs, task.mostPairs);
  for (let cell = begin; cell < end; cell++) {
    let total = 0;
    let size = 0;
    for (let shard = 0; shard < task.shards; shard++) {
      total += listStart(tallyOf(task, shard), cell + 1) - listStart(tallyOf(task, shard), cell);
    }
    const bits = tableBits(total);
    fillInt32(table, 1 << bits, 0);
    for (let shard = 0; shard < task.shards; shard++) {
      const tally = tallyOf(task, shard);
      for (let p = listStart(tally, cell), stop = listStart(tally, cell + 1); p < stop; p++) {
        const pair = at<u64>(tally.ids, p);
        size = addCount(table, bits, pairs, size, load<u32>(pair), load<u32>(pair, 4));
      }
    }
    // The count is the high half, and the inverted code breaks ties.
    let best: u64 = 0;
    for (let i = 0; i < size; i++) best = max(best, get<u64>(pairs, i) ^ 0xffffffff);
    set<u32>(task.modes, cell, ~(<u32>best));
  }
}

// Lists of row ids, as plain arrays that can travel and in Wasm memory.

import { concatenating } from '../../core/data/concatenate.js';
import { copyIn } from '../../core/data/long-copies.js';
import { joinStarts } from '../../core/data/stack.js';
import { largestWord } from '../../generated/geek.js';
import { IdLists } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { arrayOf, requireInMessage } from '../../core/runtime/shards.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';

/** List i has the ids from `starts[i]` up to `starts[i + 1]`. */
export interface Lists {
  starts: Int32Array;
  ids: Int32Array;
}

export type StoredLists = Struct<IdLists>;

export function listRules() {
  return { starts: arrayOf(Int32Array), ids: arrayOf(Int32Array) };
}

function* startsOf(parts: Lists[]): Work<Int32Array> {
  return parts.length === 1
    ? parts[0].starts
    : yield* joinStarts(parts.map(({ starts }) => starts));
}

function countValues(parts: Lists[]): number {
  return parts.reduce((sum, part) => sum + part.ids.length, 0);
}

/** Stores lists, or the lists of several parts one after another. */
export function* storeLists(scope: Scope, given: Lists | Lists[]): Work<StoredLists> {
  const parts = [given].flat();
  const starts = yield* startsOf(parts);
  const ids = scope.array(Int32Array, countValues(parts));
  let filled = 0;
  for (const part of parts) {
    yield* copyIn(ids.part(filled), part.ids);
    filled += part.ids.length;
  }
  return scope.struct(IdLists, {
    starts: yield* copyIn(scope.array(Int32Array, starts.length), starts),
    ids,
    count: starts.length - 1,
  });
}

/** For lists from a message, which must hold rows of this shard. */
export function* storeGroups(scope: Scope, groups: Lists, rows: number): Work<StoredLists> {
  const { starts, ids } = groups;
  const ascends = starts.every((start, i) => (i ? start >= starts[i - 1] : start === 0));
  requireInMessage(ascends && starts.at(-1) === ids.length, 'its groups are not lists');
  const stored = yield* storeLists(scope, groups);
  const copy = scope.blockAt(Int32Array, stored.fields.ids, ids.length);
  yield* inSlices(ids.length, 4, (begin, end) => {
    const largest = scope.call(largestWord, copy.part(begin), end - begin);
    requireInMessage(largest < rows, 'a group has a row that is not there');
  });
  return stored;
}

/** Lists for a kernel to append to. */
export function emptyLists(scope: Scope, mostLists: number, mostIds: number): StoredLists {
  const starts = scope.array(Int32Array, mostLists + 1);
  starts.view()[0] = 0;
  return scope.struct(IdLists, { starts, ids: scope.array(Int32Array, mostIds), count: 0 });
}

/** Good until the next allocation or yield. */
export function viewStarts(scope: Scope, lists: StoredLists): Int32Array {
  return scope.blockAt(Int32Array, lists.fields.starts, lists.read('count') + 1).view();
}

export function countIds(scope: Scope, lists: StoredLists): number {
  return viewStarts(scope, lists)[lists.read('count')];
}

export function readLists(scope: Scope, lists: StoredLists): Lists {
  const ids = scope.blockAt(Int32Array, lists.fields.ids, countIds(scope, lists)).load();
  return { starts: viewStarts(scope, lists).slice(), ids };
}

export function* joinLists(parts: Lists[]): Work<Lists> {
  if (parts.length === 1) return parts[0];
  const ids = yield* concatenating(
    Int32Array,
    parts.map((part) => part.ids),
  );
  return { starts: yield* startsOf(parts), ids };
}

/** The members that one shard has, by its own numbering. `firsts` has each shard's first row. */
export function shareOf(groups: Lists, firsts: number[], shard: number): Lists {
  if (firsts.length === 2) return groups;
  const [first, end] = [firsts[shard], firsts[shard + 1]];
  const starts = new Int32Array(groups.starts.length);
  const ids = new Int32Array(groups.ids.length);
  for (let group = 1, p = 0, filled = 0; group < starts.length; group++) {
    for (; p < groups.starts[group]; p++) {
      const id = groups.ids[p];
      if (id >= first && id < end) ids[filled++] = id - first;
    }
    starts[group] = filled;
  }
  return { starts, ids: ids.slice(0, starts.at(-1)) };
}

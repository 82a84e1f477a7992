// Count tables in Wasm memory. They can be large, so every pass over one goes in slices.

import { copyIn, copyOut } from '../../core/data/long-copies.js';
import {
  dropEmptyBuckets,
  listBucketsInUse,
  markBuckets,
  numberBuckets,
} from '../../generated/decision-hashing.js';
import { ClassTable } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type Hash, countBuckets } from './hash.js';

/** What a pass over one 32-bit word of a table costs, which is mostly a cache miss. */
const WORD_COST = 64;

export type Table = Struct<ClassTable>;

export interface BucketCounts {
  /** The buckets in use, rising. That of key b under mask j is j 2^bitsPerMask + b. */
  buckets: Uint32Array;
  /** Buckets x classes. */
  counts: Uint32Array;
}

function allocateWords(scope: Scope, words: number): Block<Uint32Array> {
  scope.requireRoom(4 * words, 'The table of counts', 'Use a smaller bitsPerMask, or fewer masks.');
  return scope.array(Uint32Array, words);
}

export function* zeroWords(scope: Scope, words: number): Work<Block<Uint32Array>> {
  const block = allocateWords(scope, words);
  yield* inSlices(words, WORD_COST, (begin, end) => block.part(begin, end - begin).clear());
  return block;
}

export function storeWords(scope: Scope, values: Uint32Array): Work<Block<Uint32Array>> {
  return copyIn(allocateWords(scope, values.length), values);
}

function countEntries(hash: Hash): number {
  return Math.ceil(countBuckets(hash) / 32);
}

/** A table with a slot for every bucket. */
export function* directTable(scope: Scope, hash: Hash, classes: number): Work<Table> {
  const counts = yield* zeroWords(scope, countBuckets(hash) * classes);
  return scope.struct(ClassTable, { counts, classes, index: 0 });
}

/** A table with an empty index. Mark its buckets, then call `giveSlots`, then set its counts. */
export function* indexedTable(scope: Scope, hash: Hash, classes: number): Work<Table> {
  const index = yield* zeroWords(scope, 2 * countEntries(hash));
  return scope.struct(ClassTable, { counts: 0, classes, index });
}

export function* markListed(scope: Scope, table: Table, buckets: Uint32Array): Work {
  const release = scope.mark();
  const list = yield* storeWords(scope, buckets);
  yield* inSlices(buckets.length, WORD_COST, (begin, end) => {
    scope.call(markBuckets, table.fields.index, list.part(begin), end - begin);
  });
  release();
}

/** Returns the number of slots. */
export function* giveSlots(scope: Scope, hash: Hash, table: Table): Work<number> {
  let slots = 0;
  yield* inSlices(countEntries(hash), 2 * WORD_COST, (begin, end) => {
    slots = scope.call(numberBuckets, table.fields.index, begin, end, slots);
  });
  return slots;
}

/** Copies out the buckets in use, of which there are at most `slots`. The table is spent. */
export function* readCounts(
  scope: Scope,
  hash: Hash,
  table: Table,
  slots: number,
): Work<BucketCounts> {
  const { counts, classes, index } = table.fields;
  const list = allocateWords(scope, slots + 1);
  let kept = index ? slots : 0;
  yield* index
    ? inSlices(countEntries(hash), 32 * WORD_COST, (begin, end) => {
        scope.call(listBucketsInUse, index, begin, end, list);
      })
    : inSlices(countBuckets(hash), classes * WORD_COST, (begin, end) => {
        kept = scope.call(dropEmptyBuckets, table, begin, end, kept, list);
      });
  return {
    buckets: yield* copyOut(new Uint32Array(kept), list),
    counts: yield* copyOut(
      new Uint32Array(kept * classes),
      scope.blockAt(Uint32Array, counts, kept * classes),
    ),
  };
}

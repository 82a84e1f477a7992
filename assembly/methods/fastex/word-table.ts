// The count of each word in each cluster. A common word has an int32 per cluster. A word in few
// rows can be in only as many clusters, so it has a small hash table of (cluster, count) slots, in
// which a count of 0 marks a free one. Memory thus follows the entries, and not k times the words.

import { at, get, increase } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';

export const WORD_BYTES: i32 = 32;

/** The `mask` of a word with a count for every cluster. */
export const DIRECT: i32 = -1;


@unmanaged
export class Word {
  /** The word's entry, +1 or -1, in each of the 128 random directions. */
  signs: v128;
  counts: usize;
  /** The number of slots less one, or `DIRECT`. */
  mask: i32;
}


@inline
export function wordAt(words: usize, column: i32): Word {
  return changetype<Word>(words + <usize>column * WORD_BYTES);
}

/** The slot that has the cluster, or the free one where it would go. */
@inline
function findSlot(slots: usize, mask: i32, cluster: i32): i32 {
  let slot = cluster & mask;
  while (load<i32>(at<i64>(slots, slot), 4) && load<i32>(at<i64>(slots, slot)) != cluster) {
    slot = (slot + 1) & mask;
  }
  return slot;
}


@inline
export function countOf(word: Word, cluster: i32): i32 {
  if (word.mask == DIRECT) return get<i32>(word.counts, cluster);
  return load<i32>(at<i64>(word.counts, findSlot(word.counts, word.mask, cluster)), 4);
}

export function changeCount(word: Word, cluster: i32, amount: i32): void {
  const slots = word.counts;
  const mask = word.mask;
  if (mask == DIRECT) {
    increase<i32>(slots, cluster, amount);
    return;
  }
  let hole = findSlot(slots, mask, cluster);
  const count = load<i32>(at<i64>(slots, hole), 4) + amount;
  store<i32>(at<i64>(slots, hole), cluster);
  store<i32>(at<i64>(slots, hole), count, 4);
  if (count) return;
  // Later entries of the run move back, unless that would put them before their own slot.
  for (let next = (hole + 1) & mask; load<i32>(at<i64>(slots, next), 4); next = (next + 1) & mask) {
    if (((next - load<i32>(at<i64>(slots, next))) & mask) < ((next - hole) & mask)) continue;
    store<i64>(at<i64>(slots, hole), get<i64>(slots, next));
    store<i64>(at<i64>(slots, next), 0);
    hole = next;
  }
}

/**
 * Adds these rows to each column's int32 number of rows and float64 total. Returns the first entry
 * that is not an int32 above 0, or -1.
 */
export function tallyWords(
  rows: SparseMatrix,
  begin: i32,
  end: i32,
  frequencies: usize,
  totals: usize,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(rows, begin, end);
    assertArrays<i32>(frequencies);
    assertArrays<f64>(totals);
  }
  const data = rows.data;
  const indices = rows.indices;
  const wide = rows.wide;
  for (let p = rowStart(rows, begin), stop = rowStart(rows, end); p < stop; p++) {
    const value = valueAt(data, wide, p);
    if (value < 1 || value > i32.MAX_VALUE || value != floor(value)) return p;
    increase<i32>(frequencies, get<i32>(indices, p), 1);
    increase<f64>(totals, get<i32>(indices, p), value);
  }
  return -1;
}

/** Gives these words their counts, from the address `next` on. Returns the address after them. */
export function placeWords(
  words: usize,
  frequencies: usize,
  k: i32,
  begin: i32,
  end: i32,
  next: f64,
): f64 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(k > 0);
    assertArrays<i32>(words, frequencies);
  }
  for (let column = begin; column < end; column++) {
    const word = wordAt(words, column);
    const slots =
      (<i64>1) << (64 - clz<i64>(max<i64>(2 * <i64>get<i32>(frequencies, column), 1) - 1));
    const isDirect = <i64>k <= 2 * slots;
    word.counts = <usize>(<u64>next);
    word.mask = isDirect ? DIRECT : <i32>slots - 1;
    next += isDirect ? 4 * <f64>k : 8 * <f64>slots;
  }
  return next;
}

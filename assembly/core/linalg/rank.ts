// The order of float64 values, by a radix sort that can pause between its steps.

import { get, increase, set } from '../runtime/arrays';
import { assertArrays, assertIndex, assertOrdered } from '../runtime/asserts';
import { toKey } from '../runtime/keys';
import { countsToStarts } from '../runtime/sort';

export const RANK_DIGIT_BITS = 11;

/** One pass of a stable radix sort of places by 64-bit keys. */
@unmanaged
export class RankPass {
  keys: usize;
  order: usize;
  nextKeys: usize;
  nextOrder: usize;
  /** Int32 per digit: its count, then its next place. */
  buckets: usize;
  shift: i32;
}

function assertPass(task: RankPass): void {
  assertIndex(task.shift, 64);
  assertArrays<u64>(task.keys, task.nextKeys);
  assertArrays<i32>(task.order, task.nextOrder, task.buckets);
  assert(task.keys != task.nextKeys && task.order != task.nextOrder);
}

/** Keys that sort as value - centre does, or as its magnitude. */
export function makeRankKeys(
  task: RankPass,
  values: usize,
  count: i32,
  centre: f64,
  byMagnitude: bool,
): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<f64>(values, task.keys);
    assertArrays<i32>(task.order);
  }
  for (let i = 0; i < count; i++) {
    // Adding 0 turns -0 into 0.
    const value = get<f64>(values, i) - centre + 0;
    const bits = reinterpret<u64>(byMagnitude ? abs(value) : value);
    set<u64>(task.keys, i, toKey<u64>(bits));
    set<i32>(task.order, i, i);
  }
}


@inline
function digitOf(key: u64, shift: u64): i32 {
  return (<i32>(key >> shift)) & ((1 << RANK_DIGIT_BITS) - 1);
}

export function countRankDigits(task: RankPass, count: i32): void {
  if (!ASC_NO_ASSERT) assertPass(task);
  const keys = task.keys;
  const buckets = task.buckets;
  const shift = <u64>task.shift;
  for (let digit = 0; digit < 1 << RANK_DIGIT_BITS; digit++) set<i32>(buckets, digit, 0);
  for (let i = 0; i < count; i++) increase<i32>(buckets, digitOf(get<u64>(keys, i), shift), 1);
  countsToStarts(buckets, 1 << RANK_DIGIT_BITS);
}

export function placeRankKeys(task: RankPass, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertPass(task);
    assertOrdered(begin, end);
  }
  const keys = task.keys;
  const order = task.order;
  const buckets = task.buckets;
  const nextKeys = task.nextKeys;
  const nextOrder = task.nextOrder;
  const shift = <u64>task.shift;
  for (let i = begin; i < end; i++) {
    const key = get<u64>(keys, i);
    const digit = digitOf(key, shift);
    const place = get<i32>(buckets, digit);
    set<i32>(buckets, digit, place + 1);
    set<u64>(nextKeys, place, key);
    set<i32>(nextOrder, place, get<i32>(order, i));
  }
}

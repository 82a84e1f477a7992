import { at, get } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';

/** List i has the int32 ids from `starts[i]` up to `starts[i + 1]`. */
@unmanaged
export class IdLists {
  starts: usize;
  ids: usize;
  count: i32;
}

export function assertLists(lists: IdLists, begin: i32, end: i32): void {
  assertRange(begin, end, lists.count);
  assertArrays<i32>(lists.starts, lists.ids);
}


@inline
export function listStart(lists: IdLists, list: i32): i32 {
  return get<i32>(lists.starts, list);
}

/** Appends the 32-bit lanes that are chosen, and returns the new end, where it may also write. */
@inline
export function appendLanes(end: usize, values: v128, chosen: v128): usize {
  const bits = <usize>i32x4.bitmask(chosen);
  v128.store_lane<i32>(end, values, 0);
  v128.store_lane<i32>((end += (bits & 1) << 2), values, 1);
  v128.store_lane<i32>((end += (bits & 2) << 1), values, 2);
  v128.store_lane<i32>((end += bits & 4), values, 3);
  return end + ((bits & 8) >> 1);
}

/** The largest of `count` unsigned 32-bit values, or 0. */
export function largestWord(words: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) assertArrays<u32>(words);
  let lanes = i32x4.splat(0);
  let i = 0;
  for (; i + 4 <= count; i += 4) lanes = i32x4.max_u(lanes, v128.load(at<u32>(words, i)));
  let largest = largestLane<u32>(lanes);
  for (; i < count; i++) largest = max(largest, get<u32>(words, i));
  return <f64>largest;
}

/** T is an unsigned type of at most 32 bits. */
@inline
export function largestLane<T>(v: v128): u32 {
  v = v128.max<T>(v, v128.shuffle<u32>(v, v, 2, 3, 0, 1));
  v = v128.max<T>(v, v128.shuffle<u32>(v, v, 1, 0, 3, 2));
  if (sizeof<T>() < 4) v = v128.max<T>(v, i32x4.shr_u(v, 16));
  if (sizeof<T>() < 2) v = v128.max<T>(v, i32x4.shr_u(v, 8));
  return (<u32>i32x4.extract_lane(v, 0)) & (u32.MAX_VALUE >> (32 - 8 * <u32>sizeof<T>()));
}

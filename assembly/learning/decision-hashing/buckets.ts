// What Random Decision Hashing makes of a row: under each mask, the number of a bucket.

import { at } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';

/** Rows are hashed this many at a time, a lane each. */
export const BUCKET_TILE: i32 = 16;

/** A bucket's number is that of its mask, followed by the `bits` bits that the mask picks. */
@unmanaged
export class RowBuckets {
  /** Int32, masks x `stride`. The stride is a multiple of the tile. */
  data: usize;
  stride: i32;
  masks: i32;
  bits: i32;
}

/** For rows `begin` up to `end`. */
export function assertBuckets(buckets: RowBuckets, begin: i32, end: i32): void {
  assertRange(begin, end, buckets.stride);
  assert(buckets.stride % BUCKET_TILE == 0);
  assert(buckets.bits < 32 && (<i64>buckets.masks) << buckets.bits <= (<i64>1) << 31);
  assertArrays<i32>(buckets.data);
}


@inline
export function bucketAt(buckets: RowBuckets, mask: i32, row: i32): usize {
  return at<i32>(buckets.data + ((<usize>mask * <usize>buckets.stride) << 2), row);
}

/** Appends a bit to each lane: 1 where `isSet` is all ones. */
@inline
export function appendBit(numbers: v128, isSet: v128): v128 {
  return i32x4.sub(i32x4.add(numbers, numbers), isSet);
}


@inline
export function storeTile(target: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
}

// Checksums, to notice that rows which are read twice have changed.

import { set } from '../runtime/arrays';
import { assertArrays, assertChunk } from '../runtime/asserts';
import { firstLanes } from '../runtime/lanes';
import { mix64 } from '../runtime/mix';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, rowAt } from './matrix';


@unmanaged
export class ChecksumTask {
  rows: Matrix;
  chunkRows: i32;
  /** Out, 64 bits per chunk. */
  sums: usize;
}

/** A bijection of the state for any words, and of the words for any state. */
@inline
function absorb(state: v128, words: v128): v128 {
  const mixed = i32x4.mul(v128.xor(state, words), i32x4.splat(<i32>0x9e3779b1));
  return v128.xor(mixed, i32x4.shr_u(mixed, 15));
}

export function checksumRows(task: ChecksumTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertArrays<u64>(task.sums);
  }
  let place = rowAt(task.rows, begin);
  let words = <i32>((rowAt(task.rows, end) - place) >> 2);
  let a = i32x4(1, 2, 3, 4);
  let b = i32x4(5, 6, 7, 8);
  for (; words >= 8; words -= 8, place += 32) {
    a = absorb(a, v128.load(place));
    b = absorb(b, v128.load(place, 16));
  }
  a = absorb(a, v128.and(v128.load(place), firstLanes(words)));
  b = absorb(b, v128.and(v128.load(place, 16), firstLanes(words - 4)));
  let sum = mix64(mix64(<u64>i64x2.extract_lane(a, 0)) ^ (<u64>i64x2.extract_lane(a, 1)));
  sum = mix64(mix64(sum ^ (<u64>i64x2.extract_lane(b, 0))) ^ (<u64>i64x2.extract_lane(b, 1)));
  set<u64>(task.sums, begin / task.chunkRows, sum);
}

// Densified one-permutation hashing (Shrivastava and Li, 2014), over a universe of 2^31 members.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { SparseMatrix, rowStart } from '../../core/data/sparse/matrix';

/** With more, the marks of two turns round the ranges would not fit 32 bits. */
export const MOST_SKETCH_SIZE: i32 = 16384;
const NO_MEMBER: u32 = 0xffffffff;
const LOW_BITS: u32 = 0x7fffffff;


@unmanaged
export class SketchTask {
  sets: SparseMatrix;
  size: i32;
  salt: u32;
  /** Out, `size` uint32 per set. The empty set has all ones. */
  codes: usize;
}

/** A bijection of 31 bits: a shift and xor is one, and so is an odd factor. */
@inline
function permute(member: u32, salt: u32): u32 {
  let x = ((member ^ salt) * 0x9e3779b9) & LOW_BITS;
  x = ((x ^ (x >> 16)) * 0x85ebca6b) & LOW_BITS;
  x = ((x ^ (x >> 13)) * 0xc2b2ae35) & LOW_BITS;
  return x ^ (x >> 16);
}

/**
 * A member at some offset in range j has the mark j * step + offset, for step = width + 1. The
 * densified value at j is then the least mark from j on, less j * step. `next` lies past the end.
 */
@inline
function densify(marks: usize, size: i32, step: u32, next: u32): void {
  let j = size;
  while (j & 3) {
    next = min(next, get<u32>(marks, --j));
    set<u32>(marks, j, next - j * step);
  }
  let carry = i32x4.splat(next);
  let bases = i32x4.mul(i32x4.add(i32x4.splat(j), i32x4(0, 1, 2, 3)), i32x4.splat(step));
  const stride = i32x4.splat(4 * step);
  while (j) {
    j -= 4;
    let v = v128.load(at<u32>(marks, j));
    v = i32x4.min_u(v, v128.shuffle<u32>(v, v, 1, 2, 3, 3));
    v = i32x4.min_u(v, v128.shuffle<u32>(v, v, 2, 3, 3, 3));
    bases = i32x4.sub(bases, stride);
    v128.store(at<u32>(marks, j), i32x4.sub(i32x4.min_u(v, carry), bases));
    carry = i32x4.min_u(carry, v128.shuffle<u32>(v, v, 0, 0, 0, 0));
  }
}

export function sketchSets(task: SketchTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, task.sets.rows);
    assert(0 < task.size && task.size <= MOST_SKETCH_SIZE);
    assertArrays<u32>(task.sets.indptr, task.sets.indices, task.codes);
  }
  const sets = task.sets;
  const members = sets.indices;
  const size = task.size;
  const salt = task.salt;
  const width = LOW_BITS / <u32>size + 1;
  for (let row = begin; row < end; row++) {
    const marks = at<u32>(task.codes, row * size);
    fillInt32(marks, size, NO_MEMBER);
    let first = NO_MEMBER;
    for (let p = rowStart(sets, row), last = rowStart(sets, row + 1); p < last; p++) {
      const place = permute(get<u32>(members, p), salt);
      const range = place / width;
      const mark = place + range;
      set<u32>(marks, range, min(mark, get<u32>(marks, range)));
      first = min(first, mark);
    }
    if (first == NO_MEMBER) continue;
    const turn = <u32>size * (width + 1);
    densify(marks, size, width + 1, min(first, NO_MEMBER - turn) + turn);
  }
}

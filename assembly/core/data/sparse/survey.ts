// What term weights and the ES filter need to know of a sparse matrix's entries.

import { get, increase } from '../../runtime/arrays';
import { assertArrays } from '../../runtime/asserts';
import { SparseMatrix, assertSparseRows, rowStart } from './matrix';

/** Adds to each column's int32 in `documents` how many of these rows have it. */
export function countDocuments(counts: SparseMatrix, begin: i32, end: i32, documents: usize): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(counts, begin, end);
    assertArrays<i32>(documents);
  }
  const indices = counts.indices;
  for (let p = rowStart(counts, begin), last = rowStart(counts, end); p < last; p++) {
    increase<i32>(documents, get<i32>(indices, p), 1);
  }
}

export function hasNegative(counts: SparseMatrix, begin: i32, end: i32): bool {
  if (!ASC_NO_ASSERT) assertSparseRows(counts, begin, end);
  const shift: usize = 2 + <usize>counts.wide;
  const last = counts.data + ((<usize>rowStart(counts, end)) << shift);
  let place = counts.data + ((<usize>rowStart(counts, begin)) << shift);
  let bits = i32x4.splat(0);
  for (; place + 16 <= last; place += 16) bits = v128.or(bits, v128.load(place));
  const kept = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(<i32>(last - place)));
  bits = v128.or(bits, v128.and(kept, v128.load(place)));
  return (counts.wide ? i64x2.bitmask(bits) : i32x4.bitmask(bits)) != 0;
}

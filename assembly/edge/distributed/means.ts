// The update step, where the rows of a cluster lie in several shards.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { addSum, sumBytes } from '../../core/linalg/compensated';
import { heapFarRows, siftDown } from '../../kmeans/membership';

/** Adds a shard's k compensated sums to the totals. */
export function addShardSums(totals: usize, sums: usize, k: i32, cols: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(totals, sums);
  const bytes = sumBytes(cols);
  for (let c = 0; c < k; c++) addSum(totals + <usize>c * bytes, sums + <usize>c * bytes, cols);
}

/**
 * Lists up to `most` rows in the order in which `fillEmpty` would consider them, and returns their
 * number. `heap` has a place per row.
 */
export function listFarthest(
  squares: usize,
  weights: usize,
  rows: i32,
  heap: usize,
  most: i32,
  list: usize,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertArrays<f64>(squares);
    assertArrays<i32>(heap, list);
  }
  let size = heapFarRows(squares, weights, rows, heap);
  const count = min(most, size);
  for (let i = 0; i < count; i++) {
    set<i32>(list, i, load<i32>(heap));
    size--;
    siftDown(heap, size, squares, 0, get<i32>(heap, size));
  }
  return count;
}

import { get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';

/**
 * Appends to `cells`, which holds `count` so far, how often each label occurs among the rows listed
 * in `order` from `begin` up to `end`. `tally` has a zero for each label, and is left that way.
 */
export function countCells(
  order: usize,
  begin: i32,
  end: i32,
  labels: usize,
  tally: usize,
  cells: usize,
  count: i32,
): i32 {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(order, labels, tally, cells);
  }
  const first = count;
  for (let i = begin; i < end; i++) {
    const label = get<i32>(labels, get<i32>(order, i));
    if (get<i32>(tally, label) == 0) set<i32>(cells, count++, label);
    increase<i32>(tally, label, 1);
  }
  for (let cell = first; cell < count; cell++) {
    const label = get<i32>(cells, cell);
    set<i32>(cells, cell, get<i32>(tally, label));
    set<i32>(tally, label, 0);
  }
  return count;
}

// The concordance index. Examples are visited by rising label, while a Fenwick tree over the ranks of
// the predictions holds those with a lower label.

import { get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertRange } from '../../core/runtime/asserts';

/** A value's rank is the number of smaller ones. `order` sorts them. */
export function rankWithTies(
  values: usize,
  order: usize,
  ranks: usize,
  begin: i32,
  end: i32,
): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(values);
    assertArrays<i32>(order, ranks);
  }
  for (let i = begin; i < end; i++) {
    const own = get<i32>(order, i);
    const before = get<i32>(order, max(i - 1, 0));
    const isTied = i > 0 && get<f64>(values, own) == get<f64>(values, before);
    set<i32>(ranks, own, isTied ? get<i32>(ranks, before) : i);
  }
}


@unmanaged
export class CoupleSweep {
  labels: usize;
  labelOrder: usize;
  /** Of the predictions. */
  ranks: usize;
  count: i32;
  /** Int32 per rank, all 0 at first: the tree, and the entered examples of just that rank. */
  tree: usize;
  equals: usize;
  entered: i32;
  visited: i32;
  /** Couples with different labels, and those in the right order; a tie counts one half. */
  couples: f64;
  concordant: f64;
}

/** A step enters an example or visits one, so 2 * count steps are enough. */
export function sweepCouples(task: CoupleSweep, steps: i32): void {
  if (!ASC_NO_ASSERT) {
    assertRange(task.entered, task.visited, task.count);
    assertArrays<f64>(task.labels);
    assertArrays<i32>(task.labelOrder, task.ranks, task.tree, task.equals);
  }
  const labels = task.labels;
  const order = task.labelOrder;
  const ranks = task.ranks;
  const tree = task.tree;
  const equals = task.equals;
  const count = task.count;
  let entered = task.entered;
  let visited = task.visited;
  let couples: i64 = 0;
  let halves: i64 = 0;
  for (; steps > 0 && visited < count; steps--) {
    const lower = get<i32>(order, entered);
    const own = get<i32>(order, visited);
    if (get<f64>(labels, lower) < get<f64>(labels, own)) {
      const rank = get<i32>(ranks, lower);
      increase<i32>(equals, rank, 1);
      for (let node = rank; node < count; node |= node + 1) increase<i32>(tree, node, 1);
      entered++;
    } else {
      const rank = get<i32>(ranks, own);
      let smaller = 0;
      for (let node = rank; node > 0; node &= node - 1) smaller += get<i32>(tree, node - 1);
      halves += 2 * <i64>smaller + get<i32>(equals, rank);
      couples += entered;
      visited++;
    }
  }
  task.entered = entered;
  task.visited = visited;
  task.couples += <f64>couples;
  task.concordant += <f64>halves / 2;
}

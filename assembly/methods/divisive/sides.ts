// Which side of a cut each member of a leaf is on: a byte that is 0 for left and 1 for right.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';


@unmanaged
export class Sides {
  members: usize;
  count: i32;
  sides: usize;
  /** Float64 per member. */
  projections: usize;
  /** The members on the right. */
  right: i32;
}

export function assertSides(task: Sides): void {
  assert(task.count >= 0);
  assertArrays<i32>(task.members);
  assertArrays<u8>(task.sides);
  assertArrays<f64>(task.projections);
}

export function listRange(members: usize, count: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(members);
  for (let i = 0; i < count; i++) set<i32>(members, i, i);
}

export function sumAtMembers(values: usize, members: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) {
    assertArrays<f64>(values);
    assertArrays<i32>(members);
  }
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) sum += get<f64>(values, get<i32>(members, i));
  return sum;
}

export function labelMembers(members: usize, count: i32, label: i32, labels: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(members, labels);
  for (let i = 0; i < count; i++) set<i32>(labels, get<i32>(members, i), label);
}

/** Sends right the members whose projection is above `threshold`. */
export function cutAt(task: Sides, threshold: f64): void {
  if (!ASC_NO_ASSERT) assertSides(task);
  const sides = task.sides;
  const projections = task.projections;
  let right = 0;
  for (let i = 0, count = task.count; i < count; i++) {
    const side = <i32>(get<f64>(projections, i) > threshold);
    set<u8>(sides, i, <u8>side);
    right += side;
  }
  task.right = right;
}

/** The same, but those within `margin` of `threshold` go by `inner` and its threshold. */
export function cutWithMargin(
  task: Sides,
  threshold: f64,
  margin: f64,
  inner: usize,
  innerThreshold: f64,
): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(inner);
  cutAt(task, threshold);
  for (let i = 0, count = task.count; i < count; i++) {
    if (abs(get<f64>(task.projections, i) - threshold) > margin) continue;
    const side = <i32>(get<f64>(inner, i) > innerThreshold);
    task.right += side - <i32>get<u8>(task.sides, i);
    set<u8>(task.sides, i, <u8>side);
  }
}

/** Sends right the members at the places in `order` from `left` on. */
export function cutByRank(task: Sides, order: usize, left: i32): void {
  if (!ASC_NO_ASSERT) {
    assertSides(task);
    assertRange(0, left, task.count);
    assertArrays<i32>(order);
  }
  for (let i = 0; i < task.count; i++) set<u8>(task.sides, get<i32>(order, i), <u8>(i >= left));
  task.right = task.count - left;
}

/**
 * Lists the rows whose side is not that in `summed`, which it brings up to date, each with the factor
 * 1 if it went right and -1 if left. Returns their number.
 */
export function listCrossings(task: Sides, summed: usize, rows: usize, factors: usize): i32 {
  if (!ASC_NO_ASSERT) {
    assertSides(task);
    assertArrays<u8>(summed);
    assertArrays<i32>(rows);
    assertArrays<f64>(factors);
  }
  const sides = task.sides;
  const members = task.members;
  let crossed = 0;
  for (let i = 0, count = task.count; i < count; i++) {
    const side = get<u8>(sides, i);
    const step = <i32>side - <i32>get<u8>(summed, i);
    set<u8>(summed, i, side);
    set<i32>(rows, crossed, get<i32>(members, i));
    set<f64>(factors, crossed, <f64>step);
    crossed += step & 1;
  }
  return crossed;
}

/** Puts the left members first, keeping the order on each side. It spoils the projections. */
export function partitionMembers(task: Sides): void {
  if (!ASC_NO_ASSERT) assertSides(task);
  const members = task.members;
  const sides = task.sides;
  const spare = task.projections;
  let left = 0;
  let right = 0;
  for (let i = 0, count = task.count; i < count; i++) {
    const row = get<i32>(members, i);
    const side = <i32>get<u8>(sides, i);
    set<i32>(members, left, row);
    set<i32>(spare, right, row);
    left += 1 - side;
    right += side;
  }
  for (let i = 0; i < right; i++) set<i32>(members, left + i, get<i32>(spare, i));
}

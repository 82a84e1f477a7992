import { get } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Matrix, assertMatrix } from '../../core/data/matrix';

/** Keeps a product such as 0.29 * 100 from rounding to the wrong whole number. */
export const SHARE_SLACK: f64 = 1e-9;

/** Rows by their given label. No group is empty. */
@unmanaged
export class LabelGroups {
  rows: Matrix;
  k: i32;
  /** Int32: the rows of group g are `members[starts[g] .. starts[g + 1]]`. */
  members: usize;
  starts: usize;
  /** The rows in the largest group. */
  largest: i32;
}

export function assertLabelGroups(groups: LabelGroups): void {
  assertMatrix(groups.rows);
  assert(groups.k > 0 && groups.largest > 0);
  assertArrays<i32>(groups.members, groups.starts);
}


@inline
export function sizeOf(groups: LabelGroups, group: i32): i32 {
  return get<i32>(groups.starts, group + 1) - get<i32>(groups.starts, group);
}

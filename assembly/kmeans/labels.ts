import { get, increase, set } from '../core/runtime/arrays';
import { assertArrays, assertRange } from '../core/runtime/asserts';

/**
 * Replaces int32 labels with codes in order of appearance, of which `known` are given out so far.
 * `table` has `slots` codes, -1 at first, for the labels from -1 on, and `sizes` counts each code's
 * rows. Returns the codes now given out, or -1 at a label that has no slot.
 */
export function codeLabels(
  labels: usize,
  count: i32,
  table: usize,
  slots: i32,
  sizes: usize,
  known: i32,
): i32 {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    assertRange(0, known, slots);
    assertArrays<i32>(labels, table, sizes);
  }
  for (let i = 0; i < count; i++) {
    const slot = get<i32>(labels, i) + 1;
    if (<u32>slot >= <u32>slots) return -1;
    let code = get<i32>(table, slot);
    if (code < 0) set<i32>(table, slot, (code = known++));
    set<i32>(labels, i, code);
    increase<i32>(sizes, code, 1);
  }
  return known;
}

// A hash table from the columns in use to their new numbers.

import { at, get, set } from '../../runtime/arrays';
import { assertArrays, assertOrdered } from '../../runtime/asserts';
import { Thread } from '../../runtime/thread';


@unmanaged
export class ColumnTable {
  /** 2^(32 - shift) pairs of int32: a column or -1, and its number. At most half are taken. */
  slots: usize;
  shift: i32;
  multiplier: u32;
  /** Int32: the `count` columns in the table, by number. */
  columns: usize;
  count: i32;
  /** Int32: the columns that `renumberColumns` rewrites. */
  indices: usize;
}

function assertColumnTable(table: ColumnTable): void {
  assert(0 < table.shift && table.shift < 32);
  assertArrays<u64>(table.slots);
}

/** The address of a column's slot, or of the free one where it belongs. */
@inline
function findSlot(slots: usize, multiplier: u32, shift: i32, column: i32): usize {
  let slot = (<u32>column * multiplier) >>> shift;
  let held = load<i32>(at<u64>(slots, slot));
  while (held != column && held >= 0) {
    slot = (slot + 1) & (u32.MAX_VALUE >>> shift);
    held = load<i32>(at<u64>(slots, slot));
  }
  return at<u64>(slots, slot);
}

/** Gives the next numbers to those of `count` columns that are new to the table. */
export function collectColumns(table: ColumnTable, indices: usize, count: i32): void {
  if (!ASC_NO_ASSERT) {
    assertColumnTable(table);
    assert(count >= 0);
    assertArrays<i32>(indices, table.columns);
  }
  const slots = table.slots;
  const multiplier = table.multiplier;
  const shift = table.shift;
  for (let i = 0; i < count; i++) {
    const column = get<i32>(indices, i);
    const slot = findSlot(slots, multiplier, shift, column);
    if (load<i32>(slot) >= 0) continue;
    store<i32>(slot, column);
    store<i32>(slot, table.count, 4);
    set<i32>(table.columns, table.count++, column);
  }
}

export function renumberColumns(table: ColumnTable, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertColumnTable(table);
    assertOrdered(begin, end);
    assertArrays<i32>(table.indices);
  }
  const slots = table.slots;
  const multiplier = table.multiplier;
  const shift = table.shift;
  const indices = table.indices;
  for (let i = begin; i < end; i++) {
    set<i32>(indices, i, load<i32>(findSlot(slots, multiplier, shift, get<i32>(indices, i)), 4));
  }
}

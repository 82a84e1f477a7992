// The distinct rows of a float32 matrix, found with a hash table, and how often each occurs.

import { get, increase, set } from '../runtime/arrays';
import { assertArrays, assertRange } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows } from '../data/matrix';


@unmanaged
export class Distinct {
  source: Matrix;
  /** 2^`tableBits` int32, zero at first: one more than the index of a distinct row. */
  table: usize;
  tableBits: i32;
  /** Out: the distinct rows, a float64 count for each, and their number. */
  values: usize;
  counts: usize;
  found: i32;
  /** Out, int32 per row: its index among the distinct rows. */
  places: usize;
  /** For `spreadLabels`: int32 per distinct row, and per row. */
  distinctLabels: usize;
  labels: usize;
}

export function findDistinct(state: Distinct, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertRows(state.source, begin, end);
    assert(!state.source.wide && 0 < state.tableBits && state.tableBits < 32);
    assertArrays<i32>(state.table, state.places);
    assertArrays<f32>(state.values);
    assertArrays<f64>(state.counts);
  }
  const bytes = (<usize>state.source.cols) << 2;
  const table = state.table;
  const values = state.values;
  const shift = 32 - state.tableBits;
  let row = state.source.data + <usize>begin * bytes;
  for (let i = begin; i < end; i++, row += bytes) {
    // The row is copied in case it is new.
    const copy = values + <usize>state.found * bytes;
    let hash: u32 = 0;
    for (let j: usize = 0; j < bytes; j += 4) {
      const bits = load<u32>(row + j);
      store<u32>(copy + j, bits);
      hash = (rotl<u32>(hash, 13) ^ bits ^ (bits >> 16)) * 0x9e3779b1;
    }
    let place: i32;
    for (let slot = hash >> shift; ; slot = ((slot + 1) << shift) >> shift) {
      place = get<i32>(table, slot) - 1;
      if (place < 0) {
        place = state.found++;
        set<i32>(table, slot, place + 1);
        set<f64>(state.counts, place, 1);
        break;
      }
      const other = values + <usize>place * bytes;
      let differ: u32 = 0;
      for (let j: usize = 0; j < bytes; j += 4) differ |= load<u32>(row + j) ^ load<u32>(other + j);
      if (differ) continue;
      increase<f64>(state.counts, place, 1);
      break;
    }
    set<i32>(state.places, i, place);
  }
}

export function spreadLabels(state: Distinct, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, state.source.rows);
    assertArrays<i32>(state.labels, state.distinctLabels, state.places);
  }
  for (let row = begin; row < end; row++) {
    set<i32>(state.labels, row, get<i32>(state.distinctLabels, get<i32>(state.places, row)));
  }
}

// The centres by column, in float32 (the mean-inverted index of Aoyama and Saito).
//
// Each centre has a slot. A column's list is its pairs | slot | value | in the order of the slots,
// or, if it is long, a dense row of a value for every slot. A term describes it in four int32:
//   | offset in `lists` | entries in the leading slots | entries | entries written |

import { at, fillInt32, get, roundUp, set } from '../../runtime/arrays';
import { assertArrays, assertRange } from '../../runtime/asserts';
import { Thread } from '../../runtime/thread';
import { assertSparse, rowStart, valueAt } from '../../data/sparse/matrix';
import { SparseSpace, assertSparseSpace, seekColumn, squareOf } from './space';


@unmanaged
export class InvertedIndex {
  space: SparseSpace;
  /** Int32 per slot: its centre. */
  members: usize;
  /** The first this many slots can be scored without the rest. */
  leading: i32;
  /** A list of at least this many entries is a dense row. With 0, the rows form a table. */
  leastDense: i32;
  terms: usize;
  lists: usize;
  /** Float32 per slot, padded to four: the score of an empty row. */
  baseScores: usize;
}

function assertTerms(index: InvertedIndex): void {
  assertSparse(index.space.centres.matrix);
  assertRange(0, index.leading, slotCount(index));
  assertArrays<i32>(index.members, index.terms);
}

/** The index is built, and can score rows `begin` up to `end`. */
export function assertScoring(index: InvertedIndex, begin: i32, end: i32): void {
  assertTerms(index);
  assertSparseSpace(index.space, begin, end);
  assertArrays<f32>(index.lists, index.baseScores);
}


@inline
export function slotCount(index: InvertedIndex): i32 {
  return index.space.centres.matrix.rows;
}


@inline
export function termAt(terms: usize, column: i32): usize {
  return terms + ((<usize>column) << 4);
}

/** Gives the leading slots to the centres whose float64 `shifts` are not 0, or to all. */
export function arrangeSlots(index: InvertedIndex, shifts: usize): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(index.members);
    assertArrays<f32>(index.baseScores);
  }
  const space = index.space;
  const count = slotCount(index);
  let leading = 0;
  for (let centre = 0, trailing = count; centre < count; centre++) {
    const slot = !shifts || get<f64>(shifts, centre) > 0 ? leading++ : --trailing;
    const square = space.cosine ? 0 : squareOf(space.centres, centre) * space.scale * space.scale;
    set<i32>(index.members, slot, centre);
    set<f32>(index.baseScores, slot, <f32>(-0.5 * square));
  }
  index.leading = leading;
}

/** Counts the entries of the columns `begin` up to `end`. */
export function countPostings(index: InvertedIndex, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertTerms(index);
    assertRange(begin, end, index.space.centres.matrix.cols);
  }
  const centres = index.space.centres.matrix;
  const indices = centres.indices;
  const terms = index.terms;
  fillInt32(termAt(terms, begin), 4 * (end - begin), 0);
  for (let slot = 0; slot < centres.rows; slot++) {
    const centre = get<i32>(index.members, slot);
    const last = rowStart(centres, centre + 1);
    const step = ((<u64>1) << 32) | (<u64>(slot < index.leading));
    let p = seekColumn(indices, rowStart(centres, centre), last, begin);
    for (; p < last && get<i32>(indices, p) < end; p++) {
      const term = termAt(terms, get<i32>(indices, p));
      store<u64>(term, load<u64>(term, 4) + step, 4);
    }
  }
}

/** Sets the offsets of the counted lists, and returns the bytes that they need. */
export function placeLists(index: InvertedIndex): f64 {
  if (!ASC_NO_ASSERT) assertTerms(index);
  const rowBytes = (<u64>roundUp(slotCount(index), 4)) << 2;
  const leastDense = index.leastDense;
  const end = termAt(index.terms, index.space.centres.matrix.cols);
  let offset: u64 = 0;
  for (let term = index.terms; term < end; term += 16) {
    const count = load<i32>(term, 8);
    store<u32>(term, <u32>offset);
    offset += select<u64>(rowBytes, (<u64>roundUp(count, 2)) << 3, count >= leastDense);
  }
  return <f64>offset;
}

/** Writes the lists of the columns `begin` up to `end`. */
export function fillPostings(index: InvertedIndex, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertTerms(index);
    assertRange(begin, end, index.space.centres.matrix.cols);
    assertArrays<f32>(index.lists);
  }
  const centres = index.space.centres.matrix;
  const indices = centres.indices;
  const terms = index.terms;
  const lists = index.lists;
  const leastDense = index.leastDense;
  const scale = index.space.scale;
  for (let term = termAt(terms, begin); term < termAt(terms, end); term += 16) {
    if (load<i32>(term, 8) < leastDense) continue;
    fillInt32(lists + load<usize>(term), roundUp(centres.rows, 4), 0);
  }
  for (let slot = 0; slot < centres.rows; slot++) {
    const centre = get<i32>(index.members, slot);
    const last = rowStart(centres, centre + 1);
    let p = seekColumn(indices, rowStart(centres, centre), last, begin);
    for (; p < last && get<i32>(indices, p) < end; p++) {
      const term = termAt(terms, get<i32>(indices, p));
      const list = lists + load<usize>(term);
      const written = load<i32>(term, 12);
      store<i32>(term, written + 1, 12);
      // In a dense row the value overwrites the slot, which saves a branch.
      const dense = load<i32>(term, 8) >= leastDense;
      const place = select<usize>(at<f32>(list, slot), at<u64>(list, written), dense);
      store<i32>(place, slot);
      const value = <f32>(valueAt(centres.data, centres.wide, p) * scale);
      store<f32>(place + ((<usize>!dense) << 2), value);
    }
  }
}

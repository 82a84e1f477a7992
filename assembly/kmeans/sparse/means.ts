// New sparse centres from their sums. They are drafted apart, since their lengths are not known.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { divide } from '../../core/linalg/compensated';
import { scaleToUnit } from '../../core/linalg/unit';
import { SparseMatrix, assertSparseRows, rowStart } from '../../core/data/sparse/matrix';
import {
  compareEntries,
  directoryBytes,
  directoryOf,
  lookUp,
  surveyRow,
} from '../../core/distance/sparse/space';
import { SparseUpdate, assertUpdate, sumCluster } from './sums';

/** Gives each draft room for its old centre and for its new one. Returns the total of entries. */
export function placeDrafts(task: SparseUpdate): f64 {
  if (!ASC_NO_ASSERT) {
    assertUpdate(task, 0, task.membership.k);
    assertArrays<i32>(task.drafts.indptr);
  }
  const membership = task.membership;
  const rows = task.space.rows.matrix;
  const centres = task.space.centres.matrix;
  let total: i64 = 0;
  for (let c = 0; c < membership.k; c++) {
    let entries = 0;
    const last = get<u8>(task.stale, c) ? get<i32>(membership.starts, c + 1) : 0;
    for (let i = get<i32>(membership.starts, c); i < last; i++) {
      const row = get<i32>(membership.moves, i);
      entries += rowStart(rows, row + 1) - rowStart(rows, row);
    }
    set<i32>(task.drafts.indptr, c, <i32>total);
    total += max(min(entries, rows.cols), rowStart(centres, c + 1) - rowStart(centres, c));
  }
  return <f64>total;
}

/** Lists the `count` marked columns at `list`, and up to four values of no meaning after them. */
function listColumns(directory: usize, count: i32, list: usize): void {
  for (let first = 0, end = at<i32>(list, count); list < end; first += 32, directory += 8) {
    let bits = load<i32>(directory);
    let place = list;
    list = at<i32>(list, popcnt(bits));
    // Four at a time whether they are there or not, since most words then take no branch.
    do {
      store<i32>(place, first + ctz(bits));
      store<i32>(place, first + ctz((bits &= bits - 1)), 4);
      store<i32>(place, first + ctz((bits &= bits - 1)), 8);
      store<i32>(place, first + ctz((bits &= bits - 1)), 12);
      bits &= bits - 1;
      place += 16;
    } while (bits);
  }
}

/** Takes the means that are zero out of a list and its directory. Returns how many are left. */
function dropZeros(columns: usize, means: usize, count: i32, directory: usize): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const column = get<i32>(columns, i);
    const word = at<u64>(directory, column >>> 5);
    if (get<f64>(means, i) == 0) store<i32>(word, load<i32>(word) ^ (1 << column));
    else {
      set<i32>(columns, kept, column);
      set<f64>(means, kept++, get<f64>(means, i));
    }
  }
  return kept;
}

/** Writes the means that are not zero from entry `out` on, and returns their number. */
function writeMeans(
  drafts: SparseMatrix,
  out: i32,
  directory: usize,
  cells: usize,
  count: i32,
): i32 {
  const weight = v128.load_splat<f64>(cells);
  const weightLow = v128.load_splat<f64>(cells, 8);
  const columns = at<i32>(drafts.indices, out);
  const means = at<f64>(drafts.data, out);
  let zeros = i32x4.splat(0);
  for (let i = 0; i < count; i += 2) {
    const a = v128.load(at<v128>(cells, i), 16);
    const b = i + 1 < count ? v128.load(at<v128>(cells, i), 32) : a;
    const high = lowHalves(a, b);
    const low = highHalves(a, b);
    // Most sums have so few terms that they are exact, and then one division rounds once.
    const isExact = !v128.any_true(v128.or(low, weightLow));
    const pair = isExact ? f64x2.div(high, weight) : divide(high, low, weight, weightLow);
    zeros = v128.or(zeros, f64x2.eq(pair, f64x2.splat(0)));
    if (i + 1 < count) v128.store(at<f64>(means, i), pair);
    else v128.store_lane<f64>(at<f64>(means, i), pair, 0);
  }
  // The cells have been read, and have room for the list's overrun.
  listColumns(directory, count, cells);
  memory.copy(columns, cells, (<usize>count) << 2);
  return v128.any_true(zeros) ? dropZeros(columns, means, count, directory) : count;
}

/** The squared distance from centre c to its draft, whose columns are marked in `directory`. */
function measureShift(task: SparseUpdate, c: i32, length: i32, directory: usize): f64 {
  const drafts = task.drafts;
  const centres = task.space.centres;
  const first = rowStart(drafts, c);
  const old = directoryOf(centres, c);
  if (!old) return compareEntries(drafts, first, first + length, centres, c, false);
  const values = at<f64>(centres.matrix.data, rowStart(centres.matrix, c));
  const columns = at<i32>(drafts.indices, first);
  const means = at<f64>(drafts.data, first);
  let shift: f64 = 0;
  for (let i = 0; i < length; i++) {
    const difference = get<f64>(means, i) - lookUp(old, values, get<i32>(columns, i));
    shift += difference * difference;
  }
  for (let word = 0, words = (drafts.cols + 31) >>> 5; word < words; word++) {
    let lost = get<i32>(old, 2 * word) & ~get<i32>(directory, 2 * word);
    for (; lost; lost &= lost - 1) {
      const value = lookUp(old, values, 32 * word + ctz(lost));
      shift += value * value;
    }
  }
  return shift;
}

function copyEntries(from: SparseMatrix, first: i32, to: SparseMatrix, out: i32, count: i32): void {
  memory.copy(at<i32>(to.indices, out), at<i32>(from.indices, first), (<usize>count) << 2);
  memory.copy(at<f64>(to.data, out), at<f64>(from.data, first), (<usize>count) << 3);
}

export function draftCentresScratch(task: SparseUpdate): usize {
  return directoryBytes(task.drafts.cols) + ((<usize>(task.drafts.cols + 1)) << 4);
}

/** A centre stays where it is if its cluster is empty or, for cosines, has a sum of zero. */
export function draftCentres(task: SparseUpdate, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertUpdate(task, begin, end);
    assertSparseRows(task.drafts, begin, end);
    assertArrays<i32>(task.lengths);
    assertArrays<f64>(task.shifts);
    assertScratch(thread);
  }
  const space = task.space;
  const drafts = task.drafts;
  const centres = space.centres.matrix;
  const cells = thread.scratch;
  const directory = at<v128>(cells, drafts.cols + 1);
  for (let c = begin; c < end; c++) {
    const first = rowStart(drafts, c);
    let length = 0;
    let shift: f64 = 0;
    if (get<u8>(task.stale, c) && get<i32>(task.membership.members, c) > 0) {
      const count = sumCluster(task, c, directory, cells);
      length = writeMeans(drafts, first, directory, cells, count);
      if (!space.cosine || scaleToUnit(at<f64>(drafts.data, first), length)) {
        shift = measureShift(task, c, length, directory);
      }
    }
    if (shift == 0) {
      length = rowStart(centres, c + 1) - rowStart(centres, c);
      copyEntries(centres, rowStart(centres, c), drafts, first, length);
    }
    set<u8>(task.stale, c, 0);
    set<i32>(task.lengths, c, length);
    set<f64>(task.shifts, c, shift);
  }
}

/** Copies the drafts into the centres, whose `indptr` must already follow their lengths. */
export function adoptDrafts(task: SparseUpdate, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertUpdate(task, begin, end);
    assertSparseRows(task.drafts, begin, end);
    assertSparseRows(task.space.centres.matrix, begin, end);
  }
  const centres = task.space.centres;
  for (let c = begin; c < end; c++) {
    const out = rowStart(centres.matrix, c);
    copyEntries(
      task.drafts,
      rowStart(task.drafts, c),
      centres.matrix,
      out,
      get<i32>(task.lengths, c),
    );
    if (get<f64>(task.shifts, c) > 0) surveyRow(centres, c);
  }
}

// The update step for dense rows: sums follow the rows that moved, and centres follow their sums.

import { at, fetchLines, get, set, weightOf } from '../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../core/runtime/asserts';
import { Thread } from '../core/runtime/thread';
import { squaredDistance } from '../core/distance/exact';
import { Matrix, assertMatrix, rowAt } from '../core/data/matrix';
import {
  addDivided,
  addExactRows,
  addRow,
  addTwoDivided,
  addTwoRows,
  sumBytes,
  writeMean,
} from '../core/linalg/compensated';
import { Membership, assertMoves, rowOfMove, signOfMove } from './membership';
import { scaleToUnit } from '../core/linalg/unit';


@unmanaged
export class Means {
  rows: Matrix;
  centres: Matrix;
  membership: Membership;
  /** A compensated sum per cluster. */
  sums: usize;
  /** Whether the rows are unweighted float32, in so narrow a range that their sums never round. */
  exactSums: bool;
  /** A sum under this is only what rows have left behind, and counts as 0. */
  residue: f64;
  /** Whether centres are scaled to unit length. One whose mean is zero then stays where it is. */
  unit: bool;
  /** A byte per cluster: whether its sum changed since its centre was last set. */
  stale: usize;
  /** Out, float64 per cluster: the squared movement of its centre; 0 only if no bit changed. */
  shifts: usize;
}

export function assertMeans(means: Means): void {
  assertMatrix(means.centres);
  assert(means.centres.wide && means.centres.cols == means.rows.cols);
  assert(means.centres.rows == means.membership.k);
  assertArrays<f64>(means.sums, means.shifts);
  assertArrays<u8>(means.stale);
}

/** Rows are brought into cache this many bytes at a time. */
const FETCH_BYTES: usize = 16384;

/** Fetches the rows of the moves from `first` on. Returns the first move that it left. */
function fetchMoves(means: Means, first: i32, end: i32, thread: Thread): i32 {
  const rows = means.rows;
  const bytes = rowAt(rows, 1) - rows.data;
  if (bytes <= 64) return end;
  end = min(end, first + 2 + <i32>(FETCH_BYTES / bytes));
  let bits = 0;
  for (let i = first; i < end; i++) {
    bits ^= fetchLines(rowAt(rows, rowOfMove(get<i32>(means.membership.moves, i))), bytes);
  }
  thread.fetched = bits;
  return end;
}

/** Applies the listed moves to the sums of clusters `begin` up to `end`. */
export function applyMoves(means: Means, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMeans(means);
    assertMatrix(means.rows);
    assertMoves(means.membership, begin, end);
    assert(!means.exactSums || !(means.rows.wide || means.rows.divisors != 0));
  }
  const membership = means.membership;
  const rows = means.rows;
  const bytes = sumBytes(rows.cols);
  const allMoves = get<i32>(membership.starts, end);
  let fetched = 0;
  for (let c = begin; c < end; c++) {
    const first = get<i32>(membership.starts, c);
    const last = get<i32>(membership.starts, c + 1);
    if (first == last) continue;
    const sum = means.sums + <usize>c * bytes;
    set<u8>(means.stale, c, 1);
    if (get<i32>(membership.members, c) == 0) {
      memory.fill(sum, 0, bytes);
      continue;
    }
    for (let i = first; i < last; i++) {
      if (i >= fetched) fetched = fetchMoves(means, i, allMoves, thread);
      const move = get<i32>(membership.moves, i);
      const row = rowOfMove(move);
      const sign = signOfMove(move);
      if (membership.weights || (i + 1 == last && !means.exactSums)) {
        const weight = sign * weightOf(membership.weights, row);
        if (rows.divisors) addDivided(sum, rows, row, weight);
        else addRow(sum, rows, row, weight);
        continue;
      }
      const next = ++i < last ? get<i32>(membership.moves, i) : move;
      const otherSign = i < last ? signOfMove(next) : 0;
      const own = rowAt(rows, row);
      const other = rowAt(rows, rowOfMove(next));
      if (means.exactSums) addExactRows(sum, rows.cols, own, sign, other, otherSign);
      else if (rows.divisors) addTwoDivided(sum, rows, row, sign, rowOfMove(next), otherSign);
      else if (rows.wide) addTwoRows<f64>(sum, rows.cols, own, sign, other, otherSign);
      else addTwoRows<f32>(sum, rows.cols, own, sign, other, otherSign);
    }
  }
}

export function moveCentresScratch(means: Means): usize {
  return (<usize>(means.rows.cols + 1)) << 3;
}

function placeCentre(means: Means, c: i32, target: usize): void {
  const cols = means.rows.cols;
  const centre = rowAt(means.centres, c);
  let shift = squaredDistance<f64, f64>(target, centre, cols);
  // A square can underflow although the centre moved.
  for (let j = 0; shift == 0 && j < cols; j++) {
    if (get<f64>(target, j) != get<f64>(centre, j)) shift = f64.MIN_VALUE;
  }
  memory.copy(centre, target, (<usize>cols) << 3);
  set<f64>(means.shifts, c, shift);
}

function dropResidues(mean: usize, cols: i32, least: f64): void {
  const floor = f64x2.splat(least);
  for (let j = 0; j < cols; j += 2) {
    const pair = v128.load(at<f64>(mean, j));
    v128.store(at<f64>(mean, j), v128.andnot(pair, f64x2.lt(f64x2.abs(pair), floor)));
  }
}

/** Moves centres to their means. The centre of an empty cluster stays where it is. */
export function moveCentres(means: Means, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMeans(means);
    assertRange(begin, end, means.centres.rows);
    assertScratch(thread);
  }
  const cols = means.rows.cols;
  for (let c = begin; c < end; c++) {
    set<f64>(means.shifts, c, 0);
    if (get<u8>(means.stale, c) && get<i32>(means.membership.members, c) > 0) {
      const sum = means.sums + <usize>c * sumBytes(cols);
      writeMean(sum, cols, thread.scratch);
      if (means.residue > 0) {
        dropResidues(thread.scratch, cols, means.residue / load<f64>(sum + sumBytes(cols) - 32));
      }
      if (!means.unit || scaleToUnit(thread.scratch, cols)) placeCentre(means, c, thread.scratch);
    }
    set<u8>(means.stale, c, 0);
  }
}

/** Moves all centres to the float64 rows at `targets`. */
export function jumpCentres(means: Means, targets: usize): void {
  if (!ASC_NO_ASSERT) {
    assertMeans(means);
    assertArrays<f64>(targets);
  }
  for (let c = 0; c < means.centres.rows; c++) {
    placeCentre(means, c, at<f64>(targets, c * means.rows.cols));
    set<u8>(means.stale, c, 1);
  }
}

export function sumValues(values: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) {
    assert(count >= 0);
    assertArrays<f64>(values);
  }
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) sum += get<f64>(values, i);
  return sum;
}

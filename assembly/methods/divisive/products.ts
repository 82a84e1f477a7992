// Products with the rows of a leaf, which are listed and never gathered.

import { get, increase, roundUp, set } from '../../core/runtime/arrays';
import {
  assertArrays,
  assertOrdered,
  assertRange,
  assertScratch,
} from '../../core/runtime/asserts';
import { firstLanes, sumF32, sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { addLanes, addMultiple, divideValues } from '../../core/linalg/vectors';
import { RowSet, addRow, assertRowSet, denseRow, dotRow, squareOfRow } from './rows';

/** Sums in the precision of the rows pass to float64 after this many rows. */
const FLUSH_ROWS = 128;


@unmanaged
export class ProjectionTask {
  rows: RowSet;
  /** Int32: the rows to take. */
  members: usize;
  direction: usize;
  shift: f64;
  /** Out, float64 per member: x . direction - shift. */
  out: usize;
}

export function projectMembers(task: ProjectionTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRowSet(task.rows);
    assertOrdered(begin, end);
    assertArrays<i32>(task.members);
    assertArrays<f64>(task.direction, task.out);
  }
  const rows = task.rows;
  const members = task.members;
  const direction = task.direction;
  const shift = task.shift;
  const out = task.out;
  for (let i = begin; i < end; i++) {
    set<f64>(out, i, dotRow(rows, get<i32>(members, i), 0, direction) - shift);
  }
}

/** An item is a run of members, which it adds to a part of its own: `cols` sums, then a total. */
@unmanaged
export class MemberSumTask {
  rows: RowSet;
  members: usize;
  count: i32;
  first: i32;
  runRows: i32;
  pivot: usize;
  /** Float64: a factor per member, or a direction. */
  input: usize;
  shift: f64;
  parts: usize;
}

function assertRuns(task: MemberSumTask, begin: i32, end: i32): void {
  assertRowSet(task.rows);
  assertRange(begin, end, (task.count - task.first + task.runRows - 1) / task.runRows);
  assertArrays<i32>(task.members);
  assertArrays<f64>(task.parts);
}


@inline
function partOf(task: MemberSumTask, item: i32): usize {
  return task.parts + ((<usize>item * <usize>(task.rows.cols + 1)) << 3);
}

const MEASURE = 0;
const COMBINE = 1;
const SCATTER = 2;


@inline
function sumRuns(task: MemberSumTask, begin: i32, end: i32, mode: i32): void {
  if (!ASC_NO_ASSERT) {
    assertRuns(task, begin, end);
    if (mode != MEASURE) assertArrays<f64>(task.input);
    if (mode == MEASURE && !task.rows.indptr) assertArrays<f64>(task.pivot);
  }
  const rows = task.rows;
  const pivot = task.pivot;
  const input = task.input;
  for (let item = begin; item < end; item++) {
    const part = partOf(task, item);
    const first = task.first + item * task.runRows;
    let total: f64 = 0;
    for (let i = first, last = min(first + task.runRows, task.count); i < last; i++) {
      const row = get<i32>(task.members, i);
      let factor: f64 = 1;
      if (mode == COMBINE) factor = get<f64>(input, i);
      if (mode == SCATTER) factor = dotRow(rows, row, pivot, input) - task.shift;
      total += mode == MEASURE ? squareOfRow(rows, row, pivot) : factor;
      addRow(rows, row, pivot, factor, part);
    }
    increase<f64>(part, rows.cols, total);
  }
}

/** Sums x - pivot. The total is of its squares. */
export function measureMembers(task: MemberSumTask, begin: i32, end: i32, _thread: Thread): void {
  sumRuns(task, begin, end, MEASURE);
}

/** Sums factor * (x - pivot). The total is of the factors. */
export function combineMembers(task: MemberSumTask, begin: i32, end: i32, _thread: Thread): void {
  sumRuns(task, begin, end, COMBINE);
}

/** The same, with the factors (x - pivot) . direction - shift. */
export function scatterMembers(task: MemberSumTask, begin: i32, end: i32, _thread: Thread): void {
  sumRuns(task, begin, end, SCATTER);
}


@inline
function centred<T>(x: usize, offset: usize, pivot: v128): v128 {
  return v128.sub<T>(v128.load(x + offset), pivot);
}

/** The sum of the lanes in every lane, less `shift`; zero for a row that is missing. */
@inline
function factorOf<T extends number>(sums: v128, shift: f64, isThere: bool): v128 {
  const sum = sizeof<T>() == 8 ? sumF64(sums) : <f64>sumF32(sums);
  return v128.splat<T>(<T>select<f64>(sum - shift, 0, isThere));
}

/** Four rows at a time are projected, then added while they are in cache. */
function scatterRuns<T extends number>(
  task: MemberSumTask,
  begin: i32,
  end: i32,
  scratch: usize,
): void {
  const rows = task.rows;
  const members = task.members;
  const cols = rows.cols;
  const padded = roundUp(cols, 16 >> alignof<T>());
  const bytes = (<usize>padded) << alignof<T>();
  const tail = bytes - 16;
  const tailMask = firstLanes(4 - (padded - cols) * (sizeof<T>() == 8 ? 2 : 1));
  const pivot = scratch;
  const direction = pivot + bytes;
  const sums = direction + bytes;
  // The shift makes up for the rounding of the pivot.
  let shift: f64 = 0;
  for (let j = 0; j < padded; j++) {
    const mean = j < cols ? get<f64>(task.pivot, j) : 0;
    const value = j < cols ? get<f64>(task.input, j) : 0;
    set<T>(pivot, j, <T>mean);
    set<T>(direction, j, <T>value);
    shift += (mean - <f64>(<T>mean)) * value;
  }
  const zero = i32x4.splat(0);
  for (let item = begin; item < end; item++) {
    const first = task.first + item * task.runRows;
    const last = min(first + task.runRows, task.count);
    for (let start = first; start < last; start += FLUSH_ROWS) {
      for (let j: usize = 0; j < bytes; j += 16) v128.store(sums + j, zero);
      for (let i = start, stop = min(start + FLUSH_ROWS, last); i < stop; i += 4) {
        const a = denseRow(rows, get<i32>(members, i));
        const b = denseRow(rows, get<i32>(members, min(i + 1, stop - 1)));
        const c = denseRow(rows, get<i32>(members, min(i + 2, stop - 1)));
        const d = denseRow(rows, get<i32>(members, min(i + 3, stop - 1)));
        let tA = zero;
        let tB = zero;
        let tC = zero;
        let tD = zero;
        for (let j: usize = 0; j < tail; j += 16) {
          const p = v128.load(pivot + j);
          const v = v128.load(direction + j);
          tA = addLanes<T>(tA, v, centred<T>(a, j, p));
          tB = addLanes<T>(tB, v, centred<T>(b, j, p));
          tC = addLanes<T>(tC, v, centred<T>(c, j, p));
          tD = addLanes<T>(tD, v, centred<T>(d, j, p));
        }
        const p = v128.load(pivot + tail);
        const v = v128.load(direction + tail);
        tA = addLanes<T>(tA, v, v128.and(centred<T>(a, tail, p), tailMask));
        tB = addLanes<T>(tB, v, v128.and(centred<T>(b, tail, p), tailMask));
        tC = addLanes<T>(tC, v, v128.and(centred<T>(c, tail, p), tailMask));
        tD = addLanes<T>(tD, v, v128.and(centred<T>(d, tail, p), tailMask));
        tA = factorOf<T>(tA, shift, true);
        tB = factorOf<T>(tB, shift, i + 1 < stop);
        tC = factorOf<T>(tC, shift, i + 2 < stop);
        tD = factorOf<T>(tD, shift, i + 3 < stop);
        for (let j: usize = 0; j < bytes; j += 16) {
          const p = v128.load(pivot + j);
          let sum = addLanes<T>(v128.load(sums + j), tA, centred<T>(a, j, p));
          sum = addLanes<T>(sum, tB, centred<T>(b, j, p));
          sum = addLanes<T>(sum, tC, centred<T>(c, j, p));
          v128.store(sums + j, addLanes<T>(sum, tD, centred<T>(d, j, p)));
        }
      }
      addMultiple<T>(partOf(task, item), 1, sums, cols);
    }
  }
}

export function scatterDenseMembersScratch(task: MemberSumTask): usize {
  return 24 * <usize>(task.rows.cols + 4);
}

/** As `scatterMembers` for dense rows whose pivot is their mean, in the rows' own precision. */
export function scatterDenseMembers(
  task: MemberSumTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRuns(task, begin, end);
    assert(!task.rows.indptr);
    assertArrays<f64>(task.pivot, task.input);
    assertScratch(thread);
  }
  if (task.rows.wide) scatterRuns<f64>(task, begin, end, thread.scratch);
  else scatterRuns<f32>(task, begin, end, thread.scratch);
}

/** out = (the parts' sums - their total * rest) / divisor; `rest` may be 0. Returns the total. */
export function finishMemberSum(
  task: MemberSumTask,
  parts: i32,
  rest: usize,
  divisor: f64,
  out: usize,
): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(task.parts, out);
  const cols = task.rows.cols;
  const sums = task.parts;
  for (let item = 1; item < parts; item++) addMultiple<f64>(sums, 1, partOf(task, item), cols + 1);
  const total = get<f64>(sums, cols);
  if (rest) addMultiple<f64>(sums, -total, rest, cols);
  divideValues(sums, cols, divisor, out);
  return total;
}

/** The first of the values with the largest magnitude. */
export function extremeValue(values: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(values);
  let extreme: f64 = 0;
  for (let j = 0; j < count; j++) {
    if (abs(get<f64>(values, j)) > abs(extreme)) extreme = get<f64>(values, j);
  }
  return extreme;
}

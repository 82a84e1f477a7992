// Leading principal directions of a sample, roughly: block iteration on the int16 tile. Nothing exact
// depends on how good they are (see prefix.ts), only the time.

import { at, fillFloat32, get, set } from '../runtime/arrays';
import { sumF32 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, rowAt } from '../data/matrix';
import { BATCH_BYTES, BATCH_ROWS, RECORD, SQUARES, listRange, listRecords } from './batch';
import { INTEGER_NORM, encodeAside, spareBytes } from './encode';
import {
  PANEL_WIDTH,
  Panels,
  RECORD_HEADER,
  ScreenedRows,
  panelAt,
  recordAt,
  recordBytes,
} from './screen';
import { multiplyPanel } from './tile';


@unmanaged
export class SampleTask {
  rows: ScreenedRows;
  /** Int32: the rows to take. */
  picks: usize;
  /** Out: their int16 records. */
  sample: ScreenedRows;
  /** Whether those get unit length, so that an outlier counts no more than any other row. */
  unit: bool;
}

export function sampleRecordsScratch(task: SampleTask): usize {
  return spareBytes(task.rows);
}

export function sampleRecords(task: SampleTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) assert(end <= task.sample.matrix.rows && task.rows.screen.integer);
  for (let i = begin; i < end; i++) {
    const record = recordAt(task.sample, i);
    const source = encodeAside(task.rows, get<i32>(task.picks, i), thread.scratch);
    memory.copy(record, source, recordBytes(task.rows.screen));
    if (!task.unit) continue;
    store<f32>(record, 1);
    store<f32>(record, 1 / INTEGER_NORM, 4);
  }
}


@unmanaged
export class SampleColumns {
  /** Unit records. */
  sample: ScreenedRows;
  /** Out, float32: a row for each of their columns. */
  columns: Matrix;
}

/** Its items are words, which hold two columns each. */
export function transposeSample(task: SampleColumns, begin: i32, end: i32, _thread: Thread): void {
  const columns = task.columns;
  if (!ASC_NO_ASSERT) assert(!columns.wide && columns.cols == task.sample.matrix.rows);
  for (let i = 0; i < columns.cols; i++) {
    const shorts = recordAt(task.sample, i) + RECORD_HEADER;
    for (let j = 2 * begin; j < min(2 * end, columns.rows); j++) {
      set<f32>(rowAt(columns, j), i, <f32>get<i16>(shorts, j) * (1 / INTEGER_NORM));
    }
  }
}


@unmanaged
export class RecordProduct {
  /** With stored int16 records. */
  rows: ScreenedRows;
  panels: Panels;
  /** Out, float32: a row for each slot, with its products with all the records. */
  products: Matrix;
}

export function multiplyRecordsScratch(_task: RecordProduct): usize {
  return BATCH_BYTES;
}

export function multiplyRecords(task: RecordProduct, begin: i32, end: i32, thread: Thread): void {
  const rows = task.rows;
  const products = task.products;
  const batch = thread.scratch;
  if (!ASC_NO_ASSERT)
    assert(end <= products.cols && products.rows == task.panels.count * PANEL_WIDTH);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    listRange(batch, first, count);
    listRecords(batch, count, rows.records, recordBytes(rows.screen));
    for (let panel = 0; panel < task.panels.count; panel++) {
      const data = panelAt(task.panels, panel);
      multiplyPanel(batch + RECORD, count, data, rows.screen.words, batch + SQUARES);
      for (let lane = 0; lane < PANEL_WIDTH; lane++) {
        const target = at<f32>(rowAt(products, panel * PANEL_WIDTH + lane), first);
        const source = at<f32>(batch + SQUARES, lane);
        for (let i = 0; i < count; i++) set<f32>(target, i, get<f32>(source, i << 3) * -0.5);
      }
    }
  }
}

function dotRows(a: usize, b: usize, count: i32): f32 {
  let low = f32x4.splat(0);
  let high = low;
  let j = 0;
  for (; j + 8 <= count; j += 8) {
    low = f32x4.add(low, f32x4.mul(v128.load(at<f32>(a, j)), v128.load(at<f32>(b, j))));
    high = f32x4.add(high, f32x4.mul(v128.load(at<f32>(a, j), 16), v128.load(at<f32>(b, j), 16)));
  }
  let sum = sumF32(f32x4.add(low, high));
  for (; j < count; j++) sum += get<f32>(a, j) * get<f32>(b, j);
  return sum;
}

/** `row = keep * row + factor * other` */
function mixRows(row: usize, keep: f32, other: usize, factor: f32, count: i32): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    const kept = f32x4.mul(v128.load(at<f32>(row, j)), f32x4.splat(keep));
    const added = f32x4.mul(v128.load(at<f32>(other, j)), f32x4.splat(factor));
    v128.store(at<f32>(row, j), f32x4.add(kept, added));
  }
  for (; j < count; j++) set<f32>(row, j, get<f32>(row, j) * keep + get<f32>(other, j) * factor);
}

/** A row of which only this share of the square is left is all rounding. */
const DEPENDENT: f32 = 1e-18;

/** Gram-Schmidt on float32 rows, given that those before `begin` are done. A dependent row becomes 0. */
export function orthonormalizeRows(matrix: Matrix, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) assert(!matrix.wide && end <= matrix.rows);
  const cols = matrix.cols;
  for (let i = begin; i < end; i++) {
    const row = rowAt(matrix, i);
    const whole = dotRows(row, row, cols);
    let square = whole;
    // Where most of a row cancels, its rounding errors lean on the earlier rows, so it goes again.
    for (let before: f32 = Infinity; square < 1e-3 * before && square > DEPENDENT * whole;) {
      for (let other = 0; other < i; other++) {
        mixRows(row, 1, rowAt(matrix, other), -dotRows(row, rowAt(matrix, other), cols), cols);
      }
      before = square;
      square = dotRows(row, row, cols);
    }
    const isLeft = square > DEPENDENT * whole && square > 1e-30;
    mixRows(row, isLeft ? 1 / sqrt(square) : 0, row, 0, cols);
  }
}

/** The largest sum of magnitudes along a row, which no eigenvalue passes (Gershgorin). */
export function largestRowSum(matrix: Matrix): f64 {
  if (!ASC_NO_ASSERT) assert(!matrix.wide && matrix.cols % 4 == 0);
  let largest: f64 = 0;
  for (let i = 0; i < matrix.rows; i++) {
    let sums = f32x4.splat(0);
    for (let j = 0; j < matrix.cols; j += 4) {
      sums = f32x4.add(sums, f32x4.abs(v128.load(at<f32>(rowAt(matrix, i), j))));
    }
    largest = max(largest, <f64>sumF32(sums));
  }
  return largest;
}

/** A rehearsal of the search: the last rows of a sample look for the nearest of the first. */
@unmanaged
export class Rehearsal {
  sample: ScreenedRows;
  /** The rows that stand for centres: a multiple of 4. */
  targets: i32;
  /** Float32, with a column for each row of the sample: products with the last rows, and with the directions. */
  crossed: Matrix;
  projected: Matrix;
  /** Out, int32 for each last row and panel of directions: the targets that such a prefix leaves standing. */
  standing: usize;
}

export function rehearseScratch(task: Rehearsal): usize {
  return (<usize>task.targets) << 3;
}

export function rehearse(task: Rehearsal, begin: i32, end: i32, thread: Thread): void {
  const targets = task.targets;
  const projected = task.projected;
  const panels = projected.rows / PANEL_WIDTH;
  if (!ASC_NO_ASSERT)
    assert(targets % 4 == 0 && targets + end <= projected.cols && end <= task.crossed.rows);
  // For each target: the squares of the row's distance from it, and of its own rest.
  const squares = thread.scratch;
  const rests = at<f32>(squares, targets);
  for (let query = begin; query < end; query++) {
    const column = targets + query;
    let rest = load<f32>(recordAt(task.sample, column));
    rest *= rest;
    let nearest: f32 = Infinity;
    for (let t = 0; t < targets; t++) {
      const norm = load<f32>(recordAt(task.sample, t));
      set<f32>(rests, t, norm * norm);
      nearest = min(nearest, rest + norm * norm - 2 * get<f32>(rowAt(task.crossed, query), t));
    }
    fillFloat32(squares, targets, 0);
    for (let direction = 0; direction < projected.rows; direction++) {
      const values = rowAt(projected, direction);
      const own = get<f32>(values, column);
      rest -= own * own;
      for (let t = 0; t < targets; t += 4) {
        const other = v128.load(at<f32>(values, t));
        const gap = f32x4.sub(other, f32x4.splat(own));
        v128.store(
          at<f32>(squares, t),
          f32x4.add(v128.load(at<f32>(squares, t)), f32x4.mul(gap, gap)),
        );
        v128.store(
          at<f32>(rests, t),
          f32x4.sub(v128.load(at<f32>(rests, t)), f32x4.mul(other, other)),
        );
      }
      if (direction % PANEL_WIDTH < PANEL_WIDTH - 1) continue;
      let standing = 0;
      for (let t = 0; t < targets; t += 4) {
        const others = f32x4.sqrt(f32x4.abs(v128.load(at<f32>(rests, t))));
        const gap = f32x4.sub(others, f32x4.splat(sqrt(abs(rest))));
        const bound = f32x4.add(v128.load(at<f32>(squares, t)), f32x4.mul(gap, gap));
        standing += popcnt(i32x4.bitmask(f32x4.le(bound, f32x4.splat(nearest))));
      }
      set<i32>(task.standing, query * panels + direction / PANEL_WIDTH, standing);
    }
  }
}

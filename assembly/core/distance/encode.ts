// Rows to records, and records to panels.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { firstLanes, sumF32, sumI32 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, divisorsOf, loadPair, narrowPairs, rowAt } from '../data/matrix';
import { foldRow } from './folds';
import {
  FAR,
  PANEL_HEADER,
  PANEL_WIDTH,
  Panels,
  RECORD_HEADER,
  Screen,
  ScreenedRows,
  assertPanels,
  assertScreened,
  panelAt,
  recordAt,
  recordBytes,
} from './screen';

/** Each int16 row is scaled to this norm, so by Cauchy-Schwarz no partial dot product leaves int32. */
export const INTEGER_NORM: f32 = 32000;

/** 2^-100. A row with a smaller squared norm is encoded as zero, which the screen's floor covers. */
const NEGLIGIBLE: f32 = 7.888609052210118e-31;


@inline
function centreFour<T>(source: usize, origin: usize, j: i32, scale: v128): v128 {
  const low = f64x2.mul(loadPair<T>(at<T>(source, j)), scale);
  const high = f64x2.mul(loadPair<T>(at<T>(source, j), 2), scale);
  const address = at<f64>(origin, j);
  return narrowPairs(f64x2.sub(low, v128.load(address)), f64x2.sub(high, v128.load(address, 16)));
}

/** Writes the centred, scaled row as float32, padded with zeros. Returns its squared norm, which is
 * negative for a stray row. */
@inline
export function centreRow(screen: Screen, matrix: Matrix, row: i32, target: usize): f32 {
  const source = rowAt(matrix, row);
  const cols = matrix.cols;
  const wide = matrix.wide;
  const origin = screen.origin;
  const narrowOrigin: usize = wide || matrix.divisors ? 0 : screen.narrowOrigin;
  let factor = screen.scale;
  if (matrix.divisors) {
    // A few roundings from the row itself, which the screen's floor covers.
    const divisors = divisorsOf(matrix, row);
    factor *= (divisors.high + divisors.low) / divisors.length;
  }
  const scale = narrowOrigin ? f32x4.splat(<f32>factor) : f64x2.splat(factor);
  let squares = f32x4.splat(0);
  let j = 0;
  for (; j < cols; j += 4) {
    let values: v128;
    if (narrowOrigin) {
      const scaled = f32x4.mul(v128.load(at<f32>(source, j)), scale);
      values = f32x4.sub(scaled, v128.load(at<f32>(narrowOrigin, j)));
    } else if (wide) values = centreFour<f64>(source, origin, j, scale);
    else values = centreFour<f32>(source, origin, j, scale);
    if (j + 4 > cols) values = v128.and(values, firstLanes(cols - j));
    v128.store(at<f32>(target, j), values);
    squares = f32x4.add(squares, f32x4.mul(values, values));
  }
  v128.store(at<f32>(target, j), f32x4.splat(0));
  return screen.folds ? foldRow(screen, matrix, row, target) : sumF32(squares);
}

/** Adding 1.5 * 2^23 rounds to the nearest whole number and leaves it in the low bits. */
@inline
export function roundToIntegers(values: v128): v128 {
  const shift = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, shift), shift);
}

/** The bytes that `encodeRow` works in. */
@inline
export function encodeBytes(matrix: Matrix): usize {
  return (<usize>(roundUp(matrix.cols, 8) + 8)) << 2;
}

/** Writes one record, and up to 12 bytes of no meaning after it. */
export function encodeRow(rows: ScreenedRows, row: i32, record: usize, work: usize): void {
  const cols = rows.matrix.cols;
  const square = centreRow(rows.screen, rows.matrix, row, work);
  if (rows.screen.integer) roundToShorts(work, cols, abs(square), record);
  else {
    for (let j = 0; j < cols; j += 4) {
      v128.store(at<f32>(record, j), v128.load(at<f32>(work, j)), RECORD_HEADER);
    }
    store<f32>(record, sqrt(abs(square)));
    store<f32>(record, 1, 4);
  }
  store<f32>(record, copysign(load<f32>(record), square));
}

/** The same from float32 values that are padded with zeros to a multiple of 8. */
export function writeShorts(values: usize, cols: i32, record: usize): void {
  let squares = f32x4.splat(0);
  for (let j = 0; j < cols; j += 4) {
    const four = v128.load(at<f32>(values, j));
    squares = f32x4.add(squares, f32x4.mul(four, four));
  }
  roundToShorts(values, cols, sumF32(squares), record);
}


@inline
function roundToShorts(work: usize, cols: i32, square: f32, record: usize): void {
  const words = record + RECORD_HEADER;
  const factor: f32 = square > NEGLIGIBLE ? INTEGER_NORM / sqrt(square) : 0;
  const factors = f32x4.splat(factor);
  let squares = i32x4.splat(0);
  for (let j = 0; j < cols; j += 8) {
    const low = roundToIntegers(f32x4.mul(v128.load(at<f32>(work, j)), factors));
    const high = roundToIntegers(f32x4.mul(v128.load(at<f32>(work, j), 16), factors));
    const shorts = i16x8.narrow_i32x4_s(low, high);
    v128.store(at<i16>(words, j), shorts);
    squares = i32x4.add(squares, i32x4.dot_i16x8_s(shorts, shorts));
  }
  const step: f32 = factor > 0 ? <f32>1 / factor : 0;
  store<f32>(record, sqrt(<f32>sumI32(squares)) * step);
  store<f32>(record, step, 4);
}

/** The bytes in which one record can be made away from its neighbours. */
@inline
export function spareBytes(rows: ScreenedRows): usize {
  return encodeBytes(rows.matrix) + recordBytes(rows.screen) + 16;
}

export function encodeAside(rows: ScreenedRows, row: i32, spare: usize): usize {
  const record = spare + encodeBytes(rows.matrix);
  encodeRow(rows, row, record, spare);
  return record;
}

export function encodeRowsScratch(rows: ScreenedRows): usize {
  return spareBytes(rows);
}

export function encodeRows(rows: ScreenedRows, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScreened(rows);
    assertRows(rows.matrix, begin, end);
    assert(begin < end);
    assertArrays<f32>(rows.records);
    assertScratch(thread);
  }
  for (let row = begin; row < end - 1; row++) {
    encodeRow(rows, row, recordAt(rows, row), thread.scratch);
  }
  // The last row must not spill into the next chunk, which another thread may have written.
  const last = encodeAside(rows, end - 1, thread.scratch);
  memory.copy(recordAt(rows, end - 1), last, recordBytes(rows.screen));
}

export function packPanelsScratch(panels: Panels): usize {
  return spareBytes(panels.source);
}

/** Fills panels from their members' rows. */
export function packPanels(panels: Panels, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertPanels(panels);
    assertRange(begin, end, panels.count);
    assertScratch(thread);
  }
  const source = panels.source;
  const words = source.screen.words;
  for (let slot = begin * PANEL_WIDTH; slot < end * PANEL_WIDTH; slot++) {
    const member = get<i32>(panels.members, slot);
    let record: usize = 0;
    if (member >= 0) {
      record = source.records
        ? recordAt(source, member)
        : encodeAside(source, member, thread.scratch);
    }
    fillLane(panelAt(panels, slot >> 3), slot & 7, record, words);
  }
}

/** Puts a record in a lane of a panel. The record 0 leaves the lane unused. */
export function fillLane(panel: usize, lane: i32, record: usize, words: i32): void {
  const place = at<f32>(panel, lane);
  if (!record) {
    store<f32>(place, FAR);
    store<f32>(place, 0, 32);
    for (let j = 0; j < words; j++) set<i32>(place + PANEL_HEADER, j << 3, 0);
    return;
  }
  const norm = load<f32>(record);
  store<f32>(place, norm * norm);
  store<f32>(place, load<f32>(record, 4) * -2, 32);
  for (let j = 0; j < words; j++) {
    set<i32>(place + PANEL_HEADER, j << 3, get<i32>(record + RECORD_HEADER, j));
  }
}

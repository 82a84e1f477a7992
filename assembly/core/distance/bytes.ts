// A coarse screen of bytes, for relaxed SIMD's dot product. It gives lower bounds only.
//
//   record: | norm | step | words of four 7-bit values, plus 64 | error |
//   panel:  | as in screen.ts, of signed bytes | 8 int32 that undo the 64 | the largest error |
//
// An error is the measured distance between a row and its bytes. Everything else that can go wrong
// is as for int16, and the int16 screen's own error terms cover it.

import { assertRows } from '../data/matrix';
import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { gatherAt, sumF32, sumI32 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { BATCH_ROWS, LOWER_FIRST, RECORD, SQUARES, leastSquares, listRecords } from './batch';
import { centreRow, encodeBytes, roundToIntegers } from './encode';
import {
  FAR,
  PANEL_HEADER,
  PANEL_WIDTH,
  Panels,
  RECORD_HEADER,
  ScreenedRows,
  assertScreening,
  lowerBounds,
} from './screen';
import { tiles } from './tile';

/** The dot product is only the same on every processor while its second operand is in 0..127. */
const ROW_PEAK: f32 = 63;
const ROW_OFFSET = 64;
const CENTRE_PEAK: f32 = 127;

/** A row whose values are all under this is encoded as zero, with an error that covers them. */
const NEGLIGIBLE: f32 = 1e-15;


@unmanaged
export class ByteScreen {
  /** The int16 screen's rows and panels, which these mirror. */
  rows: ScreenedRows;
  centres: Panels;
  words: i32;
  records: usize;
  panels: usize;
}

function assertByteScreen(bytes: ByteScreen): void {
  assertScreening(bytes.rows, 0, 0, bytes.centres);
  assert(bytes.rows.screen.integer && bytes.words == (bytes.rows.matrix.cols + 3) >> 2);
  assertArrays<i32>(bytes.records, bytes.panels);
}

export function byteRecordBytes(words: i32): usize {
  return RECORD_HEADER + ((<usize>words + 1) << 2);
}

export function bytePanelBytes(words: i32): usize {
  return PANEL_HEADER + ((<usize>words) << 5) + 48;
}

function largestMagnitude(values: usize, words: i32): f32 {
  let peaks = f32x4.splat(0);
  for (let j = 0; j < words; j++)
    peaks = f32x4.pmax(peaks, f32x4.abs(v128.load(at<v128>(values, j))));
  const low = max(f32x4.extract_lane(peaks, 0), f32x4.extract_lane(peaks, 1));
  return max(low, max(f32x4.extract_lane(peaks, 2), f32x4.extract_lane(peaks, 3)));
}

/** Writes a row's record, with values up to `peak` plus `offset`. Returns the sum of the values. */
function writeRecord(
  rows: ScreenedRows,
  row: i32,
  record: usize,
  peak: f32,
  offset: i32,
  work: usize,
): i32 {
  const words = (rows.matrix.cols + 3) >> 2;
  centreRow(rows.screen, rows.matrix, row, work);
  const largest = largestMagnitude(work, words);
  const factor: f32 = largest > NEGLIGIBLE ? peak / largest : 0;
  let sums = i32x4.splat(0);
  let squares = sums;
  let errors = sums;
  for (let j = 0; j < words; j++) {
    const scaled = f32x4.mul(v128.load(at<v128>(work, j)), f32x4.splat(factor));
    const whole = roundToIntegers(scaled);
    const error = f32x4.sub(scaled, f32x4.convert_i32x4_s(whole));
    errors = f32x4.add(errors, f32x4.mul(error, error));
    squares = i32x4.add(squares, i32x4.mul(whole, whole));
    sums = i32x4.add(sums, whole);
    const shorts = i16x8.narrow_i32x4_s(i32x4.add(whole, i32x4.splat(offset)), whole);
    v128.store_lane<i32>(
      at<i32>(record + RECORD_HEADER, j),
      i8x16.narrow_i16x8_s(shorts, shorts),
      0,
    );
  }
  const step: f32 = factor > 0 ? <f32>1 / factor : 0;
  store<f32>(record, sqrt(<f32>sumI32(squares)) * step);
  store<f32>(record, step, 4);
  const error = sqrt(sumF32(errors)) * step * 1.01 + NEGLIGIBLE * <f32>words * 4;
  set<f32>(record + RECORD_HEADER, words, error);
  return sumI32(sums);
}

export function encodeByteRowsScratch(bytes: ByteScreen): usize {
  return encodeBytes(bytes.rows.matrix);
}

export function encodeByteRows(bytes: ByteScreen, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertByteScreen(bytes);
    assertRows(bytes.rows.matrix, begin, end);
    assertScratch(thread);
  }
  for (let row = begin; row < end; row++) {
    const record = bytes.records + <usize>row * byteRecordBytes(bytes.words);
    writeRecord(bytes.rows, row, record, ROW_PEAK, ROW_OFFSET, thread.scratch);
  }
}

export function packBytePanelsScratch(bytes: ByteScreen): usize {
  return encodeBytes(bytes.rows.matrix) + byteRecordBytes(bytes.words);
}

export function packBytePanels(bytes: ByteScreen, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertByteScreen(bytes);
    assertRange(begin, end, bytes.centres.count);
    assertScratch(thread);
  }
  const words = bytes.words;
  const record = thread.scratch + encodeBytes(bytes.rows.matrix);
  for (let index = begin; index < end; index++) {
    const panel = bytes.panels + <usize>index * bytePanelBytes(words);
    const tail = panel + PANEL_HEADER + ((<usize>words) << 5);
    memory.fill(panel, 0, bytePanelBytes(words));
    for (let lane = 0; lane < PANEL_WIDTH; lane++) {
      const member = get<i32>(bytes.centres.members, index * PANEL_WIDTH + lane);
      set<f32>(panel, lane, FAR);
      if (member < 0) continue;
      const sum = writeRecord(bytes.centres.source, member, record, CENTRE_PEAK, 0, thread.scratch);
      set<f32>(panel, lane, load<f32>(record) * load<f32>(record));
      set<f32>(panel + 32, lane, load<f32>(record, 4) * -2);
      for (let j = 0; j < words; j++) {
        set<i32>(panel + PANEL_HEADER, (j << 3) + lane, get<i32>(record + RECORD_HEADER, j));
      }
      set<i32>(tail, lane, -ROW_OFFSET * sum);
      store<f32>(tail, max(load<f32>(tail, 32), get<f32>(record + RECORD_HEADER, words)), 32);
    }
  }
}

/** Fills LOWER_FIRST, for the rows listed under ROW, with a bound for panels `from` up to `to`. */
export function boundByBytes(
  bytes: ByteScreen,
  batch: usize,
  count: i32,
  from: i32,
  to: i32,
): void {
  if (!ASC_NO_ASSERT) {
    assertByteScreen(bytes);
    assert(0 < count && count <= BATCH_ROWS);
    assertRange(from, to, bytes.centres.count);
  }
  const words = bytes.words;
  const screen = bytes.rows.screen;
  const errorOffset = RECORD_HEADER + ((<usize>words) << 2);
  listRecords(batch, count, bytes.records, byteRecordBytes(words));
  for (let index = from; index < to; index++) {
    const panel = bytes.panels + <usize>index * bytePanelBytes(words);
    const panelError = v128.load_splat<f32>(panel + ((<usize>words) << 5), PANEL_HEADER + 32);
    tiles<i8>(batch + RECORD, count, panel, words, batch + SQUARES);
    for (let i = 0; i < count; i += 4) {
      const entry = at<f32>(batch, i);
      const errors = f32x4.add(gatherAt(entry + RECORD, errorOffset), panelError);
      const rounded = lowerBounds(screen, gatherAt(entry + RECORD, 0), leastSquares(batch, i));
      const lower = f32x4.sub(rounded, errors);
      const least = index == from ? lower : f32x4.pmin(lower, v128.load(entry, LOWER_FIRST));
      v128.store(entry, least, LOWER_FIRST);
    }
  }
}

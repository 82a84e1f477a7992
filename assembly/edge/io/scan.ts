// Regular lines of delimited text: plain numbers are read, and other cells are listed for the caller.

import { at } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { parseDecimal } from './decimal';
import { readShortCells } from './short';

const LINE_FEED: u32 = 10;
const RETURN: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const NO_BYTE: u32 = 256;


@unmanaged
export class CsvTask {
  /** Whole lines, the last with its line end. */
  text: usize;
  length: i32;
  delimiter: i32;
  decimal: i32;
  width: i32;
  powers: usize;
  mostRows: i32;
  /** Out, float64 per cell; arbitrary for the others. */
  values: usize;
  /** Out, four int32 for each cell that was not read: its index, line, start and end. */
  others: usize;
  /** Out: how many of each there were. Lines include the empty ones. */
  otherCount: i32;
  rows: i32;
  lines: i32;
}


@inline
function isLineEnd(byte: u32): bool {
  return byte == LINE_FEED || byte == RETURN;
}


@inline
function skipSpaces(place: usize): usize {
  while (load<u8>(place) == SPACE) place++;
  return place;
}

/** The first quote, line end or `other` from `place` on. */
@inline
function findStop(place: usize, other: u32): usize {
  while (true) {
    const bytes = v128.load(place);
    const ends = v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13)));
    const marks = v128.or(
      i8x16.eq(bytes, i8x16.splat(34)),
      i8x16.eq(bytes, i8x16.splat(<i8>other)),
    );
    const found = i8x16.bitmask(v128.or(ends, marks));
    if (found) return place + ctz(found);
    place += 16;
  }
}

/** The end of a cell, or 0 if its quotes are still open at the line end. */
function skipCell(place: usize, delimiter: u32): usize {
  if (load<u8>(place) != QUOTE) return findStop(place, delimiter);
  do {
    place = findStop(place + 1, QUOTE);
    if (load<u8>(place++) != QUOTE) return 0;
  } while (load<u8>(place) == QUOTE);
  return place;
}

/** Reads one row. Returns its end, or 0 if it is irregular or has no plain number. */
@inline
function scanRow(task: CsvTask, place: usize): usize {
  const delimiter = <u32>task.delimiter;
  const decimal = <u32>task.decimal;
  const bareDecimal = decimal == delimiter ? NO_BYTE : decimal;
  const powers = task.powers;
  const lastCell = (task.rows + 1) * task.width - 1;
  let otherCount = task.otherCount;
  // A run of short numbers is looked for at the start, and after each cell that is not a number.
  let mayRun = true;
  for (let cell = task.rows * task.width; ; cell++) {
    if (mayRun && cell < lastCell) {
      const out = at<f64>(task.values, cell);
      const run = readShortCells(place, delimiter, bareDecimal, powers, out, lastCell - cell);
      place = <usize>run;
      cell += <i32>(run >> 32);
      mayRun = false;
    }
    const start = skipSpaces(place);
    const isQuoted = load<u8>(start) == QUOTE;
    const mark = isQuoted ? decimal : bareDecimal;
    place = parseDecimal(start + <usize>isQuoted, mark, powers, at<f64>(task.values, cell));
    if (place && isQuoted) place = load<u8>(place) == QUOTE ? place + 1 : 0;
    if (place && delimiter != SPACE) place = skipSpaces(place);
    if (!place || (load<u8>(place) != delimiter && !isLineEnd(load<u8>(place)))) {
      place = skipCell(start, delimiter);
      if (!place || (delimiter == SPACE && place - start <= 2)) return 0;
      const other = i32x4(cell, task.lines, <i32>(start - task.text), <i32>(place - task.text));
      v128.store(at<v128>(task.others, otherCount++), other);
      mayRun = true;
    }
    if (cell == lastCell) break;
    if (load<u8>(place++) != delimiter) return 0;
  }
  while (load<u8>(place) == delimiter) place++;
  if (!isLineEnd(load<u8>(place)) || otherCount - task.otherCount == task.width) return 0;
  task.otherCount = otherCount;
  return place;
}

/** Reads from offset `from` until the output is full or a line is irregular. Returns that offset. */
export function scanCsv(task: CsvTask, from: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertRange(0, from, task.length);
    assert(task.width > 0);
    assert(from == task.length || isLineEnd(load<u8>(task.text + <usize>task.length - 1)));
    assertArrays<f64>(task.powers, task.values);
    assertArrays<i32>(task.others);
  }
  const end = task.text + <usize>task.length;
  let place = task.text + <usize>from;
  task.rows = task.lines = task.otherCount = 0;
  for (; place < end && task.rows < task.mostRows; task.lines++) {
    if (!isLineEnd(load<u8>(place))) {
      const rowEnd = scanRow(task, place);
      if (!rowEnd) break;
      place = rowEnd;
      task.rows++;
    }
    place += 1 + <usize>(place + 1 < end && load<u16>(place) == (LINE_FEED << 8) + RETURN);
  }
  return <i32>(place - task.text);
}

// The plain fields of an svmlight file. Any other is left to the caller, who also reports errors.

import { at, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { parseDecimal } from './decimal';

const POINT: u32 = 46;
const COLON: u32 = 58;
const HASH: u32 = 35;
const LOWER_Q: u32 = 113;
/** "qid:" as a little-endian word. */
const QUERY_MARK: u32 = 0x3a646971;
/** Float64 holds every whole number of this many digits. */
const MOST_DIGITS: usize = 15;


@unmanaged
export class SvmlightTask {
  /** A piece of the file, cut anywhere and followed by a zero byte. */
  text: usize;
  powers: usize;
  leastId: i32;
  mostId: i32;
  /** In and out: whether the line's label and query id have been passed. */
  isInRow: bool;
  /** Out, for each entry: int32 and float64. */
  ids: usize;
  values: usize;
  entries: i32;
  largestId: i32;
  /** Out, for each row that begins: the entries before it as int32, and two float64. */
  starts: usize;
  labels: usize;
  queryIds: usize;
  rows: i32;
}


@inline
function isBlank(byte: u32): bool {
  return byte == 32 || byte == 9;
}


@inline
function endsLine(byte: u32): bool {
  return byte == 10 || byte == 13;
}


@inline
function endsField(place: usize): bool {
  const byte: u32 = load<u8>(place);
  return isBlank(byte) || endsLine(byte) || byte == HASH;
}

/** Reads a line's label and query id. Returns their end, or 0 if they are not plain. */
function scanHead(task: SvmlightTask, start: usize): usize {
  const label = at<f64>(task.labels, task.rows);
  const queryId = at<f64>(task.queryIds, task.rows);
  store<f64>(queryId, NaN);
  let place = parseDecimal(start, POINT, task.powers, label);
  if (!place) return 0;
  if (load<u8>(place) == COLON) {
    store<f64>(label, NaN);
    return start;
  }
  if (!endsField(place)) return 0;
  while (isBlank(load<u8>(place))) place++;
  if (load<u8>(place) != LOWER_Q) return load<u8>(place) ? place : 0;
  if (load<u32>(place) != QUERY_MARK) return 0;
  const first = (place += 4);
  let id: i64 = 0;
  for (; <u32>load<u8>(place) - 48 < 10; place++) id = 10 * id + <i64>load<u8>(place) - 48;
  store<f64>(queryId, <f64>id);
  return place - first - 1 < MOST_DIGITS && endsField(place) ? place : 0;
}

/** Reads from offset `from` up to a field or comment that is cut or not plain. Returns its offset. */
export function scanSvmlight(task: SvmlightTask, from: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assert(from >= 0);
    assertArrays<u8>(task.text);
    assertArrays<i32>(task.ids, task.starts);
    assertArrays<f64>(task.powers, task.values, task.labels, task.queryIds);
  }
  const ids = task.ids;
  const values = task.values;
  const powers = task.powers;
  const leastId = <i64>task.leastId;
  const mostId = <i64>task.mostId;
  let place = task.text + <usize>from;
  let entries = 0;
  let largestId = -1;
  let isInRow = task.isInRow;
  task.rows = 0;
  while (true) {
    while (isBlank(load<u8>(place))) place++;
    const byte: u32 = load<u8>(place);
    let end = place;
    if (endsLine(byte)) {
      isInRow = false;
      end++;
    } else if (byte == HASH) {
      while (load<u8>(end) && !endsLine(load<u8>(end))) end++;
      if (!load<u8>(end)) break;
    } else if (!isInRow) {
      end = scanHead(task, place);
      if (!end) break;
      set<i32>(task.starts, task.rows++, entries);
      isInRow = true;
    } else {
      let id: i64 = 0;
      for (; <u32>load<u8>(end) - 48 < 10; end++) id = 10 * id + <i64>load<u8>(end) - 48;
      if (end - place - 1 >= MOST_DIGITS || id < leastId || id > mostId) break;
      if (load<u8>(end) != COLON) break;
      end = parseDecimal(end + 1, POINT, powers, at<f64>(values, entries));
      if (!end || !endsField(end)) break;
      set<i32>(ids, entries++, <i32>id);
      largestId = max(largestId, <i32>id);
    }
    place = end;
  }
  task.entries = entries;
  task.largestId = largestId;
  task.isInRow = isInRow;
  return <i32>(place - task.text);
}

export function countColons(text: usize, length: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assert(length >= 0);
    assertArrays<u8>(text);
  }
  let count = 0;
  for (let i = 0; i < length; i += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(text + <usize>i), i8x16.splat(<i8>COLON)));
    count += popcnt(found & ((1 << min(length - i, 16)) - 1));
  }
  return count;
}

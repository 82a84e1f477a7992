// Each row's nearest mode: the one with the most equal codes. Codes are compared as the narrowest
// unsigned T that holds the modes' codes, one more for all others, and the number of columns.
//
// A panel has, for each column, four vectors of the codes of neighbouring modes.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import {
  assertArrays,
  assertOrdered,
  assertRange,
  assertScratch,
} from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { largestLane } from './lists';

export const MODE_PANEL_BYTES: i32 = 64;


@unmanaged
export class MatchTask {
  /** `cols` uint32 per row, and per mode. */
  codes: usize;
  modes: usize;
  cols: i32;
  modeCount: i32;
  /** The size of T. */
  codeBytes: i32;
  panels: usize;
  panelCount: i32;
  /** Out, per row: int32, and float64 1 - Jaccard. */
  labels: usize;
  distances: usize;
}

function assertMatch(task: MatchTask): void {
  const bytes = task.codeBytes;
  assert(bytes == 1 || bytes == 2 || bytes == 4);
  assert(task.cols > 0 && (bytes == 4 || task.cols < 1 << (8 * bytes)));
  assert(task.panelCount == roundUp(task.modeCount * bytes, MODE_PANEL_BYTES) / MODE_PANEL_BYTES);
  assertArrays<u32>(task.modes, task.panels);
}

/** The last mode fills the last panel. Its copies lose every tie. */
function packPanel<T extends number>(task: MatchTask, panel: i32): void {
  const cols = task.cols;
  const width = MODE_PANEL_BYTES / <i32>sizeof<T>();
  const target = task.panels + <usize>panel * <usize>cols * MODE_PANEL_BYTES;
  for (let slot = 0; slot < width; slot++) {
    const mode = at<u32>(task.modes, min(panel * width + slot, task.modeCount - 1) * cols);
    for (let j = 0; j < cols; j++) set<T>(target, j * width + slot, <T>get<u32>(mode, j));
  }
}

export function packModes(task: MatchTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatch(task);
    assertRange(begin, end, task.panelCount);
  }
  for (let panel = begin; panel < end; panel++) {
    if (task.codeBytes == 1) packPanel<u8>(task, panel);
    else if (task.codeBytes == 2) packPanel<u16>(task, panel);
    else packPanel<u32>(task, panel);
  }
}


@inline
function spread<T extends number>(code: u32): v128 {
  return v128.splat<T>(<T>min(code, u32.MAX_VALUE >> (32 - 8 * <u32>sizeof<T>())));
}


@inline
function mostIn<T>(a: v128, b: v128, c: v128, d: v128): i32 {
  return largestLane<T>(v128.max<T>(v128.max<T>(a, b), v128.max<T>(c, d)));
}


@inline
function bytesEqual<T>(v: v128, wanted: v128): u64 {
  return <u64>i8x16.bitmask(v128.eq<T>(v, wanted));
}

/** The first mode with this count, given the counts of a panel. */
@inline
function firstWith<T extends number>(
  count: i32,
  panel: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): i32 {
  const wanted = v128.splat<T>(<T>count);
  const low = bytesEqual<T>(a, wanted) | (bytesEqual<T>(b, wanted) << 16);
  const high = bytesEqual<T>(c, wanted) | (bytesEqual<T>(d, wanted) << 16);
  return (panel * MODE_PANEL_BYTES + <i32>ctz(low | (high << 32))) >> (<i32>alignof<T>());
}

/** Rows with e of d codes in common share e of their 2d - e tokens. */
@inline
function settle(task: MatchTask, row: i32, label: i32, equal: i32): void {
  set<i32>(task.labels, row, label);
  set<f64>(task.distances, row, 1 - <f64>equal / <f64>(2 * task.cols - equal));
}

function matchPairs<T extends number>(task: MatchTask, begin: i32, end: i32, spreads: usize): void {
  const cols = task.cols;
  const panels = task.panelCount;
  const last = spreads + 32 * <usize>cols;
  for (let row = begin; row < end; row += 2) {
    const other = min(row + 1, end - 1);
    const x = at<u32>(task.codes, row * cols);
    const y = at<u32>(task.codes, other * cols);
    for (let j = 0, place = spreads; j < cols; j++, place += 32) {
      v128.store(place, spread<T>(get<u32>(x, j)));
      v128.store(place, spread<T>(get<u32>(y, j)), 16);
    }
    let bestX = 0;
    let bestY = 0;
    let labelX = 0;
    let labelY = 0;
    for (let panel = 0, modes = task.panels; panel < panels; panel++) {
      let x0 = i32x4.splat(0);
      let x1 = x0;
      let x2 = x0;
      let x3 = x0;
      let y0 = x0;
      let y1 = x0;
      let y2 = x0;
      let y3 = x0;
      let place = spreads;
      do {
        // A lane that is equal holds -1.
        const codeX = v128.load(place);
        const codeY = v128.load(place, 16);
        let v = v128.load(modes);
        x0 = v128.sub<T>(x0, v128.eq<T>(v, codeX));
        y0 = v128.sub<T>(y0, v128.eq<T>(v, codeY));
        v = v128.load(modes, 16);
        x1 = v128.sub<T>(x1, v128.eq<T>(v, codeX));
        y1 = v128.sub<T>(y1, v128.eq<T>(v, codeY));
        v = v128.load(modes, 32);
        x2 = v128.sub<T>(x2, v128.eq<T>(v, codeX));
        y2 = v128.sub<T>(y2, v128.eq<T>(v, codeY));
        v = v128.load(modes, 48);
        x3 = v128.sub<T>(x3, v128.eq<T>(v, codeX));
        y3 = v128.sub<T>(y3, v128.eq<T>(v, codeY));
        modes += MODE_PANEL_BYTES;
        place += 32;
      } while (place < last);
      const mostX = mostIn<T>(x0, x1, x2, x3);
      const mostY = mostIn<T>(y0, y1, y2, y3);
      if (mostX > bestX) labelX = firstWith<T>((bestX = mostX), panel, x0, x1, x2, x3);
      if (mostY > bestY) labelY = firstWith<T>((bestY = mostY), panel, y0, y1, y2, y3);
    }
    settle(task, row, labelX, bestX);
    settle(task, other, labelY, bestY);
  }
}

export function matchModesScratch(task: MatchTask): usize {
  return 32 * <usize>task.cols;
}

export function matchModes(task: MatchTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatch(task);
    assertOrdered(begin, end);
    assertArrays<i32>(task.codes, task.labels);
    assertArrays<f64>(task.distances);
    assertScratch(thread);
  }
  if (task.codeBytes == 1) matchPairs<u8>(task, begin, end, thread.scratch);
  else if (task.codeBytes == 2) matchPairs<u16>(task, begin, end, thread.scratch);
  else matchPairs<u32>(task, begin, end, thread.scratch);
}

// Mortensen et al., "Marigold: efficient k-means clustering in high dimensions" (2023): the search
// that reads spectra one level at a time. With P the squared distance over the levels so far, and
// s and t the norms of what is left of the row and the centre,
//
//   P + (s - t)^2  <=  distance^2  <=  P + (s + t)^2.

import { assertRows } from '../../core/data/matrix';
import { at, fillFloat32, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { firstLanes, sumF32 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { lowerFromExact, upperFromExact } from '../../core/distance/screen';
import {
  LEVEL_STEP,
  Spectra,
  assertSpectra,
  spectrumAt,
} from '../../core/cosine-transform/spectra';

/** Float32 sums run over this many values at most, so their error does not grow with the width. */
export const LEVEL_BLOCK: i32 = 1024;


@unmanaged
export class Stepwise {
  rows: Spectra;
  centres: Spectra;
  labels: usize;
}

export function assertStepwise(state: Stepwise, begin: i32, end: i32): void {
  assertSpectra(state.rows);
  assertSpectra(state.centres);
  assert(state.rows.transform == state.centres.transform);
  assertRows(state.rows.source.matrix, begin, end);
  assertArrays<i32>(state.labels);
}


@inline
function squaredGaps(a: usize, b: usize, offset: usize): v128 {
  const gaps = f32x4.sub(v128.load(a + offset), v128.load(b + offset));
  return f32x4.mul(gaps, gaps);
}

/** The squared distance over slots `start` up to `stop` of two spectra. */
@inline
function levelSquare(row: usize, centre: usize, start: i32, stop: i32): f32 {
  let total: f64 = 0;
  do {
    const blockEnd = min(start + LEVEL_BLOCK, stop);
    let sum = f32x4.splat(0);
    do {
      const a = at<f32>(row, start);
      const b = at<f32>(centre, start);
      const front = f32x4.add(squaredGaps(a, b, 0), squaredGaps(a, b, 16));
      const back = f32x4.add(squaredGaps(a, b, 32), squaredGaps(a, b, 48));
      sum = f32x4.add(sum, f32x4.add(front, back));
      start += LEVEL_STEP;
    } while (start < blockEnd);
    total += sumF32(sum);
  } while (start < stop);
  return <f32>total;
}

/** The bytes of a 32-bit value per centre, padded to whole vectors. */
@inline
function listBytes(state: Stepwise): usize {
  return (<usize>roundUp(state.centres.source.matrix.rows, 4)) << 2;
}

/** The bytes at the start of a thread's scratch that `searchLevels` works in. */
@inline
export function searchBytes(state: Stepwise): usize {
  return 2 * listBytes(state);
}

/** Lists the label, and then each other centre that neither bound puts beyond `upper`. */
@inline
function listRivals(k: i32, label: i32, upper: f32, lower: usize, gaps: usize, live: usize): i32 {
  store<i32>(live, label);
  let count = 1;
  for (let first = 0; first < k; first += 4) {
    const bounds = f32x4.pmax(v128.load(at<f32>(lower, first)), v128.load(at<f32>(gaps, first)));
    const isFar = f32x4.lt(f32x4.splat(upper), bounds);
    let lanes = i32x4.bitmask(v128.andnot(firstLanes(k - first), isFar));
    for (; lanes; lanes &= lanes - 1) {
      const c = first + ctz(lanes);
      if (c != label) set<i32>(live, count++, c);
    }
  }
  return count;
}

/** Labels a row with the nearest of `count` live centres, by the distance that defines the result. */
function settleLive(state: Stepwise, row: i32, count: i32, lower: usize, thread: Thread): f32 {
  const rows = state.rows.source;
  let label = i32.MAX_VALUE;
  let least: f64 = Infinity;
  for (let i = 0; i < count; i++) {
    const c = get<i32>(thread.scratch, i);
    const square = exactSquare(rows.matrix, row, state.centres.source.matrix, c);
    set<f32>(lower, c, lowerFromExact(rows.screen, square));
    if (square < least || (square == least && c < label)) {
      least = square;
      label = c;
    }
  }
  thread.settled += 1;
  thread.distances += count;
  thread.coefficients += <f64>count * rows.matrix.cols;
  set<i32>(state.labels, row, label);
  return upperFromExact(rows.screen, least);
}

/**
 * Moves a row's label to its nearest centre, and returns an upper bound on that distance. `upper`
 * is one for the present label. `lower` has a bound per centre, which the search tightens. Half the
 * distance between centres a and c is at least entry c of the list at `halfGaps + a * gapBytes`.
 */
export function searchLevels(
  state: Stepwise,
  row: i32,
  upper: f32,
  lower: usize,
  halfGaps: usize,
  gapBytes: usize,
  thread: Thread,
): f32 {
  const centres = state.centres;
  const transform = centres.transform;
  const levels = transform.levels;
  const screen = centres.source.screen;
  const spectrum = spectrumAt(state.rows, row);
  const slack = load<f32>(spectrum) * screen.normError + screen.floor;
  const shrink = <f32>1 - screen.relativeError;
  const grow = <f32>1 + screen.relativeError;
  const live = thread.scratch;
  const partials = live + listBytes(state);
  let label = get<i32>(state.labels, row);
  let gaps = halfGaps + <usize>label * gapBytes;
  let count = listRivals(centres.source.matrix.rows, label, upper, lower, gaps, live);

  // One round more than there are levels drops the centres that the last level ruled out.
  for (let level = 0; level <= levels && count > 1; level++) {
    const start = get<i32>(transform.starts, level);
    const stop = get<i32>(transform.starts, level + 1);
    const rowTail = get<f32>(spectrum, level + 1);
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const c = get<i32>(live, i);
      const known = get<f32>(lower, c);
      if (((<i32>(upper < known)) | (<i32>(upper < get<f32>(gaps, c)))) & (<i32>(c != label)))
        continue;
      set<i32>(live, kept++, c);
      if (level == levels) continue;
      const centre = spectrumAt(centres, c);
      const partial =
        (level ? get<f32>(partials, i) : 0) + levelSquare(spectrum, centre, start, stop);
      set<f32>(partials, kept - 1, partial);
      const centreTail = get<f32>(centre, level + 1);
      const aligned = rowTail - centreTail;
      const opposed = rowTail + centreTail;
      const least = sqrt(partial + aligned * aligned) * shrink - slack;
      v128.store_lane<f32>(
        at<f32>(lower, c),
        f32x4.pmax(f32x4.splat(known), f32x4.splat(least)),
        0,
      );
      const most = sqrt(partial + opposed * opposed) * grow + slack;
      if (most < upper) {
        upper = most;
        label = c;
        gaps = halfGaps + <usize>c * gapBytes;
      }
    }
    count = kept;
    if (level < levels) thread.coefficients += <f64>count * get<i32>(transform.sizes, level);
    if (level == levels - 1) thread.distances += count;
  }
  if (count > 1) return settleLive(state, row, count, lower, thread);
  set<i32>(state.labels, row, label);
  return upper;
}

export function assignStepwiseScratch(state: Stepwise): usize {
  return searchBytes(state) + listBytes(state);
}

/** Every search starts from nothing. With no gaps between centres, the lower bounds stand in. */
export function assignStepwise(state: Stepwise, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertStepwise(state, begin, end);
    assertScratch(thread);
  }
  const lower = thread.scratch + searchBytes(state);
  for (let row = begin; row < end; row++) {
    fillFloat32(lower, state.centres.source.matrix.rows, 0);
    set<i32>(state.labels, row, 0);
    searchLevels(state, row, Infinity, lower, lower, 0, thread);
  }
}

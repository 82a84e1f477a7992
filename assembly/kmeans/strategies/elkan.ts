// Elkan, "Using the triangle inequality to accelerate k-means" (2003): a lower bound for each row
// and centre, and the distances between centres.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS } from '../../core/distance/batch';
import { FAR, PANEL_WIDTH, raiseOne } from '../../core/distance/screen';
import { lineAt, loosenLine } from './lower-table';
import { SEARCH_BYTES, Search, beginSearch, challenge, searchAt, tighten } from './search';


@unmanaged
export class Elkan {
  k: i32;
  /** The entries in a line of `lower` and of `halves`: k, rounded up to whole panels. */
  stride: i32;
  /** Whether nothing is known of these centres. `drift` must then be zeros. */
  fresh: bool;
  labels: usize;
  /** Float32 per row. */
  upper: usize;
  lower: usize;
  /** Float32, a line. */
  drift: usize;
  /** As in HalfDistances. */
  halves: usize;
  halfGaps: usize;
}

/** Fills the lines of up to a batch of rows, and labels each row by its least entry. */
function fillLines<Bounder>(
  state: Elkan,
  bounder: Bounder,
  first: i32,
  count: i32,
  work: usize,
): void {
  const stride = state.stride;
  for (let i = 0; i < count; i++) bounder.list(work, i, first + i);
  bounder.open(work, count);
  for (let slot = 0; slot < stride; slot += PANEL_WIDTH) {
    let bounds = bounder.bound(work, count, slot >> 3);
    for (let i = 0; i < count; i++, bounds += 32) {
      const target = at<f32>(lineAt(state.lower, stride, first + i), slot);
      v128.store(target, v128.load(bounds));
      v128.store(target, v128.load(bounds, 16), 16);
    }
  }
  for (let row = first; row < first + count; row++) {
    const line = lineAt(state.lower, stride, row);
    const least = loosenLine(line, state.drift, stride);
    let label = 0;
    while (label < state.k - 1 && get<f32>(line, label) > least) label++;
    set<f32>(line, label, FAR);
    set<i32>(state.labels, row, label);
    set<f32>(state.upper, row, Infinity);
  }
}

/** Tries each centre that neither of its two bounds rules out. Returns the distances measured. */
@inline
function scanLine<Space>(state: Elkan, space: Space, search: Search, line: usize): i32 {
  const k = state.k;
  let halves = lineAt(state.halves, state.stride, search.label);
  let measured = 0;
  for (let first = 0; first < k; first += 8) {
    const upper = f32x4.splat(search.upper);
    const low = f32x4.pmax(v128.load(at<f32>(line, first)), v128.load(at<f32>(halves, first)));
    const high = f32x4.pmax(
      v128.load(at<f32>(line, first), 16),
      v128.load(at<f32>(halves, first), 16),
    );
    let lanes = i32x4.bitmask(f32x4.le(low, upper)) | (i32x4.bitmask(f32x4.le(high, upper)) << 4);
    for (; lanes; lanes &= lanes - 1) {
      const centre = first + ctz(lanes);
      const label = search.label;
      if (centre >= k || centre == label || centre == search.start) continue;
      if (!measured) {
        tighten<Space>(space, search);
        measured = 1;
      }
      if (get<f32>(line, centre) > search.upper || get<f32>(halves, centre) > search.upper)
        continue;
      const lower = challenge<Space>(space, search, centre);
      measured++;
      set<f32>(line, label + centre - search.label, lower);
      set<f32>(line, search.label, FAR);
      halves = lineAt(state.halves, state.stride, search.label);
    }
  }
  return measured;
}


@inline
export function elkanBytes<Space, Bounder>(space: Space, bounder: Bounder): usize {
  return SEARCH_BYTES + bounder.workBytes() + space.workBytes(1);
}

/** The Bounder gives the first pass its distances, with centre i in slot i. */
@inline
export function runElkan<Space, Bounder>(
  state: Elkan,
  space: Space,
  bounder: Bounder,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assert(state.k > 0 && state.stride == roundUp(state.k, PANEL_WIDTH));
    assertArrays<i32>(state.labels);
    assertArrays<f32>(state.upper, state.lower, state.drift);
    assertArrays<f32>(state.halves, state.halfGaps);
  }
  const search = searchAt(thread.scratch, 0);
  const bounderWork = thread.scratch + SEARCH_BYTES;
  const spaceWork = bounderWork + bounder.workBytes();
  const fresh = state.fresh;
  let measured: f64 = 0;
  for (let row = begin; row < end; row++) {
    if (fresh && (row - begin) % BATCH_ROWS == 0) {
      fillLines<Bounder>(state, bounder, row, min(BATCH_ROWS, end - row), bounderWork);
    }
    const line = lineAt(state.lower, state.stride, row);
    const label = get<i32>(state.labels, row);
    const least = loosenLine(line, state.drift, state.stride);
    search.upper = raiseOne(get<f32>(state.upper, row), get<f32>(state.drift, label));
    if (search.upper >= least && search.upper >= get<f32>(state.halfGaps, label)) {
      beginSearch(search, row, label);
      space.open(search, spaceWork, 0);
      measured += scanLine<Space>(state, space, search, line);
      set<i32>(state.labels, row, search.label);
    }
    set<f32>(state.upper, row, search.upper);
  }
  // A first pass has every distance from the Bounder, and only looks again at the least of them.
  thread.distances += fresh ? <f64>(end - begin) * <f64>state.k : measured;
}

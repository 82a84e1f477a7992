// Schubert, Lang and Feher, "Accelerating spherical k-means" (2021): Elkan's and Hamerly's algorithms
// with bounds on cosines. They are generic over a Space (see spaces.ts), whose searches bound minus
// the cosine, so that the least is the best as it is for distances.

import { PANEL_WIDTH } from '../../core/distance/screen';
import { lineAt } from '../../kmeans/strategies/lower-table';
import {
  SEARCH_BYTES,
  Search,
  beginSearch,
  challenge,
  searchAt,
  tighten,
} from '../../kmeans/strategies/search';
import { at, fillFloat32, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { firstLanes, gatherIndexed } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS } from '../../core/distance/batch';
import { NO_COSINE, SLACK, greatestOf, turnAway, turnLine, turnTowards } from './angles';


@unmanaged
export class CosineBounds {
  k: i32;
  /** The entries in a line: k, rounded up to whole panels. */
  stride: i32;
  /** Whether nothing is known of these centres. */
  fresh: bool;
  /** Elkan's row is compared with all centres at once if more than this many are in doubt. */
  mostPairs: i32;
  labels: usize;
  /** Float32 per row, padded to four: bounds on the cosine to its centre, and to every other. */
  lower: usize;
  upper: usize;
  /** Elkan's upper bounds, a line for each row; 0 for Hamerly. */
  table: usize;
  /** Float32 lines: of each centre's last turn, and of the widest turn among the others. */
  cosines: usize;
  sines: usize;
  otherCosines: usize;
  otherSines: usize;
  /** A line for each centre, or 0: at least the cosine of half its angle with each other. */
  halves: usize;
  /** Float32 per centre: the greatest such cosine, or infinity in the simplified algorithms. */
  halfGaps: usize;
}

function assertCosineBounds(state: CosineBounds): void {
  assert(state.k > 0 && state.stride == roundUp(state.k, PANEL_WIDTH));
  assertArrays<i32>(state.labels);
  assertArrays<f32>(state.lower, state.upper, state.halfGaps);
  assertArrays<f32>(state.cosines, state.sines, state.otherCosines, state.otherSines);
}

/** Works from a squared chord, since a float32 cosine is 1 for any turn under 2e-4. */
function setTurn(cosines: usize, sines: usize, centre: i32, shift: f64): void {
  set<f32>(cosines, centre, <f32>(1 - shift / 2));
  set<f32>(sines, centre, <f32>sqrt(shift * max(1 - shift / 4, 0)));
}

/** `shifts` has each centre's squared movement, as float64. */
export function measureTurns(state: CosineBounds, shifts: usize): void {
  if (!ASC_NO_ASSERT) {
    assertCosineBounds(state);
    assertArrays<f64>(shifts);
  }
  let most: f64 = 0;
  let next: f64 = 0;
  for (let c = 0; c < state.k; c++) {
    next = max(next, min(most, get<f64>(shifts, c)));
    most = max(most, get<f64>(shifts, c));
  }
  for (let c = 0; c < state.stride; c++) {
    const shift = c < state.k ? get<f64>(shifts, c) : 0;
    setTurn(state.cosines, state.sines, c, shift);
    setTurn(state.otherCosines, state.otherSines, c, shift == most ? next : most);
  }
}

/** Loosens the bounds of up to four rows. Returns a bit for each whose label is now in doubt. */
@inline
function turnFour(state: CosineBounds, first: i32, count: i32): i32 {
  const labels = at<i32>(state.labels, first);
  const lowerAt = at<f32>(state.lower, first);
  const upperAt = at<f32>(state.upper, first);
  const cosines = gatherIndexed(state.cosines, labels);
  const lower = turnAway(v128.load(lowerAt), cosines, gatherIndexed(state.sines, labels));
  v128.store(lowerAt, lower);
  if (state.table) {
    for (let i = 0; i < count; i++) {
      const line = lineAt(state.table, state.stride, first + i);
      set<f32>(upperAt, i, turnLine(line, state.cosines, state.sines, state.stride));
    }
  } else {
    const others = gatherIndexed(state.otherCosines, labels);
    const sines = gatherIndexed(state.otherSines, labels);
    v128.store(upperAt, turnTowards(v128.load(upperAt), others, sines));
  }
  const upper = f32x4.pmin(v128.load(upperAt), gatherIndexed(state.halfGaps, labels));
  return i32x4.bitmask(f32x4.ge(upper, lower));
}

/** A bit for each of four centres from `first` on that neither of its two bounds rules out. */
@inline
function lanesInDoubt(search: Search, line: usize, halves: usize, first: i32): i32 {
  const upper = f32x4.pmin(v128.load(at<f32>(line, first)), v128.load(at<f32>(halves, first)));
  return i32x4.bitmask(f32x4.ge(upper, f32x4.splat(-search.upper)));
}

/** Without a table of `halves`, a row's own line stands in for it. */
@inline
function halvesFor(state: CosineBounds, halves: usize, search: Search, line: usize): usize {
  return halves ? lineAt(halves, state.stride, search.label) : line;
}

function countInDoubt(state: CosineBounds, search: Search, line: usize): i32 {
  const halves = halvesFor(state, state.halves, search, line);
  let count = 0;
  for (let first = 0; first < state.k; first += 4) {
    count += popcnt(lanesInDoubt(search, line, halves, first));
  }
  return count;
}

/** Ends a tight search by trying each centre in doubt. Returns the cosines measured. */
function scanLine<Space>(
  state: CosineBounds,
  space: Space,
  search: Search,
  line: usize,
  table: usize,
): i32 {
  const k = state.k;
  let halves = halvesFor(state, table, search, line);
  let measured = 0;
  for (let first = 0; first < k; first += 4) {
    for (let lanes = lanesInDoubt(search, line, halves, first); lanes; lanes &= lanes - 1) {
      const centre = first + ctz(lanes);
      const label = search.label;
      if (centre >= k || centre == label || centre == search.start) continue;
      if (min(get<f32>(line, centre), get<f32>(halves, centre)) < -search.upper) continue;
      const beaten = -challenge<Space>(space, search, centre);
      measured++;
      set<f32>(line, label + centre - search.label, beaten);
      halves = halvesFor(state, table, search, line);
    }
  }
  set<f32>(line, search.label, NO_COSINE);
  set<i32>(state.labels, search.row, search.label);
  set<f32>(state.lower, search.row, -search.upper);
  return measured;
}

// Scratch memory:  | searches | their rows | the addresses of their lines | spare lines | the Space's |
const ROWS: usize = <usize>BATCH_ROWS * SEARCH_BYTES;
const LINES: usize = ROWS + 4 * <usize>BATCH_ROWS;
const SPARE_LINES: usize = LINES + 4 * <usize>BATCH_ROWS;


@inline
function workOffset(state: CosineBounds): usize {
  return lineAt(SPARE_LINES, state.stride, state.table ? 0 : BATCH_ROWS);
}


@inline
export function cosineBytes<Space>(state: CosineBounds, space: Space): usize {
  return workOffset(state) + space.workBytes();
}

/** Lists a row for `fillLines`, with its line in `table`, or else a spare one. */
@inline
function listRow(state: CosineBounds, scratch: usize, place: i32, row: i32, table: usize): void {
  set<i32>(scratch + ROWS, place, row);
  const line = lineAt(table ? table : scratch + SPARE_LINES, state.stride, table ? row : place);
  set<usize>(scratch + LINES, place, line);
}

function fillLines<Space>(state: CosineBounds, space: Space, scratch: usize, count: i32): void {
  space.boundAll(scratch + ROWS, scratch + LINES, count, scratch + workOffset(state));
  for (let i = 0; i < count; i++) {
    const padding = at<f32>(get<usize>(scratch + LINES, i), state.k);
    fillFloat32(padding, state.stride - state.k, NO_COSINE);
  }
}

/** Compares the listed rows with every centre. */
function scanListed<Space>(state: CosineBounds, space: Space, scratch: usize, count: i32): void {
  fillLines<Space>(state, space, scratch, count);
  for (let i = 0; i < count; i++) {
    const search = searchAt(scratch, i);
    const line = get<usize>(scratch + LINES, i);
    const most = greatestOf(line, state.stride);
    if (state.fresh || get<f32>(line, search.label) < most) {
      let top = 0;
      while (top < state.k - 1 && get<f32>(line, top) < most) top++;
      beginSearch(search, search.row, top);
      tighten<Space>(space, search);
    }
    scanLine<Space>(state, space, search, line, 0);
    set<f32>(state.upper, search.row, greatestOf(line, state.stride));
  }
}

/** `begin` is a multiple of 4. */
@inline
export function runCosineBounds<Space>(
  state: CosineBounds,
  space: Space,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertCosineBounds(state);
    assert(begin % 4 == 0);
  }
  const scratch = thread.scratch;
  const fresh = state.fresh;
  let count = 0;
  for (let first = begin; first < end; first += 4) {
    let lanes = i32x4.bitmask(firstLanes(end - first));
    if (!fresh) lanes &= turnFour(state, first, min(4, end - first));
    for (; lanes; lanes &= lanes - 1) {
      const row = first + ctz(lanes);
      if (space.isZero(row)) {
        set<i32>(state.labels, row, 0);
        continue;
      }
      const search = searchAt(scratch, count);
      beginSearch(search, row, get<i32>(state.labels, row));
      const line = lineAt(state.table, state.stride, row);
      search.upper = -get<f32>(state.lower, row);
      if (!fresh && state.halves && !countInDoubt(state, search, line)) continue;
      space.open(search, scratch + workOffset(state), count);
      if (!fresh) {
        tighten<Space>(space, search);
        thread.distances += 1;
        set<f32>(state.lower, row, -search.upper);
        const upper = min(get<f32>(state.upper, row), get<f32>(state.halfGaps, search.label));
        if (upper < -search.upper) continue;
        if (state.table && countInDoubt(state, search, line) <= state.mostPairs) {
          thread.distances += scanLine<Space>(state, space, search, line, state.halves);
          continue;
        }
      }
      thread.distances += state.k - <i32>!fresh;
      listRow(state, scratch, count++, row, state.table);
    }
    if (count > BATCH_ROWS - 4 || (count > 0 && first + 4 >= end)) {
      scanListed<Space>(state, space, scratch, count);
      count = 0;
    }
  }
}

/** Sets `halves` and `halfGaps`, given a Space whose rows are the centres. */
@inline
export function runHalfAngles<Space>(
  state: CosineBounds,
  space: Space,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertCosineBounds(state);
    assertRange(begin, end, state.k);
  }
  const scratch = thread.scratch;
  const half = f32x4.splat(0.5);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    for (let i = 0; i < count; i++) listRow(state, scratch, i, first + i, state.halves);
    fillLines<Space>(state, space, scratch, count);
    for (let i = 0; i < count; i++) {
      const line = get<usize>(scratch + LINES, i);
      set<f32>(line, first + i, NO_COSINE);
      for (let place = line; place < at<f32>(line, state.stride); place += 16) {
        const square = f32x4.pmax(
          f32x4.splat(0),
          f32x4.add(half, f32x4.mul(v128.load(place), half)),
        );
        v128.store(place, f32x4.add(f32x4.sqrt(square), f32x4.splat(SLACK)));
      }
      set<f32>(state.halfGaps, first + i, greatestOf(line, state.stride));
    }
  }
}

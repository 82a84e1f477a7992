// The nearest centre through the sieve, with a bound for each row and group of centres (groups.ts).
// A row in doubt is measured against its own centre alone, and each centre that the sieve leaves
// standing then contests the label.

import { at, fillFloat32, get, set } from '../runtime/arrays';
import { assertScratch } from '../runtime/asserts';
import { gatherIndexed, laneMask, minF32, scatterIndexed } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { BATCH_ROWS, FIRST, LOWER_FIRST, ROW, SQUARES, listRange, padEntries } from './batch';
import { CoarsePanels, CoarseRows, assertSifting } from './coarse';
import { exactSquare } from './exact';
import {
  BLOCK_ARRAY,
  BLOCK_BYTES,
  DOUBTED,
  GroupBounds,
  LISTED,
  RIVAL,
  assertBlocks,
  boundAt,
  endPanel,
  groupSize,
  listOpen,
  loosen,
  writeLaneLists,
} from './groups';
import { screenRecords } from './pair';
import {
  PANEL_WIDTH,
  fetchRecords,
  lowerBounds,
  lowerFromExact,
  recordAt,
  upperBounds,
  upperFromExact,
} from './screen';
import {
  BOUNDS,
  FINE,
  KEPT,
  LANES,
  LIMIT,
  SIEVE_BYTES,
  lanesAt,
  openSieve,
  screenCoarsely,
  siftPanel,
} from './sieve';


@unmanaged
export class SiftedNearest {
  /** If its `lower` is 0, the bounds last only while a block is searched. */
  bounds: GroupBounds;
  rows: CoarseRows;
  centres: CoarsePanels;
}

/** Per row of a block: a lower bound on the distance to its own centre. */
const OWN_LOWER: usize = BLOCK_BYTES;
const SIEVE: usize = OWN_LOWER + BLOCK_ARRAY;
const TRANSIENT: usize = SIEVE + SIEVE_BYTES;

/** Records are brought into cache this many at a time. */
const FETCH_ROWS = 8;

export function assignSiftedScratch(task: SiftedNearest): usize {
  const state = task.bounds;
  return TRANSIENT + (state.lower ? 0 : (<usize>(state.groups * state.blockRows)) << 2);
}

/** Labels a batch of rows with the centres that look nearest to the coarse screen, and bounds each group. */
function guessLabels(
  task: SiftedNearest,
  sieve: usize,
  lower: usize,
  first: i32,
  count: i32,
): void {
  const state = task.bounds;
  listRange(sieve, first, count);
  openSieve(sieve, task.rows, count);
  fillFloat32(sieve + FIRST, count, Infinity);
  for (let panel = 0; panel < state.centres.count; panel++) {
    screenCoarsely(sieve, count, task.centres, panel);
    const bounds = boundAt(state, lower, panel / state.groupPanels, first);
    for (let i = 0; i < count; i += 4) {
      const entry = at<f32>(sieve, i);
      const bound = v128.load(entry, LOWER_FIRST);
      const least = v128.load(entry, FIRST);
      v128.store(at<f32>(bounds, i), f32x4.pmin(v128.load(at<f32>(bounds, i)), bound));
      v128.store(entry, f32x4.pmin(least, bound), FIRST);
      for (let lanes = i32x4.bitmask(f32x4.lt(bound, least)); lanes; lanes &= lanes - 1) {
        const place = i + ctz(lanes);
        if (place >= count) break;
        const slot = panel * PANEL_WIDTH + leastLane(lanesAt(sieve, place) + SQUARES);
        set<i32>(state.labels, first + place, get<i32>(state.centres.members, slot));
      }
    }
  }
}


@inline
function leastLane(squares: usize): i32 {
  const low = v128.load(squares);
  const high = v128.load(squares, 16);
  const least = f32x4.splat(minF32(f32x4.pmin(low, high)));
  return ctz(laneMask(f32x4.eq(low, least), f32x4.eq(high, least)));
}

/** Bounds, from both sides, the distance of each doubted row from its own centre. */
function measureOwn(state: GroupBounds, perRow: usize, doubted: i32, thread: Thread): void {
  const rows = state.rows;
  const list = thread.scratch + DOUBTED;
  for (let i = 0; i < doubted; i++) {
    if (i % FETCH_ROWS == 0) {
      thread.fetched = fetchRecords(rows, at<i32>(list, i), min(FETCH_ROWS, doubted - i));
    }
    const row = get<i32>(list, i);
    const record = recordAt(rows, row);
    const centre = recordAt(state.centres.source, get<i32>(state.labels, row));
    const square = f32x4.splat(screenRecords(rows.screen, record, centre));
    const norm = v128.load_splat<f32>(record);
    v128.store_lane<f32>(at<f32>(state.upper, row), upperBounds(rows.screen, norm, square), 0);
    v128.store_lane<f32>(
      at<f32>(perRow + OWN_LOWER, row),
      lowerBounds(rows.screen, norm, square),
      0,
    );
  }
  thread.distances += doubted;
}


@inline
function lowerTo(place: usize, bound: f32): void {
  store<f32>(place, min(load<f32>(place), bound));
}

/** Gives a row the nearer of its centre and a `rival`. The other's bound goes to that one's group. */
function contest(
  state: GroupBounds,
  perRow: usize,
  lower: usize,
  row: i32,
  rival: i32,
  rivalLower: f32,
  square: f32,
  thread: Thread,
): void {
  const screen = state.rows.screen;
  const label = get<i32>(state.labels, row);
  let ownLower = get<f32>(perRow + OWN_LOWER, row);
  let wins = false;
  if (rivalLower <= get<f32>(state.upper, row)) {
    const norm = v128.load_splat<f32>(recordAt(state.rows, row));
    let upper = f32x4.extract_lane(upperBounds(screen, norm, f32x4.splat(square)), 0);
    wins = upper < ownLower;
    if (!wins) {
      const centres = state.centres.source.matrix;
      const own = exactSquare(state.rows.matrix, row, centres, label);
      const other = exactSquare(state.rows.matrix, row, centres, rival);
      wins = other < own || (other == own && rival < label);
      ownLower = lowerFromExact(screen, own);
      rivalLower = lowerFromExact(screen, other);
      upper = upperFromExact(screen, min(own, other));
      thread.settled += 1;
    }
    set<f32>(state.upper, row, upper);
    set<f32>(perRow + OWN_LOWER, row, wins ? rivalLower : ownLower);
  }
  if (wins) set<i32>(state.labels, row, rival);
  const group = get<i32>(state.groupOf, wins ? label : rival);
  lowerTo(boundAt(state, lower, group, row), wins ? ownLower : rivalLower);
}

/** Sifts the `count` rows under ROW past a group, and renews their labels and their bounds for it. */
function siftGroup(
  task: SiftedNearest,
  perRow: usize,
  lower: usize,
  group: i32,
  count: i32,
  thread: Thread,
): void {
  const state = task.bounds;
  const sieve = thread.scratch + SIEVE;
  const bounds = boundAt(state, lower, group, 0);
  const from = group * state.groupPanels;
  openSieve(sieve, task.rows, count);
  for (let panel = from; panel < endPanel(state, group); panel++) {
    for (let i = 0; i < count; i += 4) {
      v128.store(at<f32>(sieve, i), gatherIndexed(state.upper, at<i32>(sieve + ROW, i)), LIMIT);
    }
    const kept = siftPanel(
      sieve,
      count,
      task.rows,
      task.centres,
      panel,
      state.labels,
      false,
      thread,
    );
    if (panel > from) {
      for (let i = 0; i < count; i += 4) {
        const entry = at<f32>(sieve, i);
        const least = f32x4.pmin(v128.load(entry, LOWER_FIRST), gatherIndexed(bounds, entry + ROW));
        v128.store(entry, least, LOWER_FIRST);
      }
    }
    // The last row stands in for the missing ones, and must not undo its own bound.
    padEntries(sieve + LOWER_FIRST, count);
    for (let i = 0; i < count; i += 4) {
      scatterIndexed(bounds, at<i32>(sieve + ROW, i), v128.load(at<f32>(sieve, i), LOWER_FIRST));
    }
    const members = at<i32>(state.centres.members, panel * PANEL_WIDTH);
    for (let i = 0; i < kept; i++) {
      const row = get<i32>(sieve + ROW, get<i32>(sieve + KEPT, i));
      for (let lanes = get<i32>(sieve + LANES, i); lanes; lanes &= lanes - 1) {
        const lane = at<f32>(lanesAt(sieve, i), ctz(lanes));
        const rival = get<i32>(members, ctz(lanes));
        const square = load<f32>(lane, FINE);
        contest(state, perRow, lower, row, rival, load<f32>(lane, BOUNDS), square, thread);
      }
    }
  }
}

function assignBlock(task: SiftedNearest, first: i32, count: i32, thread: Thread): void {
  const state = task.bounds;
  const work = thread.scratch;
  const sieve = work + SIEVE;
  const shift = (<usize>first) << 2;
  const perRow = work - shift;
  const lower =
    (state.lower ? state.lower + shift * <usize>state.groups : work + TRANSIENT) - shift;
  const upper = at<f32>(state.upper, first);
  let doubted = count;
  if (state.fresh) {
    fillFloat32(boundAt(state, lower, 0, first), state.groups * state.blockRows, Infinity);
    for (let start = 0; start < count; start += BATCH_ROWS) {
      guessLabels(task, sieve, lower, first + start, min(BATCH_ROWS, count - start));
    }
    for (let i = 0; i < count; i++) set<i32>(work + DOUBTED, i, first + i);
    thread.distances += <f64>count * <f64>state.centres.source.matrix.rows;
  } else {
    loosen(state, work, lower, first, count);
    doubted = listOpen(work, work + RIVAL, upper, first, count, work + DOUBTED);
    if (!doubted) return;
  }
  measureOwn(state, perRow, doubted, thread);
  for (let group = 0; group < state.groups; group++) {
    const bounds = boundAt(state, lower, group, first);
    const listed = listOpen(work, bounds, upper, first, count, work + LISTED);
    thread.distances += listed * groupSize(state, group);
    for (let start = 0; start < listed; start += BATCH_ROWS) {
      const part = min(BATCH_ROWS, listed - start);
      for (let i = 0; i < part; i += 4) {
        v128.store(at<i32>(sieve, i), v128.load(at<i32>(work + LISTED, start + i)), ROW);
      }
      siftGroup(task, perRow, lower, group, part, thread);
    }
  }
}

export function assignSifted(task: SiftedNearest, begin: i32, end: i32, thread: Thread): void {
  const state = task.bounds;
  if (!ASC_NO_ASSERT) {
    assertBlocks(state, begin, end);
    assertSifting(task.rows, begin, end, task.centres);
    assert(task.rows.fine.records == state.rows.records && task.centres.fine == state.centres);
    assertScratch(thread);
  }
  writeLaneLists(thread.scratch);
  for (let first = begin; first < end; first += state.blockRows) {
    assignBlock(task, first, min(state.blockRows, end - first), thread);
  }
}

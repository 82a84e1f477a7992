// The sieve takes rows past a panel in two stages. The coarse screen rules out what lies beyond each
// row's limit, and the fine one measures only the members that are left standing.
//
// It is a row of arrays in a thread's scratch memory, after those of a batch of coarse records:
//
//   | batch | LIMIT | ERROR | KEPT | LANES | CROWDED | CROWD_RECORD | BOUNDS | FINE |

import { at, fetchLines, get, set } from '../runtime/arrays';
import { gatherAt, laneMask, minF32 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import {
  ARRAY,
  BATCH_BYTES,
  LOWER_FIRST,
  NORM,
  RECORD,
  ROW,
  SQUARES,
  leastSquares,
  listRecords,
  padEntries,
} from './batch';
import { CoarsePanels, CoarseRows, coarsePanelAt, coarseRecordBytes } from './coarse';
import { screenRecords } from './pair';
import {
  FAR_BOUND,
  PANEL_HEADER,
  PANEL_WIDTH,
  RECORD_HEADER,
  lowerBounds,
  panelAt,
  recordAt,
  recordBytes,
} from './screen';
import { screenPanel, tiles } from './tile';

/** Per entry, for the caller to fill: the greatest distance of interest. */
export const LIMIT: usize = BATCH_BYTES;
/** Per entry: how far rounding to bytes moved its row. */
const ERROR: usize = LIMIT + ARRAY;
/** Per survivor: its entry, and a bit for each lane that may be within its limit. */
export const KEPT: usize = ERROR + ARRAY;
export const LANES: usize = KEPT + ARRAY;
/** The survivors that go through the fine tile, and their records. */
const CROWDED: usize = LANES + ARRAY;
const CROWD_RECORD: usize = CROWDED + ARRAY;
/** Eight per survivor: lower bounds, and the fine screened squares of its LANES. */
export const BOUNDS: usize = CROWD_RECORD + ARRAY;
export const FINE: usize = BOUNDS + 8 * ARRAY;
export const SIEVE_BYTES: usize = FINE + 8 * ARRAY;

/** From this many lanes on, the tile measures all eight sooner than they are measured one by one. */
const CROWD_LANES = 4;

/** The place of a survivor's eight values, less BOUNDS or FINE. */
@inline
export function lanesAt(sieve: usize, survivor: i32): usize {
  return sieve + ((<usize>survivor) << 5);
}

/** Finds the coarse records of the `count` rows listed under ROW. */
export function openSieve(sieve: usize, rows: CoarseRows, count: i32): void {
  const words = rows.coarse.screen.words;
  listRecords(sieve, count, rows.records, coarseRecordBytes(words));
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(sieve, i);
    v128.store(entry, gatherAt(entry + RECORD, 0), NORM);
    if (!ASC_FEATURE_RELAXED_SIMD) continue;
    v128.store(entry, gatherAt(entry + RECORD, RECORD_HEADER + ((<usize>words) << 2)), ERROR);
  }
}

/** Coarse lower bounds. `errors` is for bytes: how far rounding moved the rows and the panel. */
@inline
function coarseBounds(panels: CoarsePanels, norms: v128, errors: v128, squares: v128): v128 {
  const bounds = lowerBounds(panels.coarse.screen, norms, squares);
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.sub(bounds, errors) : bounds;
}


@inline
function panelError(panels: CoarsePanels, index: i32): v128 {
  const words = (<usize>panels.coarse.screen.words) << 5;
  return v128.load_splat<f32>(coarsePanelAt(panels, index) + words, PANEL_HEADER + 32);
}

/** Fills SQUARES from a coarse panel, and LOWER_FIRST with a bound for all its members. */
export function screenCoarsely(sieve: usize, count: i32, panels: CoarsePanels, index: i32): void {
  const words = panels.coarse.screen.words;
  const panel = coarsePanelAt(panels, index);
  if (ASC_FEATURE_RELAXED_SIMD) tiles<i8>(sieve + RECORD, count, panel, words, sieve + SQUARES);
  else tiles<i16>(sieve + RECORD, count, panel, words, sieve + SQUARES);
  const error = panelError(panels, index);
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(sieve, i);
    const errors = f32x4.add(v128.load(entry, ERROR), error);
    const lower = coarseBounds(panels, v128.load(entry, NORM), errors, leastSquares(sieve, i));
    v128.store(entry, lower, LOWER_FIRST);
  }
}

/** Lists under KEPT the entries whose LOWER_FIRST is within their LIMIT. */
function listNear(sieve: usize, count: i32): i32 {
  let kept = 0;
  for (let i = 0; i < count; i += 4) {
    const entry = at<f32>(sieve, i);
    const mask = i32x4.bitmask(f32x4.le(v128.load(entry, LOWER_FIRST), v128.load(entry, LIMIT)));
    if (!mask) continue;
    for (let lane = 0; lane < 4; lane++) {
      set<i32>(sieve + KEPT, kept, i + lane);
      kept += (mask >> lane) & 1;
    }
  }
  while (kept > 0 && get<i32>(sieve + KEPT, kept - 1) >= count) kept--;
  return kept;
}

/** All ones in the lanes whose member is neither missing nor the one to `skip`. */
@inline
function wantedLanes(members: v128, skip: v128): v128 {
  return v128.andnot(i32x4.ge_s(members, i32x4.splat(0)), i32x4.eq(members, skip));
}

/**
 * Makes an entry survivor number `place` if a wanted lane's bound is within its limit. The others'
 * bounds go to its LOWER_FIRST. Returns the next place.
 */
@inline
function keepLanes(
  sieve: usize,
  index: i32,
  place: i32,
  members: usize,
  labels: usize,
  low: v128,
  high: v128,
): i32 {
  const entry = at<f32>(sieve, index);
  const limit = v128.load_splat<f32>(entry, LIMIT);
  const beyond = f32x4.splat(FAR_BOUND);
  const skip = i32x4.splat(labels ? get<i32>(labels, load<i32>(entry, ROW)) : -1);
  const wantedLow = wantedLanes(v128.load(members), skip);
  const wantedHigh = wantedLanes(v128.load(members, 16), skip);
  const nearLow = v128.and(f32x4.le(low, limit), wantedLow);
  const nearHigh = v128.and(f32x4.le(high, limit), wantedHigh);
  const farLow = v128.bitselect(low, beyond, v128.xor(nearLow, wantedLow));
  const farHigh = v128.bitselect(high, beyond, v128.xor(nearHigh, wantedHigh));
  store<f32>(entry, minF32(f32x4.pmin(farLow, farHigh)), LOWER_FIRST);
  const lanes = laneMask(nearLow, nearHigh);
  set<i32>(sieve + KEPT, place, index);
  set<i32>(sieve + LANES, place, lanes);
  v128.store(lanesAt(sieve, place), low, BOUNDS);
  v128.store(lanesAt(sieve, place), high, BOUNDS + 16);
  return place + <i32>(lanes != 0);
}

/** Of the `near` entries under KEPT, keeps those with a lane that the coarse screen leaves standing. */
function keepStanding(
  sieve: usize,
  near: i32,
  panels: CoarsePanels,
  index: i32,
  labels: usize,
): i32 {
  const members = at<i32>(panels.fine.members, index * PANEL_WIDTH);
  const error = panelError(panels, index);
  let kept = 0;
  for (let i = 0; i < near; i++) {
    const entry = get<i32>(sieve + KEPT, i);
    const norm = v128.load_splat<f32>(at<f32>(sieve, entry), NORM);
    const errors = f32x4.add(v128.load_splat<f32>(at<f32>(sieve, entry), ERROR), error);
    const low = coarseBounds(panels, norm, errors, v128.load(lanesAt(sieve, entry), SQUARES));
    const high = coarseBounds(panels, norm, errors, v128.load(lanesAt(sieve, entry), SQUARES + 16));
    kept = keepLanes(sieve, entry, kept, members, labels, low, high);
  }
  return kept;
}

/** The fine record of a survivor's row. */
@inline
export function survivorRecord(sieve: usize, rows: CoarseRows, survivor: i32): usize {
  return recordAt(rows.fine, get<i32>(sieve + ROW, get<i32>(sieve + KEPT, survivor)));
}

/** Fills FINE for each survivor's LANES, which become all eight where the tile is used. */
function measureLanes(
  sieve: usize,
  kept: i32,
  rows: CoarseRows,
  panels: CoarsePanels,
  index: i32,
  thread: Thread,
): void {
  const screen = rows.fine.screen;
  const members = at<i32>(panels.fine.members, index * PANEL_WIDTH);
  let crowd = 0;
  let measured = 0;
  for (let i = 0; i < kept; i++) {
    const record = survivorRecord(sieve, rows, i);
    let lanes = get<i32>(sieve + LANES, i);
    if (popcnt(lanes) >= CROWD_LANES) {
      set<i32>(sieve + LANES, i, 255);
      set<i32>(sieve + CROWDED, crowd, i);
      set<usize>(sieve + CROWD_RECORD, crowd++, record);
      continue;
    }
    for (; lanes; lanes &= lanes - 1, measured++) {
      const member = recordAt(panels.fine.source, get<i32>(members, ctz(lanes)));
      set<f32>(lanesAt(sieve, i) + FINE, ctz(lanes), screenRecords(screen, record, member));
    }
  }
  thread.rescreened += measured + crowd * PANEL_WIDTH;
  if (!crowd) return;
  padEntries(sieve + CROWD_RECORD, crowd);
  screenPanel(screen, sieve + CROWD_RECORD, crowd, panelAt(panels.fine, index), sieve + SQUARES);
  for (let i = 0; i < crowd; i++) {
    const to = lanesAt(sieve, get<i32>(sieve + CROWDED, i));
    v128.store(to, v128.load(lanesAt(sieve, i), SQUARES), FINE);
    v128.store(to, v128.load(lanesAt(sieve, i), SQUARES + 16), FINE + 16);
  }
}

/** All ones in the lanes whose bit, among the four `bits`, is set in `lanes`. */
@inline
export function spreadLanes(lanes: i32, bits: v128): v128 {
  return i32x4.eq(v128.and(i32x4.splat(lanes), bits), bits);
}

/** Keeps the survivors with a lane that the fine screen leaves standing too. */
function keepMeasured(
  sieve: usize,
  kept: i32,
  rows: CoarseRows,
  members: usize,
  labels: usize,
): i32 {
  const screen = rows.fine.screen;
  let left = 0;
  for (let i = 0; i < kept; i++) {
    const from = lanesAt(sieve, i);
    const lanes = get<i32>(sieve + LANES, i);
    const norm = v128.load_splat<f32>(survivorRecord(sieve, rows, i));
    const measuredLow = spreadLanes(lanes, i32x4(1, 2, 4, 8));
    const measuredHigh = spreadLanes(lanes, i32x4(16, 32, 64, 128));
    // The other lanes hold leftovers, and one that is subnormal would be slow.
    const squaresLow = v128.and(v128.load(from, FINE), measuredLow);
    const squaresHigh = v128.and(v128.load(from, FINE + 16), measuredHigh);
    const low = f32x4.pmax(v128.load(from, BOUNDS), lowerBounds(screen, norm, squaresLow));
    const high = f32x4.pmax(v128.load(from, BOUNDS + 16), lowerBounds(screen, norm, squaresHigh));
    v128.store(lanesAt(sieve, left), squaresLow, FINE);
    v128.store(lanesAt(sieve, left), squaresHigh, FINE + 16);
    left = keepLanes(sieve, get<i32>(sieve + KEPT, i), left, members, labels, low, high);
  }
  return left;
}

/**
 * Takes an open sieve past one panel, and returns the number of survivors. Each entry's LOWER_FIRST
 * then bounds every member but its surviving LANES. Given `labels`, it also passes over each row's
 * own member. If `cold`, the rows' fine records are not likely to be in cache.
 */
export function siftPanel(
  sieve: usize,
  count: i32,
  rows: CoarseRows,
  panels: CoarsePanels,
  index: i32,
  labels: usize,
  cold: bool,
  thread: Thread,
): i32 {
  screenCoarsely(sieve, count, panels, index);
  const kept = keepStanding(sieve, listNear(sieve, count), panels, index, labels);
  if (!kept) return 0;
  if (cold) {
    const bytes = recordBytes(rows.fine.screen);
    let bits = 0;
    for (let i = 0; i < kept; i++) bits ^= fetchLines(survivorRecord(sieve, rows, i), bytes);
    thread.fetched = bits;
  }
  measureLanes(sieve, kept, rows, panels, index, thread);
  return keepMeasured(sieve, kept, rows, at<i32>(panels.fine.members, index * PANEL_WIDTH), labels);
}

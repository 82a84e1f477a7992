// Bottesch, Bühler and Kächele, "Speeding up k-means by approximating Euclidean distances via block
// vectors" (2016), Algorithm 4. A pair meets three tests before its distance is measured: a centre
// that stood still cannot win a row whose own came no farther, then the norms, then the blocks.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS } from '../../core/distance/batch';
import { PANEL_WIDTH } from '../../core/distance/screen';
import { SEARCH_BYTES, beginSearch, challenge, searchAt } from './search';


@unmanaged
export class BlockVector {
  k: i32;
  /** Whether nothing is known of these centres. */
  fresh: bool;
  labels: usize;
  /** Float64 per row: the Space's exact value for its label. */
  squares: usize;
  /** Float32 per centre; 0 only if it stood still. */
  drift: usize;
  /** Float32 lengths, uncentred. */
  rowNorms: usize;
  centreNorms: usize;
  /** Out of `arrangeCentres`: the number that moved, and each slot's centre and its length. */
  moved: i32;
  members: usize;
  slotNorms: usize;
}

function assertBlockVector(state: BlockVector): void {
  assert(state.k > 0);
  assertArrays<i32>(state.labels, state.members);
  assertArrays<f32>(state.drift, state.rowNorms, state.centreNorms, state.slotNorms);
  assertArrays<f64>(state.squares);
}


@inline
function hasMoved(state: BlockVector, centre: i32): bool {
  return state.fresh || get<f32>(state.drift, centre) > 0;
}

/** Puts the centres that moved first, and the rest from the next panel on. Returns the panels. */
export function arrangeCentres(state: BlockVector): i32 {
  if (!ASC_NO_ASSERT) assertBlockVector(state);
  let slot = 0;
  for (let still = 0; still < 2; still++) {
    for (let centre = 0; centre < state.k; centre++) {
      if (<i32>hasMoved(state, centre) == still) continue;
      set<i32>(state.members, slot, centre);
      set<f32>(state.slotNorms, slot++, get<f32>(state.centreNorms, centre));
    }
    if (!still) state.moved = slot;
    for (; slot & 7; slot++) {
      set<i32>(state.members, slot, -1);
      set<f32>(state.slotNorms, slot, NaN);
    }
  }
  return slot >> 3;
}

/** A bit for each of a panel's slots whose length is within `upper` of the row's. */
@inline
function lanesNearNorm(slotNorms: usize, norm: f32, upper: f32): i32 {
  const norms = f32x4.splat(norm);
  const reach = f32x4.splat(upper + (upper + norm) * <f32>1e-6);
  const low = f32x4.le(f32x4.abs(f32x4.sub(v128.load(slotNorms), norms)), reach);
  const high = f32x4.le(f32x4.abs(f32x4.sub(v128.load(slotNorms, 16), norms)), reach);
  return i32x4.bitmask(low) | (i32x4.bitmask(high) << 4);
}

// Scratch memory starts with the searches and three int32 lists of a batch's length.
/** The searches that must look at still centres too. */
const UNSETTLED: usize = <usize>BATCH_ROWS * SEARCH_BYTES;
/** The searches that pass the norm test for one panel, and the lanes in which they do. */
const PASSED: usize = UNSETTLED + 4 * <usize>BATCH_ROWS;
const LANES: usize = PASSED + 4 * <usize>BATCH_ROWS;
const BOUNDER_WORK: usize = LANES + 4 * <usize>BATCH_ROWS;

/** Tries a panel on `count` searches: those in `list`, or the first. Returns the distances measured. */
@inline
function scanPanel<Space, Bounder>(
  state: BlockVector,
  space: Space,
  bounder: Bounder,
  scratch: usize,
  list: usize,
  count: i32,
  slot: i32,
): i32 {
  const work = scratch + BOUNDER_WORK;
  let passed = 0;
  for (let i = 0; i < count; i++) {
    const index = list ? get<i32>(list, i) : i;
    const search = searchAt(scratch, index);
    const norm = get<f32>(state.rowNorms, search.row);
    const lanes = lanesNearNorm(at<f32>(state.slotNorms, slot), norm, search.upper);
    set<i32>(scratch + PASSED, passed, index);
    set<i32>(scratch + LANES, passed, lanes);
    bounder.list(work, passed, search.row);
    passed += <i32>(lanes != 0);
  }
  if (!passed) return 0;
  bounder.open(work, passed);
  let bounds = bounder.bound(work, passed, slot >> 3);
  let measured = 0;
  for (let i = 0; i < passed; i++, bounds += 32) {
    const search = searchAt(scratch, get<i32>(scratch + PASSED, i));
    const upper = f32x4.splat(search.upper);
    const low = i32x4.bitmask(f32x4.le(v128.load(bounds), upper));
    const high = i32x4.bitmask(f32x4.le(v128.load(bounds, 16), upper));
    let lanes = get<i32>(scratch + LANES, i) & (low | (high << 4));
    for (; lanes; lanes &= lanes - 1) {
      const centre = get<i32>(state.members, slot + ctz(lanes));
      if (centre == search.start || get<f32>(bounds, ctz(lanes)) > search.upper) continue;
      challenge<Space>(space, search, centre);
      measured++;
    }
  }
  return measured;
}


@inline
export function blockVectorBytes<Space, Bounder>(space: Space, bounder: Bounder): usize {
  return BOUNDER_WORK + bounder.workBytes() + space.workBytes(BATCH_ROWS);
}

/** The Bounder holds block vectors, in the slots of `members`. */
@inline
export function runBlockVector<Space, Bounder>(
  state: BlockVector,
  space: Space,
  bounder: Bounder,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertBlockVector(state);
    assertRange(0, state.moved, state.k);
  }
  const scratch = thread.scratch;
  const spaceWork = scratch + BOUNDER_WORK + bounder.workBytes();
  const still = state.k - state.moved;
  const firstStill = roundUp(state.moved, PANEL_WIDTH);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    let unsettled = 0;
    let skipped: f64 = 0;
    for (let i = 0; i < count; i++) {
      const row = first + i;
      const label = state.fresh ? 0 : get<i32>(state.labels, row);
      let square = get<f64>(state.squares, row);
      if (hasMoved(state, label)) {
        const before = square;
        square = space.exact(row, label);
        set<f64>(state.squares, row, square);
        thread.distances += 1;
        if (square > before) set<i32>(scratch + UNSETTLED, unsettled++, i);
        else skipped += still;
      } else skipped += still - 1;
      const search = searchAt(scratch, i);
      beginSearch(search, row, label);
      space.open(search, spaceWork, i);
      space.tightenTo(search, square);
    }
    let measured: f64 = 0;
    for (let slot = 0; slot < firstStill + still; slot += PANEL_WIDTH) {
      const list: usize = slot < firstStill ? 0 : scratch + UNSETTLED;
      measured += scanPanel<Space, Bounder>(
        state,
        space,
        bounder,
        scratch,
        list,
        list ? unsettled : count,
        slot,
      );
    }
    for (let i = 0; i < count; i++) {
      const search = searchAt(scratch, i);
      set<i32>(state.labels, search.row, search.label);
      if (search.label == search.start) continue;
      set<f64>(state.squares, search.row, space.exact(search.row, search.label));
    }
    thread.distances += measured;
    thread.stillPairs += skipped;
    thread.prunedPairs += <f64>count * <f64>(state.k - 1) - skipped - measured;
  }
}

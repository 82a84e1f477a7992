// Ding et al., "Yinyang k-means" (2015): a lower bound for each row and group of centres. With a
// Bounder of block vectors it is the fast Yinyang of Bottesch, Bühler and Kächele (2016).
//
// Rows that pass the global filter gather in a batch, which is then searched group by group. Each
// group has a queue in scratch memory:  | count | search, loosened bound | search, loosened bound | ...

import { at, fillFloat32, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { minF32 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS } from '../../core/distance/batch';
import { FAR, PANEL_WIDTH, raiseOne } from '../../core/distance/screen';
import { lineAt, loosenLine } from './lower-table';
import { SEARCH_BYTES, Search, beginSearch, challenge, searchAt, tighten } from './search';

const QUEUE_HEADER: usize = 16;
const QUEUE_BYTES: usize = QUEUE_HEADER + 8 * <usize>BATCH_ROWS;


@unmanaged
export class Yinyang {
  k: i32;
  groups: i32;
  /** The entries in a line of `lower`: `groups`, rounded up to a multiple of 4. */
  stride: i32;
  /** Whether nothing is known of these centres. */
  fresh: bool;
  /** Whether the Bounder holds block vectors. If not, it serves the first pass alone. */
  blocks: bool;
  labels: usize;
  /** Float32 per row. */
  upper: usize;
  lower: usize;
  /** Int32 per group: its first slot, which starts a panel, and its number of centres. */
  firstSlots: usize;
  sizes: usize;
  /** Int32: the centre in each slot, and the group of each centre. */
  members: usize;
  groupOf: usize;
  /** Float32: the drift of each centre, and a line with the largest in each group. */
  drift: usize;
  groupDrift: usize;
  /** Float32 per slot: at most how much less its centre moved than its group. */
  lags: usize;
}

function assertYinyang(state: Yinyang): void {
  assert(state.groups > 0 && state.stride == roundUp(state.groups, 4));
  assertArrays<i32>(state.firstSlots, state.sizes, state.members, state.groupOf);
  assertArrays<f32>(state.drift, state.groupDrift, state.lags);
}

export function findYinyangDrift(state: Yinyang): void {
  if (!ASC_NO_ASSERT) assertYinyang(state);
  for (let group = 0; group < state.groups; group++) {
    const first = get<i32>(state.firstSlots, group);
    const end = first + get<i32>(state.sizes, group);
    let most: f32 = 0;
    for (let slot = first; slot < end; slot++) {
      most = max(most, get<f32>(state.drift, get<i32>(state.members, slot)));
    }
    set<f32>(state.groupDrift, group, most);
    for (let slot = first; slot < end; slot++) {
      const lag = most - get<f32>(state.drift, get<i32>(state.members, slot));
      set<f32>(state.lags, slot, lag * <f32>(1 - 1e-6));
    }
  }
}

/** The group filter: queues a search for each group that may hold a nearer centre. */
@inline
function openGroups(state: Yinyang, search: Search, line: usize, queues: usize): void {
  const upper = f32x4.splat(search.upper);
  const groups = state.groups;
  for (let first = 0; first < groups; first += 4) {
    let lanes = i32x4.bitmask(f32x4.le(v128.load(at<f32>(line, first)), upper));
    for (; lanes; lanes &= lanes - 1) {
      const group = first + ctz(lanes);
      if (group >= groups) break;
      const queue = queues + <usize>group * QUEUE_BYTES;
      const count = load<i32>(queue);
      store<i32>(queue, count + 1);
      store<usize>(at<i64>(queue, count), changetype<usize>(search), QUEUE_HEADER);
      store<f32>(at<i64>(queue, count), get<f32>(line, group), QUEUE_HEADER + 4);
      set<f32>(line, group, FAR);
    }
  }
}

/**
 * The local filter, for one queued search and the slots from `first` up to `end` of one panel.
 * `bounds` is the Bounder's output for them, or 0. Returns the distances measured.
 */
@inline
function scanSlots<Space>(
  state: Yinyang,
  space: Space,
  entry: usize,
  group: i32,
  first: i32,
  end: i32,
  bounds: usize,
): i32 {
  const search = changetype<Search>(load<usize>(entry));
  const loosened = load<f32>(entry, 4);
  const line = lineAt(state.lower, state.stride, search.row);
  let least = get<f32>(line, group);
  if (state.fresh) {
    // With no older bounds to test, a panel that the Bounder rules out goes in one step.
    const bound = minF32(f32x4.pmin(v128.load(bounds), v128.load(bounds, 16)));
    if (bound > search.upper) {
      set<f32>(line, group, min(least, bound));
      return 0;
    }
  }
  let measured = 0;
  for (let slot = first; slot < end; slot++) {
    // The group's old bound, less this centre's own drift.
    const own = (loosened + get<f32>(state.lags, slot)) * <f32>(1 - 2.4e-7);
    if (own > least && own > search.upper) continue;
    const centre = get<i32>(state.members, slot);
    if (centre == search.start) continue;
    let lower: f32 = bounds ? get<f32>(bounds, slot - first) : 0;
    if (lower <= search.upper) {
      const label = search.label;
      lower = challenge<Space>(space, search, centre);
      measured++;
      if (search.label != label && get<i32>(state.groupOf, label) != group) {
        const other = at<f32>(line, get<i32>(state.groupOf, label));
        store<f32>(other, min(load<f32>(other), lower));
        continue;
      }
    }
    // Distances and their bounds order like integers, and any negative bound is as good as another.
    least = reinterpret<f32>(min(reinterpret<i32>(least), reinterpret<i32>(lower)));
  }
  set<f32>(line, group, least);
  return measured;
}

/** Empties every group's queue. Returns the distances measured. */
function scanGroups<Space, Bounder>(
  state: Yinyang,
  space: Space,
  bounder: Bounder,
  queues: usize,
  work: usize,
  thread: Thread,
): f64 {
  const isBounded = state.fresh || state.blocks;
  let measured: f64 = 0;
  for (let group = 0; group < state.groups; group++) {
    const queue = queues + <usize>group * QUEUE_BYTES;
    const entries = queue + QUEUE_HEADER;
    const count = load<i32>(queue);
    if (!count) continue;
    store<i32>(queue, 0);
    const size = get<i32>(state.sizes, group);
    if (state.blocks) thread.blockBounds += <f64>count * <f64>size;
    if (isBounded) {
      for (let i = 0; i < count; i++) {
        bounder.list(work, i, changetype<Search>(load<usize>(at<i64>(entries, i))).row);
      }
      bounder.open(work, count);
    }
    const step = isBounded ? PANEL_WIDTH : size;
    const end = get<i32>(state.firstSlots, group) + size;
    for (let first = end - size; first < end; first += step) {
      const bounds: usize = isBounded ? bounder.bound(work, count, first >> 3) : 0;
      const last = min(first + step, end);
      for (let i = 0; i < count; i++) {
        const own: usize = bounds ? bounds + ((<usize>i) << 5) : 0;
        measured += scanSlots<Space>(state, space, at<i64>(entries, i), group, first, last, own);
      }
    }
  }
  return measured;
}


@inline
export function yinyangBytes<Space, Bounder>(
  state: Yinyang,
  space: Space,
  bounder: Bounder,
): usize {
  const own = <usize>BATCH_ROWS * SEARCH_BYTES + <usize>state.groups * QUEUE_BYTES;
  return own + bounder.workBytes() + space.workBytes(BATCH_ROWS);
}

/** The Bounder's slots are those of `members`. */
@inline
export function runYinyang<Space, Bounder>(
  state: Yinyang,
  space: Space,
  bounder: Bounder,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertYinyang(state);
    assertArrays<i32>(state.labels);
    assertArrays<f32>(state.upper, state.lower);
  }
  const searches = thread.scratch;
  const queues = searches + <usize>BATCH_ROWS * SEARCH_BYTES;
  const bounderWork = queues + <usize>state.groups * QUEUE_BYTES;
  const spaceWork = bounderWork + bounder.workBytes();
  for (let group = 0; group < state.groups; group++)
    store<i32>(queues + <usize>group * QUEUE_BYTES, 0);
  let measured: f64 = 0;
  for (let row = begin; row < end;) {
    let count = 0;
    for (; row < end && count < BATCH_ROWS; row++) {
      const line = lineAt(state.lower, state.stride, row);
      let label = 0;
      let least: f32 = -Infinity;
      if (state.fresh) {
        fillFloat32(line, state.stride, FAR);
        fillFloat32(line, state.groups, least);
      } else {
        label = get<i32>(state.labels, row);
        least = loosenLine(line, state.groupDrift, state.stride);
        const upper = raiseOne(get<f32>(state.upper, row), get<f32>(state.drift, label));
        set<f32>(state.upper, row, upper);
        if (least > upper) continue;
      }
      const search = searchAt(searches, count);
      beginSearch(search, row, label);
      space.open(search, spaceWork, count);
      tighten<Space>(space, search);
      measured++;
      set<f32>(state.upper, row, search.upper);
      if (least > search.upper) continue;
      openGroups(state, search, line, queues);
      count++;
    }
    measured += scanGroups<Space, Bounder>(state, space, bounder, queues, bounderWork, thread);
    for (let i = 0; i < count; i++) {
      const search = searchAt(searches, i);
      set<i32>(state.labels, search.row, search.label);
      set<f32>(state.upper, search.row, search.upper);
    }
  }
  // A plain first pass has every distance from the Bounder, and only looks again at the least.
  const isFull = state.fresh && !state.blocks;
  thread.distances += isFull ? <f64>(end - begin) * <f64>state.k : measured;
}

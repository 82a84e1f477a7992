// A row's scores against all centres at once, and how far they can be from the truth.
//
// In the space's scale, the score is s = x.c - |c|^2 / 2, so that |x - c|^2 = |x|^2 - 2 s; for
// cosines it is x.c. With m entries in the row, float32 errs by at most g (|x||c| + |c|^2 / 2),
// where g = (m + 8) 2^-24. As |x||c| <= (|x|^2 + |c|^2) / 2 and |c|^2 <= 2 |x|^2 + 2 |x - c|^2,
// that is at most g (4.5 |x|^2 - 4 s), so a far centre does not blunt the screen for near ones.

import { at, get, roundUp } from '../../runtime/arrays';
import { minF32 } from '../../runtime/lanes';
import { Thread } from '../../runtime/thread';
import { InvertedIndex, slotCount, termAt } from './inverted';
import { rowStart, valueAt } from '../../data/sparse/matrix';
import { SparseSpace, beats, exactCost, squareOf } from './space';

/** A row's terms are sorted into dense rows and lists this many at a time. */
const TERM_BATCH: i32 = 128;

/** A queue has, for each term: | address | weight | entries | first word, read early so that misses overlap | */
const QUEUE_BYTES: usize = (TERM_BATCH + 4) * 16;

/** The scores of this many slots fit in registers. */
export const REGISTER_SLOTS: i32 = 32;

const FLOAT32_ROUNDING: f64 = 1.0 / 16777216.0;

/** Times g, this covers all that can underflow float32. */
const UNDERFLOW: f64 = 1e-34;

/** The bytes that `scoreRow` needs at `scores`. */
export function scoreBytes(index: InvertedIndex): usize {
  return ((<usize>roundUp(slotCount(index) + 4, 4)) << 2) + 2 * QUEUE_BYTES;
}

/** Adds four dense rows in each pass over the scores. */
@inline
function addDenseRows(queue: usize, end: usize, scores: usize, bytes: usize): void {
  // A missing term is the first one again, with no weight.
  for (let i: usize = 0; i < 48; i += 16) store<u64>(end + i, <u64>load<u32>(queue));
  for (; queue < end; queue += 64) {
    const a = load<usize>(queue);
    const b = load<usize>(queue, 16);
    const c = load<usize>(queue, 32);
    const d = load<usize>(queue, 48);
    const weightA = v128.load_splat<f32>(queue, 4);
    const weightB = v128.load_splat<f32>(queue, 20);
    const weightC = v128.load_splat<f32>(queue, 36);
    const weightD = v128.load_splat<f32>(queue, 52);
    for (let i: usize = 0; i < bytes; i += 16) {
      const ab = f32x4.add(
        f32x4.mul(v128.load(a + i), weightA),
        f32x4.mul(v128.load(b + i), weightB),
      );
      const cd = f32x4.add(
        f32x4.mul(v128.load(c + i), weightC),
        f32x4.mul(v128.load(d + i), weightD),
      );
      v128.store(scores + i, f32x4.add(v128.load(scores + i), f32x4.add(ab, cd)));
    }
  }
}


@inline
function addLists(queue: usize, end: usize, scores: usize): void {
  for (; queue < end; queue += 16) {
    const weight = load<f32>(queue, 4);
    let posting = load<usize>(queue);
    const last = at<u64>(posting, load<i32>(queue, 8));
    do {
      const score = at<f32>(scores, load<i32>(posting));
      store<f32>(score, load<f32>(score) + weight * load<f32>(posting, 4));
      posting += 8;
    } while (posting < last);
  }
}


@inline
function addScaled(sum: v128, address: usize, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(address), weight));
}

/** For a table of few slots. It writes REGISTER_SLOTS scores, and those past the slots mean nothing. */
function scoreInRegisters(index: InvertedIndex, row: i32, scores: usize): void {
  const rows = index.space.rows.matrix;
  const scale = index.space.scale;
  const indices = rows.indices;
  const data = rows.data;
  const wide = rows.wide;
  const table = index.lists;
  const rowBytes = (<usize>roundUp(slotCount(index), 4)) << 2;
  let sum0 = v128.load(index.baseScores, 0);
  let sum1 = v128.load(index.baseScores, 16);
  let sum2 = v128.load(index.baseScores, 32);
  let sum3 = v128.load(index.baseScores, 48);
  let sum4 = v128.load(index.baseScores, 64);
  let sum5 = v128.load(index.baseScores, 80);
  let sum6 = v128.load(index.baseScores, 96);
  let sum7 = v128.load(index.baseScores, 112);
  for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last; p++) {
    const values = table + get<usize>(indices, p) * rowBytes;
    const weight = f32x4.splat(<f32>(valueAt(data, wide, p) * scale));
    sum0 = addScaled(sum0, values, weight);
    if (rowBytes <= 16) continue;
    sum1 = addScaled(sum1, values + 16, weight);
    sum2 = addScaled(sum2, values + 32, weight);
    if (rowBytes <= 48) continue;
    sum3 = addScaled(sum3, values + 48, weight);
    sum4 = addScaled(sum4, values + 64, weight);
    if (rowBytes <= 80) continue;
    sum5 = addScaled(sum5, values + 80, weight);
    sum6 = addScaled(sum6, values + 96, weight);
    sum7 = addScaled(sum7, values + 112, weight);
  }
  v128.store(scores, sum0, 0);
  v128.store(scores, sum1, 16);
  v128.store(scores, sum2, 32);
  v128.store(scores, sum3, 48);
  v128.store(scores, sum4, 64);
  v128.store(scores, sum5, 80);
  v128.store(scores, sum6, 96);
  v128.store(scores, sum7, 112);
}

/**
 * Writes a row's float32 score for each of the first `slots` slots, which are the leading ones or
 * all, then four of minus infinity. Returns the number of list entries that this stands for.
 */
export function scoreRow(index: InvertedIndex, row: i32, slots: i32, scores: usize): f64 {
  const rows = index.space.rows.matrix;
  const isTable = index.leastDense == 0;
  let entries: f64 = 0;
  if (isTable && slotCount(index) <= REGISTER_SLOTS) scoreInRegisters(index, row, scores);
  else entries = scoreByLists(index, row, slots, scores);
  v128.store(at<f32>(scores, slots), f32x4.splat(-Infinity));
  return isTable ? <f64>slots * <f64>(rowStart(rows, row + 1) - rowStart(rows, row)) : entries;
}

function scoreByLists(index: InvertedIndex, row: i32, slots: i32, scores: usize): f64 {
  const rows = index.space.rows.matrix;
  const scale = index.space.scale;
  const indices = rows.indices;
  const data = rows.data;
  const wide = rows.wide;
  const terms = index.terms;
  const lists = index.lists;
  const leastDense = index.leastDense;
  const countPlace: usize = slots < slotCount(index) ? 4 : 8;
  const bytes = (<usize>roundUp(slots, 4)) << 2;
  const denseQueue = scores + bytes + 16;
  const listQueue = denseQueue + QUEUE_BYTES;
  for (let i: usize = 0; i < bytes; i += 16)
    v128.store(scores + i, v128.load(index.baseScores + i));
  let entries: i64 = 0;
  for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last;) {
    let denseEnd = denseQueue;
    let listEnd = listQueue;
    for (const stop = min(p + TERM_BATCH, last); p < stop; p++) {
      const term = termAt(terms, get<i32>(indices, p));
      const count = load<i32>(term + countPlace);
      const dense = load<i32>(term, 8) >= leastDense;
      const place = select<usize>(denseEnd, listEnd, dense);
      const list = lists + load<usize>(term);
      store<usize>(place, list);
      store<i32>(place, load<i32>(list), 12);
      store<f32>(place, <f32>(valueAt(data, wide, p) * scale), 4);
      store<i32>(place, count, 8);
      const step = (<usize>(count > 0)) << 4;
      denseEnd += select<usize>(step, 0, dense);
      listEnd += select<usize>(0, step, dense);
      entries += count;
    }
    addDenseRows(denseQueue, denseEnd, scores, bytes);
    addLists(listQueue, listEnd, scores);
  }
  return <f64>entries;
}


@inline
export function scaledSquare(space: SparseSpace, row: i32): f64 {
  return squareOf(space.rows, row) * space.scale * space.scale;
}

/** The most by which a row's float32 score and the true one differ, given either as `score`. */
export function scoreError(space: SparseSpace, row: i32, score: f64): f64 {
  const rows = space.rows.matrix;
  const rounding = <f64>(rowStart(rows, row + 1) - rowStart(rows, row) + 8) * FLOAT32_ROUNDING;
  if (rounding > 0.1) return Infinity;
  const size = space.cosine ? 1 : 4.5 * scaledSquare(space, row) - 4 * score;
  return (rounding / (1 - 5 * rounding)) * (size + UNDERFLOW);
}

/** The true score that goes with an `exactCost`. */
@inline
export function scoreOfCost(space: SparseSpace, row: i32, cost: f64): f64 {
  return space.cosine ? -cost : 0.5 * (scaledSquare(space, row) - cost * space.scale * space.scale);
}

/** A centre whose true score is at least `score` has a float32 score of at least this. */
@inline
export function scoreCutoff(space: SparseSpace, row: i32, score: f64): f64 {
  return score - scoreError(space, row, score);
}

/**
 * The exact best of the `slots` scored centres and of `best`, whose exact cost is `bestCost`; pass
 * -1 and infinity for none. The winner's exact cost is stored at `costOut`, unless that is 0.
 */
export function settleScores(
  index: InvertedIndex,
  row: i32,
  slots: i32,
  scores: usize,
  best: i32,
  bestCost: f64,
  costOut: usize,
  thread: Thread,
): i32 {
  const space = index.space;
  let highs = f32x4.splat(-Infinity);
  for (let slot = 0; slot < slots; slot += 4) {
    highs = f32x4.pmax(highs, v128.load(at<f32>(scores, slot)));
  }
  const top = <f64>-minF32(f32x4.neg(highs));
  const reached = max(top - scoreError(space, row, top), scoreOfCost(space, row, bestCost));
  // Rounding is monotone, so no float32 score at or above the cutoff falls below its float32.
  const cutoff = f32x4.splat(<f32>scoreCutoff(space, row, reached));
  const incumbent = best;
  let measured = best >= 0;
  for (let first = 0; first < slots; first += 4) {
    let lanes = i32x4.bitmask(f32x4.ge(v128.load(at<f32>(scores, first)), cutoff));
    for (; lanes && first + ctz(lanes) < slots; lanes &= lanes - 1) {
      const centre = get<i32>(index.members, first + ctz(lanes));
      if (best < 0) best = centre;
      if (centre == best || centre == incumbent) continue;
      if (!measured) {
        bestCost = exactCost(space, row, best);
        measured = true;
        thread.settled++;
      }
      const cost = exactCost(space, row, centre);
      if (!beats(cost, centre, bestCost, best)) continue;
      best = centre;
      bestCost = cost;
    }
  }
  if (costOut) store<f64>(costOut, measured ? bestCost : exactCost(space, row, best));
  return best;
}

// The assignment step of ES and ES-ICP (Aoyama and Saito), for float64 rows that are not negative.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { gatherIndexed, sumF32 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { InvertedIndex, assertScoring, slotCount } from '../../core/distance/sparse/inverted';
import { rowStart } from '../../core/data/sparse/matrix';
import { scoreBytes, scoreError, scoreRow } from '../../core/distance/sparse/scores';
import { SparseSpace, assertSparseSpace, beats, exactCost } from '../../core/distance/sparse/space';
import { CentreRegions, basesOf } from './regions';


@unmanaged
export class EsFilter {
  space: SparseSpace;
  regions: CentreRegions;
  /** Of the regions' peaks. */
  index: InvertedIndex;
  /** Int32 per item: its row. */
  order: usize;
  /** Int32 per row: its label in the last assignment, and then in this one. */
  labels: usize;
  /** As in a `SparseScan`. Both are 0 without invariant-centroid pruning. */
  costs: usize;
  shifts: usize;
}

/** Scratch: | scores | survivors' slots | ranks of the row's frequent terms | their weights | */
export function filterRowsScratch(task: EsFilter): usize {
  const index = task.index;
  return scoreBytes(index) + ((<usize>(slotCount(index) + 2 * task.regions.frequent + 12)) << 2);
}

/** Lists a row's frequent terms, then four of no weight. Returns how many it has. */
@inline
function listFrequentTerms(task: EsFilter, row: i32, terms: usize, weights: usize): i32 {
  const rows = task.space.rows.matrix;
  const indices = rows.indices;
  const data = rows.data;
  const ranks = task.regions.ranks;
  const frequent = task.regions.frequent;
  let count = 0;
  for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last; p++) {
    const rank = get<i32>(ranks, get<i32>(indices, p));
    set<i32>(terms, count, rank);
    set<f32>(weights, count, <f32>get<f64>(data, p));
    count += <i32>(rank < frequent);
  }
  v128.store(at<i32>(terms, count), i32x4.splat(0));
  v128.store(at<f32>(weights, count), f32x4.splat(0));
  return count;
}


@inline
function sumWeights(weights: usize, count: i32): f64 {
  let sums = f32x4.splat(0);
  for (let i = 0; i < count; i += 4) sums = f32x4.add(sums, v128.load(at<f32>(weights, i)));
  return <f64>sumF32(sums);
}


@inline
function productWithBases(bases: usize, terms: usize, weights: usize, count: i32): f32 {
  let sums = f32x4.splat(0);
  for (let i = 0; i < count; i += 4) {
    const values = gatherIndexed(bases, at<i32>(terms, i));
    sums = f32x4.add(sums, f32x4.mul(values, v128.load(at<f32>(weights, i))));
  }
  return sumF32(sums);
}

/** Lists the slots that score `least` or more, but for the centre `own`. Returns their number. */
@inline
function listSurvivors(
  members: usize,
  slots: i32,
  scores: usize,
  least: f32,
  own: i32,
  survivors: usize,
): i32 {
  const cutoff = f32x4.splat(least);
  let count = 0;
  for (let first = 0; first < slots; first += 16) {
    const place = at<f32>(scores, first);
    const low = i16x8.narrow_i32x4_s(
      f32x4.ge(v128.load(place), cutoff),
      f32x4.ge(v128.load(place, 16), cutoff),
    );
    const high = i16x8.narrow_i32x4_s(
      f32x4.ge(v128.load(place, 32), cutoff),
      f32x4.ge(v128.load(place, 48), cutoff),
    );
    let lanes = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
    for (; lanes && first + ctz(lanes) < slots; lanes &= lanes - 1) {
      const slot = first + ctz(lanes);
      set<i32>(survivors, count, slot);
      count += <i32>(get<i32>(members, slot) != own);
    }
  }
  return count;
}

/**
 * Scores each row against the peaks, completes the scores of the centres whose bound reaches the
 * row's own product, and settles in float64 among those that float32 cannot tell from the best.
 */
export function filterRows(task: EsFilter, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSpace(task.space, begin, end);
    assertScoring(task.index, begin, end);
    assert(task.space.cosine && task.space.rows.matrix.wide);
    assertArrays<i32>(task.order, task.labels, task.regions.ranks);
    if (task.shifts) assertArrays<f64>(task.shifts, task.costs);
    assertScratch(thread);
  }
  const space = task.space;
  const regions = task.regions;
  const index = task.index;
  const members = index.members;
  const rows = space.rows.matrix;
  const scores = thread.scratch;
  const survivors = scores + scoreBytes(index);
  const terms = at<i32>(survivors, slotCount(index) + 4);
  const weights = at<i32>(terms, regions.frequent + 4);
  for (let item = begin; item < end; item++) {
    const row = get<i32>(task.order, item);
    if (rowStart(rows, row) == rowStart(rows, row + 1)) continue;
    let label = get<i32>(task.labels, row);
    const stoodStill = task.shifts != 0 && get<f64>(task.shifts, label) == 0;
    let cost = stoodStill ? get<f64>(task.costs, row) : exactCost(space, row, label);
    const prunes = task.shifts != 0 && cost <= get<f64>(task.costs, row);
    const slots = prunes ? index.leading : slotCount(index);
    const entries = scoreRow(index, row, slots, scores);

    // A score has two sums, each within the error of one; the weights' sum is as good relatively.
    const error = 2 * scoreError(space, row, 0);
    const termCount = listFrequentTerms(task, row, terms, weights);
    const allowance = <f64>regions.threshold * sumWeights(weights, termCount);
    const least = error < 1 ? -cost - allowance * (1 + error) - error : -Infinity;
    const count = listSurvivors(members, slots, scores, <f32>least, label, survivors);
    let reached = -cost;
    for (let i = 0; i < count; i++) {
      const slot = get<i32>(survivors, i);
      const bases = basesOf(regions, get<i32>(members, slot));
      const score = get<f32>(scores, slot) + productWithBases(bases, terms, weights, termCount);
      set<f32>(scores, slot, score);
      if (<f64>score - error > reached) reached = <f64>score - error;
    }
    for (let i = 0; i < count; i++) {
      const slot = get<i32>(survivors, i);
      if (<f64>get<f32>(scores, slot) + error < reached) continue;
      const centre = get<i32>(members, slot);
      const otherCost = exactCost(space, row, centre);
      if (!beats(otherCost, centre, cost, label)) continue;
      label = centre;
      cost = otherCost;
    }
    set<i32>(task.labels, row, label);
    if (task.costs) set<f64>(task.costs, row, cost);
    thread.multiplications += entries + <f64>count * <f64>termCount;
    thread.distances += count + <i32>!stoodStill;
  }
}

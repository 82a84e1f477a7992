// Online training (Mohebi 2015, Algorithms 1, 7 and 13). Each row sees the last one's step.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { rowAt } from '../../core/data/matrix';
import {
  PAIR_ADDRESS,
  PAIR_BYTES,
  PAIR_DISTANCES,
  PAIR_MASKS,
  SomNetwork,
  assertNetwork,
  drawBits,
  listNeighborhood,
  neighborhoodBytes,
} from './network';
import { COLUMN_STEP, findWinner, neuronAt, pairSquares } from './neurons';

export const OPEN_GATE = 0;
/** `progress` is the share of the way from the farthest neighbour to the nearest. */
export const SLIDING_GATE = 1;
/** `progress` is the number of epochs since the constraint began. */
export const HYPERBOLIC_GATE = 2;

/** Only neighbours nearer than this to the winner move. Exact at both ends of the way. */
export function gateThreshold(gate: i32, progress: f64, nearest: f64, farthest: f64): f64 {
  if (!ASC_NO_ASSERT) assert(gate == SLIDING_GATE || gate == HYPERBOLIC_GATE);
  let share = progress;
  if (gate == HYPERBOLIC_GATE) {
    // dmin + dmax / (t + dmax / (dmax - dmin)) lies u / (1 + u) of the way, for this u.
    const u = (progress * (farthest - nearest)) / farthest;
    share = u / (1 + u);
  }
  return share * nearest + (1 - share) * farthest;
}

/** Takes the neighbours that are too far from the winner off the list. Returns its new end. */
function constrain(network: SomNetwork, winner: i32, list: usize, end: usize): usize {
  const point = neuronAt(network.neurons, winner);
  const cols = network.neurons.cols;
  const infinity = f64x2.splat(Infinity);
  let lows = infinity;
  let highs = f64x2.splat(0);
  for (let entry = list; entry < end; entry += PAIR_BYTES) {
    const masks = v128.load(entry, PAIR_MASKS);
    const squares = pairSquares(load<usize>(entry, PAIR_ADDRESS), point, COLUMN_STEP, cols);
    const distances = f64x2.sqrt(v128.and(squares, masks));
    v128.store(entry, distances, PAIR_DISTANCES);
    lows = f64x2.pmin(lows, v128.bitselect(distances, infinity, masks));
    highs = f64x2.pmax(highs, distances);
  }
  const nearest = min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1));
  const farthest = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  if (nearest >= farthest) return end;
  const threshold = f64x2.splat(gateThreshold(network.gate, network.progress, nearest, farthest));
  let kept = list;
  for (let entry = list; entry < end; entry += PAIR_BYTES) {
    const masks = v128.load(entry, PAIR_MASKS);
    const barred = v128.and(masks, f64x2.ge(v128.load(entry, PAIR_DISTANCES), threshold));
    const rates = v128.andnot(v128.load(entry), barred);
    const passed = v128.xor(masks, barred);
    v128.store(kept, rates);
    v128.store(kept, passed, PAIR_MASKS);
    store<usize>(kept, load<usize>(entry, PAIR_ADDRESS), PAIR_ADDRESS);
    kept += PAIR_BYTES * <usize>v128.any_true(v128.or(rates, passed));
  }
  return kept;
}

/** Moves the listed neurons towards a row, and returns how many of them are neighbours. */
@inline
function pull(list: usize, end: usize, row: usize, cols: i32): i32 {
  const rowEnd = at<f64>(row, cols);
  let counts = i32x4.splat(0);
  for (let entry = list; entry < end; entry += PAIR_BYTES) {
    const rates = v128.load(entry);
    counts = i32x4.sub(counts, v128.load(entry, PAIR_MASKS));
    let pair = load<usize>(entry, PAIR_ADDRESS);
    for (let value = row; value < rowEnd; value += 8, pair += COLUMN_STEP) {
      const weights = v128.load(pair);
      const gaps = f64x2.sub(v128.load_splat<f64>(value), weights);
      v128.store(pair, f64x2.add(weights, f64x2.mul(rates, gaps)));
    }
  }
  return i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 2);
}

export function resetOrder(network: SomNetwork): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(network.order);
  for (let row = 0; row < network.rows.rows; row++) set<i32>(network.order, row, row);
}

/** Steps `begin` to `end` of an epoch, and of the Fisher-Yates shuffle that orders it. */
export function presentRows(network: SomNetwork, begin: i32, end: i32, list: usize): void {
  if (!ASC_NO_ASSERT) {
    assertNetwork(network, begin, end);
    assertArrays<i32>(network.order);
    assertArrays<v128>(list);
  }
  const rows = network.rows;
  const order = network.order;
  for (let step = begin; step < end; step++) {
    const other = step + <i32>((<u64>drawBits(network) * <u64>(rows.rows - step)) >> 32);
    const row = get<i32>(order, other);
    set<i32>(order, other, get<i32>(order, step));
    set<i32>(order, step, row);
  }
  for (let step = begin; step < end; step++) {
    const row = rowAt(rows, get<i32>(order, step));
    const winner = findWinner(network.neurons, row);
    let listEnd = listNeighborhood(network, winner, list);
    if (network.gate != OPEN_GATE) listEnd = constrain(network, winner, list, listEnd);
    network.updates += pull(list, listEnd, row, rows.cols);
  }
}


@unmanaged
export class SomEpochTask {
  network: SomNetwork;
  /** The steps of the epoch that are done. */
  done: i32;
}

/** The steps depend on each other, so a job must be one chunk. */
export function trainNeurons(task: SomEpochTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assert(begin == 0);
    assertScratch(thread);
  }
  presentRows(task.network, task.done + begin, task.done + end, thread.scratch);
}

export function trainNeuronsScratch(task: SomEpochTask): usize {
  return neighborhoodBytes(task.network);
}

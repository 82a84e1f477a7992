// The model of the ES filter's multiplications that chooses its thresholds (Aoyama and Saito,
// Section V). Four candidates for the value threshold share the lanes of a vector.

import { at, fillInt32, get, increase } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertRange, assertScratch } from '../../core/runtime/asserts';
import { highHalves } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { expModerateF32 } from '../../core/linalg/exp';
import { rowStart } from '../../core/data/sparse/matrix';
import {
  SparseSpace,
  assertSparseSpace,
  exactProduct,
  seekColumn,
} from '../../core/distance/sparse/space';


@unmanaged
export class EsModel {
  /** Float64 rows and centres. */
  space: SparseSpace;
  labels: usize;
  /** Int32 per column, as in `CentreRegions`. Only the first `depth` ranks are modelled. */
  ranks: usize;
  depth: i32;
  /** Float32 per lane. The lanes are a multiple of four. */
  candidates: usize;
  lanes: i32;
  /** Per column, from zero: the centres that have it, int32, and the sum of their values, float64. */
  holders: usize;
  totals: usize;
  /** Int32 per rank and lane, from zero: the values below the candidate. */
  lows: usize;
  /** Float32 per rank and lane, from zero: the mean of (candidate - value)+ over all centres. */
  excesses: usize;
  /** The natural logarithm of k. */
  logCentres: f32;
  /** Int32 per item of a sweep: its row. No chunk has more than `chunkEntries`. */
  order: usize;
  chunkRows: i32;
  chunkEntries: i32;
  /** Float64 per chunk, rank and lane, added to: what that rank adds to the cost of verifying. */
  increments: usize;
}

function assertModel(model: EsModel): void {
  assert(model.space.rows.matrix.wide && model.space.centres.matrix.wide);
  assert(model.lanes > 0 && model.lanes % 4 == 0);
  assertRange(0, model.depth, model.space.centres.matrix.cols);
  assertArrays<i32>(model.ranks, model.holders, model.lows);
  assertArrays<f32>(model.candidates, model.excesses);
  assertArrays<f64>(model.totals);
}

/** Fills in all that the model needs of the centres, for the columns `begin` up to `end`. */
export function profileColumns(model: EsModel, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertModel(model);
    assertRange(begin, end, model.space.centres.matrix.cols);
  }
  const centres = model.space.centres.matrix;
  const indices = centres.indices;
  const ranks = model.ranks;
  const depth = model.depth;
  const candidates = model.candidates;
  const lows = model.lows;
  const excesses = model.excesses;
  const bytes = (<usize>model.lanes) << 2;
  for (let centre = 0; centre < centres.rows; centre++) {
    const last = rowStart(centres, centre + 1);
    let p = seekColumn(indices, rowStart(centres, centre), last, begin);
    for (; p < last && get<i32>(indices, p) < end; p++) {
      const column = get<i32>(indices, p);
      const value = get<f64>(centres.data, p);
      increase<i32>(model.holders, column, 1);
      increase<f64>(model.totals, column, value);
      const rank = get<i32>(ranks, column);
      if (rank >= depth) continue;
      const values = f32x4.splat(<f32>value);
      for (let i: usize = 0, place = <usize>rank * bytes; i < bytes; i += 16, place += 16) {
        const limits = v128.load(candidates + i);
        const bases = f32x4.pmin(values, limits);
        v128.store(lows + place, i32x4.sub(v128.load(lows + place), f32x4.lt(values, limits)));
        v128.store(excesses + place, f32x4.add(v128.load(excesses + place), bases));
      }
    }
  }
  const share = f32x4.splat(1 / <f32>centres.rows);
  for (let column = begin; column < end; column++) {
    const rank = get<i32>(ranks, column);
    if (rank >= depth) continue;
    for (let i: usize = 0, place = excesses + <usize>rank * bytes; i < bytes; i += 16) {
      const excess = f32x4.sub(v128.load(candidates + i), f32x4.mul(v128.load(place + i), share));
      v128.store(place + i, f32x4.pmax(excess, f32x4.splat(0)));
    }
  }
}

/** A row in the sweep: | rate | terms so far | unused | and per four lanes | excesses | costs | */
@inline
function stateBytes(model: EsModel): usize {
  return 16 + ((<usize>model.lanes) << 3);
}

/** Scratch: | rows' states | pairs of a state's address and a weight, by rank | each rank's end | */
export function sweepRowsScratch(model: EsModel): usize {
  const pairBytes = (<usize>model.chunkEntries) << 3;
  return <usize>model.chunkRows * stateBytes(model) + pairBytes + ((<usize>(model.depth + 2)) << 2);
}

/** Sorts the rows' entries by rank, those beyond the depth last, and sets each row's rate. */
function transposeRows(
  model: EsModel,
  begin: i32,
  end: i32,
  states: usize,
  pairs: usize,
  ends: usize,
): void {
  const space = model.space;
  const rows = space.rows.matrix;
  const indices = rows.indices;
  const data = rows.data;
  const ranks = model.ranks;
  const totals = model.totals;
  const depth = model.depth;
  fillInt32(ends, depth + 2, 0);
  // Rows come in the order of their clusters. Their values are first read here, beside their columns,
  // so that the two wait for memory together.
  for (let item = begin, state = states; item < end; item++, state += stateBytes(model)) {
    const row = get<i32>(model.order, item);
    let total: f64 = 0;
    for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last; p++) {
      const column = get<i32>(indices, p);
      increase<i32>(ends + 4, min(get<i32>(ranks, column), depth), 1);
      total += get<f64>(data, p) * get<f64>(totals, column);
    }
    const own = exactProduct(space, row, get<i32>(model.labels, row));
    const lead = <f32>(own - total / <f64>space.centres.matrix.rows);
    store<f32>(state, lead > 0 ? max<f32>(model.logCentres - 1, 0) / lead : <f32>Infinity);
  }
  for (let rank = 0; rank < depth; rank++) increase<i32>(ends, rank + 1, get<i32>(ends, rank));
  for (let item = begin, state = states; item < end; item++, state += stateBytes(model)) {
    const row = get<i32>(model.order, item);
    for (let p = rowStart(rows, row), last = rowStart(rows, row + 1); p < last; p++) {
      const next = at<i32>(ends, min(get<i32>(ranks, get<i32>(indices, p)), depth));
      const pair = at<u64>(pairs, load<i32>(next));
      increase<i32>(next, 0, 1);
      store<usize>(pair, state);
      store<f32>(pair, <f32>get<f64>(data, p), 4);
    }
  }
}

/**
 * Adds one rank's pairs to the four lanes at `place` in their rows' states. `counted` is 1 for the
 * last four, which leave the term counted, and 0 before.
 */
function addRank(
  pair: usize,
  last: usize,
  place: usize,
  steps: v128,
  most: v128,
  counted: f32,
  sums: usize,
): void {
  let low = v128.load(sums);
  let high = v128.load(sums, 16);
  do {
    const state = load<usize>(pair);
    const own = state + place;
    const terms = f32x4.add(v128.load_splat<f32>(state, 4), f32x4.splat(1));
    store<f32>(state, load<f32>(state, 4) + counted, 4);
    const excess = f32x4.add(v128.load(own), f32x4.mul(steps, v128.load_splat<f32>(pair, 4)));
    // An infinite rate times no excess is NaN, for which pmin gives its first operand.
    const power = f32x4.pmin(most, f32x4.mul(excess, v128.load_splat<f32>(state)));
    const cost = f32x4.mul(expModerateF32(power), terms);
    const growth = f32x4.sub(cost, v128.load(own, 16));
    low = f64x2.add(low, f64x2.promote_low_f32x4(growth));
    high = f64x2.add(high, f64x2.promote_low_f32x4(highHalves(growth, growth)));
    v128.store(own, excess);
    v128.store(own, cost, 16);
    pair += 8;
  } while (pair < last);
  v128.store(sums, low);
  v128.store(sums, high, 16);
}

/**
 * Makes one rank after another frequent. A row's verification is expected to cost its frequent terms
 * times min(k, exp(rate * excess)) survivors.
 */
export function sweepRows(model: EsModel, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertModel(model);
    assertSparseSpace(model.space, begin, end);
    assertChunk(begin, end, model.chunkRows);
    assertArrays<i32>(model.labels, model.order);
    assertArrays<f64>(model.increments);
    assertScratch(thread);
  }
  const depth = model.depth;
  const lanes = model.lanes;
  const states = thread.scratch;
  const pairs = states + <usize>model.chunkRows * stateBytes(model);
  const ends = at<u64>(pairs, model.chunkEntries);
  const increments = at<f64>(model.increments, (begin / model.chunkRows) * depth * lanes);
  const most = f32x4.splat(model.logCentres);
  fillInt32(states, <i32>((pairs - states) >> 2), 0);
  transposeRows(model, begin, end, states, pairs, ends);
  for (let rank = 0, pair = pairs; rank < depth; rank++) {
    const last = at<u64>(pairs, get<i32>(ends, rank));
    for (let lane = 0; lane < lanes && pair < last; lane += 4) {
      const steps = v128.load(at<f32>(model.excesses, rank * lanes + lane));
      const sums = at<f64>(increments, rank * lanes + lane);
      addRank(pair, last, at<u64>(16, lane), steps, most, f32(lane + 4 == lanes), sums);
    }
    pair = last;
  }
}

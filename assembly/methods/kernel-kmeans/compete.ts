// Frequency-sensitive competition in feature space (Wu, Zheng and Lai, 2015).
//
// A row's line is its Nyström features, and a prototype is a vector of such features. In exact KCL a
// line is a row of the kernel matrix, and a prototype is held as its products with all rows. Either
// way a winner moves by blending in the line.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import {
  Matrix,
  assertMatrix,
  assertRows,
  assertSameWidth,
  loadPair,
  rowAt,
  widenRow,
} from '../../core/data/matrix';
import { Membership, assertMoves } from '../../kmeans/membership';
import { dotLines } from '../../core/linalg/matrix-vector';
import { Operand } from '../../core/linalg/product';
import { addLanes, addMultiple, dotValues } from '../../core/linalg/vectors';

/** Far below rounding. It keeps what only ever shrinks from turning subnormal, which is slow. */
const FLOOR = 1e-250;


@unmanaged
export class Competition {
  lines: Matrix;
  /** Whether the lines are the kernel matrix. */
  exact: bool;
  /** Float64, as is all below that is not a list of rows or prototypes. */
  prototypes: Matrix;
  /** The prototypes again, as `dotLines` reads them. */
  operand: Operand;
  /** Per row. */
  diagonal: usize;
  /** Per prototype: its squared length, and its wins. */
  squares: usize;
  counts: usize;
  /** Per place in the epoch: the row, and for exact KCL its winner and the rate. */
  order: usize;
  winners: usize;
  rates: usize;
  /** Work space: a line, and a number per prototype. */
  line: usize;
  products: usize;
}

function assertPrototypes(state: Competition, begin: i32, end: i32): void {
  assertRows(state.prototypes, begin, end);
  assert(state.prototypes.wide);
  assertArrays<f64>(state.squares, state.counts);
}

/** y = keep * y + rate * x. */
function blend<T extends number>(y: usize, keep: f64, rate: f64, x: usize, count: i32): void {
  const keeps = f64x2.splat(keep);
  const rates = f64x2.splat(rate);
  const floor = f64x2.splat(FLOOR);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const pull = addLanes<f64>(floor, rates, loadPair<T>(at<T>(x, i)));
    v128.store(at<f64>(y, i), addLanes<f64>(pull, keeps, v128.load(at<f64>(y, i))));
  }
  if (i < count) set<f64>(y, i, FLOOR + rate * <f64>get<T>(x, i) + keep * get<f64>(y, i));
}

/** The steps at some places of an epoch. The rate is multiplied by `cooling` before each. */
export function competeInTurn(
  state: Competition,
  begin: i32,
  end: i32,
  rate: f64,
  cooling: f64,
): void {
  if (!ASC_NO_ASSERT) {
    assertPrototypes(state, 0, state.prototypes.rows);
    assertRows(state.lines, begin, end);
    assert(state.lines.cols == state.prototypes.cols);
    assertArrays<i32>(state.order);
    assertArrays<f64>(state.diagonal, state.products);
    if (state.exact) assertArrays<i32>(state.winners, state.rates);
  }
  const lines = state.lines;
  const prototypes = state.prototypes;
  const products = state.products;
  const squares = state.squares;
  const counts = state.counts;
  const k = prototypes.rows;
  const cols = prototypes.cols;
  for (let place = begin; place < end; place++) {
    rate *= cooling;
    const row = get<i32>(state.order, place);
    const own = get<f64>(state.diagonal, row);
    const line = rowAt(lines, row);
    let projected = own;
    if (state.exact) {
      for (let c = 0; c < k; c++) set<f64>(products, c, get<f64>(rowAt(prototypes, c), row));
    } else {
      if (!lines.wide) widenRow(lines, row, state.line);
      const wideLine = lines.wide ? line : state.line;
      dotLines<f64>(state.operand, prototypes.data, k, wideLine, cols, products);
      projected = dotValues<f64>(wideLine, wideLine, cols);
    }
    let winner = 0;
    let least = Infinity;
    for (let c = 0; c < k; c++) {
      const cost = own - 2 * get<f64>(products, c) + get<f64>(squares, c);
      const score = get<f64>(counts, c) * abs(cost);
      if (score < least) {
        least = score;
        winner = c;
      }
    }
    const keep = 1 - rate;
    const kept = keep * (keep * get<f64>(squares, winner) + 2 * rate * get<f64>(products, winner));
    set<f64>(squares, winner, kept + rate * rate * projected);
    increase<f64>(counts, winner, 1);
    if (lines.wide) blend<f64>(rowAt(prototypes, winner), keep, rate, line, cols);
    else blend<f32>(rowAt(prototypes, winner), keep, rate, line, cols);
    if (!state.exact) continue;
    set<i32>(state.winners, place, winner);
    set<f64>(state.rates, place, rate);
  }
}

/**
 * Brings exact KCL's coefficients up to the end of an epoch. A row's share is its rate times what its
 * winner's later steps kept, so one pass backwards replaces a pass over all rows at each step.
 */
export function replayWins(state: Competition, coefficients: Matrix): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(coefficients);
    assert(state.exact && coefficients.wide && coefficients.rows == state.prototypes.rows);
    assertArrays<i32>(state.order, state.winners);
    assertArrays<f64>(state.rates, state.products);
  }
  const kept = state.products;
  const k = coefficients.rows;
  const rows = coefficients.cols;
  for (let c = 0; c < k; c++) set<f64>(kept, c, 1);
  for (let place = rows - 1; place >= 0; place--) {
    const winner = get<i32>(state.winners, place);
    const share = get<f64>(state.rates, place) * get<f64>(kept, winner);
    set<f64>(state.rates, place, share);
    const rest = get<f64>(kept, winner) - share;
    set<f64>(kept, winner, rest < FLOOR ? 0 : rest);
  }
  for (let c = 0; c < k; c++) {
    const line = rowAt(coefficients, c);
    blend<f64>(line, get<f64>(kept, c), 0, line, rows);
  }
  for (let place = 0; place < rows; place++) {
    const line = rowAt(coefficients, get<i32>(state.winners, place));
    increase<f64>(line, get<i32>(state.order, place), get<f64>(state.rates, place));
  }
}

/** Each prototype that won rows of a batch moves towards their mean, and counts them. */
@unmanaged
export class PrototypePullTask {
  state: Competition;
  batch: Matrix;
  /** Its moves list the rows of the batch that each prototype won. */
  membership: Membership;
  rate: f64;
}

export function pullPrototypes(
  task: PrototypePullTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertPrototypes(task.state, begin, end);
    assertMoves(task.membership, begin, end);
    assertSameWidth(task.batch, task.state.prototypes);
  }
  const state = task.state;
  const batch = task.batch;
  const cols = batch.cols;
  for (let c = begin; c < end; c++) {
    const first = get<i32>(task.membership.starts, c);
    const last = get<i32>(task.membership.starts, c + 1);
    if (first == last) continue;
    const prototype = rowAt(state.prototypes, c);
    const share = task.rate / <f64>(last - first);
    blend<f64>(prototype, 1 - task.rate, 0, prototype, cols);
    for (let i = first; i < last; i++) {
      const line = rowAt(batch, get<i32>(task.membership.moves, i));
      if (batch.wide) addMultiple<f64>(prototype, share, line, cols);
      else addMultiple<f32>(prototype, share, line, cols);
    }
    set<f64>(state.squares, c, dotValues<f64>(prototype, prototype, cols));
    increase<f64>(state.counts, c, <f64>(last - first));
  }
}

/**
 * With coefficients a and prototypes g, which are the same for features: a squared length is a.g, and
 * a squared movement is (a - old a).(g - old g). The old values are then replaced.
 */
@unmanaged
export class PrototypeMeasureTask {
  state: Competition;
  coefficients: Matrix;
  oldCoefficients: Matrix;
  oldPrototypes: Matrix;
  /** Float64 per prototype. */
  shifts: usize;
}

export function measurePrototypes(
  task: PrototypeMeasureTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertPrototypes(task.state, begin, end);
    assertSameWidth(task.coefficients, task.state.prototypes);
    assertSameWidth(task.coefficients, task.oldCoefficients);
    assertSameWidth(task.coefficients, task.oldPrototypes);
    assertArrays<f64>(task.shifts);
  }
  const cols = task.coefficients.cols;
  const bytes = (<usize>cols) << 3;
  for (let c = begin; c < end; c++) {
    const a = rowAt(task.coefficients, c);
    const oldA = rowAt(task.oldCoefficients, c);
    const g = rowAt(task.state.prototypes, c);
    const oldG = rowAt(task.oldPrototypes, c);
    let sums = f64x2.splat(0);
    for (let p: usize = 0; p < bytes; p += 16) {
      const stepA = f64x2.sub(v128.load(a + p), v128.load(oldA + p));
      const pair = f64x2.mul(stepA, f64x2.sub(v128.load(g + p), v128.load(oldG + p)));
      sums = f64x2.add(sums, p + 16 <= bytes ? pair : f64x2.replace_lane(pair, 1, 0));
    }
    set<f64>(task.shifts, c, sumF64(sums));
    set<f64>(task.state.squares, c, dotValues<f64>(a, g, cols));
    memory.copy(oldA, a, bytes);
    memory.copy(oldG, g, bytes);
  }
}

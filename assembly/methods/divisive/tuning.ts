// The moves and swaps of FCDC (Fang and Saad, 2008). With s the sum of the centred rows on the right,
// the two centroids are n |s| / (left * right) apart.
//
// A centred row is x - pivot - rest, where `rest` is the part of the mean that would make a sparse row
// dense. So s is kept as sum - owed * rest, and a trial touches only the row's entries.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import {
  RowSet,
  addRow,
  assertRowSet,
  dotRow,
  dotVectors,
  squareBetween,
  squareOfRow,
} from './rows';
import { Sides, assertSides } from './sides';

/** A smaller relative gain may be rounding, on which equal rows would swap for ever. */
const LEAST_GAIN: f64 = 1e-12;


@unmanaged
export class Tuning {
  rows: RowSet;
  cut: Sides;
  /** Int32: places among the members, nearest to the cut first. */
  order: usize;
  pivot: usize;
  /** May be 0. */
  rest: usize;
  sum: usize;
  owed: f64;
  /** s . s, s . rest and rest . rest. */
  square: f64;
  restDot: f64;
  restSquare: f64;
  /** Float64 per row of the margin: its centred square, and (x - pivot) . rest. */
  squares: usize;
  restDots: usize;
  /** Float64 per row of the swap margin: its product with s, and the value of `changes` then. */
  scores: usize;
  stamps: usize;
  changes: f64;
}

function assertMargin(task: Tuning, begin: i32, end: i32): void {
  assertRowSet(task.rows);
  assertSides(task.cut);
  assertRange(begin, end, task.cut.count);
  assertArrays<i32>(task.order);
  assertArrays<f64>(task.sum, task.squares, task.restDots);
}


@inline
function rowOf(task: Tuning, rank: i32): i32 {
  return get<i32>(task.cut.members, get<i32>(task.order, rank));
}


@inline
function isRight(task: Tuning, rank: i32): bool {
  return get<u8>(task.cut.sides, get<i32>(task.order, rank)) != 0;
}

/** The product of s with a centred row. */
@inline
function scoreOf(task: Tuning, rank: i32): f64 {
  const dot = dotRow(task.rows, rowOf(task, rank), task.pivot, task.sum);
  return dot - task.owed * get<f64>(task.restDots, rank) - task.restDot;
}

function knownScore(task: Tuning, rank: i32): f64 {
  if (get<f64>(task.stamps, rank) != task.changes) {
    set<f64>(task.scores, rank, scoreOf(task, rank));
    set<f64>(task.stamps, rank, task.changes);
  }
  return get<f64>(task.scores, rank);
}

function cross(task: Tuning, rank: i32): void {
  const step = isRight(task, rank) ? -1 : 1;
  addRow(task.rows, rowOf(task, rank), task.pivot, <f64>step, task.sum);
  task.owed += <f64>step;
  task.restDot += <f64>step * (get<f64>(task.restDots, rank) - task.restSquare);
  task.cut.right += step;
  set<u8>(task.cut.sides, get<i32>(task.order, rank), <u8>(step > 0));
  task.changes++;
}

export function surveyMargin(task: Tuning, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) assertMargin(task, begin, end);
  for (let rank = begin; rank < end; rank++) {
    const row = rowOf(task, rank);
    const restDot = task.rest ? dotRow(task.rows, row, task.pivot, task.rest) : 0;
    const square = squareOfRow(task.rows, row, task.pivot) - 2 * restDot + task.restSquare;
    set<f64>(task.restDots, rank, restDot);
    set<f64>(task.squares, rank, square);
  }
}

/** Makes `sum` equal to s, and measures it afresh. */
export function settleTuning(task: Tuning): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(task.sum);
  const cols = task.rows.cols;
  const sum = task.sum;
  const rest = task.rest;
  if (rest) {
    for (let j = 0; j < cols; j++)
      set<f64>(sum, j, get<f64>(sum, j) - task.owed * get<f64>(rest, j));
    task.restDot = dotVectors(sum, rest, cols);
  }
  task.owed = 0;
  task.square = dotVectors(sum, sum, cols);
}

/** Moves across each row in a range of the margin that parts the centroids by it. Returns how many. */
export function tryMoves(task: Tuning, begin: i32, end: i32): i32 {
  if (!ASC_NO_ASSERT) assertMargin(task, begin, end);
  const count = <f64>task.cut.count;
  let moves = 0;
  for (let rank = begin; rank < end; rank++) {
    const step: f64 = isRight(task, rank) ? -1 : 1;
    const right = <f64>task.cut.right;
    const ratio = ((right + step) * (count - right - step)) / (right * (count - right));
    if (ratio == 0) continue;
    const square = task.square + 2 * step * scoreOf(task, rank) + get<f64>(task.squares, rank);
    if (!(square > task.square * ratio * ratio * (1 + LEAST_GAIN))) continue;
    cross(task, rank);
    task.square = square;
    moves++;
  }
  return moves;
}

/** The same for exchanging each row in a range with the later ones, up to `margin`. */
export function trySwaps(task: Tuning, begin: i32, end: i32, margin: i32): i32 {
  if (!ASC_NO_ASSERT) {
    assertMargin(task, begin, end);
    assertRange(end, margin, task.cut.count);
    assertArrays<f64>(task.scores, task.stamps);
  }
  let swaps = 0;
  for (let a = begin; a < end; a++) {
    for (let b = a + 1; b < margin; b++) {
      const right = isRight(task, a);
      if (right == isRight(task, b)) continue;
      const lead = knownScore(task, a) - knownScore(task, b);
      const linear = right ? -2 * lead : 2 * lead;
      // |y - z|^2 is at most 2 |y|^2 + 2 |z|^2, which settles most pairs.
      if (linear + 2 * (get<f64>(task.squares, a) + get<f64>(task.squares, b)) < 0) continue;
      const gain = linear + squareBetween(task.rows, rowOf(task, a), rowOf(task, b));
      if (!(gain > task.square * LEAST_GAIN)) continue;
      cross(task, a);
      cross(task, b);
      task.square += gain;
      swaps++;
    }
  }
  return swaps;
}

/** How far one side of a range of the margin reaches towards the other along `direction`. */
export function reachOfSide(
  task: Tuning,
  begin: i32,
  end: i32,
  right: bool,
  direction: usize,
): f64 {
  if (!ASC_NO_ASSERT) {
    assertMargin(task, begin, end);
    assertArrays<f64>(direction);
  }
  let reach = -Infinity;
  for (let rank = begin; rank < end; rank++) {
    if (isRight(task, rank) != right) continue;
    const projection = dotRow(task.rows, rowOf(task, rank), 0, direction);
    reach = max(reach, right ? -projection : projection);
  }
  return reach;
}

// The serial half of the symmetric eigen-solver: Householder's reduction to a tridiagonal matrix,
// then implicit QL steps with Wilkinson's shift. Both work on a matrix scaled to entries of at most 1.

import { at, get, increase, set } from '../runtime/arrays';
import { assertArrays, assertRange } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Matrix, assertRows, rowAt } from '../data/matrix';
import { addLanes, addMultiple, dotValues } from './vectors';

/** A sum of squares that is far below rounding. Dropping it keeps subnormal numbers away. */
const NEGLIGIBLE_SQUARES = 1e-40;

/** A cosine, a sine, and the int32 index i of the rows i and i + 1 that they turn. */
export const ROTATION_BYTES = 24;


@unmanaged
export class EigenTask {
  /** Float64. The reduction leaves left of row i's diagonal the v of a reflection I - v v^T. */
  matrix: Matrix;
  /** Float64 per row, as are the next three. */
  diagonal: usize;
  /** Element i couples rows i and i + 1. Starts as zeros, as do the next two. */
  coupling: usize;
  /** The q of the update A -= v q^T + q v^T that the last reflection still owes. */
  owed: usize;
  product: usize;
  rotations: usize;
  rotationCount: i32;
  /** The eigenvalues that the QL steps have found. */
  found: i32;
  /** The eigenvectors as rows, cut into panels of eight columns. */
  panels: usize;
  /** Int32 per row: the eigenvector that goes to each row of `matrix` at the end. */
  order: usize;
}

function assertLower(matrix: Matrix, begin: i32, end: i32): void {
  assertRows(matrix, begin, end);
  assert(matrix.wide && matrix.rows == matrix.cols);
}

export function assertEigenTask(task: EigenTask): void {
  assertLower(task.matrix, 0, task.matrix.rows);
  assertArrays<f64>(task.diagonal, task.coupling, task.owed, task.product);
}

/** The largest magnitude in some rows of the lower triangle, or NaN if one is there. */
export function largestInLower(matrix: Matrix, begin: i32, end: i32): f64 {
  if (!ASC_NO_ASSERT) assertLower(matrix, begin, end);
  let largest: f64 = 0;
  for (let i = begin; i < end; i++) {
    const row = rowAt(matrix, i);
    for (let j = 0; j <= i; j++) {
      const size = abs(get<f64>(row, j));
      if (size != size) return size;
      if (size > largest) largest = size;
    }
  }
  return largest;
}

export function divideLower(matrix: Matrix, begin: i32, end: i32, divisor: f64): void {
  if (!ASC_NO_ASSERT) {
    assertLower(matrix, begin, end);
    assert(divisor != 0);
  }
  for (let i = begin; i < end; i++) {
    const row = rowAt(matrix, i);
    for (let j = 0; j <= i; j++) set<f64>(row, j, get<f64>(row, j) / divisor);
  }
}

/** Turns x into the v that reflects it onto its last axis, and returns where it lands. */
function makeReflection(x: usize, count: i32): f64 {
  const last = get<f64>(x, count - 1);
  const others = dotValues<f64>(x, x, count - 1);
  let image = last;
  let scale: f64 = 0;
  if (others > NEGLIGIBLE_SQUARES) {
    image = -copysign(sqrt(others + last * last), last);
    set<f64>(x, count - 1, last - image);
    scale = 1 / sqrt(image * (image - last));
  }
  for (let j = 0; j < count; j++) set<f64>(x, j, scale * get<f64>(x, j));
  return image;
}

/** One pass over the first `count` rows does both A -= u q^T + q u^T and p = A v. */
function updateAndMultiply(
  matrix: Matrix,
  count: i32,
  u: usize,
  q: usize,
  v: usize,
  p: usize,
): void {
  for (let i = 0; i < count; i++) {
    const row = rowAt(matrix, i);
    const ui = get<f64>(u, i);
    const qi = get<f64>(q, i);
    const vi = get<f64>(v, i);
    const us = f64x2.splat(ui);
    const qs = f64x2.splat(qi);
    const vs = f64x2.splat(vi);
    let sums = f64x2.splat(0);
    const bytes = (<usize>(i & ~1)) << 3;
    for (let j: usize = 0; j < bytes; j += 16) {
      const update = addLanes<f64>(f64x2.mul(us, v128.load(q + j)), qs, v128.load(u + j));
      const pair = f64x2.sub(v128.load(row + j), update);
      v128.store(row + j, pair);
      sums = addLanes<f64>(sums, pair, v128.load(v + j));
      v128.store(p + j, addLanes<f64>(v128.load(p + j), pair, vs));
    }
    let sum = sumF64(sums);
    if (i & 1) {
      increase<f64>(row, i - 1, -(ui * get<f64>(q, i - 1) + qi * get<f64>(u, i - 1)));
      sum += get<f64>(row, i - 1) * get<f64>(v, i - 1);
      increase<f64>(p, i - 1, get<f64>(row, i - 1) * vi);
    }
    increase<f64>(row, i, -2 * ui * qi);
    set<f64>(p, i, sum + get<f64>(row, i) * vi);
  }
}

/** Reduces the rows from `end - 1` down to `begin`. Those below them are already done. */
export function reduceRows(task: EigenTask, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertEigenTask(task);
    assertRange(begin, end, task.matrix.rows);
  }
  const matrix = task.matrix;
  for (let i = end - 1; i >= begin; i--) {
    const q = task.owed;
    const p = task.product;
    const u = i + 1 < matrix.rows ? rowAt(matrix, i + 1) : q;
    const v = rowAt(matrix, i);
    addMultiple<f64>(v, -get<f64>(u, i), q, i + 1);
    addMultiple<f64>(v, -get<f64>(q, i), u, i + 1);
    set<f64>(task.diagonal, i, get<f64>(v, i));
    if (i == 0) return;
    set<f64>(task.coupling, i - 1, makeReflection(v, i));
    updateAndMultiply(matrix, i, u, q, v, p);
    addMultiple<f64>(p, -0.5 * dotValues<f64>(v, p, i), v, i);
    task.owed = p;
    task.product = q;
  }
}

/** One QL step on the rows `first` to `last`, which chases a bulge upwards. */
function chaseBulge(task: EigenTask, first: i32, last: i32): void {
  const d = task.diagonal;
  const e = task.coupling;
  const slope = (get<f64>(d, first + 1) - get<f64>(d, first)) / (2 * get<f64>(e, first));
  const offset = get<f64>(e, first) / (slope + copysign(sqrt(slope * slope + 1), slope));
  let lead = get<f64>(d, last) - get<f64>(d, first) + offset;
  let sine: f64 = 1;
  let cosine: f64 = 1;
  let moved: f64 = 0;
  let i = last - 1;
  for (; i >= first; i--) {
    const bulge = sine * get<f64>(e, i);
    const rest = cosine * get<f64>(e, i);
    const length = sqrt(bulge * bulge + lead * lead);
    // The matrix has split here, to far below rounding.
    if (length < 1e-150) break;
    set<f64>(e, i + 1, length);
    sine = bulge / length;
    cosine = lead / length;
    const below = get<f64>(d, i + 1) - moved;
    const turned = (get<f64>(d, i) - below) * sine + 2 * cosine * rest;
    moved = sine * turned;
    set<f64>(d, i + 1, below + moved);
    lead = cosine * turned - rest;
    const record = task.rotations + <usize>task.rotationCount * ROTATION_BYTES;
    task.rotationCount++;
    store<f64>(record, cosine);
    store<f64>(record, sine, 8);
    store<i32>(record, i, 16);
  }
  increase<f64>(d, i + 1, -moved);
  set<f64>(e, i + 1, i < first ? lead : 0);
  set<f64>(e, last, 0);
}

/** Takes QL steps while their rotations fit in `capacity`. Returns whether all is diagonal. */
export function diagonalize(task: EigenTask, capacity: i32): bool {
  if (!ASC_NO_ASSERT) {
    assertEigenTask(task);
    assert(capacity >= task.matrix.rows - 1);
    assertArrays<f64>(task.rotations);
  }
  const size = task.matrix.rows;
  task.rotationCount = 0;
  while (task.found < size) {
    const first = task.found;
    let last = first;
    for (; last + 1 < size; last++) {
      const nearby =
        abs(get<f64>(task.diagonal, last)) + abs(load<f64>(at<f64>(task.diagonal, last), 8));
      if (!(abs(get<f64>(task.coupling, last)) > 0.5 * f64.EPSILON * (nearby + 0.01))) break;
    }
    if (last == first) task.found++;
    else if (task.rotationCount + last - first > capacity) return false;
    else chaseBulge(task, first, last);
  }
  return true;
}

// Each row as a least-squares mix of its nearest centres (Littau and Boley, 2003).

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { squaredDistance } from '../../core/distance/exact';
import { Matrix, assertMatrix, assertRows, rowAt } from '../../core/data/matrix';
import { factorLower, solveFactored } from '../../core/linalg/cholesky';
import { insertionSort } from '../../core/runtime/sort';
import { addMultiple, dotValues } from '../../core/linalg/vectors';
import { valueAt } from '../../core/data/sparse/matrix';
import { RowSet, addRow, assertRowSet, dotRow, squareOfRow } from './rows';

/** Centres count as dependent when a pivot is below this share of its diagonal element. */
const LEAST_PIVOT: f64 = 1e-10;
const RIDGE_STEPS = 4;


@unmanaged
export class RepresentTask {
  rows: RowSet;
  /** Float64. A row per centre for dense rows, a column per centre for sparse ones. */
  centres: Matrix;
  gram: Matrix;
  /** Centres for each row. */
  terms: i32;
  leastSquares: bool;
  /** For dense rows: the point from which `squares` are taken. For sparse ones it is zero. */
  origin: usize;
  /** Int32, `terms` per row: the nearest centres. Given for dense rows; they come out ascending. */
  indices: usize;
  /** Out, float64: `terms` coefficients per row; per row |mix - origin|^2 and |mix - x|^2. */
  coefficients: usize;
  squares: usize;
  residuals: usize;
}


@inline
function clear(values: usize, count: i32): void {
  for (let j = 0; j < count; j += 2) v128.store(at<f64>(values, j), f64x2.splat(0));
}

/** Writes the products of a sparse row with all centres, and lists the nearest, ties to the lowest. */
function findNearest(
  task: RepresentTask,
  row: i32,
  dots: usize,
  keys: usize,
  nearest: usize,
): void {
  const rows = task.rows;
  const count = task.gram.rows;
  const terms = task.terms;
  clear(dots, count);
  for (let p = get<i32>(rows.indptr, row), end = get<i32>(rows.indptr, row + 1); p < end; p++) {
    const column = rowAt(task.centres, get<i32>(rows.indices, p));
    addMultiple<f64>(dots, valueAt(rows.data, rows.wide, p), column, count);
  }
  for (let centre = 0; centre < count; centre++) {
    const key = get<f64>(rowAt(task.gram, centre), centre) - 2 * get<f64>(dots, centre);
    if (centre >= terms && key >= get<f64>(keys, terms - 1)) continue;
    let place = min(centre, terms - 1);
    for (; place > 0 && key < get<f64>(keys, place - 1); place--) {
      set<f64>(keys, place, get<f64>(keys, place - 1));
      set<i32>(nearest, place, get<i32>(nearest, place - 1));
    }
    set<f64>(keys, place, key);
    set<i32>(nearest, place, centre);
  }
}

/** Copies the Gram matrix of the chosen centres, with `ridge` on its diagonal. Returns the trace. */
function gatherGram(task: RepresentTask, nearest: usize, ridge: f64, out: usize): f64 {
  const terms = task.terms;
  let trace: f64 = 0;
  for (let i = 0; i < terms; i++) {
    const source = rowAt(task.gram, get<i32>(nearest, i));
    const line = at<f64>(out, i * terms);
    for (let j = 0; j < terms; j++) set<f64>(line, j, get<f64>(source, get<i32>(nearest, j)));
    trace += get<f64>(line, i);
    set<f64>(line, i, get<f64>(line, i) + ridge);
  }
  return trace;
}

/** Element i of the chosen centres' Gram matrix times z. */
function gramTimes(task: RepresentTask, nearest: usize, i: i32, z: usize): f64 {
  const source = rowAt(task.gram, get<i32>(nearest, i));
  let sum: f64 = 0;
  for (let j = 0; j < task.terms; j++)
    sum += get<f64>(source, get<i32>(nearest, j)) * get<f64>(z, j);
  return sum;
}

function solveNormal(
  task: RepresentTask,
  nearest: usize,
  products: usize,
  step: usize,
  factor: usize,
  z: usize,
): void {
  const terms = task.terms;
  const trace = gatherGram(task, nearest, 0, factor);
  const isRegular = factorLower(factor, terms, LEAST_PIVOT);
  for (let i = 0; i < terms; i++) set<f64>(z, i, isRegular ? get<f64>(products, i) : 0);
  if (isRegular) return solveFactored(factor, terms, z);
  // Repeated ridge solves from zero converge to the solution of least norm (iterated Tikhonov).
  gatherGram(task, nearest, LEAST_PIVOT * trace, factor);
  if (!factorLower(factor, terms, 0)) return;
  for (let round = 0; round < RIDGE_STEPS; round++) {
    for (let i = 0; i < terms; i++)
      set<f64>(step, i, get<f64>(products, i) - gramTimes(task, nearest, i, z));
    solveFactored(factor, terms, step);
    addMultiple<f64>(z, 1, step, terms);
  }
}

export function representRowsScratch(task: RepresentTask): usize {
  const longest = task.rows.indptr ? task.gram.rows : task.rows.cols;
  return 8 * (<usize>task.terms * <usize>(task.terms + 2) + <usize>longest + 1);
}

export function representRows(task: RepresentTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRowSet(task.rows);
    assertOrdered(begin, end);
    assertMatrix(task.centres);
    assert(task.centres.wide && task.gram.wide && task.gram.rows == task.gram.cols);
    assert(task.centres.cols == (task.rows.indptr ? task.gram.rows : task.rows.cols));
    assert(0 < task.terms && task.terms <= task.gram.rows);
    assert(task.leastSquares || task.terms == 1);
    assertArrays<i32>(task.indices);
    assertArrays<f64>(task.coefficients, task.squares, task.residuals);
    assertScratch(thread);
  }
  const rows = task.rows;
  const terms = task.terms;
  const cols = rows.cols;
  const isSparse = rows.indptr != 0;
  const products = thread.scratch;
  const step = at<f64>(products, terms);
  const factor = at<f64>(step, terms);
  const vector = at<f64>(factor, terms * terms);
  for (let row = begin; row < end; row++) {
    const nearest = at<i32>(task.indices, row * terms);
    const z = at<f64>(task.coefficients, row * terms);
    if (isSparse) findNearest(task, row, vector, step, nearest);
    insertionSort<i32>(nearest, terms);
    for (let i = 0; i < terms; i++) {
      const centre = get<i32>(nearest, i);
      set<f64>(
        products,
        i,
        isSparse ? get<f64>(vector, centre) : dotRow(rows, row, 0, rowAt(task.centres, centre)),
      );
    }
    if (task.leastSquares) solveNormal(task, nearest, products, step, factor, z);
    else store<f64>(z, 1);
    let square: f64 = 0;
    let residual: f64;
    if (isSparse) {
      for (let i = 0; i < terms; i++) square += get<f64>(z, i) * gramTimes(task, nearest, i, z);
      residual = max(
        squareOfRow(rows, row, 0) - 2 * dotValues<f64>(z, products, terms) + square,
        0,
      );
    } else {
      clear(vector, cols);
      for (let i = 0; i < terms; i++) {
        addMultiple<f64>(vector, get<f64>(z, i), rowAt(task.centres, get<i32>(nearest, i)), cols);
      }
      square = squaredDistance<f64, f64>(vector, task.origin, cols);
      residual = squareOfRow(rows, row, vector);
    }
    set<f64>(task.squares, row, square);
    set<f64>(task.residuals, row, residual);
  }
}


@unmanaged
export class RebuildTask {
  coefficients: RowSet;
  members: usize;
  /** Int32: the centre that each column of `coefficients` stands for. */
  used: usize;
  centres: RowSet;
  /** Float64, zero to begin with: a row per member. */
  out: Matrix;
}

export function rebuildMembers(task: RebuildTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRowSet(task.coefficients);
    assertRows(task.out, begin, end);
    assert(task.coefficients.wide && task.out.wide && task.out.cols == task.centres.cols);
    assertArrays<i32>(task.coefficients.indptr, task.members, task.used);
  }
  const z = task.coefficients;
  for (let i = begin; i < end; i++) {
    const row = get<i32>(task.members, i);
    const last = get<i32>(z.indptr, row + 1);
    for (let p = get<i32>(z.indptr, row); p < last; p++) {
      const centre = get<i32>(task.used, get<i32>(z.indices, p));
      addRow(task.centres, centre, 0, get<f64>(z.data, p), rowAt(task.out, i));
    }
  }
}

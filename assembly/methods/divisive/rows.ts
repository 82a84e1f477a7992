// One row of a dense or sparse matrix against float64 vectors.
//
// A `pivot` is subtracted from the values that a row stores, unless it is the address 0. For sparse
// rows it is zero in each column that some row lacks.

import { at, get, increase } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { squaredDistance } from '../../core/distance/exact';
import { loadPair } from '../../core/data/matrix';
import { addLanes, addMultiple, dotValues } from '../../core/linalg/vectors';
import { valueAt } from '../../core/data/sparse/matrix';

/** A `SparseMatrix`, or a `Matrix` if `indptr` is 0. */
@unmanaged
export class RowSet {
  data: usize;
  indices: usize;
  indptr: usize;
  cols: i32;
  wide: bool;
}

export function assertRowSet(rows: RowSet): void {
  assert(rows.cols >= 0);
  assertArrays<f32>(rows.data);
  assert(!rows.wide || rows.data % 8 == 0);
  if (rows.indptr) assertArrays<i32>(rows.indptr, rows.indices);
}


@inline
export function denseRow(rows: RowSet, row: i32): usize {
  return rows.data + ((<usize>row * <usize>rows.cols) << (2 + <usize>rows.wide));
}


@inline
function centredPair<T>(x: usize, pivot: usize, j: i32): v128 {
  return f64x2.sub(loadPair<T>(at<T>(x, j)), v128.load(at<f64>(pivot, j)));
}


@inline
function dotDense<T extends number>(x: usize, pivot: usize, vector: usize, cols: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let j = 0;
  for (; j + 4 <= cols; j += 4) {
    low = addLanes<f64>(low, centredPair<T>(x, pivot, j), v128.load(at<f64>(vector, j)));
    high = addLanes<f64>(high, centredPair<T>(x, pivot, j + 2), v128.load(at<f64>(vector, j), 16));
  }
  let sum = sumF64(f64x2.add(low, high));
  for (; j < cols; j++) sum += (<f64>get<T>(x, j) - get<f64>(pivot, j)) * get<f64>(vector, j);
  return sum;
}


@inline
function addDense<T extends number>(
  x: usize,
  pivot: usize,
  scale: f64,
  sum: usize,
  cols: i32,
): void {
  const factor = f64x2.splat(scale);
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const place = at<f64>(sum, j);
    v128.store(place, addLanes<f64>(v128.load(place), factor, centredPair<T>(x, pivot, j)));
  }
  if (j < cols) increase<f64>(sum, j, scale * (<f64>get<T>(x, j) - get<f64>(pivot, j)));
}


@inline
function dotEntries<T extends number>(rows: RowSet, row: i32, vector: usize): f64 {
  const data = rows.data;
  const indices = rows.indices;
  const end = get<i32>(rows.indptr, row + 1);
  let entry = get<i32>(rows.indptr, row);
  let low = f64x2.splat(0);
  let high = low;
  for (; entry + 4 <= end; entry += 4) {
    const columns = at<i32>(indices, entry);
    const values = at<T>(data, entry);
    low = addLanes<f64>(low, loadPair<T>(values), gatherPair(vector, columns));
    high = addLanes<f64>(high, loadPair<T>(values, 2), gatherPair(vector, columns + 8));
  }
  let sum = sumF64(f64x2.add(low, high));
  for (; entry < end; entry++) {
    sum += <f64>get<T>(data, entry) * get<f64>(vector, get<i32>(indices, entry));
  }
  return sum;
}


@inline
function gatherPair(vector: usize, columns: usize): v128 {
  const first = v128.load_zero<i64>(at<f64>(vector, load<i32>(columns)));
  return v128.load_lane<i64>(at<f64>(vector, load<i32>(columns, 4)), first, 1);
}


@inline
function addEntries<T extends number>(rows: RowSet, row: i32, scale: f64, sum: usize): void {
  const data = rows.data;
  const indices = rows.indices;
  const end = get<i32>(rows.indptr, row + 1);
  const factor = f64x2.splat(scale);
  let entry = get<i32>(rows.indptr, row);
  for (; entry + 2 <= end; entry += 2) {
    const columns = at<i32>(indices, entry);
    const first = at<f64>(sum, load<i32>(columns));
    const second = at<f64>(sum, load<i32>(columns, 4));
    const old = v128.load_lane<i64>(second, v128.load_zero<i64>(first), 1);
    const pair = addLanes<f64>(old, factor, loadPair<T>(at<T>(data, entry)));
    v128.store_lane<i64>(first, pair, 0);
    v128.store_lane<i64>(second, pair, 1);
  }
  if (entry < end) increase<f64>(sum, get<i32>(indices, entry), scale * <f64>get<T>(data, entry));
}

/** (x - pivot) . vector */
export function dotRow(rows: RowSet, row: i32, pivot: usize, vector: usize): f64 {
  const wide = rows.wide;
  if (!rows.indptr) {
    const x = denseRow(rows, row);
    const cols = rows.cols;
    if (!pivot) return wide ? dotValues<f64>(x, vector, cols) : dotValues<f32>(x, vector, cols);
    return wide ? dotDense<f64>(x, pivot, vector, cols) : dotDense<f32>(x, pivot, vector, cols);
  }
  if (!pivot) return wide ? dotEntries<f64>(rows, row, vector) : dotEntries<f32>(rows, row, vector);
  const data = rows.data;
  const indices = rows.indices;
  const end = get<i32>(rows.indptr, row + 1);
  let sum: f64 = 0;
  for (let entry = get<i32>(rows.indptr, row); entry < end; entry++) {
    const j = get<i32>(indices, entry);
    sum += (valueAt(data, wide, entry) - get<f64>(pivot, j)) * get<f64>(vector, j);
  }
  return sum;
}

/** sum += scale * (x - pivot) */
export function addRow(rows: RowSet, row: i32, pivot: usize, scale: f64, sum: usize): void {
  if (!ASC_NO_ASSERT) {
    assertRowSet(rows);
    assert(row >= 0);
    assertArrays<f64>(sum);
  }
  const wide = rows.wide;
  if (!rows.indptr) {
    const x = denseRow(rows, row);
    const cols = rows.cols;
    if (pivot && wide) addDense<f64>(x, pivot, scale, sum, cols);
    else if (pivot) addDense<f32>(x, pivot, scale, sum, cols);
    else if (wide) addMultiple<f64>(sum, scale, x, cols);
    else addMultiple<f32>(sum, scale, x, cols);
  } else if (pivot) {
    const data = rows.data;
    const indices = rows.indices;
    const end = get<i32>(rows.indptr, row + 1);
    for (let entry = get<i32>(rows.indptr, row); entry < end; entry++) {
      const j = get<i32>(indices, entry);
      increase<f64>(sum, j, scale * (valueAt(data, wide, entry) - get<f64>(pivot, j)));
    }
  } else if (wide) addEntries<f64>(rows, row, scale, sum);
  else addEntries<f32>(rows, row, scale, sum);
}

/** |x - pivot|^2. Dense rows need a pivot. */
export function squareOfRow(rows: RowSet, row: i32, pivot: usize): f64 {
  const wide = rows.wide;
  if (!rows.indptr) {
    const x = denseRow(rows, row);
    if (wide) return squaredDistance<f64, f64>(x, pivot, rows.cols);
    return squaredDistance<f32, f64>(x, pivot, rows.cols);
  }
  const data = rows.data;
  const indices = rows.indices;
  const end = get<i32>(rows.indptr, row + 1);
  let sum: f64 = 0;
  for (let entry = get<i32>(rows.indptr, row); entry < end; entry++) {
    let value = valueAt(data, wide, entry);
    if (pivot) value -= get<f64>(pivot, get<i32>(indices, entry));
    sum += value * value;
  }
  return sum;
}

/** The squared distance between two rows. */
export function squareBetween(rows: RowSet, a: i32, b: i32): f64 {
  const data = rows.data;
  const indices = rows.indices;
  const indptr = rows.indptr;
  const wide = rows.wide;
  if (!indptr) {
    const x = denseRow(rows, a);
    const y = denseRow(rows, b);
    if (wide) return squaredDistance<f64, f64>(x, y, rows.cols);
    return squaredDistance<f32, f32>(x, y, rows.cols);
  }
  const endA = get<i32>(indptr, a + 1);
  const endB = get<i32>(indptr, b + 1);
  let sum: f64 = 0;
  for (let p = get<i32>(indptr, a), q = get<i32>(indptr, b); p < endA || q < endB;) {
    const i = p < endA ? get<i32>(indices, p) : i32.MAX_VALUE;
    const j = q < endB ? get<i32>(indices, q) : i32.MAX_VALUE;
    let difference: f64 = 0;
    if (i <= j) difference = valueAt(data, wide, p++);
    if (j <= i) difference -= valueAt(data, wide, q++);
    sum += difference * difference;
  }
  return sum;
}

export function dotVectors(x: usize, y: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(x, y);
  return dotValues<f64>(x, y, count);
}

/** The squared distance between two vectors. */
export function squaredGap(x: usize, y: usize, count: i32): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(x, y);
  return squaredDistance<f64, f64>(x, y, count);
}

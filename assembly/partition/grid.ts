// The nested grids of RPKM. A cell's key is its coordinates on the finest grid, packed into 32-bit
// words. Clearing the low bits of each coordinate gives the key on a coarser grid.

import { at, get, set, weightOf } from '../common/arrays';
import { Thread } from '../common/thread';
import { Matrix, rowAt } from '../dense/matrix';
import { addRow, addSum, sumBytes, writeMean } from '../kmeans/compensated';

/** 2^52. Adding it leaves a whole number in the low bits. */
const ROUNDER: f64 = 4503599627370496.0;


@unmanaged
export class GridKeyTask {
  rows: Matrix;
  /** Float64 per column: the box's low corner, and its sides, with 1 in place of 0. */
  lows: usize;
  sides: usize;
  /** The bits of a coordinate. None straddles two words. */
  bits: i32;
  /** Out: a row of words for each row. */
  keys: Matrix;
}

/** The values at two addresses, as float64. */
@inline
function loadApart<T>(a: usize, b: usize): v128 {
  if (sizeof<T>() == 8) return v128.load_lane<i64>(b, v128.load_zero<i64>(a), 1);
  return f64x2.promote_low_f32x4(v128.load_lane<i32>(b, v128.load_zero<i32>(a), 1));
}

function writeKeys<T>(task: GridKeyTask, begin: i32, end: i32): void {
  const cols = task.rows.cols;
  const bits = task.bits;
  const keyBytes = (<usize>task.keys.cols) << 2;
  const rowBytes = <usize>cols * sizeof<T>();
  const parts = f64x2.splat(<f64>(1 << bits));
  const last = f64x2.splat(<f64>((1 << bits) - 1));
  const perWord = 32 / bits;
  // A column at a time, two rows to a vector. An odd last row is taken twice.
  for (let j = 0; j < cols; j++) {
    const low = v128.load_splat<f64>(at<f64>(task.lows, j));
    const side = v128.load_splat<f64>(at<f64>(task.sides, j));
    const shift = (j % perWord) * bits;
    const kept = shift ? -1 : 0;
    let value = at<T>(rowAt(task.rows, begin), j);
    let key = at<i32>(rowAt(task.keys, begin), j / perWord);
    for (let row = begin; row < end; row += 2, value += 2 * rowBytes, key += 2 * keyBytes) {
      const step = <usize>(row + 1 < end);
      const pair = loadApart<T>(value, value + step * rowBytes);
      const place = f64x2.floor(f64x2.mul(f64x2.div(f64x2.sub(pair, low), side), parts));
      const whole = i64x2.shl(f64x2.add(f64x2.pmin(place, last), f64x2.splat(ROUNDER)), shift);
      const other = key + step * keyBytes;
      store<i32>(key, (load<i32>(key) & kept) | i32x4.extract_lane(whole, 0));
      store<i32>(other, (load<i32>(other) & kept) | i32x4.extract_lane(whole, 2));
    }
  }
}

export function findGridKeys(task: GridKeyTask, begin: i32, end: i32, _thread: Thread): void {
  if (task.rows.wide) writeKeys<f64>(task, begin, end);
  else writeKeys<f32>(task, begin, end);
}

export function maskGridKeys(keys: usize, count: i32, mask: i32): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    v128.store(at<i32>(keys, i), v128.and(v128.load(at<i32>(keys, i)), i32x4.splat(mask)));
  }
  for (; i < count; i++) set<i32>(keys, i, get<i32>(keys, i) & mask);
}

/** Adds each row to the compensated sum of the cell in `places`. */
export function addRowsToCells(
  rows: Matrix,
  weights: usize,
  places: usize,
  sums: usize,
  begin: i32,
  end: i32,
): void {
  const bytes = sumBytes(rows.cols);
  for (let row = begin; row < end; row++) {
    addRow(sums + <usize>get<i32>(places, row) * bytes, rows, row, weightOf(weights, row));
  }
}

export function addCellsToParents(
  cols: i32,
  cells: usize,
  places: usize,
  parents: usize,
  begin: i32,
  end: i32,
): void {
  const bytes = sumBytes(cols);
  for (let cell = begin; cell < end; cell++) {
    addSum(parents + <usize>get<i32>(places, cell) * bytes, cells + <usize>cell * bytes, cols);
  }
}

/**
 * Appends the mean and weight of each cell that has weight, from row `count` on, and returns the new
 * count. `means` needs a spare row.
 */
export function listCellMeans(
  sums: usize,
  means: Matrix,
  weights: usize,
  count: i32,
  begin: i32,
  end: i32,
): i32 {
  const bytes = sumBytes(means.cols);
  for (let cell = begin; cell < end; cell++) {
    const sum = sums + <usize>cell * bytes;
    const weight = load<f64>(sum + bytes - 32);
    if (weight == 0) continue;
    writeMean(sum, means.cols, rowAt(means, count));
    set<f64>(weights, count++, weight);
  }
  return count;
}

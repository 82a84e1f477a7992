// The nested grids of RPKM. A cell's key is its coordinates on the finest grid, packed into 32-bit
// words. Clearing the low bits of each coordinate gives the key on a coarser grid.

import { at, get, set, weightOf } from '../common/arrays';
import { lowHalves } from '../common/lanes';
import { Thread } from '../common/thread';
import { Matrix, loadPair, rowAt } from '../dense/matrix';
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

function writeKeys<T>(task: GridKeyTask, begin: i32, end: i32): void {
  const cols = task.rows.cols;
  const bits = task.bits;
  const lows = task.lows;
  const sides = task.sides;
  const keyBytes = (<usize>task.keys.cols) << 2;
  const rowBytes = <usize>cols * sizeof<T>();
  const parts = f64x2.splat(<f64>(1 << bits));
  const last = f64x2.splat(<f64>((1 << bits) - 1));
  const rounder = f64x2.splat(ROUNDER);
  const perWord = 32 / bits;
  // A word at a time, two rows to a vector. An odd last row is taken twice.
  for (let first = 0; first < cols; first += perWord) {
    const stop = min(first + perWord, cols);
    let values = rowAt(task.rows, begin);
    let key = at<i32>(rowAt(task.keys, begin), first / perWord);
    for (let row = begin; row < end; row += 2, values += 2 * rowBytes, key += 2 * keyBytes) {
      const step = <usize>(row + 1 < end);
      const others = values + step * rowBytes;
      let words = i64x2.splat(0);
      for (let j = stop - 1; j >= first; j--) {
        const pair = lowHalves(loadPair<T>(at<T>(values, j)), loadPair<T>(at<T>(others, j)));
        const offset = f64x2.sub(pair, v128.load_splat<f64>(at<f64>(lows, j)));
        const share = f64x2.div(offset, v128.load_splat<f64>(at<f64>(sides, j)));
        const place = f64x2.pmin(f64x2.floor(f64x2.mul(share, parts)), last);
        words = f64x2.add(f64x2.mul(words, parts), place);
      }
      words = f64x2.add(words, rounder);
      v128.store_lane<i32>(key, words, 0);
      v128.store_lane<i32>(key + step * keyBytes, words, 2);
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

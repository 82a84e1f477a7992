// The nested grids of RPKM. A cell's key is its coordinates on the finest grid, packed into 32-bit
// words. Clearing the low bits of each coordinate gives the key on a coarser grid.

import { at, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { lowHalves } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';
import { addRow, addSum, sumBytes, writeMean } from '../../core/linalg/compensated';

/** 2^52. Adding it leaves a whole number in the low bits. */
const ROUNDER: f64 = 4503599627370496.0;

/** 2^20. Adding it leaves the whole part in the high word, and the fraction in the low. */
const SPLITTER: f64 = 1048576.0;
const SPLITTER_HIGH_WORD: i32 = 0x41300000;

/** Up to this many bits, a product errs by less than the splitter rounds. */
const MOST_SCALED_BITS = 16;

/** Values on a grid line come in crowds, so after one this many rows are left to division. */
const DIVIDED_ROWS = 128;


@unmanaged
export class GridKeyTask {
  rows: Matrix;
  /** Float64 per column: the box's low corner, and its sides, with 1 in place of 0. */
  lows: usize;
  sides: usize;
  /** Float64 per column: 2^bits over its side. */
  scales: usize;
  /** The bits of a coordinate. None straddles two words. */
  bits: i32;
  /** Out: a row of words for each row. */
  keys: Matrix;
}

function divideKeys<T>(task: GridKeyTask, begin: i32, end: i32): void {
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


@inline
function columnPair<T>(first: usize, second: usize): v128 {
  if (sizeof<T>() == 8) return v128.load_lane<f64>(second, v128.load_zero<i64>(first), 1);
  return f64x2.promote_low_f32x4(v128.load_lane<f32>(second, v128.load_zero<i32>(first), 1));
}

/**
 * The same keys by multiplication, four rows at a time. That can differ from division only next to a
 * grid line, so it stops at the first four with such a value, and returns their first row.
 */
function scaleKeys<T>(task: GridKeyTask, begin: i32, end: i32): i32 {
  const cols = task.rows.cols;
  const bits = task.bits;
  const lows = task.lows;
  const scales = task.scales;
  const keyBytes = (<usize>task.keys.cols) << 2;
  const rowBytes = <usize>cols * sizeof<T>();
  const perWord = 32 / bits;
  const splitter = f64x2.splat(SPLITTER);
  const parts = i32x4.splat(1 << bits);
  let values = rowAt(task.rows, begin);
  let key = rowAt(task.keys, begin);
  for (; begin + 4 <= end; begin += 4, values += 4 * rowBytes, key += 3 * keyBytes) {
    let least = i32x4.splat(-1);
    let first = 0;
    do {
      let words = i32x4.splat(0);
      let j = min(first + perWord, cols);
      do {
        const a = at<T>(values, --j);
        const c = a + 2 * rowBytes;
        const low = v128.load_splat<f64>(at<f64>(lows, j));
        const scale = v128.load_splat<f64>(at<f64>(scales, j));
        const ab = f64x2.add(
          f64x2.mul(f64x2.sub(columnPair<T>(a, a + rowBytes), low), scale),
          splitter,
        );
        const cd = f64x2.add(
          f64x2.mul(f64x2.sub(columnPair<T>(c, c + rowBytes), low), scale),
          splitter,
        );
        const places = i32x4.sub(
          v128.shuffle<f32>(ab, cd, 1, 3, 5, 7),
          i32x4.splat(SPLITTER_HIGH_WORD),
        );
        least = i32x4.min_u(least, v128.shuffle<f32>(ab, cd, 0, 2, 4, 6));
        words = i32x4.add(i32x4.mul(words, parts), places);
      } while (j > first);
      v128.store_lane<i32>(key, words, 0);
      v128.store_lane<i32>(key + keyBytes, words, 1);
      v128.store_lane<i32>(key + 2 * keyBytes, words, 2);
      v128.store_lane<i32>(key + 3 * keyBytes, words, 3);
      key += 4;
      first += perWord;
    } while (first < cols);
    if (!i32x4.all_true(least)) break;
  }
  return begin;
}

function writeKeys<T>(task: GridKeyTask, begin: i32, end: i32): void {
  while (begin < end) {
    if (task.bits <= MOST_SCALED_BITS) begin = scaleKeys<T>(task, begin, end);
    const stop = min(begin + DIVIDED_ROWS, end);
    divideKeys<T>(task, begin, stop);
    begin = stop;
  }
}

export function findGridKeys(task: GridKeyTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertRows(task.keys, begin, end);
    assert(0 < task.bits && task.bits < 31 && !task.keys.wide);
    assert(task.keys.cols * (32 / task.bits) >= task.rows.cols);
    assertArrays<f64>(task.lows, task.sides, task.scales);
  }
  if (task.rows.wide) writeKeys<f64>(task, begin, end);
  else writeKeys<f32>(task, begin, end);
}

export function maskGridKeys(keys: usize, count: i32, mask: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(keys);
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
  if (!ASC_NO_ASSERT) {
    assertRows(rows, begin, end);
    assertArrays<i32>(places);
    assertArrays<f64>(sums);
  }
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
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(places);
    assertArrays<f64>(cells, parents);
  }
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
  if (!ASC_NO_ASSERT) {
    assertRows(means, 0, count);
    assertOrdered(begin, end);
    assert(means.wide);
    assertArrays<f64>(sums, weights);
  }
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

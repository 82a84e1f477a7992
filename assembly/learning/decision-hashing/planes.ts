// Buckets from sparse planes of +1 and -1. Sums are float64 however the rows are stored, so a row
// has the same code in any batch.

import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves, zipHigh, zipLow } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';
import { BUCKET_TILE, RowBuckets, appendBit, assertBuckets, bucketAt, storeTile } from './buckets';

/** One column of a tile, as float64. */
const COLUMN_BYTES: usize = 128;

/** Past this width a float64 tile leaves the first cache, so float32 rows are widened at each use. */
const MOST_WIDENED_COLUMNS: i32 = 256;


@unmanaged
export class PlaneTask {
  rows: Matrix;
  /** The row that is item 0. */
  first: i32;
  /** Int32, `planeSize` for each plane: twice a column, plus 1 if it is subtracted. */
  terms: usize;
  planeSize: i32;
  /** Float64 per plane. Each mask takes the next `bits` planes. */
  thresholds: usize;
  buckets: RowBuckets;
}

export function hashByPlanesScratch(task: PlaneTask): usize {
  return <usize>(task.rows.cols + 3) * COLUMN_BYTES;
}

/** Stores a tile by column, as float64. Rows past `last` repeat it. */
function widenTile<T>(rows: Matrix, first: i32, last: i32, tile: usize): void {
  const cols = <usize>rows.cols;
  for (let lane = 0; lane < BUCKET_TILE; lane += 2, tile += 16) {
    const upper = rowAt(rows, min(first + lane, last));
    const lower = rowAt(rows, min(first + lane + 1, last));
    for (let j: usize = 0, target = tile; j < cols; j += 2, target += 2 * COLUMN_BYTES) {
      const a = loadPair<T>(upper, j);
      const b = loadPair<T>(lower, j);
      v128.store(target, lowHalves(a, b));
      v128.store(target, highHalves(a, b), COLUMN_BYTES);
    }
  }
}

/** The same as float32. */
function transposeTile(rows: Matrix, first: i32, last: i32, tile: usize): void {
  const bytes = (<usize>rows.cols) << 2;
  for (let lane = 0; lane < BUCKET_TILE; lane += 4, tile += 16) {
    const a = rowAt(rows, min(first + lane, last));
    const b = rowAt(rows, min(first + lane + 1, last));
    const c = rowAt(rows, min(first + lane + 2, last));
    const d = rowAt(rows, min(first + lane + 3, last));
    for (let p: usize = 0, target = tile; p < bytes; p += 16, target += 256) {
      const abLow = zipLow(v128.load(a + p), v128.load(b + p));
      const abHigh = zipHigh(v128.load(a + p), v128.load(b + p));
      const cdLow = zipLow(v128.load(c + p), v128.load(d + p));
      const cdHigh = zipHigh(v128.load(c + p), v128.load(d + p));
      v128.store(target, lowHalves(abLow, cdLow));
      v128.store(target, highHalves(abLow, cdLow), 64);
      v128.store(target, lowHalves(abHigh, cdHigh), 128);
      v128.store(target, highHalves(abHigh, cdHigh), 192);
    }
  }
}

/** Pair `pair` of a column of a tile of type T, as float64, negated by `sign`. */
@inline
function signedPair<T>(column: usize, pair: usize, sign: v128): v128 {
  return v128.xor(loadPair<T>(column, 2 * pair), sign);
}


@inline
function areAbove(low: v128, high: v128, threshold: v128): v128 {
  return v128.shuffle<f32>(f64x2.lt(threshold, low), f64x2.lt(threshold, high), 0, 2, 4, 6);
}

function cutTile<T>(task: PlaneTask, tile: usize, row: i32): void {
  const buckets = task.buckets;
  const planeBytes = (<usize>task.planeSize) << 2;
  let terms = task.terms;
  let thresholds = task.thresholds;
  for (let mask = 0; mask < buckets.masks; mask++) {
    let a = i32x4.splat(mask);
    let b = a;
    let c = a;
    let d = a;
    for (let left = buckets.bits; left > 0; left--, thresholds += 8) {
      const end = terms + planeBytes;
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let s4 = s0;
      let s5 = s0;
      let s6 = s0;
      let s7 = s0;
      do {
        const column = tile + (load<usize>(terms) >> 1) * BUCKET_TILE * sizeof<T>();
        const sign = i64x2.shl(v128.load_splat<i32>(terms), 63);
        s0 = f64x2.add(s0, signedPair<T>(column, 0, sign));
        s1 = f64x2.add(s1, signedPair<T>(column, 1, sign));
        s2 = f64x2.add(s2, signedPair<T>(column, 2, sign));
        s3 = f64x2.add(s3, signedPair<T>(column, 3, sign));
        s4 = f64x2.add(s4, signedPair<T>(column, 4, sign));
        s5 = f64x2.add(s5, signedPair<T>(column, 5, sign));
        s6 = f64x2.add(s6, signedPair<T>(column, 6, sign));
        s7 = f64x2.add(s7, signedPair<T>(column, 7, sign));
        terms += 4;
      } while (terms < end);
      const threshold = v128.load_splat<f64>(thresholds);
      a = appendBit(a, areAbove(s0, s1, threshold));
      b = appendBit(b, areAbove(s2, s3, threshold));
      c = appendBit(c, areAbove(s4, s5, threshold));
      d = appendBit(d, areAbove(s6, s7, threshold));
    }
    storeTile(bucketAt(buckets, mask, row), a, b, c, d);
  }
}

/** `begin` is a multiple of the tile. */
export function hashByPlanes(task: PlaneTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, task.first + begin, task.first + end);
    assertBuckets(task.buckets, begin, end);
    assert(begin % BUCKET_TILE == 0 && task.planeSize > 0);
    assertArrays<i32>(task.terms);
    assertArrays<f64>(task.thresholds);
    assertScratch(thread);
  }
  const rows = task.rows;
  const last = task.first + end - 1;
  for (let row = begin; row < end; row += BUCKET_TILE) {
    const first = task.first + row;
    if (rows.wide || rows.cols <= MOST_WIDENED_COLUMNS) {
      if (rows.wide) widenTile<f64>(rows, first, last, thread.scratch);
      else widenTile<f32>(rows, first, last, thread.scratch);
      cutTile<f64>(task, thread.scratch, row);
    } else {
      transposeTile(rows, first, last, thread.scratch);
      cutTile<f32>(task, thread.scratch, row);
    }
  }
}

// Rows through a chain of sparse factors, a block at a time (Giffon, Emiya, Kadri and Ralaivola,
// 2021). A block is transposed into a tile, so that the lanes run across its rows.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves, zipHigh, zipLow } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import {
  Matrix,
  assertRows,
  assertSameWidth,
  loadPair,
  narrowPairs,
  rowAt,
} from '../../core/data/matrix';
import { addLanes } from '../../core/linalg/vectors';
import { LINE_BYTES, LINE_LANES, applyFactors, factorAt, lineAt } from './tile';

/** The float32 lanes in a line. */
export const CHAIN_ROWS = 32;

/**
 * Scores closer than this share of their size are settled by exact distances. It is 512 roundings
 * of float32: a generous allowance, not a proven bound.
 */
const CLOSE_CALL: f32 = 1.0 / 32768;


@unmanaged
export class FactorChain {
  /** A list of sparse matrices, leftmost first. */
  factors: usize;
  count: i32;
  /** The largest dimension of any. */
  height: i32;
}

/** The chain takes rows of `cols` values to `k`. */
function assertChain(chain: FactorChain, k: i32, cols: i32): void {
  assert(chain.count > 0 && chain.height >= max(k, cols));
  assert(factorAt(chain.factors, 0).rows == k);
  assert(factorAt(chain.factors, chain.count - 1).cols == cols);
}


@inline
function chainTileBytes(chain: FactorChain): usize {
  return <usize>roundUp(chain.height, 4) * LINE_BYTES;
}


@inline
function runChain<T>(chain: FactorChain, tile: usize): usize {
  return applyFactors<T>(
    chain.factors,
    chain.count - 1,
    -1,
    chain.count,
    tile,
    tile,
    tile + chainTileBytes(chain),
  );
}

/** The float32 chain's product has the rows (centre - origin) * scale, of which none is longer than 1. */
@unmanaged
export class ChainAssignTask {
  chain: FactorChain;
  rows: Matrix;
  centres: Matrix;
  /** Float64, and the same as float32 if that is exact and float32 can hold the scale, else 0. */
  origin: usize;
  narrowOrigin: usize;
  scale: f64;
  /** Float32 per centre: half the squared length of its row of the product. */
  halfSquares: usize;
  probes: i32;
  /** Out, int32: the `probes` nearest centres of each row, nearest first. */
  labels: usize;
  /** Out: set if a distance was not finite. */
  failed: bool;
}


@inline
function loadCentred<T>(row: usize, origin: usize, j: i32, scale: v128, narrow: bool): v128 {
  if (narrow)
    return f32x4.mul(scale, f32x4.sub(v128.load(at<T>(row, j)), v128.load(at<f32>(origin, j))));
  const low = f64x2.sub(loadPair<T>(at<T>(row, j)), v128.load(at<f64>(origin, j)));
  const high = f64x2.sub(loadPair<T>(at<T>(row, j), 2), v128.load(at<f64>(origin, j), 16));
  return narrowPairs(f64x2.mul(scale, low), f64x2.mul(scale, high));
}

/** Fills four lanes of a tile from row `first` on, and returns their squared lengths. */
@inline
function loadFour<T>(
  task: ChainAssignTask,
  first: i32,
  last: i32,
  line: usize,
  narrow: bool,
): v128 {
  const rows = task.rows;
  const cols = rows.cols;
  const rowA = rowAt(rows, first);
  const rowB = rowAt(rows, min(first + 1, last));
  const rowC = rowAt(rows, min(first + 2, last));
  const rowD = rowAt(rows, min(first + 3, last));
  const origin = narrow ? task.narrowOrigin : task.origin;
  const scale = narrow ? f32x4.splat(<f32>task.scale) : f64x2.splat(task.scale);
  let squares = f32x4.splat(0);
  for (let j = 0; j < cols; j += 4, line += 4 * LINE_BYTES) {
    const a = loadCentred<T>(rowA, origin, j, scale, narrow);
    const b = loadCentred<T>(rowB, origin, j, scale, narrow);
    const c = loadCentred<T>(rowC, origin, j, scale, narrow);
    const d = loadCentred<T>(rowD, origin, j, scale, narrow);
    const w = lowHalves(zipLow(a, b), zipLow(c, d));
    const x = highHalves(zipLow(a, b), zipLow(c, d));
    const y = lowHalves(zipHigh(a, b), zipHigh(c, d));
    const z = highHalves(zipHigh(a, b), zipHigh(c, d));
    v128.store(line, w);
    v128.store(line, x, LINE_BYTES);
    v128.store(line, y, 2 * LINE_BYTES);
    v128.store(line, z, 3 * LINE_BYTES);
    let sum = f32x4.mul(w, w);
    if (j + 4 <= cols)
      sum = f32x4.add(addLanes<f32>(sum, x, x), addLanes<f32>(f32x4.mul(y, y), z, z));
    else {
      if (j + 1 < cols) sum = addLanes<f32>(sum, x, x);
      if (j + 2 < cols) sum = addLanes<f32>(sum, y, y);
    }
    squares = f32x4.add(squares, sum);
  }
  return squares;
}

/** The nearest centre not yet picked, among those whose score is not above `limit`. */
function settle(task: ChainAssignTask, row: i32, probe: i32, products: usize, limit: f32): i32 {
  const picked = at<i32>(task.labels, row * task.probes);
  let nearest = 0;
  let least: f64 = Infinity;
  for (let c = 0; c < task.centres.rows; c++) {
    if (get<f32>(task.halfSquares, c) - load<f32>(lineAt(products, c)) > limit) continue;
    let isPicked = false;
    for (let i = 0; i < probe; i++) if (get<i32>(picked, i) == c) isPicked = true;
    const square = isPicked ? Infinity : exactSquare(task.rows, row, task.centres, c);
    if (!(square < least)) continue;
    least = square;
    nearest = c;
  }
  if (least == Infinity) task.failed = true;
  return nearest;
}

/** Labels the rows of four lanes. A score is |v|^2 / 2 - v.x. `spare` has room for two vectors. */
function pickFour(
  task: ChainAssignTask,
  first: i32,
  count: i32,
  products: usize,
  squares: v128,
  spare: usize,
): void {
  const k = task.centres.rows;
  const halfSquares = task.halfSquares;
  const margin = f32x4.mul(f32x4.splat(CLOSE_CALL), f32x4.add(f32x4.sqrt(squares), f32x4.splat(1)));
  for (let probe = 0; probe < task.probes; probe++) {
    let best = f32x4.splat(Infinity);
    let second = best;
    let nearest = i32x4.splat(0);
    for (let c = 0; c < k; c++) {
      const score = f32x4.sub(
        v128.load_splat<f32>(at<f32>(halfSquares, c)),
        v128.load(lineAt(products, c)),
      );
      nearest = i32x4.max_s(nearest, v128.and(i32x4.splat(c), f32x4.lt(score, best)));
      second = f32x4.pmin(second, f32x4.pmax(best, score));
      best = f32x4.pmin(best, score);
    }
    // After an overflow the limit is not finite, and every centre is measured.
    const limit = f32x4.add(best, margin);
    const clear = i32x4.bitmask(f32x4.gt(second, limit));
    v128.store(spare, nearest);
    v128.store(spare, limit, 16);
    for (let lane = 0; lane < count; lane++) {
      const column = at<f32>(products, lane);
      let label = get<i32>(spare, lane);
      if (!((clear >> lane) & 1))
        label = settle(task, first + lane, probe, column, get<f32>(spare, lane + 4));
      set<i32>(task.labels, (first + lane) * task.probes + probe, label);
      store<f32>(lineAt(column, label), -Infinity);
    }
  }
}

export function assignByChainScratch(task: ChainAssignTask): usize {
  return 2 * (chainTileBytes(task.chain) + LINE_BYTES);
}

export function assignByChain(task: ChainAssignTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertSameWidth(task.rows, task.centres);
    assertChain(task.chain, task.centres.rows, task.rows.cols);
    assert(0 < task.probes && task.probes <= task.centres.rows);
    assertArrays<f64>(task.origin);
    assertArrays<f32>(task.halfSquares);
    assertArrays<i32>(task.labels);
    assertScratch(thread);
  }
  const squares = thread.scratch;
  const spare = lineAt(squares, 1);
  const tile = lineAt(squares, 2);
  for (let first = begin; first < end; first += CHAIN_ROWS) {
    for (let lane = 0; lane < CHAIN_ROWS; lane += 4) {
      // Lanes past the end repeat the last row.
      const row = min(first + lane, end - 1);
      const line = at<f32>(tile, lane);
      let sums: v128;
      if (task.rows.wide) sums = loadFour<f64>(task, row, end - 1, line, false);
      else if (task.narrowOrigin) sums = loadFour<f32>(task, row, end - 1, line, true);
      else sums = loadFour<f32>(task, row, end - 1, line, false);
      v128.store(at<f32>(squares, lane), sums);
    }
    const products = runChain<f32>(task.chain, tile);
    for (let lane = 0; lane < CHAIN_ROWS && first + lane < end; lane += 4) {
      const count = min(4, end - first - lane);
      pickFour(
        task,
        first + lane,
        count,
        at<f32>(products, lane),
        v128.load(at<f32>(squares, lane)),
        spare,
      );
    }
  }
}

/** out = rows * product^T, plus each row's offset if there are any. All is float64. */
@unmanaged
export class ChainProductTask {
  chain: FactorChain;
  rows: Matrix;
  offsets: usize;
  out: Matrix;
}

export function multiplyByChainScratch(task: ChainProductTask): usize {
  return 2 * chainTileBytes(task.chain);
}

export function multiplyByChain(
  task: ChainProductTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, begin, end);
    assertRows(task.out, begin, end);
    assert(task.rows.wide && task.out.wide);
    assertChain(task.chain, task.out.cols, task.rows.cols);
    assertScratch(thread);
  }
  const tile = thread.scratch;
  const cols = task.rows.cols;
  const k = task.out.cols;
  for (let first = begin; first < end; first += LINE_LANES) {
    for (let lane = 0; lane < LINE_LANES; lane += 2) {
      const rowA = rowAt(task.rows, min(first + lane, end - 1));
      const rowB = rowAt(task.rows, min(first + lane + 1, end - 1));
      for (let j = 0, line = at<f64>(tile, lane); j < cols; j += 2, line += 2 * LINE_BYTES) {
        const a = v128.load(at<f64>(rowA, j));
        const b = v128.load(at<f64>(rowB, j));
        v128.store(line, lowHalves(a, b));
        v128.store(line, highHalves(a, b), LINE_BYTES);
      }
    }
    const products = runChain<f64>(task.chain, tile);
    for (let row = first; row < min(first + LINE_LANES, end); row++) {
      const offset = task.offsets ? get<f64>(task.offsets, row) : 0;
      const out = rowAt(task.out, row);
      const column = at<f64>(products, row - first);
      for (let c = 0; c < k; c++) set<f64>(out, c, offset + load<f64>(lineAt(column, c)));
    }
  }
}

// True distances between all rows of two matrices, by float64 differences in a 2 x 8 register tile.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, assertSameWidth, rowAt, widenRow } from '../data/matrix';

/** Rows widened at a time, and then run past each panel while it is in cache. */
const BLOCK_ROWS = 16;


@unmanaged
export class PairwiseTask {
  rows: Matrix;
  others: Matrix;
  /** `others` as float64, eight rows to a panel, column by column. Starts as zeros. */
  panels: usize;
  /** The row of `rows` that item 0 stands for. */
  firstRow: i32;
  /** Out, float64: a line per item, of `others.rows` values rounded up to a multiple of 8. */
  distances: usize;
}

export function packOthers(task: PairwiseTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.others, begin, end);
    assertArrays<f64>(task.panels);
  }
  const others = task.others;
  const cols = others.cols;
  for (let row = begin; row < end; row++) {
    const source = rowAt(others, row);
    const target = at<f64>(task.panels, (row & ~7) * cols + (row & 7));
    for (let j = 0; j < cols; j++) {
      set<f64>(target, j << 3, others.wide ? get<f64>(source, j) : <f64>get<f32>(source, j));
    }
  }
}


@inline
function square(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.mul(difference, difference);
}


@inline
function storeRoots(target: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(target, f64x2.sqrt(a));
  v128.store(target, f64x2.sqrt(b), 16);
  v128.store(target, f64x2.sqrt(c), 32);
  v128.store(target, f64x2.sqrt(d), 48);
}

function tile(x: usize, y: usize, panel: usize, cols: i32, outX: usize, outY: usize): void {
  let x01 = f64x2.splat(0);
  let x23 = x01;
  let x45 = x01;
  let x67 = x01;
  let y01 = x01;
  let y23 = x01;
  let y45 = x01;
  let y67 = x01;
  for (let j = 0; j < cols; j++, panel += 64) {
    const xj = v128.load_splat<f64>(at<f64>(x, j));
    const yj = v128.load_splat<f64>(at<f64>(y, j));
    let others = v128.load(panel);
    x01 = f64x2.add(x01, square(xj, others));
    y01 = f64x2.add(y01, square(yj, others));
    others = v128.load(panel, 16);
    x23 = f64x2.add(x23, square(xj, others));
    y23 = f64x2.add(y23, square(yj, others));
    others = v128.load(panel, 32);
    x45 = f64x2.add(x45, square(xj, others));
    y45 = f64x2.add(y45, square(yj, others));
    others = v128.load(panel, 48);
    x67 = f64x2.add(x67, square(xj, others));
    y67 = f64x2.add(y67, square(yj, others));
  }
  storeRoots(outX, x01, x23, x45, x67);
  storeRoots(outY, y01, y23, y45, y67);
}

export function measurePairsScratch(task: PairwiseTask): usize {
  return (<usize>(min(BLOCK_ROWS, task.rows.rows) * task.rows.cols)) << 3;
}

export function measurePairs(task: PairwiseTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.rows, task.firstRow + begin, task.firstRow + end);
    assertSameWidth(task.rows, task.others);
    assertArrays<f64>(task.panels, task.distances);
    assertScratch(thread);
  }
  const cols = task.rows.cols;
  const width = roundUp(task.others.rows, 8);
  const block = thread.scratch;
  for (let first = begin; first < end; first += BLOCK_ROWS) {
    const count = min(BLOCK_ROWS, end - first);
    for (let i = 0; i < count; i++) {
      widenRow(task.rows, task.firstRow + first + i, at<f64>(block, i * cols));
    }
    for (let other = 0; other < width; other += 8) {
      const panel = at<f64>(task.panels, other * cols);
      const out = at<f64>(task.distances, first * width + other);
      for (let i = 0; i < count; i += 2) {
        const next = min(i + 1, count - 1);
        const x = at<f64>(block, i * cols);
        const y = at<f64>(block, next * cols);
        tile(x, y, panel, cols, at<f64>(out, i * width), at<f64>(out, next * width));
      }
    }
  }
}

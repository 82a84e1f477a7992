// The dense float64 matrices of palm4MSA are stored as panels: one tile for every 16 columns, with
// both dimensions padded by zeros to a multiple of 16. An item of each parallel kernel is a panel.

import { at, get, increase, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { addLanes, dotValues } from '../../core/linalg/vectors';
import { SparseMatrix, rowStart } from '../../core/data/sparse/matrix';
import { LINE_BYTES, LINE_LANES, applyRows, clearLines, lineAt, transposeLines } from './tile';


@inline
export function panelAt(matrix: usize, rows: i32, panel: i32): usize {
  return lineAt(matrix, panel * roundUp(rows, LINE_LANES));
}


@inline
export function elementAt(matrix: usize, rows: i32, row: i32, column: i32): usize {
  return at<f64>(lineAt(panelAt(matrix, rows, column >> 4), row), column & 15);
}

/** Adds one panel of diag(weights) * factor^T to a tile. The address 0 stands for all ones. */
export function addTransposed(factor: SparseMatrix, panel: i32, weights: usize, tile: usize): void {
  const data = factor.data;
  const indices = factor.indices;
  const first = panel * LINE_LANES;
  for (let row = first, end = min(first + LINE_LANES, factor.rows); row < end; row++) {
    for (
      let entry = rowStart(factor, row), last = rowStart(factor, row + 1);
      entry < last;
      entry++
    ) {
      const column = get<i32>(indices, entry);
      const value = get<f64>(data, entry);
      increase<f64>(
        lineAt(tile, column),
        row - first,
        weights ? value * get<f64>(weights, column) : value,
      );
    }
  }
}

/** target = factor * source, which is square. */
@unmanaged
export class PanelProductTask {
  factor: SparseMatrix;
  /** If 0, the source is diag(weights) * factor^T. */
  source: usize;
  weights: usize;
  target: usize;
  /** Out, or 0: the transpose of the target. */
  mirror: usize;
}

export function multiplyPanelsScratch(task: PanelProductTask): usize {
  return <usize>task.factor.cols * LINE_BYTES;
}

export function multiplyPanels(task: PanelProductTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, roundUp(task.factor.rows, LINE_LANES) / LINE_LANES);
    assertArrays<f64>(task.target);
    assertScratch(thread);
  }
  const factor = task.factor;
  const rows = factor.rows;
  for (let panel = begin; panel < end; panel++) {
    const source = task.source ? panelAt(task.source, factor.cols, panel) : thread.scratch;
    if (!task.source) {
      clearLines(source, factor.cols);
      addTransposed(factor, panel, task.weights, source);
    }
    const target = panelAt(task.target, rows, panel);
    applyRows<f64>(factor, 0, rows, source, target);
    if (!task.mirror) continue;
    for (let row = 0; row < rows; row += LINE_LANES) {
      transposeLines(lineAt(target, row), elementAt(task.mirror, rows, panel * LINE_LANES, row));
    }
  }
}

/** The sum of a square matrix's diagonal, each element times its weight if there are any. */
export function tracePanels(matrix: usize, size: i32, weights: usize): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(matrix);
  let sum: f64 = 0;
  for (let i = 0; i < size; i++) {
    const value = load<f64>(elementAt(matrix, size, i, i));
    sum += weights ? value * get<f64>(weights, i) : value;
  }
  return sum;
}

/**
 * Readies the last power iteration's vector for a new matrix, by adding a little of a fixed one: a
 * component that has died out could not otherwise grow back.
 */
export function stirVector(vector: usize, size: i32): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(vector);
  for (let i = 0; i < size; i++) {
    increase<f64>(vector, i, <f64>(<i32>(<u32>((i + 1) * (i + 7)) * 0x9e3779b1)) * 1e-13);
  }
}

/**
 * One step of power iteration on a symmetric matrix. Returns |M x| / |x|, which is at most its
 * largest eigenvalue, and leaves M x at unit length in `vector`. `image` is padded, and gets M x.
 */
export function iteratePower(matrix: usize, size: i32, vector: usize, image: usize): f64 {
  if (!ASC_NO_ASSERT) {
    assertArrays<f64>(matrix, vector, image);
    assert(vector != image);
  }
  for (let column = 0; column < size; column += 8) {
    let line = elementAt(matrix, size, 0, column);
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let i = 0; i < size; i++, line += LINE_BYTES) {
      const x = v128.load_splat<f64>(at<f64>(vector, i));
      a = addLanes<f64>(a, x, v128.load(line));
      b = addLanes<f64>(b, x, v128.load(line, 16));
      c = addLanes<f64>(c, x, v128.load(line, 32));
      d = addLanes<f64>(d, x, v128.load(line, 48));
    }
    const sums = at<f64>(image, column);
    v128.store(sums, a);
    v128.store(sums, b, 16);
    v128.store(sums, c, 32);
    v128.store(sums, d, 48);
  }
  const length = sqrt(dotValues<f64>(image, image, size));
  if (length == 0) return 0;
  const gain = length / sqrt(dotValues<f64>(vector, vector, size));
  const shrink = 1 / length;
  for (let i = 0; i < size; i++) set<f64>(vector, i, shrink * get<f64>(image, i));
  return gain;
}

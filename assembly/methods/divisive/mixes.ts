// k-means on rows that are mixes of a few section centres (Littau and Boley, 2003).

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, rowAt } from '../../core/data/matrix';
import { SparseMatrix, assertSparseRows, rowStart } from '../../core/data/sparse/matrix';
import { addMultiple } from '../../core/linalg/vectors';

/** A cost is a difference, so less than this share of the row's square is rounding. */
const LEAST_COST: f64 = 1e-14;

/** Row i costs squares[i] + offsets[c] - 2 (mixes * products)[i][c] in cluster c. All is float64. */
@unmanaged
export class MixAssignTask {
  mixes: SparseMatrix;
  /** A row for each section centre, and a column for each cluster. */
  products: Matrix;
  offsets: usize;
  squares: usize;
  /** Out, per row. */
  labels: usize;
  costs: usize;
}

export function assignMixesScratch(task: MixAssignTask): usize {
  return (<usize>task.products.cols) << 3;
}

export function assignMixes(task: MixAssignTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.mixes, begin, end);
    assertMatrix(task.products);
    assert(task.mixes.wide && task.products.wide && task.products.rows == task.mixes.cols);
    assertArrays<f64>(task.offsets, task.squares, task.costs);
    assertArrays<i32>(task.labels);
    assertScratch(thread);
  }
  const mixes = task.mixes;
  const k = task.products.cols;
  const scores = thread.scratch;
  for (let row = begin; row < end; row++) {
    memory.copy(scores, task.offsets, (<usize>k) << 3);
    for (let p = rowStart(mixes, row); p < rowStart(mixes, row + 1); p++) {
      const line = rowAt(task.products, get<i32>(mixes.indices, p));
      addMultiple<f64>(scores, -2 * get<f64>(mixes.data, p), line, k);
    }
    let pair = f64x2.splat(get<f64>(scores, k - 1));
    for (let c = 0; c + 2 <= k; c += 2) pair = f64x2.pmin(pair, v128.load(at<f64>(scores, c)));
    const least = min(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
    let label = 0;
    while (label < k - 1 && get<f64>(scores, label) != least) label++;
    const square = get<f64>(task.squares, row);
    set<i32>(task.labels, row, label);
    set<f64>(task.costs, row, square + least > LEAST_COST * square ? square + least : 0);
  }
}

/** Adds each row's coefficients to its cluster's column of `sums`, and counts it in `sizes`. */
export function addMixes(
  mixes: SparseMatrix,
  labels: usize,
  sums: Matrix,
  sizes: usize,
  begin: i32,
  end: i32,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(mixes, begin, end);
    assertMatrix(sums);
    assert(mixes.wide && sums.wide && sums.rows == mixes.cols);
    assertArrays<i32>(labels, sizes);
  }
  for (let row = begin; row < end; row++) {
    const label = get<i32>(labels, row);
    increase<i32>(sizes, label, 1);
    for (let p = rowStart(mixes, row); p < rowStart(mixes, row + 1); p++) {
      increase<f64>(rowAt(sums, get<i32>(mixes.indices, p)), label, get<f64>(mixes.data, p));
    }
  }
}

// Rows against prototypes in feature space. Products have a line for each prototype, so that lanes
// run along the rows.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, assertSameWidth, rowAt } from '../../core/data/matrix';
import { addMultiple } from '../../core/linalg/vectors';

/** For each term t: products[owners[t]] += factors[t] * values[lines[t]]. An item is a column. */
@unmanaged
export class KernelTermsTask {
  values: Matrix;
  count: i32;
  /** Int32, int32 and float64 per term. */
  lines: usize;
  owners: usize;
  factors: usize;
  /** Float64. */
  products: Matrix;
}

export function addKernelTerms(task: KernelTermsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSameWidth(task.values, task.products);
    assertRange(begin, end, task.values.cols);
    assert(task.products.wide);
    assertArrays<i32>(task.lines, task.owners);
    assertArrays<f64>(task.factors);
  }
  const values = task.values;
  for (let t = 0; t < task.count; t++) {
    const line = rowAt(values, get<i32>(task.lines, t));
    const sums = at<f64>(rowAt(task.products, get<i32>(task.owners, t)), begin);
    const factor = get<f64>(task.factors, t);
    if (values.wide) addMultiple<f64>(sums, factor, at<f64>(line, begin), end - begin);
    else addMultiple<f32>(sums, factor, at<f32>(line, begin), end - begin);
  }
}

/** Row i costs diagonal[i] - 2 scales[c] products[c][i] + squares[c] at prototype c. */
@unmanaged
export class PrototypePickTask {
  /** Float64, as are all but the labels. */
  products: Matrix;
  diagonal: usize;
  squares: usize;
  /** 0 for all ones. */
  scales: usize;
  /** If not 0, the winner has the least count times cost. */
  counts: usize;
  /** A cost under this share of the row's diagonal is rounding, and is written as 0. */
  noise: f64;
  labels: usize;
  costs: usize;
}


@inline
function keepPick(task: PrototypePickTask, row: i32, label: i32, cost: f64): void {
  set<i32>(task.labels, row, label);
  set<f64>(task.costs, row, cost <= task.noise * abs(get<f64>(task.diagonal, row)) ? 0 : cost);
}

export function pickPrototypes(
  task: PrototypePickTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.products);
    assertRange(begin, end, task.products.cols);
    assert(task.products.wide);
    assertArrays<f64>(task.diagonal, task.squares, task.costs);
    assertArrays<i32>(task.labels);
  }
  const k = task.products.rows;
  const cols = task.products.cols;
  const squares = task.squares;
  const scales = task.scales;
  const counts = task.counts;
  const zero = f64x2.splat(0);
  for (let row = begin; row < end; row += 2) {
    const own = v128.load(at<f64>(task.diagonal, row));
    let least = f64x2.splat(Infinity);
    let costs = least;
    let labels = zero;
    for (let c = 0, from = at<f64>(task.products.data, row); c < k; c++) {
      let product = v128.load(from);
      from = at<f64>(from, cols);
      if (scales) product = f64x2.mul(product, v128.load_splat<f64>(at<f64>(scales, c)));
      const square = v128.load_splat<f64>(at<f64>(squares, c));
      const cost = f64x2.add(own, f64x2.sub(square, f64x2.add(product, product)));
      let score = cost;
      // An indefinite kernel has negative costs, which grow with the distance too.
      if (counts) score = f64x2.mul(f64x2.abs(cost), v128.load_splat<f64>(at<f64>(counts, c)));
      const wins = f64x2.lt(score, least);
      least = f64x2.pmin(least, score);
      costs = v128.bitselect(cost, costs, wins);
      labels = v128.bitselect(i32x4.splat(c), labels, wins);
    }
    keepPick(task, row, i32x4.extract_lane(labels, 0), f64x2.extract_lane(costs, 0));
    if (row + 1 < end) {
      keepPick(task, row + 1, i32x4.extract_lane(labels, 2), f64x2.extract_lane(costs, 1));
    }
  }
}

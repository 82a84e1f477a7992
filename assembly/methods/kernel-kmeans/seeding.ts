// One candidate of greedy k-means++ in feature space.

import { at, get } from '../../core/runtime/arrays';
import { assertArrays, assertIndex } from '../../core/runtime/asserts';
import { Matrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';

/** |x - c|^2 from k(x, x) + k(c, c) and k(x, c), unless the row already costs less. */
@inline
function lowered(squares: v128, products: v128, costs: v128): v128 {
  const cost = f64x2.sub(squares, f64x2.add(products, products));
  return f64x2.pmin(f64x2.pmax(cost, f64x2.splat(0)), costs);
}

/**
 * Writes to `trial` each point's cost if point `candidate`, whose kernel values are a line of
 * `values`, were a seed too. Returns their sum, taken in order. The three lists are float64.
 */
export function tryKernelSeed(
  values: Matrix,
  line: i32,
  candidate: i32,
  diagonal: usize,
  costs: usize,
  trial: usize,
): f64 {
  if (!ASC_NO_ASSERT) {
    assertRows(values, line, line + 1);
    assertIndex(candidate, values.cols);
    assertArrays<f64>(diagonal, costs, trial);
  }
  const products = rowAt(values, line);
  const count = values.cols;
  const wide = values.wide;
  const own = f64x2.splat(get<f64>(diagonal, candidate));
  let total: f64 = 0;
  for (let i = 0; i < count; i += 2) {
    const pair = wide ? loadPair<f64>(products, i) : loadPair<f32>(products, i);
    const squares = f64x2.add(v128.load(at<f64>(diagonal, i)), own);
    const cost = lowered(squares, pair, v128.load(at<f64>(costs, i)));
    total += f64x2.extract_lane(cost, 0);
    if (i + 1 == count) v128.store_lane<f64>(at<f64>(trial, i), cost, 0);
    else {
      v128.store(at<f64>(trial, i), cost);
      total += f64x2.extract_lane(cost, 1);
    }
  }
  return total;
}

// Sums and draws over the rows of each cluster.

import { get, increase, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';

/** Adds value times weight to each row's cluster in `totals`. The address 0 stands for all ones. */
export function sumByLabel(
  labels: usize,
  values: usize,
  weights: usize,
  rows: i32,
  totals: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(labels);
    assertArrays<f64>(totals);
  }
  for (let row = 0; row < rows; row++) {
    increase<f64>(totals, get<i32>(labels, row), weightOf(values, row) * weightOf(weights, row));
  }
}

/**
 * Sets `chosen[c]` to the row at which cluster c's running sum of value times weight passes
 * `targets[c]`, or to its last row that counts. The targets are used up.
 */
export function drawByLabel(
  labels: usize,
  values: usize,
  weights: usize,
  rows: i32,
  targets: usize,
  chosen: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(labels, chosen);
    assertArrays<f64>(targets);
  }
  for (let row = 0; row < rows; row++) {
    const label = get<i32>(labels, row);
    const mass = weightOf(values, row) * weightOf(weights, row);
    if (mass <= 0 || get<f64>(targets, label) < 0) continue;
    set<i32>(chosen, label, row);
    increase<f64>(targets, label, -mass);
  }
}

/** From each row's two nearest centres, adds what losing the first would cost to its `utilities`. */
export function sumUtilities(
  indices: usize,
  distances: usize,
  weights: usize,
  rows: i32,
  utilities: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<i32>(indices);
    assertArrays<f64>(distances, utilities);
  }
  for (let row = 0; row < rows; row++) {
    const first = get<f64>(distances, 2 * row);
    const second = get<f64>(distances, 2 * row + 1);
    const loss = (second - first) * (second + first) * weightOf(weights, row);
    increase<f64>(utilities, get<i32>(indices, 2 * row), loss);
  }
}

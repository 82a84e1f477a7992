// The direction along which some rows of a float64 matrix spread the most, roughly.

import { at, get, set } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Matrix, assertMatrix, rowAt } from '../data/matrix';

const SAMPLE_ROWS = 48;
const POWER_STEPS = 4;

/** (row - mean) . direction */
function project(row: usize, mean: usize, direction: usize, cols: i32): f64 {
  let sums = f64x2.splat(0);
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const centred = f64x2.sub(v128.load(at<f64>(row, j)), v128.load(at<f64>(mean, j)));
    sums = f64x2.add(sums, f64x2.mul(centred, v128.load(at<f64>(direction, j))));
  }
  if (j == cols) return sumF64(sums);
  return sumF64(sums) + (get<f64>(row, j) - get<f64>(mean, j)) * get<f64>(direction, j);
}

/** target += factor (row - mean). The place past an odd last column holds nothing of use. */
function addCentred(target: usize, row: usize, mean: usize, factor: f64, cols: i32): void {
  for (let j = 0; j < cols; j += 2) {
    const centred = f64x2.sub(v128.load(at<f64>(row, j)), v128.load(at<f64>(mean, j)));
    const place = at<f64>(target, j);
    v128.store(place, f64x2.add(v128.load(place), f64x2.mul(centred, f64x2.splat(factor))));
  }
}

/** Scales to a largest magnitude of 1, so that no product overflows. */
function rescale(source: usize, target: usize, cols: i32): void {
  let largest = f64.MIN_NORMAL_VALUE;
  for (let j = 0; j < cols; j++) largest = max(largest, abs(get<f64>(source, j)));
  for (let j = 0; j < cols; j++) set<f64>(target, j, get<f64>(source, j) / largest);
}

/**
 * Sets `keys[row]` to the place along that direction of each row in `members`, by power iteration
 * on a sample. `work` holds 3 (cols + 1) float64 values.
 */
export function projectOnSpread(
  matrix: Matrix,
  members: usize,
  count: i32,
  keys: usize,
  work: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(matrix);
    assert(matrix.wide && count > 0);
    assertArrays<i32>(members);
    assertArrays<f64>(keys, work);
  }
  const cols = matrix.cols;
  const bytes = (<usize>(cols + 1)) << 3;
  const mean = work;
  const direction = work + bytes;
  const next = direction + bytes;
  const step = (count + SAMPLE_ROWS - 1) / SAMPLE_ROWS;
  memory.fill(work, 0, 3 * bytes);
  for (let i = 0; i < count; i += step) {
    addCentred(mean, rowAt(matrix, get<i32>(members, i)), mean, 1 / <f64>(i / step + 1), cols);
  }
  addCentred(next, rowAt(matrix, load<i32>(members)), mean, 1, cols);
  for (let round = 0; round < POWER_STEPS; round++) {
    rescale(next, direction, cols);
    memory.fill(next, 0, bytes);
    for (let i = 0; i < count; i += step) {
      const row = rowAt(matrix, get<i32>(members, i));
      addCentred(next, row, mean, project(row, mean, direction, cols), cols);
    }
  }
  rescale(next, direction, cols);
  for (let i = 0; i < count; i++) {
    const member = get<i32>(members, i);
    set<f64>(keys, member, project(rowAt(matrix, member), mean, direction, cols));
  }
}

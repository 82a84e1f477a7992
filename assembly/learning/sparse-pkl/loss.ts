// A loss of the residuals r = prediction - label, with its slopes, in one pass. With a width of 0
// these three are also the squared and the absolute loss.

import { at } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { loadLast } from '../../core/data/matrix';
import { signedLike } from './signs';

/** max(0, |r| - width)^2 / 2 */
export const SQUARED_INSENSITIVE_LOSS: i32 = 0;
/** max(0, r^2 - width) / 2 */
export const INSENSITIVE_SQUARE_LOSS: i32 = 1;
/** max(0, |r| - width) */
export const ABSOLUTE_INSENSITIVE_LOSS: i32 = 2;


@unmanaged
export class PairLossTask {
  kind: i32;
  width: f64;
  /** The factor on the sum, and so on the slopes. */
  weight: f64;
  labels: usize;
  /** The predictions, which become the slopes. */
  values: usize;
  count: i32;
}

/** Writes the slopes, and returns the losses. NaN passes through, as `pmax` keeps its first operand. */
@inline
function lossOfTwo(kind: i32, r: v128, width: v128, weight: v128, slopes: usize): v128 {
  const zero = f64x2.splat(0);
  const half = f64x2.splat(0.5);
  const excess = f64x2.sub(kind == INSENSITIVE_SQUARE_LOSS ? f64x2.mul(r, r) : f64x2.abs(r), width);
  const over = f64x2.pmax(excess, zero);
  if (kind == SQUARED_INSENSITIVE_LOSS) {
    v128.store(slopes, signedLike(f64x2.mul(weight, over), r));
    return f64x2.mul(half, f64x2.mul(over, over));
  }
  const slope = kind == INSENSITIVE_SQUARE_LOSS ? f64x2.mul(weight, r) : signedLike(weight, r);
  v128.store(slopes, v128.and(slope, f64x2.ge(excess, zero)));
  return kind == INSENSITIVE_SQUARE_LOSS ? f64x2.mul(half, over) : over;
}


@inline
function sumLosses(task: PairLossTask, kind: i32): f64 {
  const width = f64x2.splat(task.width);
  const weight = f64x2.splat(task.weight);
  let value = task.values;
  let label = task.labels;
  let sum = f64x2.splat(0);
  for (const end = at<f64>(value, task.count & ~1); value < end; value += 16, label += 16) {
    const r = f64x2.sub(v128.load(value), v128.load(label));
    sum = f64x2.add(sum, lossOfTwo(kind, r, width, weight, value));
  }
  if (task.count & 1) {
    const r = f64x2.sub(loadLast<f64>(value), loadLast<f64>(label));
    sum = f64x2.add(sum, lossOfTwo(kind, r, width, weight, value));
  }
  return task.weight * sumF64(sum);
}

/** `values` has room for an even count. */
export function measurePairLoss(task: PairLossTask): f64 {
  if (!ASC_NO_ASSERT) {
    assert(SQUARED_INSENSITIVE_LOSS <= task.kind && task.kind <= ABSOLUTE_INSENSITIVE_LOSS);
    assertArrays<f64>(task.labels, task.values);
  }
  if (task.kind == SQUARED_INSENSITIVE_LOSS) return sumLosses(task, SQUARED_INSENSITIVE_LOSS);
  if (task.kind == INSENSITIVE_SQUARE_LOSS) return sumLosses(task, INSENSITIVE_SQUARE_LOSS);
  return sumLosses(task, ABSOLUTE_INSENSITIVE_LOSS);
}

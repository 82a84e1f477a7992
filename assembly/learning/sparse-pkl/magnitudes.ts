// The two norms whose difference is 0 just when a float64 vector has at most k values that are not.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { signedLike } from './signs';

/** Adds weight * sign(value) to each slope, and returns the sum of the magnitudes. */
export function addMagnitudeSlopes(values: usize, count: i32, weight: f64, slopes: usize): f64 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(values, slopes);
  const weights = f64x2.splat(weight);
  let sums = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const pair = v128.load(at<f64>(values, i));
    const place = at<f64>(slopes, i);
    v128.store(place, f64x2.add(v128.load(place), signedLike(weights, pair)));
    sums = f64x2.add(sums, f64x2.abs(pair));
  }
  const last = i < count ? get<f64>(values, i) : 0;
  if (last != 0) increase<f64>(slopes, i, copysign(weight, last));
  return sumF64(sums) + abs(last);
}

/**
 * The k-th largest magnitude, by quickselect. A pass writes each value to both ends of the free part
 * of another buffer and moves at most one end, so it has no branch to mispredict. Magnitudes are
 * compared by their bits, which order as they do, NaN included.
 */
function selectMagnitude(values: usize, count: i32, k: i32, spare: usize): f64 {
  let target = spare;
  let other = at<f64>(spare, count);
  let draw: u32 = 1;
  while (true) {
    draw = draw * 1664525 + 1013904223;
    const place = <i32>((<u64>draw * <u64>count) >> 32);
    const a = get<i64>(values, place) & i64.MAX_VALUE;
    const b = get<i64>(values, place >> 1) & i64.MAX_VALUE;
    const c = get<i64>(values, (place + count) >> 1) & i64.MAX_VALUE;
    const pivot = max(min(a, b), min(max(a, b), c));
    let above = 0;
    let below = count - 1;
    for (const end = at<i64>(values, count); values < end; values += 8) {
      const bits = load<i64>(values) & i64.MAX_VALUE;
      set<i64>(target, above, bits);
      set<i64>(target, below, bits);
      above += <i32>(bits > pivot);
      below -= <i32>(bits < pivot);
    }
    const atLeast = below + 1;
    if (k > above && k <= atLeast) return reinterpret<f64>(pivot);
    values = k <= above ? target : at<i64>(target, atLeast);
    count = k <= above ? above : count - atLeast;
    if (k > above) k -= atLeast;
    const written = target;
    target = other;
    other = written;
  }
}

/**
 * Returns the sum of the k largest magnitudes, for k from 1 to `count`. Their slopes become
 * weight * sign(value) and the rest 0, with ties going to the lowest index. `spare` holds 2 * count.
 */
export function sumLargestMagnitudes(
  values: usize,
  count: i32,
  k: i32,
  weight: f64,
  slopes: usize,
  spare: usize,
): f64 {
  if (!ASC_NO_ASSERT) {
    assert(0 < k && k <= count);
    assertArrays<f64>(values, slopes, spare);
  }
  const cut = k < count ? selectMagnitude(values, count, k, spare) : 0;
  const cuts = f64x2.splat(cut);
  const weights = f64x2.splat(weight);
  let sums = f64x2.splat(0);
  let tally = sums;
  for (let i = 0; i < count; i += 2) {
    const isWhole = i + 1 < count;
    const pair = isWhole ? v128.load(at<f64>(values, i)) : v128.load_zero<i64>(at<f64>(values, i));
    const isAbove = f64x2.gt(f64x2.abs(pair), cuts);
    const slope = v128.and(isAbove, signedLike(weights, pair));
    if (isWhole) v128.store(at<f64>(slopes, i), slope);
    else v128.store_lane<f64>(at<f64>(slopes, i), slope, 0);
    sums = f64x2.add(sums, v128.and(isAbove, f64x2.abs(pair)));
    tally = i64x2.sub(tally, isAbove);
  }
  const ties = k - <i32>(i64x2.extract_lane(tally, 0) + i64x2.extract_lane(tally, 1));
  for (let i = 0, left = cut > 0 ? ties : 0; left > 0 && i < count; i++) {
    const value = get<f64>(values, i);
    if (abs(value) != cut) continue;
    set<f64>(slopes, i, copysign(weight, value));
    left--;
  }
  return sumF64(sums) + <f64>ties * cut;
}

/** Sets magnitudes of at most `tolerance` to 0, and returns the number of the others. */
export function cutSmallValues(values: usize, count: i32, tolerance: f64): i32 {
  if (!ASC_NO_ASSERT) assertArrays<f64>(values);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const value = get<f64>(values, i);
    const isKept = abs(value) > tolerance;
    set<f64>(values, i, select<f64>(value, 0, isKept));
    kept += <i32>isKept;
  }
  return kept;
}

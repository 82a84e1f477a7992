// Drawing from exp(scale * score). Scores are float32, padded with -Infinity to whole groups.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { minF32, sumF32 } from '../../core/runtime/lanes';
import { expF32 } from '../../core/linalg/exp';

export const SCORE_GROUP: i32 = 16;

/** Weights below exp of this count as 0, which also keeps subnormal numbers out. */
const NEGLIGIBLE: f32 = -60;


@inline
function weigh(place: usize, top: v128, scale: v128): v128 {
  const power = f32x4.mul(f32x4.sub(v128.load(place), top), scale);
  const least = f32x4.splat(NEGLIGIBLE);
  return v128.and(expF32(f32x4.pmax(power, least)), f32x4.gt(power, least));
}

/** Writes float32 weights, of which the largest is 1, and each group's float64 running total. */
export function weighScores(scores: usize, k: i32, scale: f32, weights: usize, totals: usize): f64 {
  if (!ASC_NO_ASSERT) {
    assert(k > 0);
    assertArrays<f32>(scores, weights);
    assertArrays<f64>(totals);
  }
  const bytes = (<usize>roundUp(k, SCORE_GROUP)) << 2;
  let top = f32x4.splat(-Infinity);
  for (let place = scores; place < scores + bytes; place += 64) {
    const low = f32x4.pmax(v128.load(place), v128.load(place, 16));
    top = f32x4.pmax(top, f32x4.pmax(low, f32x4.pmax(v128.load(place, 32), v128.load(place, 48))));
  }
  top = f32x4.splat(-minF32(f32x4.neg(top)));
  const factor = f32x4.splat(scale);
  let total: f64 = 0;
  for (let i: usize = 0; i < bytes; i += 64) {
    const a = weigh(scores + i, top, factor);
    const b = weigh(scores + i + 16, top, factor);
    const c = weigh(scores + i + 32, top, factor);
    const d = weigh(scores + i + 48, top, factor);
    v128.store(weights + i, a);
    v128.store(weights + i, b, 16);
    v128.store(weights + i, c, 32);
    v128.store(weights + i, d, 48);
    total += <f64>sumF32(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
    store<f64>(totals + (i >> 3), total);
  }
  return total;
}

/** The cluster that `uniform`, from [0, 1), draws. It has a weight above 0. */
export function drawWeighted(weights: usize, totals: usize, k: i32, uniform: f64): i32 {
  if (!ASC_NO_ASSERT) {
    assert(k > 0 && 0 <= uniform && uniform < 1);
    assertArrays<f32>(weights);
    assertArrays<f64>(totals);
  }
  let low = 0;
  let high = (k - 1) / SCORE_GROUP;
  let target = (1 - uniform) * get<f64>(totals, high);
  while (low < high) {
    const middle = (low + high) >> 1;
    if (get<f64>(totals, middle) < target) low = middle + 1;
    else high = middle;
  }
  if (low) target -= get<f64>(totals, low - 1);
  let drawn = low * SCORE_GROUP;
  for (let c = drawn, end = min(c + SCORE_GROUP, k); c < end && target > 0; c++) {
    if (get<f32>(weights, c) > 0) drawn = c;
    target -= <f64>get<f32>(weights, c);
  }
  return drawn;
}

/** The first of the largest of k float64 values. */
export function largestValue(values: usize, k: i32): i32 {
  let best = 0;
  let top = load<f64>(values);
  for (let c = 1; c < k; c++) {
    if (!(get<f64>(values, c) > top)) continue;
    best = c;
    top = get<f64>(values, c);
  }
  return best;
}

/** Float64 values as scores. Their largest is taken out first, so that rounding does not matter. */
export function narrowScores(values: usize, k: i32, scores: usize): void {
  const top = v128.load64_splat(at<f64>(values, largestValue(values, k)));
  for (let c = 0; c < k; c += 2) {
    const pair = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(at<f64>(values, c)), top));
    v128.store_lane<i64>(at<f32>(scores, c), pair, 0);
  }
  for (let c = k; c < roundUp(k, SCORE_GROUP); c++) set<f32>(scores, c, -Infinity);
}

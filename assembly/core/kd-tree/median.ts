// The median by histograms: count values into buckets, keep the bucket with the median, and repeat.
// A round is two passes without a hard branch, ties cost nothing, and two rounds are usually enough.

import { fillInt32, get, increase } from '../runtime/arrays';
import { KdNode } from './tree';

const MOST_BUCKETS: i32 = 2048;
export const HISTOGRAM_BYTES: usize = 4 * (MOST_BUCKETS + 1);

/** 2^100. Differences are magnified by it, so that the narrowest range has a finite reciprocal. */
const MAGNIFIER: f64 = 1267650600228229401496703205376.0;
/** 2^52. Adding it leaves the nearest whole number in the low bits. */
const ROUNDER: f64 = 4503599627370496.0;

/** Never falls as the value rises. */
@inline
function bucketOf(value: f64, low: f64, scale: f64): i32 {
  return <i32>reinterpret<i64>((value - low) * MAGNIFIER * scale + ROUNDER);
}

/**
 * Sets a node's `threshold` and `middle` from its `values`, which lie `step` bytes apart and span
 * `low` to `high`. The lower median and its equals go first, unless that leaves nothing to go second.
 * `kept` has room for a float64 per value.
 */
export function findMedian(
  node: KdNode,
  values: usize,
  step: usize,
  low: f64,
  high: f64,
  kept: usize,
  histogram: usize,
): void {
  let count = node.end - node.begin;
  const rank = (count - 1) >> 1;
  const highest = high;
  let below = 0;
  while (low < high) {
    const buckets = min(count, MOST_BUCKETS);
    const scale = <f64>buckets / ((high - low) * MAGNIFIER);
    const origin = low;
    const end = values + <usize>count * step;
    fillInt32(histogram, buckets + 1, 0);
    for (let place = values; place < end; place += step) {
      increase<i32>(histogram, bucketOf(load<f64>(place), origin, scale), 1);
    }
    let bucket = 0;
    for (; below + (count = get<i32>(histogram, bucket)) <= rank; bucket++) below += count;
    let next = kept;
    for (let place = values; place < end; place += step) {
      const value = load<f64>(place);
      store<f64>(next, value);
      next += (<usize>(bucketOf(value, origin, scale) == bucket)) << 3;
    }
    let least = v128.load_splat<f64>(kept);
    let most = least;
    for (let place = kept + 8; place < next; place += 8) {
      least = f64x2.pmin(least, v128.load_splat<f64>(place));
      most = f64x2.pmax(most, v128.load_splat<f64>(place));
    }
    low = f64x2.extract_lane(least, 0);
    high = f64x2.extract_lane(most, 0);
    values = kept;
    step = 8;
  }
  node.middle = node.begin + below + (low < highest ? count : 0);
  node.threshold = low < highest ? low : justUnder(low);
}


@inline
function justUnder(value: f64): f64 {
  if (value == 0) return -f64.MIN_VALUE;
  return reinterpret<f64>(reinterpret<i64>(value) + (value > 0 ? -1 : 1));
}

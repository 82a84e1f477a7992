// Document frequencies and tf-idf weights of a canonical matrix of counts.

import { at, get, increase } from '../common/arrays';
import { sumF64 } from '../common/lanes';
import { logPair } from '../common/log';
import { Thread } from '../common/thread';
import { loadPair } from '../dense/matrix';
import { SparseMatrix, rowStart } from '../sparse/matrix';

/** Adds to each column's int32 in `documents` how many of these rows have it. */
export function countDocuments(counts: SparseMatrix, begin: i32, end: i32, documents: usize): void {
  const indices = counts.indices;
  for (let p = rowStart(counts, begin), last = rowStart(counts, end); p < last; p++) {
    increase<i32>(documents, get<i32>(indices, p), 1);
  }
}

export function hasNegative(counts: SparseMatrix, begin: i32, end: i32): bool {
  const shift: usize = 2 + <usize>counts.wide;
  const last = counts.data + ((<usize>rowStart(counts, end)) << shift);
  let place = counts.data + ((<usize>rowStart(counts, begin)) << shift);
  let bits = i32x4.splat(0);
  for (; place + 16 <= last; place += 16) bits = v128.or(bits, v128.load(place));
  const kept = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(<i32>(last - place)));
  bits = v128.or(bits, v128.and(kept, v128.load(place)));
  return (counts.wide ? i64x2.bitmask(bits) : i32x4.bitmask(bits)) != 0;
}


@unmanaged
export class TfidfTask {
  counts: SparseMatrix;
  /** Float64 per column. */
  idf: usize;
  sublinear: bool;
  /** Out, float64 per entry. It may be the counts' own values, if those are float64. */
  weights: usize;
}


@inline
function frequencies(counts: v128, sublinear: bool): v128 {
  return sublinear ? f64x2.add(f64x2.splat(1), logPair(counts)) : counts;
}

function weighRow<T>(task: TfidfTask, first: i32, last: i32): void {
  const data = task.counts.data;
  const indices = task.counts.indices;
  const idf = task.idf;
  const weights = task.weights;
  const sublinear = task.sublinear;
  const paired = last - ((last - first) & 1);
  let squares = f64x2.splat(0);
  for (let p = first; p < paired; p += 2) {
    const low = v128.load_zero<i64>(at<f64>(idf, get<i32>(indices, p)));
    const factors = v128.load_lane<i64>(at<f64>(idf, get<i32>(indices, p + 1)), low, 1);
    const pair = f64x2.mul(frequencies(loadPair<T>(at<T>(data, p)), sublinear), factors);
    v128.store(at<f64>(weights, p), pair);
    squares = f64x2.add(squares, f64x2.mul(pair, pair));
  }
  let odd: f64 = 0;
  if (paired < last) {
    const frequency = frequencies(f64x2.splat(<f64>get<T>(data, paired)), sublinear);
    odd = f64x2.extract_lane(frequency, 0) * get<f64>(idf, get<i32>(indices, paired));
  }
  const length = sqrt(sumF64(squares) + odd * odd);
  const scale = length > 0 ? 1 / length : 0;
  const scales = f64x2.splat(scale);
  for (
    let place = at<f64>(weights, first), stop = at<f64>(weights, paired);
    place < stop;
    place += 16
  ) {
    v128.store(place, f64x2.mul(v128.load(place), scales));
  }
  if (paired < last) store<f64>(at<f64>(weights, paired), odd * scale);
}

/** Weighs each row and scales it to unit length. A row without weight stays zero. */
export function weighTerms(task: TfidfTask, begin: i32, end: i32, _thread: Thread): void {
  const counts = task.counts;
  for (let row = begin; row < end; row++) {
    if (counts.wide) weighRow<f64>(task, rowStart(counts, row), rowStart(counts, row + 1));
    else weighRow<f32>(task, rowStart(counts, row), rowStart(counts, row + 1));
  }
}

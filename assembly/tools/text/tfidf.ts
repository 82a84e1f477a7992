// Document frequencies and tf-idf weights of a canonical matrix of counts.

import { at, get } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { logPair } from '../../core/runtime/log';
import { Thread } from '../../core/runtime/thread';
import { loadPair } from '../../core/data/matrix';
import { SparseMatrix, assertSparseRows, rowStart } from '../../core/data/sparse/matrix';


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

/** The weights of the two entries whose counts and columns are at these addresses. */
@inline
function weighPair<T>(counts: usize, columns: usize, idf: usize, sublinear: bool): v128 {
  const low = v128.load_zero<i64>(at<f64>(idf, load<i32>(columns)));
  const factors = v128.load_lane<i64>(at<f64>(idf, load<i32>(columns, 4)), low, 1);
  return f64x2.mul(frequencies(loadPair<T>(counts), sublinear), factors);
}

function scaleValues(place: usize, end: usize, scale: f64): void {
  const scales = f64x2.splat(scale);
  for (; place + 32 <= end; place += 32) {
    v128.store(place, f64x2.mul(v128.load(place), scales));
    v128.store(place, f64x2.mul(v128.load(place, 16), scales), 16);
  }
  for (; place < end; place += 8) store<f64>(place, load<f64>(place) * scale);
}


@inline
function weighRow<T>(task: TfidfTask, first: i32, last: i32, sublinear: bool): void {
  const idf = task.idf;
  const start = at<f64>(task.weights, first);
  const end = at<f64>(task.weights, last);
  let counts = at<T>(task.counts.data, first);
  let columns = at<i32>(task.counts.indices, first);
  let place = start;
  let squares = f64x2.splat(0);
  for (; place + 32 <= end; place += 32, counts += 4 * sizeof<T>(), columns += 16) {
    const a = weighPair<T>(counts, columns, idf, sublinear);
    const b = weighPair<T>(at<T>(counts, 2), columns + 8, idf, sublinear);
    v128.store(place, a);
    v128.store(place, b, 16);
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(a, a), f64x2.mul(b, b)));
  }
  let total = sumF64(squares);
  for (; place < end; place += 8, counts += sizeof<T>(), columns += 4) {
    const frequency = frequencies(f64x2.splat(<f64>load<T>(counts)), sublinear);
    const weight = f64x2.extract_lane(frequency, 0) * get<f64>(idf, load<i32>(columns));
    store<f64>(place, weight);
    total += weight * weight;
  }
  if (total > 0) scaleValues(start, end, 1 / sqrt(total));
}

function weighRows<T>(task: TfidfTask, begin: i32, end: i32): void {
  for (let row = begin; row < end; row++) {
    const first = rowStart(task.counts, row);
    const last = rowStart(task.counts, row + 1);
    // A constant, so that each loop is compiled without the other's work.
    if (task.sublinear) weighRow<T>(task, first, last, true);
    else weighRow<T>(task, first, last, false);
  }
}

/** Weighs each row and scales it to unit length. A row without weight stays zero. */
export function weighTerms(task: TfidfTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.counts, begin, end);
    assertArrays<f64>(task.idf, task.weights);
    assert(task.counts.wide || task.weights != task.counts.data);
  }
  if (task.counts.wide) weighRows<f64>(task, begin, end);
  else weighRows<f32>(task, begin, end);
}

// One float64 vector against a list of others: all its dot products, or their weighted sum.

import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertChunk, assertOrdered } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { addLanes, dotFour, dotValues } from '../linalg/vectors';

/** The coordinates in a chunk of either kernel. */
export const SPAN_CHUNK = 8192;


@unmanaged
export class SpanTask {
  /** Read by `dotSpan`, and written by `mixSpan`, for which it may also be in the list. */
  vector: usize;
  /** The addresses of `count` vectors. */
  list: usize;
  count: i32;
  /** `dotSpan` writes `count` products for each chunk; `mixSpan` reads `count` factors. */
  numbers: usize;
}

export function dotSpan(task: SpanTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertChunk(begin, end, SPAN_CHUNK);
    assertArrays<f64>(task.vector, task.numbers);
    assertArrays<usize>(task.list);
  }
  const count = task.count;
  const length = end - begin;
  const vector = at<f64>(task.vector, begin);
  const out = at<f64>(task.numbers, (begin / SPAN_CHUNK) * count);
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    const a = at<f64>(get<usize>(task.list, k), begin);
    const b = at<f64>(get<usize>(task.list, k + 1), begin);
    const c = at<f64>(get<usize>(task.list, k + 2), begin);
    const d = at<f64>(get<usize>(task.list, k + 3), begin);
    dotFour<f64>(vector, a, b, c, d, length, out, k, k + 1, k + 2, k + 3);
  }
  for (; k < count; k++) {
    set<f64>(out, k, dotValues<f64>(vector, at<f64>(get<usize>(task.list, k), begin), length));
  }
}

export function mixSpan(task: SpanTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<f64>(task.vector, task.numbers);
    assertArrays<usize>(task.list);
  }
  const list = task.list;
  const factors = task.numbers;
  const count = task.count;
  let i = begin;
  for (; i + 8 <= end; i += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let k = 0; k < count; k++) {
      const factor = v128.load_splat<f64>(at<f64>(factors, k));
      const source = at<f64>(get<usize>(list, k), i);
      a = addLanes<f64>(a, factor, v128.load(source));
      b = addLanes<f64>(b, factor, v128.load(source, 16));
      c = addLanes<f64>(c, factor, v128.load(source, 32));
      d = addLanes<f64>(d, factor, v128.load(source, 48));
    }
    const target = at<f64>(task.vector, i);
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
  }
  for (; i < end; i++) {
    let sum: f64 = 0;
    for (let k = 0; k < count; k++) sum += get<f64>(factors, k) * get<f64>(get<usize>(list, k), i);
    set<f64>(task.vector, i, sum);
  }
}

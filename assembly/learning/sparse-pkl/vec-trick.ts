// The parts of the generalised vec trick that are not matrix products. All values are float64.

import { at, get, increase, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertSameWidth } from '../../core/data/matrix';
import { dotFour, dotValues } from '../../core/linalg/vectors';

/** Pair i has the int32 `places[i]` in a table. */
@unmanaged
export class PairPlaces {
  source: usize;
  places: usize;
  target: usize;
}

function assertPlaces(task: PairPlaces, begin: i32, end: i32): void {
  assertOrdered(begin, end);
  assertArrays<f64>(task.source, task.target);
  assertArrays<i32>(task.places);
}

export function gatherPairValues(task: PairPlaces, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertPlaces(task, begin, end);
  const source = task.source;
  const places = task.places;
  const target = task.target;
  let i = begin;
  for (; i + 4 <= end; i += 4) {
    const four = at<i32>(places, i);
    const to = at<f64>(target, i);
    store<f64>(to, get<f64>(source, load<i32>(four)));
    store<f64>(to, get<f64>(source, load<i32>(four, 4)), 8);
    store<f64>(to, get<f64>(source, load<i32>(four, 8)), 16);
    store<f64>(to, get<f64>(source, load<i32>(four, 12)), 24);
  }
  for (; i < end; i++) set<f64>(target, i, get<f64>(source, get<i32>(places, i)));
}

/** Repeated pairs add up, so this runs on one thread. */
export function scatterPairValues(task: PairPlaces, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) assertPlaces(task, begin, end);
  const source = task.source;
  const places = task.places;
  const target = task.target;
  let i = begin;
  for (; i + 4 <= end; i += 4) {
    const four = at<i32>(places, i);
    const from = at<f64>(source, i);
    increase<f64>(target, load<i32>(four), load<f64>(from));
    increase<f64>(target, load<i32>(four, 4), load<f64>(from, 8));
    increase<f64>(target, load<i32>(four, 8), load<f64>(from, 16));
    increase<f64>(target, load<i32>(four, 12), load<f64>(from, 24));
  }
  for (; i < end; i++) increase<f64>(target, get<i32>(places, i), get<f64>(source, i));
}

/** out[i] = kernel[kernelRows[i]] . partial[partialRows[i]] */
@unmanaged
export class PairDotsTask {
  kernel: Matrix;
  partial: Matrix;
  kernelRows: usize;
  partialRows: usize;
  /** The items: the pairs, in order of their row of the kernel. */
  order: usize;
  out: usize;
}

/** Up to four pairs with one row of the kernel share its loads. Missing ones repeat the last. */
export function dotPairRows(task: PairDotsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertSameWidth(task.kernel, task.partial);
    assert(task.kernel.wide && task.partial.wide);
    assertArrays<i32>(task.kernelRows, task.partialRows, task.order);
    assertArrays<f64>(task.out);
  }
  const order = task.order;
  const kernelRows = task.kernelRows;
  const partialRows = task.partialRows;
  const partial = task.partial.data;
  const depth = task.kernel.cols;
  const out = task.out;
  const rowBytes = (<usize>depth) << 3;
  for (let item = begin; item < end;) {
    const i = get<i32>(order, item);
    const row = get<i32>(kernelRows, i);
    const shared = at<f64>(task.kernel.data, row * depth);
    const a = partial + get<usize>(partialRows, i) * rowBytes;
    let last = min(item + 3, end - 1);
    while (get<i32>(kernelRows, get<i32>(order, last)) != row) last--;
    if (last == item) {
      set<f64>(out, i, dotValues<f64>(shared, a, depth));
      item++;
      continue;
    }
    const j = get<i32>(order, item + 1);
    const k = get<i32>(order, min(item + 2, last));
    const l = get<i32>(order, last);
    const b = partial + get<usize>(partialRows, j) * rowBytes;
    const c = partial + get<usize>(partialRows, k) * rowBytes;
    const d = partial + get<usize>(partialRows, l) * rowBytes;
    dotFour<f64>(shared, a, b, c, d, depth, out, i, j, k, l);
    item = last + 1;
  }
}

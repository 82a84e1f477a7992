// Products whose right operand is one line. The left is read once, in memory order and unpacked,
// and sums are float64.

import { at, get, set } from '../runtime/arrays';
import { assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { loadPair } from '../data/matrix';
import { Operand, ProductTask, accumulate, assertProduct, operandAt } from './product';
import { addLanes, addMultiple, dotFour, dotValues } from './vectors';

/** For contiguous lines: four dot products at a time. */
export function dotLines<T extends number>(
  left: Operand,
  a: usize,
  lines: i32,
  x: usize,
  depth: i32,
  sums: usize,
): void {
  const step = left.lineStep;
  let i = 0;
  for (; i + 4 <= lines; i += 4, a = at<T>(a, 4 * step)) {
    const b = at<T>(a, step);
    const c = at<T>(b, step);
    const d = at<T>(c, step);
    dotFour<T>(x, a, b, c, d, depth, sums, i, i + 1, i + 2, i + 3);
  }
  for (; i < lines; i++, a = at<T>(a, step)) set<f64>(sums, i, dotValues<T>(a, x, depth));
}

/** For lines side by side: four steps of the depth at a time are added to all the sums. */
function sweepLines<T extends number>(
  left: Operand,
  a: usize,
  lines: i32,
  x: usize,
  depth: i32,
  sums: usize,
): void {
  const step = left.depthStep;
  for (let i = 0; i < lines; i += 2) v128.store(at<f64>(sums, i), f64x2.splat(0));
  let k = 0;
  for (; k + 4 <= depth; k += 4, a = at<T>(a, 4 * step)) {
    const b = at<T>(a, step);
    const c = at<T>(b, step);
    const d = at<T>(c, step);
    const xA = v128.load_splat<f64>(at<f64>(x, k));
    const xB = v128.load_splat<f64>(at<f64>(x, k), 8);
    const xC = v128.load_splat<f64>(at<f64>(x, k), 16);
    const xD = v128.load_splat<f64>(at<f64>(x, k), 24);
    for (let i = 0; i < lines; i += 2) {
      let sum = f64x2.mul(xA, loadPair<T>(at<T>(a, i)));
      sum = addLanes<f64>(sum, xB, loadPair<T>(at<T>(b, i)));
      sum = addLanes<f64>(sum, xC, loadPair<T>(at<T>(c, i)));
      sum = addLanes<f64>(sum, xD, loadPair<T>(at<T>(d, i)));
      v128.store(at<f64>(sums, i), f64x2.add(sum, v128.load(at<f64>(sums, i))));
    }
  }
  for (; k < depth; k++, a = at<T>(a, step)) addMultiple<T>(sums, get<f64>(x, k), a, lines);
}

export function multiplyVectorScratch(task: ProductTask): usize {
  return (<usize>(task.blockRows + 1 + min(task.sliceDepth, task.depth))) << 3;
}

export function multiplyVector(task: ProductTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertProduct(task, begin, end);
    assert(task.out.cols == 1 && task.right.depthStep == 1);
    assertScratch(thread);
  }
  const left = task.left;
  const out = task.out;
  const rows = out.rows;
  const down = (rows + task.blockRows - 1) / task.blockRows;
  const sums = thread.scratch;
  const widened = at<f64>(sums, task.blockRows + 1);
  for (let item = begin; item < end; item++) {
    const slice = item / down;
    const firstRow = (item % down) * task.blockRows;
    const lines = min(task.blockRows, rows - firstRow);
    const first = task.firstDepth + slice * task.sliceDepth;
    const depth = min(task.sliceDepth, task.depth - first);
    let x = operandAt(task.right, 0, first);
    if (!task.right.wide) {
      for (let k = 0; k < depth; k++) set<f64>(widened, k, <f64>get<f32>(x, k));
      x = widened;
    }
    const a = operandAt(left, firstRow, first);
    if (left.depthStep == 1) {
      if (left.wide) dotLines<f64>(left, a, lines, x, depth, sums);
      else dotLines<f32>(left, a, lines, x, depth, sums);
    } else if (left.wide) sweepLines<f64>(left, a, lines, x, depth, sums);
    else sweepLines<f32>(left, a, lines, x, depth, sums);
    const scale = task.scale;
    const keep = task.keep;
    const start = slice * rows + firstRow;
    for (let i = 0; i < lines; i++) accumulate(out, start + i, scale * get<f64>(sums, i), keep);
  }
}

// The kernel functions of kernel methods. Each is a function of a dot product and of the two rows'
// squared lengths, applied to a block of the matrix product while that is still in cache.

import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { sumF64 } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { Matrix, assertMatrix, assertRows, loadLast, loadPair, rowAt } from '../data/matrix';
import { expF32, expF64, expValues } from './exp';
import { ProductTask, countBlocks, multiplyBlocks, multiplyBlocksScratch } from './product';
import { addLanes } from './vectors';

export const GAUSSIAN_KERNEL = 0;
export const POLYNOMIAL_KERNEL = 1;
export const SIGMOID_KERNEL = 2;
export const LINEAR_KERNEL = 3;
export const NORMALIZED_KERNEL = 4;

/** Turns the dot products in `out` into kernel values. */
@unmanaged
export class KernelValuesTask {
  kind: i32;
  gamma: f64;
  offset: f64;
  degree: i32;
  /** The squared length behind each row and each column, in `out`'s precision. */
  rowSquares: usize;
  columnSquares: usize;
  out: Matrix;
}

function assertKernelValues(task: KernelValuesTask): void {
  assertMatrix(task.out);
  const kind = task.kind;
  assert(GAUSSIAN_KERNEL <= kind && kind <= NORMALIZED_KERNEL);
  if (kind == POLYNOMIAL_KERNEL || kind == NORMALIZED_KERNEL) assert(task.degree > 0);
  if (kind == GAUSSIAN_KERNEL || kind == NORMALIZED_KERNEL)
    assertArrays<f32>(task.rowSquares, task.columnSquares);
}


@inline
function expLanes<T>(x: v128): v128 {
  return sizeof<T>() == 8 ? expF64(x) : expF32(x);
}


@inline
function raise<T extends number>(base: v128, degree: i32): v128 {
  let power = base;
  for (let bit = 30 - clz(degree); bit >= 0; bit--) {
    power = v128.mul<T>(power, power);
    if ((degree >> bit) & 1) power = v128.mul<T>(power, base);
  }
  return power;
}

/** 1 - 2 / (exp 2x + 1), whose error is a few roundings of 1. */
@inline
function tanhLanes<T extends number>(x: v128): v128 {
  const one = v128.splat<T>(<T>1);
  const sum = v128.add<T>(expLanes<T>(v128.add<T>(x, x)), one);
  return v128.sub<T>(one, v128.div<T>(v128.splat<T>(<T>2), sum));
}

/** Stores no more than `bytes` bytes. */
@inline
function storeUpTo(place: usize, x: v128, bytes: i32): void {
  if (bytes >= 16) v128.store(place, x);
  else if (bytes >= 8) v128.store_lane<i64>(place, x, 0);
  else v128.store_lane<i32>(place, x, 0);
  if (bytes == 12) v128.store_lane<i32>(place + 8, x, 2);
}

/** The exponentials have a pass of their own, in which several are under way at once. */
function finishGaussian<T extends number>(
  task: KernelValuesTask,
  row: i32,
  first: i32,
  end: i32,
): void {
  const out = rowAt(task.out, row);
  const columnSquares = task.columnSquares;
  const own = v128.load_splat<T>(at<T>(task.rowSquares, row));
  const zero = i32x4.splat(0);
  for (let j = first; j < end; j += 16 >> alignof<T>()) {
    let x = v128.load(at<T>(out, j));
    x = v128.sub<T>(v128.add<T>(x, x), v128.add<T>(own, v128.load(at<T>(columnSquares, j))));
    storeUpTo(at<T>(out, j), v128.pmin<T>(x, zero), (end - j) << alignof<T>());
  }
  expValues<T>(at<T>(out, first), end - first, task.gamma, at<T>(out, first));
}

function finishRow<T extends number>(task: KernelValuesTask, row: i32, first: i32, end: i32): void {
  const kind = task.kind;
  const degree = task.degree;
  if (kind == GAUSSIAN_KERNEL) {
    finishGaussian<T>(task, row, first, end);
    return;
  }
  const gamma = v128.splat<T>(<T>task.gamma);
  const offset = v128.splat<T>(<T>task.offset);
  const out = rowAt(task.out, row);
  for (let j = first; j < end; j += 16 >> alignof<T>()) {
    let x = addLanes<T>(offset, gamma, v128.load(at<T>(out, j)));
    if (kind == NORMALIZED_KERNEL) {
      const own = addLanes<T>(offset, gamma, v128.load_splat<T>(at<T>(task.rowSquares, row)));
      const other = addLanes<T>(offset, gamma, v128.load(at<T>(task.columnSquares, j)));
      x = v128.div<T>(x, v128.sqrt<T>(v128.mul<T>(own, other)));
    }
    x = kind == SIGMOID_KERNEL ? tanhLanes<T>(x) : raise<T>(x, degree);
    storeUpTo(at<T>(out, j), x, (end - j) << alignof<T>());
  }
}

function finishBlock(task: KernelValuesTask, top: i32, bottom: i32, first: i32, end: i32): void {
  if (task.kind == LINEAR_KERNEL) return;
  for (let row = top; row < bottom; row++) {
    if (task.out.wide) finishRow<f64>(task, row, first, end);
    else finishRow<f32>(task, row, first, end);
  }
}

export function finishKernelRows(
  task: KernelValuesTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertKernelValues(task);
    assertRange(begin, end, task.out.rows);
  }
  finishBlock(task, begin, end, 0, task.out.cols);
}

/** The product has one slice, and the same `out`. */
@unmanaged
export class KernelBlocksTask {
  product: ProductTask;
  values: KernelValuesTask;
}

export function fillKernelBlocksScratch(task: KernelBlocksTask): usize {
  return multiplyBlocksScratch(task.product);
}

export function fillKernelBlocks(
  task: KernelBlocksTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertKernelValues(task.values);
    assertRange(begin, end, countBlocks(task.product));
    assert(task.product.out.data == task.values.out.data);
    assert(task.product.sliceDepth >= task.product.depth);
    assertScratch(thread);
  }
  const product = task.product;
  const out = product.out;
  const across = (out.cols + product.blockCols - 1) / product.blockCols;
  for (let item = begin; item < end; item++) {
    multiplyBlocks(product, item, item + 1, thread);
    const top = (item / across) * product.blockRows;
    const first = (item % across) * product.blockCols;
    finishBlock(
      task.values,
      top,
      min(top + product.blockRows, out.rows),
      first,
      min(first + product.blockCols, out.cols),
    );
  }
}

/** target = source - origin, with each row's squared length in the target's precision. */
@unmanaged
export class ShiftRowsTask {
  source: Matrix;
  /** Float64 per column, then a zero. */
  origin: usize;
  target: Matrix;
  squares: usize;
}

function shiftRow<S, T extends number>(task: ShiftRowsTask, row: i32): void {
  const source = rowAt(task.source, row);
  const target = rowAt(task.target, row);
  const cols = task.source.cols;
  const origin = task.origin;
  let sum = f64x2.splat(0);
  for (let j = 0; j < cols; j += 2) {
    const isPair = j + 1 < cols;
    const values = isPair ? loadPair<S>(at<S>(source, j)) : loadLast<S>(at<S>(source, j));
    const x = f64x2.sub(values, v128.load(at<f64>(origin, j)));
    sum = addLanes<f64>(sum, x, x);
    if (!isPair) set<T>(target, j, <T>f64x2.extract_lane(x, 0));
    else if (sizeof<T>() == 8) v128.store(at<T>(target, j), x);
    else v128.store_lane<i64>(at<T>(target, j), f32x4.demote_f64x2_zero(x), 0);
  }
  set<T>(task.squares, row, <T>sumF64(sum));
}

export function shiftKernelRows(task: ShiftRowsTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertRows(task.target, begin, end);
    assert(task.source.cols == task.target.cols);
    assertArrays<f64>(task.origin);
    assertArrays<f32>(task.squares);
  }
  for (let row = begin; row < end; row++) {
    if (task.source.wide && task.target.wide) shiftRow<f64, f64>(task, row);
    else if (task.source.wide) shiftRow<f64, f32>(task, row);
    else if (task.target.wide) shiftRow<f32, f64>(task, row);
    else shiftRow<f32, f32>(task, row);
  }
}

/** For a precomputed kernel: out[i][j] = values[right[j]][left[i]], in one precision. */
@unmanaged
export class KernelLookUpTask {
  values: Matrix;
  /** Int32 per row of `out`, and per column. */
  left: usize;
  right: usize;
  out: Matrix;
}

function lookUpColumn<T>(task: KernelLookUpTask, column: i32): void {
  const source = rowAt(task.values, get<i32>(task.right, column));
  const left = task.left;
  const rows = task.out.rows;
  const cols = task.out.cols;
  for (let i = 0, to = at<T>(task.out.data, column); i < rows; i++, to = at<T>(to, cols)) {
    store<T>(to, get<T>(source, get<i32>(left, i)));
  }
}

export function lookUpKernelColumns(
  task: KernelLookUpTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.values);
    assertMatrix(task.out);
    assertRange(begin, end, task.out.cols);
    assert(task.values.wide == task.out.wide);
    assertArrays<i32>(task.left, task.right);
  }
  for (let column = begin; column < end; column++) {
    if (task.out.wide) lookUpColumn<f64>(task, column);
    else lookUpColumn<f32>(task, column);
  }
}

// Random Fourier features. Angles are in turns, so that reducing one is an exact subtraction.

import { at, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';
import {
  ProductTask,
  countBlocks,
  multiplyBlocks,
  multiplyBlocksScratch,
} from '../../core/linalg/product';

/** Far past where float32 has any angle left, and far from where a sum could overflow. */
const FARTHEST: f64 = 1e15;

/** target = scale * (source - origin), in float64 until the result is rounded to float32. */
@unmanaged
export class FeatureRowsTask {
  source: Matrix;
  origin: usize;
  scale: f64;
  target: Matrix;
}

function scaleRow<T>(task: FeatureRowsTask, row: i32): void {
  const source = rowAt(task.source, row);
  const target = rowAt(task.target, row);
  const origin = task.origin;
  const cols = task.source.cols;
  const scale = f64x2.splat(task.scale);
  for (let j = 0; j < cols; j += 2) {
    let pair = f64x2.sub(loadPair<T>(at<T>(source, j)), v128.load(at<f64>(origin, j)));
    pair = f64x2.pmin(f64x2.mul(pair, scale), f64x2.splat(FARTHEST));
    pair = f32x4.demote_f64x2_zero(f64x2.pmax(pair, f64x2.splat(-FARTHEST)));
    if (j + 1 < cols) v128.store_lane<i64>(at<f32>(target, j), pair, 0);
    else v128.store_lane<i32>(at<f32>(target, j), pair, 0);
  }
}

export function scaleFeatureRows(
  task: FeatureRowsTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertRows(task.target, begin, end);
    assert(task.source.cols == task.target.cols && !task.target.wide);
    assertArrays<f64>(task.origin);
  }
  for (let row = begin; row < end; row++) {
    if (task.source.wide) scaleRow<f64>(task, row);
    else scaleRow<f32>(task, row);
  }
}

/**
 * cos(2 pi x) = sin(2 pi u) = u P(u^2), where u = 1/4 - |x - round x| and P interpolates at the
 * Chebyshev points. The error is float32's own, about 2e-7.
 */
@inline
function cosineOfTurns(x: v128): v128 {
  const u = f32x4.sub(f32x4.splat(0.25), f32x4.abs(f32x4.sub(x, f32x4.nearest(x))));
  const square = f32x4.mul(u, u);
  let p = f32x4.add(f32x4.mul(square, f32x4.splat(39.7598271)), f32x4.splat(-76.5811726));
  p = f32x4.add(f32x4.mul(square, p), f32x4.splat(81.6024764));
  p = f32x4.add(f32x4.mul(square, p), f32x4.splat(-41.3416806));
  p = f32x4.add(f32x4.mul(square, p), f32x4.splat(6.28318528));
  return f32x4.mul(u, p);
}

/** out = scale * cos(2 pi (product + phases)), in float32. The product has one slice. */
@unmanaged
export class FeaturesTask {
  product: ProductTask;
  /** Float32 per column. */
  phases: usize;
  scale: f64;
}

function finishFeatures(values: usize, phases: usize, count: i32, scale: f32): void {
  const factor = f32x4.splat(scale);
  for (let j = 0; j < count; j += 4) {
    const turns = f32x4.add(v128.load(at<f32>(values, j)), v128.load(at<f32>(phases, j)));
    const features = f32x4.mul(factor, cosineOfTurns(turns));
    if (j + 4 <= count) {
      v128.store(at<f32>(values, j), features);
      continue;
    }
    set<f32>(values, j, f32x4.extract_lane(features, 0));
    if (j + 1 < count) set<f32>(values, j + 1, f32x4.extract_lane(features, 1));
    if (j + 2 < count) set<f32>(values, j + 2, f32x4.extract_lane(features, 2));
  }
}

export function fillFeaturesScratch(task: FeaturesTask): usize {
  return multiplyBlocksScratch(task.product);
}

/** An item is a block of the product, whose cosines are taken while it is in cache. */
export function fillFeatures(task: FeaturesTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, countBlocks(task.product));
    assert(!task.product.out.wide && task.product.sliceDepth >= task.product.depth);
    assertArrays<f32>(task.phases);
    assertScratch(thread);
  }
  const product = task.product;
  const out = product.out;
  const across = (out.cols + product.blockCols - 1) / product.blockCols;
  for (let item = begin; item < end; item++) {
    multiplyBlocks(product, item, item + 1, thread);
    const firstRow = (item / across) * product.blockRows;
    const endRow = min(firstRow + product.blockRows, out.rows);
    const firstCol = (item % across) * product.blockCols;
    const count = min(product.blockCols, out.cols - firstCol);
    const phases = at<f32>(task.phases, firstCol);
    for (let row = firstRow; row < endRow; row++) {
      finishFeatures(at<f32>(rowAt(out, row), firstCol), phases, count, <f32>task.scale);
    }
  }
}

// A symmetric matrix of float32 weights, of which only the tiles on and above the diagonal exist:
//
//   | 0 | 1 | 3 |     Each tile is a full square, row-major. Weights on the diagonal are 0, and
//       | 2 | 4 |     so is the padding of a row up to a whole vector.
//           | 5 |

import { at } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, rowAt } from '../../core/data/matrix';
import { multiplyVector } from '../../core/linalg/matrix-vector';
import {
  Operand,
  ProductTask,
  multiplyBlocks,
  multiplyBlocksScratch,
} from '../../core/linalg/product';
import { joinRows, rootOf } from './components';

export const TRIANGLE_TILE = 128;
const SLOT_BYTES: usize = 128;
/** What `copyProduct` writes. */
export const PRODUCT_BYTES: usize = 4 * SLOT_BYTES;


@unmanaged
export class WeightTriangle {
  tiles: usize;
  size: i32;
}

/** Bands `begin` up to `end` exist. */
function assertBands(triangle: WeightTriangle, begin: i32, end: i32): void {
  assertRange(begin, end, countBands(triangle));
  assertArrays<f32>(triangle.tiles);
}

/** `down` is at most `across`. */
@inline
export function tileAt(triangle: WeightTriangle, down: i32, across: i32): usize {
  const index = <usize>((across * (across + 1)) / 2 + down);
  return triangle.tiles + index * <usize>(4 * TRIANGLE_TILE * TRIANGLE_TILE);
}

/** The rows in a band of tiles. */
@inline
export function bandRows(triangle: WeightTriangle, band: i32): i32 {
  return min(TRIANGLE_TILE, triangle.size - band * TRIANGLE_TILE);
}

export function countBands(triangle: WeightTriangle): i32 {
  return (triangle.size + TRIANGLE_TILE - 1) / TRIANGLE_TILE;
}


@inline
function copyStruct<T>(source: T, target: usize): T {
  memory.copy(target, changetype<usize>(source), offsetof<T>());
  return changetype<T>(target);
}

/** A thread's own copy of a product, past the product's scratch memory, to point at tile after tile. */
export function copyProduct(pattern: ProductTask, thread: Thread): ProductTask {
  const place = thread.scratch + multiplyBlocksScratch(pattern);
  const product = copyStruct<ProductTask>(pattern, place);
  product.left = copyStruct<Operand>(pattern.left, place + SLOT_BYTES);
  product.right = copyStruct<Operand>(pattern.right, place + 2 * SLOT_BYTES);
  product.out = copyStruct<Matrix>(pattern.out, place + 3 * SLOT_BYTES);
  return product;
}

/** An item is one band of the result, so threads never add to the same row. */
@unmanaged
export class TriangleProductTask {
  triangle: WeightTriangle;
  /** Of a whole tile with the whole block, into the whole result. */
  pattern: ProductTask;
  /** The bands of the block that this pass covers. The first clears the result. */
  fromBand: i32;
  toBand: i32;
}

export function multiplyTriangleScratch(task: TriangleProductTask): usize {
  return multiplyBlocksScratch(task.pattern) + PRODUCT_BYTES;
}

export function multiplyTriangle(
  task: TriangleProductTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertBands(task.triangle, begin, end);
    assertBands(task.triangle, task.fromBand, task.toBand);
    assert(task.pattern.out.rows == task.triangle.size && task.pattern.right.wide);
    assertScratch(thread);
  }
  const triangle = task.triangle;
  const pattern = task.pattern;
  const cols = pattern.out.cols;
  const product = copyProduct(pattern, thread);
  const left = product.left;
  for (let band = begin; band < end; band++) {
    product.out.data = rowAt(pattern.out, band * TRIANGLE_TILE);
    product.out.rows = bandRows(triangle, band);
    for (let other = task.fromBand; other < task.toBand; other++) {
      left.data = tileAt(triangle, min(band, other), max(band, other));
      left.lineStep = other < band ? 1 : TRIANGLE_TILE;
      left.depthStep = other < band ? TRIANGLE_TILE : 1;
      product.right.data = at<f64>(pattern.right.data, other * TRIANGLE_TILE * cols);
      product.depth = bandRows(triangle, other);
      product.keep = other ? 1 : 0;
      if (cols == 1) multiplyVector(product, 0, 1, thread);
      else multiplyBlocks(product, 0, (cols + product.blockCols - 1) / product.blockCols, thread);
    }
  }
}

/** Joins the ends of every edge in one column of tiles. `parents` may be read past its end. */
export function joinTiles(triangle: WeightTriangle, across: i32, parents: usize): void {
  if (!ASC_NO_ASSERT) {
    assertBands(triangle, across, across + 1);
    assertArrays<i32>(parents);
  }
  const first = across * TRIANGLE_TILE;
  const width = bandRows(triangle, across);
  for (let row = 0, end = first + width; row < end; row++) {
    const weights = at<f32>(tileAt(triangle, 0, across), row * TRIANGLE_TILE);
    let root = rootOf(parents, row);
    for (let j = 0; j < width; j += 4) {
      const isEdge = f32x4.gt(v128.load(at<f32>(weights, j)), f32x4.splat(0));
      const isApart = i32x4.ne(v128.load(at<i32>(parents, first + j)), i32x4.splat(root));
      for (let lanes = i32x4.bitmask(v128.and(isEdge, isApart)); lanes; lanes &= lanes - 1) {
        root = joinRows(parents, row, first + j + ctz(lanes));
      }
    }
  }
}

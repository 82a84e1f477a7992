// The one-pass Laplacian of Horne, Tinguely, Wang and Pourjafar: each tile of the upper triangle is
// visited once, and its weights are stored and added to the degrees of both their ends.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { firstLanes, highHalves, sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, rowAt } from '../../core/data/matrix';
import { expF32 } from '../../core/linalg/exp';
import { ProductTask, multiplyBlocks, multiplyBlocksScratch } from '../../core/linalg/product';
import { addLanes } from '../../core/linalg/vectors';
import { valueAt } from '../../core/data/sparse/matrix';
import {
  PRODUCT_BYTES,
  TRIANGLE_TILE,
  WeightTriangle,
  bandRows,
  copyProduct,
  countBands,
  tileAt,
} from './triangle';

/** Where the weights come from: exp(-|x - y|^2) in either of two ways, or a square matrix. */
export const BY_DIFFERENCES = 0;
export const BY_PRODUCTS = 1;
export const GIVEN_WEIGHTS = 2;

/** Below this, exp is nearly subnormal in float32, and Schraudolph's integer leaves its range. */
const LEAST_EXPONENT: f32 = -87;
const ROW_BYTES: usize = 4 * TRIANGLE_TILE;


@unmanaged
export class FillTriangleTask {
  triangle: WeightTriangle;
  source: i32;
  /** Float32 points, or the given weights, which are divided by `unit`. */
  rows: Matrix;
  unit: f64;
  /** Float32 per point: its squared length. */
  squares: usize;
  /** Of the points with themselves, into one tile. */
  pattern: ProductTask;
  accurate: bool;
  /** Out, float64 for each band and row: the sum of the row's weights to that band. */
  parts: usize;
}

/** Schraudolph (1999): a line in x, rounded to an integer and read as the bits of a float. */
@inline
function schraudolph(x: v128): v128 {
  // The product is rounded by adding 1.5 * 2^23, at a 256th of its size so that it fits.
  const rounded = addLanes<f32>(f32x4.splat(12582912), x, f32x4.splat(12102203.0 / 256));
  return i32x4.add(i32x4.shl(rounded, 8), i32x4.splat(1064866808 - (0x4b400000 << 8)));
}

/** Writes a band's points a column at a time, so that lanes run over points. */
function transposeBand(points: Matrix, first: i32, count: i32, out: usize): void {
  for (let j = 0; j < count; j++) {
    const point = rowAt(points, first + j);
    for (let c = 0; c < points.cols; c++) set<f32>(out, c * TRIANGLE_TILE + j, get<f32>(point, c));
  }
}

function subtractRow(point: usize, cols: i32, band: usize, width: i32, out: usize): void {
  for (let j = 0; j < width; j += 8) {
    let low = f32x4.splat(0);
    let high = low;
    for (let c = 0, column = at<f32>(band, j); c < cols; c++, column += ROW_BYTES) {
      const x = v128.load_splat<f32>(at<f32>(point, c));
      const a = f32x4.sub(x, v128.load(column));
      const b = f32x4.sub(x, v128.load(column, 16));
      low = f32x4.sub(low, f32x4.mul(a, a));
      high = f32x4.sub(high, f32x4.mul(b, b));
    }
    v128.store(at<f32>(out, j), low);
    v128.store(at<f32>(out, j), high, 16);
  }
}

function expandRow(square: f32, squares: usize, products: usize, width: i32, out: usize): void {
  for (let j = 0; j < width; j += 4) {
    const product = v128.load(at<f32>(products, j));
    const lengths = f32x4.add(f32x4.splat(square), v128.load(at<f32>(squares, j)));
    const exponent = f32x4.sub(f32x4.add(product, product), lengths);
    v128.store(at<f32>(out, j), f32x4.pmin(exponent, f32x4.splat(0)));
  }
}

function exponentiateRow(row: usize, width: i32, accurate: bool): void {
  for (const end = at<f32>(row, width); row < end; row += 16) {
    const exponent = v128.load(row);
    const isKept = f32x4.ge(exponent, f32x4.splat(LEAST_EXPONENT));
    const x = v128.and(exponent, isKept);
    v128.store(row, v128.and(accurate ? expF32(x) : schraudolph(x), isKept));
  }
}

function averageRow(task: FillTriangleTask, row: i32, first: i32, width: i32, out: usize): void {
  const data = task.rows.data;
  const wide = task.rows.wide;
  const size = task.rows.cols;
  const unit = task.unit;
  for (let j = 0; j < width; j++) {
    const there = valueAt(data, wide, row * size + first + j);
    const back = valueAt(data, wide, (first + j) * size + row);
    set<f32>(out, j, <f32>((0.5 * (there + back)) / unit));
  }
}

/** Adds the stored weights to the float64 sums of their columns, and returns their own sum. */
function sumRow(row: usize, width: i32, columnSums: usize): f64 {
  let sum = f64x2.splat(0);
  for (let j = 0; j < width; j += 4) {
    const weights = v128.load(at<f32>(row, j));
    const low = f64x2.promote_low_f32x4(weights);
    const high = f64x2.promote_low_f32x4(highHalves(weights, weights));
    const sums = at<f64>(columnSums, j);
    v128.store(sums, f64x2.add(v128.load(sums), low));
    v128.store(sums, f64x2.add(v128.load(sums, 16), high), 16);
    sum = f64x2.add(sum, f64x2.add(low, high));
  }
  return sumF64(sum);
}

export function fillTriangleScratch(task: FillTriangleTask): usize {
  const lines = task.source == BY_DIFFERENCES ? task.rows.cols : TRIANGLE_TILE;
  return multiplyBlocksScratch(task.pattern) + PRODUCT_BYTES + <usize>(lines + 2) * ROW_BYTES;
}

function fillTile(task: FillTriangleTask, down: i32, across: i32, thread: Thread): void {
  const triangle = task.triangle;
  const points = task.rows;
  const source = task.source;
  const top = down * TRIANGLE_TILE;
  const height = bandRows(triangle, down);
  const first = across * TRIANGLE_TILE;
  const width = bandRows(triangle, across);
  const columnSums = thread.scratch + multiplyBlocksScratch(task.pattern) + PRODUCT_BYTES;
  const staged = columnSums + 2 * ROW_BYTES;
  memory.fill(columnSums, 0, 2 * ROW_BYTES);
  if (source == BY_DIFFERENCES) transposeBand(points, first, width, staged);
  else if (source == BY_PRODUCTS) {
    const product = copyProduct(task.pattern, thread);
    product.left.data = rowAt(points, top);
    product.right.data = rowAt(points, first);
    product.out.data = staged;
    product.out.rows = height;
    product.out.cols = width;
    multiplyBlocks(product, 0, 1, thread);
  }
  for (let i = 0, row = tileAt(triangle, down, across); i < height; i++, row += ROW_BYTES) {
    if (source == GIVEN_WEIGHTS) averageRow(task, top + i, first, width, row);
    else {
      if (source == BY_PRODUCTS) {
        const square = get<f32>(task.squares, top + i);
        expandRow(square, at<f32>(task.squares, first), at<f32>(staged, i * width), width, row);
      } else subtractRow(rowAt(points, top + i), points.cols, staged, width, row);
      exponentiateRow(row, width, task.accurate);
    }
    if (width & 3) {
      const last = at<f32>(row, width & ~3);
      v128.store(last, v128.and(v128.load(last), firstLanes(width & 3)));
    }
    if (down == across) set<f32>(row, i, 0);
    set<f64>(task.parts, across * triangle.size + top + i, sumRow(row, width, columnSums));
  }
  if (down == across) return;
  memory.copy(at<f64>(task.parts, down * triangle.size + first), columnSums, (<usize>width) << 3);
}

/** An item is a tile. */
export function fillTriangle(task: FillTriangleTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    const bands = countBands(task.triangle);
    assertRange(begin, end, (bands * (bands + 1)) / 2);
    assertRows(task.rows, 0, task.triangle.size);
    assert(task.source == GIVEN_WEIGHTS ? task.rows.cols == task.triangle.size : !task.rows.wide);
    if (task.source == BY_PRODUCTS) assertArrays<f32>(task.squares);
    assertArrays<f64>(task.triangle.tiles, task.parts);
    assertScratch(thread);
  }
  for (let tile = begin; tile < end; tile++) {
    const across = <i32>((sqrt(8 * <f64>tile + 1) - 1) / 2);
    fillTile(task, tile - (across * (across + 1)) / 2, across, thread);
  }
}

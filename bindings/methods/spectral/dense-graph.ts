// Laplacians of complete graphs, kept as a float32 triangle (assembly/methods/spectral/triangle.ts).

import type { Dataset } from '../../core/data/dataset.js';
import { type DenseMatrix, allocateMatrix, wideBlockOf } from '../../core/data/dense.js';
import { searchNeighbors } from '../../core/distance/neighbors.js';
import { sumSlices } from '../../generated/linalg.js';
import {
  BY_DIFFERENCES,
  BY_PRODUCTS,
  GIVEN_WEIGHTS,
  TRIANGLE_TILE,
  fillTriangle,
  joinTiles,
  multiplyTriangle,
} from '../../generated/spectral.js';
import {
  FillTriangleTask,
  Operand,
  ProductTask,
  SliceSumTask,
  TriangleProductTask,
  WeightTriangle,
} from '../../generated/structs.js';
import { prepareRows } from '../../core/linalg/kernel-function.js';
import type { KernelFunction } from '../../core/linalg/kernel-options.js';
import { linesOf } from '../../core/linalg/product.js';
import { combine } from '../../core/linalg/vectors.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { GivenFields, Struct } from '../../core/runtime/struct.js';
import { farLimit } from '../../kmeans/far-rows.js';
import { type Laplacian, makeForest, mixing, readGraph, storeScaling } from './laplacian.js';

const WIDTH_NEIGHBOR = 7;

/** Narrower rows spend their time outside the dot product. */
const LEAST_PRODUCT_COLS = 8;
/** Past this squared length, in widths, dot products in float32 lose a thousandth of a weight. */
const MOST_PRODUCT_SQUARE = 4096;

/** One band of a product takes about a millisecond in each pass. */
const PASS_COST = 2 ** 24;

const UNIT_GAUSSIAN: KernelFunction = { kernel: 'gaussian', gamma: 1, offset: 0, degree: 1 };

/** What a triangle is filled from. */
export type TriangleSource = Omit<GivenFields<FillTriangleTask>, 'triangle' | 'pattern' | 'parts'>;

const countBands = (rows: number) => Math.ceil(rows / TRIANGLE_TILE);
const countTiles = (rows: number) => (countBands(rows) * (countBands(rows) + 1)) / 2;

export function triangleBytes(rows: number): number {
  return 4 * TRIANGLE_TILE ** 2 * countTiles(rows) + 8 * rows * countBands(rows);
}

/**
 * The mean distance to the 7th neighbour, without the far ones if `robust`. Where that is 0, the spread
 * of the data, or else 1.
 */
export function* chooseSigma(
  scope: Scope,
  { matrix, rows, cols, summary }: Dataset,
  report: (fraction: number) => void,
  robust = true,
): Work<number> {
  if (rows === 1) return 1;
  const rank = Math.min(WIDTH_NEIGHBOR, rows - 1);
  const release = scope.mark();
  const distances = (yield* searchNeighbors(scope, matrix, matrix, rank, report)).distances.view();
  const reaches = new Float64Array(rows).map((_, row) => distances[(row + 1) * rank - 1]);
  release();
  const limit = robust ? farLimit(reaches) : Infinity;
  const kept = reaches.filter((reach) => reach <= limit);
  return kept.reduce((a, b) => a + b) / kept.length || Math.sqrt(summary.variance * cols) || 1;
}

/** Centres the rows and measures them in widths, so that float32 serves at any scale. */
export function* gaussianWeights(
  scope: Scope,
  { matrix, cols, summary }: Dataset,
  sigma: number,
  accurate: boolean,
): Work<TriangleSource> {
  const centred = (yield* prepareRows(scope, UNIT_GAUSSIAN, matrix, summary.mean)).matrix;
  yield* combine(scope, centred, 0, [Math.SQRT1_2 / sigma, centred]);
  const points = yield* prepareRows(scope, UNIT_GAUSSIAN, centred, new Float64Array(cols), false);
  const { squares } = points;
  const byProducts =
    cols >= LEAST_PRODUCT_COLS && squares.view().every((square) => square <= MOST_PRODUCT_SQUARE);
  const source = byProducts ? BY_PRODUCTS : BY_DIFFERENCES;
  return { source, rows: points.matrix, unit: 1, squares, accurate };
}

/** The mean of a square matrix, divided by `unit`, and its transpose. */
export function givenWeights(rows: DenseMatrix, unit: number): TriangleSource {
  return { source: GIVEN_WEIGHTS, rows, unit, squares: 0, accurate: true };
}

/** A product of one tile's size, which a kernel points at each tile in turn. */
function tilePattern(
  scope: Scope,
  [left, right]: Operand[],
  out: DenseMatrix,
  depth: number,
  scale: number,
): Struct<ProductTask> {
  return scope.struct(ProductTask, {
    left: scope.struct(Operand, left),
    right: scope.struct(Operand, right),
    out,
    scale,
    keep: 0,
    firstDepth: 0,
    depth,
    sliceDepth: depth,
    blockRows: TRIANGLE_TILE,
    blockCols: TRIANGLE_TILE,
  });
}

/** Fills a triangle, and `degrees` with the sums of its rows. */
export function* buildTriangle(
  scope: Scope,
  weights: TriangleSource,
  degrees: DenseMatrix,
): Work<Struct<WeightTriangle>> {
  const { rows: size, cols } = weights.rows.fields;
  const tiles = scope.array(Float32Array, TRIANGLE_TILE ** 2 * countTiles(size));
  const triangle = scope.struct(WeightTriangle, { tiles, size });
  const release = scope.mark();
  const slices = countBands(size);
  const parts = scope.array(Float64Array, size * slices);
  const { operand } = linesOf(weights.rows, true);
  const pattern = tilePattern(scope, [operand, operand], weights.rows, cols, 1);
  const task = scope.struct(FillTriangleTask, { ...weights, triangle, pattern, parts });
  const pairCost = weights.source === GIVEN_WEIGHTS ? 60 : cols + 24;
  yield job(fillTriangle, task, countTiles(size), TRIANGLE_TILE ** 2 * pairCost);
  const sum = scope.struct(SliceSumTask, { parts, slices, out: degrees, keep: 0 });
  yield job(sumSlices, sum, size, 4 * slices + 16);
  release();
  return triangle;
}

/** out = -W * block, in float64. */
export function* subtractWeights(
  scope: Scope,
  triangle: Struct<WeightTriangle>,
  block: DenseMatrix,
  out: DenseMatrix,
): Work {
  const bands = countBands(triangle.fields.size);
  const tile = { data: 0, wide: false, lineStep: TRIANGLE_TILE, depthStep: 1 };
  const pattern = tilePattern(scope, [tile, linesOf(block, false).operand], out, TRIANGLE_TILE, -1);
  const task = scope.struct(TriangleProductTask, { triangle, pattern, fromBand: 0, toBand: 0 });
  const tileCost = TRIANGLE_TILE ** 2 * (2 * block.fields.cols + 6);
  const step = Math.min(Math.ceil(PASS_COST / tileCost), bands);
  for (let from = 0; from < bands; from += step) {
    task.set('fromBand', from);
    task.set('toBand', Math.min(from + step, bands));
    yield job(multiplyTriangle, task, bands, step * tileCost);
  }
}

export function* denseLaplacian(
  scope: Scope,
  weights: TriangleSource,
  normalized: boolean,
): Work<Laplacian> {
  const size = weights.rows.fields.rows;
  const degrees = allocateMatrix(scope, size, 1);
  const triangle = yield* buildTriangle(scope, weights, degrees);
  const parents = makeForest(scope, size);
  for (let band = 0; band < countBands(size); band++) {
    scope.call(joinTiles, triangle, band, parents);
    yield;
  }
  const { unit } = weights;
  const graph = readGraph(scope, { degrees: wideBlockOf(scope, degrees), parents, unit });
  const { diagonal, scales } = storeScaling(scope, graph, normalized);
  function* apply(block: DenseMatrix, out: DenseMatrix): Work {
    const scaled = allocateMatrix(scope, size, block.fields.cols);
    yield mixing(scope, block, scales, scaled);
    yield* subtractWeights(scope, triangle, scaled, out);
    yield mixing(scope, block, diagonal, out, scales);
  }
  return { ...graph, normalized, size, cost: 3 * size * size, apply };
}

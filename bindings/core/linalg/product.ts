import { type DenseMatrix, allocateMatrix } from '../data/dense.js';
import { PACKED_DEPTH, multiplyBlocks, multiplyVector, sumSlices } from '../../generated/linalg.js';
import { Operand, ProductTask, SliceSumTask } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { reshaped } from './vectors.js';

/** A packed block of the right operand fits the second-level cache, and serves this many rows. */
const BLOCK_ROWS = 256;
const BLOCK_COLS = 128;

/** A result with fewer blocks than this is also split along the depth, to give threads work. */
const FEW_BLOCKS = 8;
const MOST_PARTS = 32;

export interface ProductOptions {
  transposeLeft?: boolean | undefined;
  transposeRight?: boolean | undefined;
  /** The factor on the product. Default 1. */
  scale?: number | undefined;
  /** The factor on what `out` holds. Default 0, which ignores it. */
  keep?: number | undefined;
}

/** Lines are the matrix's rows, or else its columns. */
export function linesOf({ fields: { data, wide, rows, cols } }: DenseMatrix, areRows: boolean) {
  const operand = { data, wide, lineStep: areRows ? cols : 1, depthStep: areRows ? 1 : cols };
  return { operand, count: areRows ? rows : cols, depth: areRows ? cols : rows };
}

/** Divides `count` into the fewest blocks of at most `most`, as evenly as whole tiles allow. */
export function evenBlock(count: number, most: number): number {
  return Math.min(count, 8 * Math.ceil(count / Math.ceil(count / most) / 8));
}

/** left * right^T, for a kernel that multiplies a block and then finishes it while it is in cache. */
export function wholeDepthProduct(
  scope: Scope,
  left: DenseMatrix,
  right: DenseMatrix,
  out: DenseMatrix,
) {
  const { rows, cols } = out.fields;
  const depth = left.fields.cols;
  // A block runs the whole depth, so deep ones are made smaller.
  const side = depth > 1024 ? 32 : 128;
  const [blockRows, blockCols] = [evenBlock(rows, side), evenBlock(cols, side)];
  const product = scope.struct(ProductTask, {
    left: scope.struct(Operand, linesOf(left, true).operand),
    right: scope.struct(Operand, linesOf(right, true).operand),
    out,
    scale: 1,
    keep: 0,
    firstDepth: 0,
    depth,
    sliceDepth: depth,
    blockRows,
    blockCols,
  });
  const blocks = Math.ceil(rows / blockRows) * Math.ceil(cols / blockCols);
  return { product, blocks, blockSize: blockRows * blockCols };
}

/**
 * out = scale * left * right + keep * out, where `out` overlaps neither. Each matrix may have either
 * precision. Arithmetic has that of `out`, or float64 when `out` is one row or column.
 */
export function* multiply(
  scope: Scope,
  left: DenseMatrix,
  right: DenseMatrix,
  out: DenseMatrix,
  { transposeLeft = false, transposeRight = false, scale = 1, keep = 0 }: ProductOptions = {},
): Work {
  let [a, b] = [linesOf(left, !transposeLeft), linesOf(right, transposeRight)];
  const { depth } = a;
  if (b.depth !== depth || a.count !== out.fields.rows || b.count !== out.fields.cols) {
    const shapes = `${a.count} x ${depth} times ${b.depth} x ${b.count}`;
    throw new RangeError(`${shapes} is not ${out.fields.rows} x ${out.fields.cols}.`);
  }
  if (a.count === 0 || b.count === 0) return;
  // A row and its transpose are the same in memory.
  if (a.count === 1) [a, b] = [b, a];
  const [rows, cols, { wide }] = [a.count, b.count, out.fields];
  const isVector = cols === 1;
  const blockRows = evenBlock(rows, isVector && a.operand.depthStep > 1 ? 1024 : BLOCK_ROWS);
  const blockCols = evenBlock(cols, BLOCK_COLS);
  const blocks = Math.ceil(rows / blockRows) * Math.ceil(cols / blockCols);
  const stepCost = blockRows * (isVector ? 6 : (blockCols + 4) * (wide ? 2 : 1));
  const sliceDepth = chunkSize(stepCost, 2 * PACKED_DEPTH);
  const itemCost = stepCost * (Math.min(sliceDepth, depth) + 4);
  const slices = Math.max(1, Math.ceil(depth / sliceDepth));
  const atOnce = blocks < FEW_BLOCKS ? Math.min(slices, Math.ceil(MOST_PARTS / blocks)) : 1;

  const release = scope.mark();
  const parts = atOnce > 1 ? allocateMatrix(scope, atOnce * rows, cols, wide) : undefined;
  const task = scope.struct(ProductTask, {
    left: scope.struct(Operand, a.operand),
    right: scope.struct(Operand, b.operand),
    out: reshaped(scope, parts ?? out, rows, cols),
    scale,
    keep: 0,
    firstDepth: 0,
    depth,
    sliceDepth,
    blockRows,
    blockCols,
  });
  for (let first = 0; first < slices; first += atOnce, keep = 1) {
    const count = Math.min(atOnce, slices - first);
    task.set('firstDepth', first * sliceDepth);
    if (!parts) task.set('keep', keep);
    yield job(isVector ? multiplyVector : multiplyBlocks, task, count * blocks, itemCost);
    if (!parts) continue;
    const sum = scope.struct(SliceSumTask, { parts: parts.fields.data, slices: count, out, keep });
    yield job(sumSlices, sum, rows * cols, 4 * count + 16);
  }
  release();
}

/** left * right, in a new float64 matrix. */
export function* productOf(
  scope: Scope,
  left: DenseMatrix,
  right: DenseMatrix,
  options: Omit<ProductOptions, 'keep'> = {},
): Work<DenseMatrix> {
  const rows = options.transposeLeft ? left.fields.cols : left.fields.rows;
  const cols = options.transposeRight ? right.fields.rows : right.fields.cols;
  const out = allocateMatrix(scope, rows, cols);
  yield* multiply(scope, left, right, out, options);
  return out;
}

// A row's block vector holds the lengths of its runs of columns. Two rows are at least as far apart
// as their block vectors. Lengths lose signs, so the rows are scaled but never centred.

import { at, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves, sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, loadLast, loadPair, narrowPairs, rowAt } from '../../core/data/matrix';
import { encodeBytes, encodeRow, spareBytes } from '../../core/distance/encode';
import { ScreenedRows, assertScreened, recordAt, recordBytes } from '../../core/distance/screen';


@unmanaged
export class BlockTask {
  source: Matrix;
  blockLength: i32;
  scale: f64;
  /** Out: records alone, under a screen with origin 0 and scale 1. Its matrix has no values. */
  blocks: ScreenedRows;
  /** Out, float32 per row: its scaled length. */
  norms: usize;
}


@inline
function squareFour<T>(address: usize, scale: v128): v128 {
  const low = f64x2.mul(loadPair<T>(address), scale);
  const high = f64x2.mul(loadPair<T>(address, 2), scale);
  return f64x2.add(f64x2.mul(low, low), f64x2.mul(high, high));
}

/** Writes a row's squared block lengths as float64, and returns their sum. */
@inline
function squareBlocks<T>(task: BlockTask, row: usize, target: usize): f64 {
  const cols = task.source.cols;
  const length = task.blockLength;
  const scale = f64x2.splat(task.scale);
  let totals = f64x2.splat(0);
  let j = 0;
  // The default length goes two blocks at a time.
  for (; length == 4 && j + 8 <= cols; j += 8, target += 16) {
    const a = squareFour<T>(at<T>(row, j), scale);
    const b = squareFour<T>(at<T>(row, j + 4), scale);
    const squares = f64x2.add(lowHalves(a, b), highHalves(a, b));
    v128.store(target, squares);
    totals = f64x2.add(totals, squares);
  }
  let total = sumF64(totals);
  for (; j < cols; target += 8) {
    const end = min(j + length, cols);
    let squares = f64x2.splat(0);
    for (; j < end; j += 2) {
      const pair = j + 1 < end ? loadPair<T>(at<T>(row, j)) : loadLast<T>(at<T>(row, j));
      const scaled = f64x2.mul(pair, scale);
      squares = f64x2.add(squares, f64x2.mul(scaled, scaled));
    }
    j = end;
    const square = sumF64(squares);
    store<f64>(target, square);
    total += square;
  }
  return total;
}

/** Scratch memory starts with the structs of a matrix of one block vector. */
const STRUCT_BYTES: usize = 64;

export function encodeBlocksScratch(task: BlockTask): usize {
  return 2 * STRUCT_BYTES + 2 * encodeBytes(task.blocks.matrix) + spareBytes(task.blocks);
}

export function encodeBlocks(task: BlockTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.source, begin, end);
    assertScreened(task.blocks);
    assert(task.blocks.matrix.cols == (task.source.cols + task.blockLength - 1) / task.blockLength);
    assertArrays<f32>(task.blocks.records, task.norms);
    assertScratch(thread);
  }
  const blocks = task.blocks;
  const source = task.source;
  const cols = blocks.matrix.cols;
  const single = changetype<ScreenedRows>(thread.scratch);
  const matrix = changetype<Matrix>(thread.scratch + STRUCT_BYTES);
  const values = thread.scratch + 2 * STRUCT_BYTES;
  const work = values + 2 * encodeBytes(blocks.matrix);
  const record = work + encodeBytes(blocks.matrix);
  single.screen = blocks.screen;
  single.matrix = matrix;
  matrix.data = values;
  matrix.cols = cols;
  matrix.wide = false;
  matrix.divisors = 0;
  for (let row = begin; row < end; row++) {
    const address = rowAt(source, row);
    const square = source.wide
      ? squareBlocks<f64>(task, address, values)
      : squareBlocks<f32>(task, address, values);
    set<f32>(task.norms, row, <f32>sqrt(square));
    // Each length errs by 1.5 roundings. A screen allows 2 for centring, which at origin 0 is exact.
    for (let j = 0; j < cols; j += 4) {
      const squares = narrowPairs(v128.load(at<f64>(values, j)), v128.load(at<f64>(values, j), 16));
      v128.store(at<f32>(values, j), f32x4.sqrt(squares));
    }
    encodeRow(single, 0, record, work);
    memory.copy(recordAt(blocks, row), record, recordBytes(blocks.screen));
  }
}

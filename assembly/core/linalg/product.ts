// Matrix products. An item is one block of the result over one slice of the shared dimension, the
// depth. The right operand is packed into panels two vectors wide, and four lines of the left at a
// time run past them, in a tile of eight registers.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertOrdered, assertRange, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertMatrix, loadPair, narrowPairs } from '../data/matrix';
import { addLanes } from './vectors';

/** The depth packed at a time: four lines and a panel of it stay in the first-level cache. */
export const PACKED_DEPTH = 256;
const PANEL_BYTES = 32;
const TILE_BYTES = 4 * PANEL_BYTES;
const STRIP_BYTES = 4 * 8 * PACKED_DEPTH;

/** A line is a row of the left operand or a column of the right. One of the two steps is 1. */
@unmanaged
export class Operand {
  data: usize;
  wide: bool;
  lineStep: i32;
  depthStep: i32;
}

function assertOperand(operand: Operand): void {
  assert(operand.lineStep == 1 || operand.depthStep == 1);
  assertArrays<f32>(operand.data);
  assert(!operand.wide || operand.data % 8 == 0);
}

/** out = scale * left * right + keep * out. Each slice has a whole `out`, one after another. */
@unmanaged
export class ProductTask {
  left: Operand;
  right: Operand;
  out: Matrix;
  scale: f64;
  keep: f64;
  firstDepth: i32;
  depth: i32;
  sliceDepth: i32;
  blockRows: i32;
  blockCols: i32;
}

export function assertProduct(task: ProductTask, begin: i32, end: i32): void {
  assertOperand(task.left);
  assertOperand(task.right);
  assertMatrix(task.out);
  assert(task.blockRows > 0 && task.blockCols > 0);
  assertOrdered(begin, end);
  const lastSlice = (end - 1) / countBlocks(task);
  assert(lastSlice == 0 || task.firstDepth + lastSlice * task.sliceDepth < task.depth);
}

/** The items of one slice. */
export function countBlocks(task: ProductTask): i32 {
  const down = (task.out.rows + task.blockRows - 1) / task.blockRows;
  return down * ((task.out.cols + task.blockCols - 1) / task.blockCols);
}


@inline
export function operandAt(operand: Operand, line: i32, depth: i32): usize {
  const index = <usize>line * <usize>operand.lineStep + <usize>depth * <usize>operand.depthStep;
  return operand.data + (index << (2 + <usize>operand.wide));
}

/** As many values of type S as fill a vector of type T. */
@inline
function loadAs<S, T>(address: usize): v128 {
  if (sizeof<T>() == 8) return loadPair<S>(address);
  if (sizeof<S>() == 4) return v128.load(address);
  return narrowPairs(v128.load(address), v128.load(address, 16));
}

function packFrom<S extends number, T extends number>(
  operand: Operand,
  source: usize,
  lines: i32,
  depth: i32,
  width: i32,
  target: usize,
): void {
  const lineStep = operand.lineStep;
  const depthStep = operand.depthStep;
  const lanes = 16 >> alignof<T>();
  if (lines < width) memory.fill(target, 0, <usize>(width * depth) * sizeof<T>());
  if (lineStep == 1 && lines == width) {
    for (let k = 0; k < depth; k++, source = at<S>(source, depthStep)) {
      v128.store(at<T>(target, k * width), loadAs<S, T>(source));
      if (width > lanes)
        v128.store(at<T>(target, k * width), loadAs<S, T>(at<S>(source, lanes)), 16);
    }
    return;
  }
  if (lines == width) {
    for (let line = 0; line < lines; line += 4, source = at<S>(source, 4 * lineStep)) {
      const b = at<S>(source, lineStep);
      const c = at<S>(b, lineStep);
      const d = at<S>(c, lineStep);
      for (let k = 0, to = at<T>(target, line); k < depth; k++, to = at<T>(to, width)) {
        store<T>(to, <T>get<S>(source, k));
        store<T>(to, <T>get<S>(b, k), sizeof<T>());
        store<T>(to, <T>get<S>(c, k), 2 * sizeof<T>());
        store<T>(to, <T>get<S>(d, k), 3 * sizeof<T>());
      }
    }
    return;
  }
  for (let line = 0; line < lines; line++, source = at<S>(source, lineStep)) {
    let from = source;
    let to = at<T>(target, line);
    for (let k = 0; k < depth; k++, from = at<S>(from, depthStep), to = at<T>(to, width)) {
      store<T>(to, <T>load<S>(from));
    }
  }
}

/** Interleaves `width` lines, one or two vectors' worth, as type T. Missing lines are zeros. */
@inline
function pack<T extends number>(
  operand: Operand,
  source: usize,
  lines: i32,
  depth: i32,
  width: i32,
  target: usize,
): void {
  if (operand.wide) packFrom<f64, T>(operand, source, min(lines, width), depth, width, target);
  else packFrom<f32, T>(operand, source, min(lines, width), depth, width, target);
}

/** Writes the products of four lines with a panel. Each line is `step` bytes from value to value. */
@inline
function tile<T>(
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  step: usize,
  packed: bool,
  panel: usize,
  end: usize,
  sums: usize,
): void {
  let aLow = i32x4.splat(0);
  let aHigh = aLow;
  let bLow = aLow;
  let bHigh = aLow;
  let cLow = aLow;
  let cHigh = aLow;
  let dLow = aLow;
  let dHigh = aLow;
  let offset: usize = 0;
  if (panel < end) {
    do {
      const low = v128.load(panel);
      const high = v128.load(panel, 16);
      let x = v128.load_splat<T>(packed ? a : a + offset);
      aLow = addLanes<T>(aLow, x, low);
      aHigh = addLanes<T>(aHigh, x, high);
      x = packed ? v128.load_splat<T>(a, 1 * sizeof<T>()) : v128.load_splat<T>(b + offset);
      bLow = addLanes<T>(bLow, x, low);
      bHigh = addLanes<T>(bHigh, x, high);
      x = packed ? v128.load_splat<T>(a, 2 * sizeof<T>()) : v128.load_splat<T>(c + offset);
      cLow = addLanes<T>(cLow, x, low);
      cHigh = addLanes<T>(cHigh, x, high);
      x = packed ? v128.load_splat<T>(a, 3 * sizeof<T>()) : v128.load_splat<T>(d + offset);
      dLow = addLanes<T>(dLow, x, low);
      dHigh = addLanes<T>(dHigh, x, high);
      if (packed) a += step;
      else offset += step;
      panel += PANEL_BYTES;
    } while (panel < end);
  }
  v128.store(sums, aLow);
  v128.store(sums, aHigh, 16);
  v128.store(sums, bLow, 32);
  v128.store(sums, bHigh, 48);
  v128.store(sums, cLow, 64);
  v128.store(sums, cHigh, 80);
  v128.store(sums, dLow, 96);
  v128.store(sums, dHigh, 112);
}

/** With constant offsets the loop needs no address arithmetic. */
function packedTile<T>(strip: usize, panel: usize, end: usize, sums: usize): void {
  tile<T>(strip, 0, 0, 0, 4 * sizeof<T>(), true, panel, end, sums);
}

/** Missing lines repeat the last one. */
function tileInPlace<T>(
  left: Operand,
  a: usize,
  lines: i32,
  panel: usize,
  end: usize,
  sums: usize,
): void {
  const b = lines > 1 ? at<T>(a, left.lineStep) : a;
  const c = lines > 2 ? at<T>(b, left.lineStep) : b;
  const d = lines > 3 ? at<T>(c, left.lineStep) : c;
  tile<T>(a, b, c, d, <usize>left.depthStep * sizeof<T>(), false, panel, end, sums);
}

/** out = scale * sums + keep * out. With `keep` 0, what `out` held does not matter, even NaN. */
@inline
export function storeLine<T extends number>(
  out: usize,
  sums: usize,
  count: i32,
  scale: T,
  keep: T,
): void {
  const lanes = 16 >> alignof<T>();
  let j = 0;
  for (; j + lanes <= count; j += lanes) {
    let value = v128.mul<T>(v128.splat<T>(scale), v128.load(at<T>(sums, j)));
    if (keep != 0) value = addLanes<T>(value, v128.splat<T>(keep), v128.load(at<T>(out, j)));
    v128.store(at<T>(out, j), value);
  }
  for (; j < count; j++) {
    const value = scale * get<T>(sums, j);
    set<T>(out, j, <T>(keep != 0 ? value + keep * get<T>(out, j) : value));
  }
}

/** The same for a whole tile, whose lines lie `cols` values apart in `out`. */
@inline
function storeTile<T extends number>(out: usize, cols: i32, sums: usize, scale: T, keep: T): void {
  const factor = v128.splat<T>(scale);
  for (const end = sums + TILE_BYTES; sums < end; sums += PANEL_BYTES, out = at<T>(out, cols)) {
    let low = v128.mul<T>(factor, v128.load(sums));
    let high = v128.mul<T>(factor, v128.load(sums, 16));
    if (keep != 0) {
      low = addLanes<T>(low, v128.splat<T>(keep), v128.load(out));
      high = addLanes<T>(high, v128.splat<T>(keep), v128.load(out, 16));
    }
    v128.store(out, low);
    v128.store(out, high, 16);
  }
}

function multiplyBlock<T extends number>(task: ProductTask, item: i32, scratch: usize): void {
  const left = task.left;
  const right = task.right;
  const rows = task.out.rows;
  const cols = task.out.cols;
  const across = (cols + task.blockCols - 1) / task.blockCols;
  const down = (rows + task.blockRows - 1) / task.blockRows;
  const slice = item / (across * down);
  const firstRow = ((item / across) % down) * task.blockRows;
  const firstCol = (item % across) * task.blockCols;
  const endRow = min(firstRow + task.blockRows, rows);
  const endCol = min(firstCol + task.blockCols, cols);
  let first = task.firstDepth + slice * task.sliceDepth;
  const end = min(first + task.sliceDepth, task.depth);
  const out = at<T>(task.out.data, slice * rows * cols);
  const width = PANEL_BYTES >> alignof<T>();
  const strip = scratch + TILE_BYTES;
  const panels = strip + STRIP_BYTES;
  // Packing the left pays unless its lines are nearly contiguous and meet few panels.
  const inPlace =
    left.wide == (sizeof<T>() == 8) && left.depthStep <= 32 && endCol - firstCol < 16 * width;
  const scale = <T>task.scale;
  let keep = <T>task.keep;
  do {
    const depth = min(PACKED_DEPTH, end - first);
    const panelBytes = <usize>depth * PANEL_BYTES;
    for (let j = firstCol, panel = panels; j < endCol; j += width, panel += panelBytes) {
      pack<T>(right, operandAt(right, j, first), endCol - j, depth, width, panel);
    }
    for (let i = firstRow; i < endRow; i += 4) {
      const lines = min(4, endRow - i);
      const a = operandAt(left, i, first);
      if (!inPlace) pack<T>(left, a, lines, depth, 4, strip);
      for (let j = firstCol, panel = panels; j < endCol; j += width, panel += panelBytes) {
        if (inPlace) tileInPlace<T>(left, a, lines, panel, panel + panelBytes, scratch);
        else packedTile<T>(strip, panel, panel + panelBytes, scratch);
        if (lines == 4 && j + width <= endCol) {
          storeTile<T>(at<T>(out, i * cols + j), cols, scratch, scale, keep);
          continue;
        }
        for (let line = 0; line < lines; line++) {
          const sums = scratch + <usize>line * PANEL_BYTES;
          storeLine<T>(
            at<T>(out, (i + line) * cols + j),
            sums,
            min(width, endCol - j),
            scale,
            keep,
          );
        }
      }
    }
    keep = 1;
    first += PACKED_DEPTH;
  } while (first < end);
}

export function multiplyBlocksScratch(task: ProductTask): usize {
  const packed = roundUp(task.blockCols, 8) * min(PACKED_DEPTH, task.depth);
  return <usize>(TILE_BYTES + STRIP_BYTES + 8 * packed);
}

export function multiplyBlocks(task: ProductTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertProduct(task, begin, end);
    assertScratch(thread);
  }
  for (let item = begin; item < end; item++) {
    if (task.out.wide) multiplyBlock<f64>(task, item, thread.scratch);
    else multiplyBlock<f32>(task, item, thread.scratch);
  }
}

/** Element `index` of a matrix becomes value + keep * element. */
@inline
export function accumulate(out: Matrix, index: i32, value: f64, keep: f64): void {
  if (keep != 0)
    value += keep * (out.wide ? get<f64>(out.data, index) : <f64>get<f32>(out.data, index));
  if (out.wide) set<f64>(out.data, index, value);
  else set<f32>(out.data, index, <f32>value);
}

/** out = keep * out + the sum, in order, of `slices` matrices of its shape and precision. */
@unmanaged
export class SliceSumTask {
  parts: usize;
  slices: i32;
  out: Matrix;
  keep: f64;
}

export function sumSlices(task: SliceSumTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(task.out);
    assertRange(begin, end, task.out.rows * task.out.cols);
    assert(task.slices > 0);
    assertArrays<f32>(task.parts);
  }
  const parts = task.parts;
  const slices = task.slices;
  const out = task.out;
  const wide = out.wide;
  const size = out.rows * out.cols;
  for (let i = begin; i < end; i += 2) {
    let sum = f64x2.splat(0);
    for (let slice = 0, place = i; slice < slices; slice++, place += size) {
      sum = f64x2.add(
        sum,
        wide ? loadPair<f64>(at<f64>(parts, place)) : loadPair<f32>(at<f32>(parts, place)),
      );
    }
    accumulate(out, i, f64x2.extract_lane(sum, 0), task.keep);
    if (i + 1 < end) accumulate(out, i + 1, f64x2.extract_lane(sum, 1), task.keep);
  }
}

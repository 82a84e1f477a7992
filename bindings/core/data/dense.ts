// Dense matrices in Wasm memory, stored in the narrowest of float32 and float64 that is exact.

import { PAGE_BYTES, copyRow, narrowValues, touchPages, widenBytes } from '../../generated/core.js';
import { Matrix } from '../../generated/structs.js';
import { type Address, type Block, type Floats, type Given, floatType } from '../runtime/block.js';
import { job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { type DenseSource, type NumberArray, invalidValue } from './input.js';

export type DenseMatrix = Struct<Matrix>;

/** Values pass through a buffer of about this many, which stays in cache. */
const STAGE_VALUES = 16384;

const MANY_BYTES = 2 ** 25;

const TOO_LARGE =
  'approximateKmeans clusters larger data. Otherwise, fit a sample and predict the rest in parts.';

/** A matrix over values that are in Wasm memory already. */
export function matrixAt(
  scope: Scope,
  data: Given<Address>,
  rows: number,
  cols: number,
  wide = true,
): DenseMatrix {
  return scope.struct(Matrix, { data, rows, cols, wide, divisors: 0 });
}

export function allocateMatrix(scope: Scope, rows: number, cols: number, wide = true): DenseMatrix {
  const data = scope.array(floatType(wide), rows * cols);
  return matrixAt(scope, data, rows, cols, wide);
}

export function storeMatrix(scope: Scope, values: Float64Array, cols: number): DenseMatrix {
  const data = scope.arrayOf(Float64Array, values);
  return matrixAt(scope, data, values.length / cols, cols);
}

export function blockOf(scope: Scope, matrix: DenseMatrix): Block<Floats> {
  const { data, rows, cols, wide } = matrix.fields;
  return scope.blockAt(floatType(wide), data, rows * cols);
}

/** The same, for a matrix that is known to be float64. */
export function wideBlockOf(scope: Scope, matrix: DenseMatrix): Block<Float64Array> {
  return blockOf(scope, matrix) as Block<Float64Array>;
}

/** `count` evenly spaced rows as float64, divided if the matrix has divisors. */
export function spacedRows(scope: Scope, matrix: DenseMatrix, count: number): Float64Array {
  const { rows, cols } = matrix.fields;
  const stride = Math.floor(rows / count);
  if (!matrix.fields.divisors) {
    const all = valuesOf(scope, matrix);
    const values = new Float64Array(count * cols);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < cols; j++) values[i * cols + j] = all[i * stride * cols + j];
    }
    return values;
  }
  const release = scope.mark();
  const sample = allocateMatrix(scope, count, cols);
  for (let i = 0; i < count; i++) scope.call(copyRow, matrix, i * stride, sample, i);
  const values = loadMatrix(scope, sample);
  release();
  return values;
}

/** A matrix's values, good until the next allocation or yield. */
export function valuesOf(scope: Scope, matrix: DenseMatrix): Floats {
  return blockOf(scope, matrix).view();
}

/** Copies a matrix's values out, as float64. */
export function loadMatrix(scope: Scope, matrix: DenseMatrix): Float64Array {
  const values = valuesOf(scope, matrix);
  return values instanceof Float64Array ? values.slice() : new Float64Array(values);
}

export function toRows(values: Float64Array, cols: number): number[][] {
  const rows: number[][] = [];
  for (let start = 0; start < values.length; start += cols) {
    const row: number[] = [];
    for (let j = 0; j < cols; j++) row.push(values[start + j]);
    rows.push(row);
  }
  return rows;
}

/** The name of a typed array's class, also for one from another realm; otherwise undefined. */
function kindOf(values: unknown): string | undefined {
  return ArrayBuffer.isView(values) ? (values as NumberArray)[Symbol.toStringTag] : undefined;
}

function holdsNumbers(values: unknown): values is NumberArray {
  return kindOf(values)?.startsWith('Big') === false;
}

/** Whether the type of an array alone shows that float32 holds its values. */
function isNarrow(values: unknown): values is NumberArray {
  const kind = kindOf(values);
  return kind === 'Float32Array' || (!!kind && (values as NumberArray).BYTES_PER_ELEMENT <= 2);
}

/** The same for all of a source's rows. */
export function hasNarrowType({ values, nested }: DenseSource): boolean {
  return nested ? Array.prototype.every.call(values, isNarrow) : isNarrow(values);
}

/** A value that is not a number is an error, except in an array of 64-bit integers. */
function convert(source: DenseSource, list: unknown, value: unknown, index: number): number {
  if (ArrayBuffer.isView(list)) return Number(value);
  throw invalidValue(source.name, Math.floor(index / source.cols), index % source.cols, value);
}

/** Writes rows `first` up to `end` at the start of `target`. */
export function writeRows(
  source: DenseSource,
  first: number,
  end: number,
  target: Float32Array | Float64Array,
): void {
  const { values, cols } = source;
  const start = first * cols;
  if (source.nested) {
    for (let row = first, place = 0; row < end; row++) {
      const list = values[row] as ArrayLike<unknown>;
      if (cols >= 16 && holdsNumbers(list)) {
        target.set(list, place);
        place += cols;
        continue;
      }
      for (let j = 0; j < cols; j++, place++) {
        const value = list[j];
        target[place] =
          typeof value === 'number' ? value : convert(source, list, value, start + place);
      }
    }
  } else if (holdsNumbers(values)) target.set(values.subarray(start, end * cols));
  else {
    for (let i = start; i < end * cols; i++) {
      const value = values[i];
      target[i - start] = typeof value === 'number' ? value : convert(source, values, value, i);
    }
  }
}

export function allocateFor(
  scope: Scope,
  { name, rows, cols }: Pick<DenseSource, 'name' | 'rows' | 'cols'>,
  wide: boolean,
  advice = TOO_LARGE,
): DenseMatrix {
  const bytes = rows * cols * (wide ? 8 : 4);
  scope.requireRoom(bytes, `${name} (${rows} x ${cols}, float${wide ? 64 : 32})`, advice);
  const matrix = allocateMatrix(scope, rows, cols, wide);
  // Fresh pages can cost far more than the copy, and threads can share that.
  if (bytes > MANY_BYTES)
    scope.run(job(touchPages, matrix, Math.floor(bytes / PAGE_BYTES), 4000), 0, Infinity);
  return matrix;
}

/** Copies as float64, whatever the values. */
export function copyWide(scope: Scope, source: DenseSource): DenseMatrix {
  const matrix = allocateFor(scope, source, true);
  writeRows(source, 0, source.rows, valuesOf(scope, matrix));
  return matrix;
}

function copyBytes(scope: Scope, bytes: NumberArray, target: Block): void {
  const stage = scope.array(Uint8Array, Math.min(bytes.length, STAGE_VALUES));
  for (let start = 0; start < bytes.length; start += STAGE_VALUES) {
    const part = bytes.subarray(start, start + STAGE_VALUES);
    stage.view().set(part);
    scope.call(widenBytes, stage, part.length, target.part(start));
  }
}

/** Copies as float32. Returns false, early as a rule, if that would change a value. */
function copyNarrowed(scope: Scope, source: DenseSource, target: Block): boolean {
  const { rows, cols } = source;
  const stageRows = Math.min(rows, Math.ceil(STAGE_VALUES / cols));
  const stage = scope.array(Float64Array, stageRows * cols);
  for (let first = 0; first < rows; first += stageRows) {
    const end = Math.min(first + stageRows, rows);
    const count = (end - first) * cols;
    writeRows(source, first, end, stage.part(0, count).view());
    if (!scope.call(narrowValues, stage, count, target.part(first * cols))) return false;
  }
  return true;
}

/** Copies the data and checks that it holds numbers. `summarize` then finds any that is not finite. */
export function copyDense(scope: Scope, source: DenseSource): DenseMatrix {
  const { values, nested } = source;
  const first = nested ? (values[0] as ArrayLike<unknown> | undefined)?.[0] : values[0];
  if (typeof first === 'number' && Math.fround(first) !== first) return copyWide(scope, source);
  const release = scope.mark();
  const matrix = allocateFor(scope, source, false);
  if (kindOf(values)?.startsWith('Uint8')) {
    copyBytes(scope, values as NumberArray, blockOf(scope, matrix));
  } else if (hasNarrowType(source)) {
    writeRows(source, 0, source.rows, valuesOf(scope, matrix));
  } else if (!copyNarrowed(scope, source, blockOf(scope, matrix))) {
    release();
    return copyWide(scope, source);
  }
  return matrix;
}

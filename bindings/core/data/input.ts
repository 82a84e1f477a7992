// The forms that data can take, and the checks of their shape. No value is read here.

import { CentroidalError, describe } from '../runtime/errors.js';

export type NumberArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

export type Numbers = readonly number[] | NumberArray | BigInt64Array | BigUint64Array;

/** Row-major values. */
export interface FlatMatrix<Values = Float64Array> {
  data: Values;
  rows: number;
  cols: number;
}

/** Rows; or bare numbers, which are points on a line; or row-major values with their shape. */
export type DenseData =
  readonly Numbers[] | Numbers | FlatMatrix<Numbers> | { data: Numbers; shape: readonly number[] };

/** Dense data whose shape is known to be sound. */
export interface DenseSource {
  /** What messages call it: 'data', 'init', 'queries'. */
  name: string;
  rows: number;
  cols: number;
  /** The rows if `nested`, else all the values. */
  values: ArrayLike<unknown>;
  nested: boolean;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isSparse(data: unknown): boolean {
  return typeof data === 'object' && data !== null && ('indptr' in data || 'indices' in data);
}

export function invalidData(message: string): CentroidalError {
  return new CentroidalError('INVALID_DATA', message);
}

export function invalidValue(
  name: string,
  row: number,
  column: number,
  value: unknown,
): CentroidalError {
  const message = `${name} has ${describe(value)} at row ${row}, column ${column}; expected a finite number.`;
  return new CentroidalError('INVALID_VALUE', message);
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function describeList(list: ArrayLike<unknown>, name: string): DenseSource {
  const first = list[0];
  if (!isList(first)) return { name, rows: list.length, cols: 1, values: list, nested: false };
  for (let index = 1; index < list.length; index++) {
    const row = list[index];
    if (isList(row) && row.length === first.length) continue;
    throw invalidData(
      isList(row)
        ? `${name} is ragged: row ${index} has ${row.length} values, but row 0 has ${first.length}.`
        : `${name} has ${describe(row)} as row ${index}; expected an array of ${first.length} numbers.`,
    );
  }
  return { name, rows: list.length, cols: first.length, values: list, nested: true };
}

/** An ndarray can be a transposed or sliced view of its values. */
function isStrided({ stride, strides, offset }: Record<string, unknown>, cols: number): boolean {
  const steps = stride ?? strides;
  return Boolean(offset) || (isList(steps) && (steps[0] !== cols || (steps[1] ?? 1) !== 1));
}

function describeShaped(matrix: Record<string, unknown>, name: string): DenseSource {
  const { data: values, shape } = matrix;
  if (isList(shape) && shape.length !== 1 && shape.length !== 2) {
    throw invalidData(`${name}.shape must be [rows, cols]; it has ${shape.length} entries.`);
  }
  const [rows, cols] = isList(shape) ? [shape[0], shape[1] ?? 1] : [matrix.rows, matrix.cols];
  if (!isCount(rows) || !isCount(cols)) {
    const hint =
      'width' in matrix ? ' For pixels, pass { data, rows: width * height, cols: 4 }.' : '';
    throw invalidData(
      `${name} needs whole numbers as its rows and cols; got ${describe(rows)} and ${describe(cols)}.${hint}`,
    );
  }
  if (!isList(values) || values.length !== rows * cols) {
    const found = isList(values) ? `it has ${values.length}` : `got ${describe(values)}`;
    throw invalidData(
      `${name}.data must hold ${rows} x ${cols} = ${rows * cols} values; ${found}.`,
    );
  }
  if (isStrided(matrix, cols)) throw invalidData(`${name} must be row-major, without strides.`);
  return { name, rows, cols, values, nested: false };
}

/** With `width`, the data is new rows for a model: it must be that wide, and may be empty. */
export function describeDense(data: unknown, name: string, width?: number): DenseSource {
  let source;
  if (isList(data)) source = describeList(data, name);
  else if (isSparse(data)) {
    throw new CentroidalError(
      'UNSUPPORTED_INPUT',
      `${name} is sparse (CSR), but must be dense here.`,
    );
  } else if (typeof data === 'object' && data !== null && 'data' in data) {
    source = describeShaped(data, name);
  } else {
    throw invalidData(
      `${name} must be an array of rows, an array of numbers or { data, rows, cols }; got ${describe(data)}.`,
    );
  }
  if (width === undefined) {
    if (source.rows === 0) throw invalidData(`${name} has no rows.`);
    if (source.cols === 0) throw invalidData(`${name} has no columns.`);
  } else if (source.rows === 0) source.cols = width;
  else if (source.cols !== width) {
    const hint = source.values === data && !source.nested ? ' Write one row as [[x, y, ...]].' : '';
    const message = `${name} has ${source.cols} columns; expected ${width}.${hint}`;
    throw new CentroidalError('WRONG_WIDTH', message);
  }
  return source;
}

export function requireRows(k: number, rows: number): void {
  if (k <= rows) return;
  throw new CentroidalError('TOO_FEW_ROWS', `k is ${k}, but the data has only ${rows} rows.`);
}

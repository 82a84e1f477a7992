// Reading the fields of a saved model, none of which can be trusted.

import { type FlatMatrix, isCount } from '../data/input.js';
import { type CsrMatrix, describeSparse } from '../data/sparse-input.js';
import { CentroidalError } from '../runtime/errors.js';
import type { FitSummary } from './centroid-model.js';
import type { SavedForm } from './model.js';

export function damaged(reason: string, cause?: unknown): CentroidalError {
  return new CentroidalError('INVALID_MODEL', `The saved model is damaged: ${reason}.`, { cause });
}

export function readField<Value>(
  saved: SavedForm,
  name: string,
  expected: string,
  accepts: (value: unknown) => boolean,
): Value {
  if (!accepts(saved[name])) throw damaged(`${name} must be ${expected}`);
  return saved[name] as Value;
}

export function isListOf(
  value: unknown,
  length: number,
  accepts: (item: unknown) => boolean,
): boolean {
  return Array.isArray(value) && value.length === length && value.every(accepts);
}

export function readCount(saved: SavedForm, name: string): number {
  return readField(saved, name, 'a count', isCount);
}

export function readFlag(saved: SavedForm, name: string): boolean {
  return readField(saved, name, 'true or false', (value) => typeof value === 'boolean');
}

export function readSizes(saved: SavedForm, k: number): number[] {
  return readField(saved, 'sizes', `${k} counts`, (value) => isListOf(value, k, isCount));
}

export function readNumbers(saved: SavedForm, name: string, length: number): Float64Array {
  const accepts = (value: unknown) => isListOf(value, length, Number.isFinite);
  return Float64Array.from(readField<number[]>(saved, name, `${length} finite numbers`, accepts));
}

export function readIndices(
  saved: SavedForm,
  name: string,
  length: number,
  limit: number,
): Int32Array {
  const accepts = (value: unknown) =>
    isListOf(value, length, (index) => isCount(index) && index < limit);
  return Int32Array.from(
    readField<number[]>(saved, name, `${length} whole numbers below ${limit}`, accepts),
  );
}

/** Rows of equal length, as row-major values. */
export function readMatrix(saved: SavedForm, name: string): [values: Float64Array, cols: number] {
  const rows = readField<number[][]>(
    saved,
    name,
    'equally long rows of finite numbers',
    (value) => {
      const cols = Array.isArray(value) ? value[0]?.length : 0;
      return cols > 0 && (value as unknown[]).every((row) => isListOf(row, cols, Number.isFinite));
    },
  );
  const cols = rows[0].length;
  const values = new Float64Array(rows.length * cols);
  rows.forEach((row, i) => values.set(row, i * cols));
  return [values, cols];
}

export function readFlat(saved: SavedForm, name: string): FlatMatrix {
  const [data, cols] = readMatrix(saved, name);
  return { data, rows: data.length / cols, cols };
}

export function readCsr(saved: SavedForm, name: string): CsrMatrix {
  let source;
  try {
    source = describeSparse(saved[name], name);
  } catch (error) {
    throw damaged(`${name} must be a CSR matrix`, error);
  }
  const { data, indices, indptr, rows, cols } = source;
  const isColumn = (value: unknown) => isCount(value) && value < cols;
  if (!isListOf(data, data.length, Number.isFinite) || !isListOf(indices, data.length, isColumn)) {
    throw damaged(`${name} must hold finite numbers, in columns below ${cols}`);
  }
  const values = Float64Array.from(data as number[]);
  return { data: values, indices: Int32Array.from(indices as number[]), indptr, rows, cols };
}

export function readSummary(saved: SavedForm, k: number): FitSummary {
  return {
    sizes: readSizes(saved, k),
    inertia: readField(saved, 'inertia', 'a finite number', Number.isFinite),
    iterations: readCount(saved, 'iterations'),
    converged: readFlag(saved, 'converged'),
  };
}

// Sparse matrices in Wasm memory, stored in the narrowest of float32 and float64 that is exact.

import { narrowValues } from '../../generated/core.js';
import {
  BROKEN_ENTRIES,
  UNTIDY_ENTRIES,
  closeGaps,
  inspectEntries,
  tidyRows,
} from '../../generated/csr.js';
import { InspectTask, SparseMatrix as Layout, TidyTask } from '../../generated/structs.js';
import { type Block, floatType } from '../runtime/block.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSteps } from '../runtime/slices.js';
import type { Struct } from '../runtime/struct.js';
import { copyDense, copyWide } from './dense.js';
import { invalidValue, isCount } from './input.js';
import {
  type CsrMatrix,
  type SparseSource,
  invalidColumn,
  plainNumber,
  rowOfEntry,
} from './sparse-input.js';

export type SparseMatrix = Struct<Layout>;

/** A serial pass pauses after about this many entries. */
export const SLICE_ENTRIES = 2 ** 16;

/** The largest magnitude, and the smallest that is not zero (Infinity if all are). */
export interface ValueRange {
  largest: number;
  smallest: number;
}

/** Where each row starts, and the last ends. Good until the next allocation or yield. */
export function viewIndptr(scope: Scope, { fields }: SparseMatrix): Int32Array {
  return scope.blockAt(Int32Array, fields.indptr, fields.rows + 1).view();
}

export function countEntries(scope: Scope, matrix: SparseMatrix): number {
  return viewIndptr(scope, matrix)[matrix.fields.rows];
}

/** The mean number of entries in a row. */
export function meanLength(scope: Scope, matrix: SparseMatrix): number {
  return countEntries(scope, matrix) / Math.max(matrix.fields.rows, 1);
}

/** A matrix's arrays, good until the next allocation or yield. */
export function viewSparse(
  scope: Scope,
  matrix: SparseMatrix,
): CsrMatrix<Float32Array | Float64Array> {
  const { data, indices, rows, cols, wide } = matrix.fields;
  const indptr = viewIndptr(scope, matrix);
  const entries = indptr[rows];
  return {
    data: scope.blockAt(floatType(wide), data, entries).view(),
    indices: scope.blockAt(Int32Array, indices, entries).view(),
    indptr,
    rows,
    cols,
  };
}

/** Copies a matrix out. After `compactColumns`, pass its result and the caller's width. */
export function readSparse(
  scope: Scope,
  matrix: SparseMatrix,
  original?: { columns: Int32Array; cols: number },
): CsrMatrix {
  const view = viewSparse(scope, matrix);
  const indices = view.indices.slice();
  if (original) for (let p = 0; p < indices.length; p++) indices[p] = original.columns[indices[p]];
  const { cols } = original ?? view;
  const data = new Float64Array(indices.length);
  data.set(view.data);
  return { data, indices, indptr: view.indptr.slice(), rows: view.rows, cols };
}

/** Runs a serial kernel over all the rows, a range at a time. */
export function inRowSlices(
  scope: Scope,
  matrix: SparseMatrix,
  run: (begin: number, end: number) => void,
): Work {
  const { rows } = matrix.fields;
  const step = Math.ceil(SLICE_ENTRIES / (meanLength(scope, matrix) + 1));
  return inSteps(rows, step, run);
}

function copyIndices(
  scope: Scope,
  { name, cols, indices, indptr }: SparseSource,
): Block<Int32Array> {
  if (indices instanceof Int32Array) return scope.arrayOf(Int32Array, indices);
  const block = scope.array(Int32Array, indices.length);
  const copy = block.view();
  for (let p = 0; p < indices.length; p++) {
    const column = plainNumber(indices[p]);
    if (isCount(column) && column < cols) copy[p] = column;
    else throw invalidColumn(name, rowOfEntry(indptr, p), column, cols);
  }
  return block;
}

/** Copies the data and checks that it holds numbers. No kernel may read it before `canonicalize`. */
export function copySparse(scope: Scope, source: SparseSource, alwaysWide = false): SparseMatrix {
  const { name, rows, cols, data: values, indptr } = source;
  const entries = values.length;
  const what = `${name} (${rows} sparse rows, ${entries} entries)`;
  const advice = 'Cluster a sample of the rows and predict the rest in parts.';
  scope.requireRoom(8 * entries + 4 * rows, what, advice);
  const indices = copyIndices(scope, source);
  const bad = Array.isArray(values) ? values.findIndex((value) => typeof value !== 'number') : -1;
  if (bad >= 0) {
    throw invalidValue(name, rowOfEntry(indptr, bad), Number(source.indices[bad]), values[bad]);
  }
  const list = { name, rows: entries, cols: 1, values, nested: false };
  const copy = alwaysWide ? copyWide : copyDense;
  const { data, wide } = entries ? copy(scope, list).fields : { data: indices, wide: alwaysWide };
  const starts = scope.arrayOf(Int32Array, indptr);
  return scope.struct(Layout, { data, indices, indptr: starts, rows, cols, wide });
}

function explainBroken(scope: Scope, matrix: SparseMatrix, name: string): Error {
  const { data, indices, indptr, cols } = viewSparse(scope, matrix);
  const isOutside = (column: number) => column < 0 || column >= cols;
  const entry = indices.findIndex((column, p) => isOutside(column) || !Number.isFinite(data[p]));
  const row = rowOfEntry(indptr, entry);
  return isOutside(indices[entry])
    ? invalidColumn(name, row, indices[entry], cols)
    : invalidValue(name, row, indices[entry], data[entry]);
}

function* tidy(scope: Scope, matrix: SparseMatrix): Work {
  const { indptr, rows } = viewSparse(scope, matrix);
  let longestRow = 0;
  for (let row = 0; row < rows; row++) {
    longestRow = Math.max(longestRow, indptr[row + 1] - indptr[row]);
  }
  const release = scope.mark();
  const { wide } = matrix.fields;
  const data = scope.blockAt(floatType(wide), matrix.fields.data, countEntries(scope, matrix));
  const sums = scope.array(Float64Array, data.length);
  const lengths = scope.array(Int32Array, rows);
  const task = scope.struct(TidyTask, { matrix, longestRow, sums, lengths });
  yield job(tidyRows, task, rows, 300 * meanLength(scope, matrix) + 50);
  let entries = 0;
  yield* inRowSlices(scope, matrix, (begin, end) => {
    entries = scope.call(closeGaps, task, begin, end, entries);
  });
  viewIndptr(scope, matrix)[rows] = entries;
  let fits = true;
  for (let first = 0; fits && first < entries; first += SLICE_ENTRIES) {
    const count = Math.min(SLICE_ENTRIES, entries - first);
    const part = sums.part(first, count);
    if (!wide) fits = Boolean(scope.call(narrowValues, part, count, data.part(first)));
    else data.part(first).view().set(part.view());
    yield;
  }
  if (fits) return release();
  // Repeated float32 entries added up to a value that needs float64.
  matrix.set('data', sums);
  matrix.set('wide', true);
}

/**
 * Refuses bad columns and values, then sorts each row, adds up its repeated entries and drops its
 * zeros. It may keep memory, so it must not be called between a mark and its release.
 */
export function* canonicalize(scope: Scope, matrix: SparseMatrix, name: string): Work<ValueRange> {
  const { rows } = matrix.fields;
  const release = scope.mark();
  const cost = 30 * meanLength(scope, matrix) + 50;
  const chunkRows = chunkSize(cost);
  const count = 3 * Math.ceil(rows / chunkRows);
  const results = scope.array(Float64Array, count);
  const task = scope.struct(InspectTask, { matrix, chunkRows, results });
  yield job(inspectEntries, task, rows, cost, chunkRows);
  const parts = results.view();
  let [fault, largest, smallest] = [0, 0, Infinity];
  for (let part = 0; part < count; part += 3) {
    fault = Math.max(fault, parts[part]);
    largest = Math.max(largest, parts[part + 1]);
    smallest = Math.min(smallest, parts[part + 2]);
  }
  release();
  if (fault === BROKEN_ENTRIES) throw explainBroken(scope, matrix, name);
  if (fault !== UNTIDY_ENTRIES) return { largest, smallest };
  yield* tidy(scope, matrix);
  return yield* canonicalize(scope, matrix, name);
}

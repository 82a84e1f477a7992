// What `cellSearch` returns, and its saved form.

import { type DenseData, describeDense, isCount, requireRows } from '../../core/data/input.js';
import type { Neighbors } from '../../core/distance/neighbors.js';
import { readCentres } from '../../methods/quick-means/model.js';
import { damaged, isListOf, readField, readFlag } from '../../core/model/fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Method, defineMethod, drive } from '../../core/runtime/driver.js';
import { checkOptions, runRules, wholeNumber, withDefault } from '../../core/runtime/options.js';
import { decodeBase64, encodeBase64 } from '../../core/runtime/platform.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import { type Cell, CellScanner, type Filing } from './scan.js';

export interface CellQueryOptions extends RunOptions {
  /** Neighbours for each query. Default 1. */
  k?: number | undefined;
  /** The cells to scan for each query, of those that are not empty. Default 1. */
  probes?: number | undefined;
}

export interface CellIndex extends Saveable {
  /** The cell of each row, and the number of rows in each cell. */
  labels: Int32Array;
  sizes: number[];
  /** If a query's cells hold under k rows, the rest have index -1 and distance Infinity. */
  search: Method<[queries: DenseData, options?: CellQueryOptions], Neighbors>;
}

function queryRules() {
  return {
    k: withDefault(wholeNumber(1), 1),
    probes: withDefault(wholeNumber(1), 1),
    ...runRules(),
  };
}

/** `model` is the saved form of the centres. */
export function cellIndex(model: SavedForm, filing: Filing): CellIndex {
  const { centres, cells, rows } = filing;
  const scanner = new CellScanner(filing);
  const rules = queryRules();
  const search = defineMethod((data: DenseData, given?: CellQueryOptions) => {
    const options = checkOptions('search', given, rules);
    const source = describeDense(data, 'queries', centres.cols);
    requireRows(options.k, rows);
    return { options, work: (scope) => scanner.search(scope, source, options.k, options.probes) };
  });
  // A row without a direction is in no cell, and has label 0 as `predict` gives it.
  const labels = new Int32Array(rows);
  cells.forEach(({ members }, cell) => members.forEach((row) => (labels[row] = cell)));
  const sizes = cells.map(({ members }) => members.length);
  sizes[0] += rows - sizes.reduce((a, b) => a + b);
  return makeModel({ labels, sizes }, { search }, () => ({
    type: 'cell-index',
    model,
    rows,
    float64: cells[0].values.BYTES_PER_ELEMENT === 8,
    members: cells.map(({ members }) => Array.from(members)),
    // As decimals, the rows of an index would take four times the room.
    values: cells.map(({ values }) => encodeBase64(new Uint8Array(values.buffer))),
  }));
}

function decodeValues(text: string, length: number, wide: boolean): Cell['values'] {
  const type = wide ? Float64Array : Float32Array;
  const bytes = /^[A-Za-z0-9+/]*={0,2}$/.test(text) && text.length % 4 === 0 && decodeBase64(text);
  if (bytes && bytes.length === length * type.BYTES_PER_ELEMENT) return new type(bytes.buffer);
  throw damaged('values must hold the rows of each cell, in base64');
}

export function readCellIndex(saved: SavedForm): CellIndex {
  const isCentres = (value: unknown) =>
    ['euclidean', 'cosine', 'quick-means'].includes(Object(value).type);
  const model = readField<SavedForm>(saved, 'model', 'the centres of a model', isCentres);
  const centres = drive({ options: { threads: 1 }, work: (scope) => readCentres(scope, model) });
  const { cols } = centres;
  const count = centres.values.length / cols;
  const rows = readField<number>(
    saved,
    'rows',
    'a count',
    (value) => isCount(value) && value < 2 ** 30,
  );
  const wide = readFlag(saved, 'float64');
  const isRows = (list: unknown) =>
    Array.isArray(list) && list.every((row) => isCount(row) && row < rows);
  const lists = readField<number[][]>(saved, 'members', `${count} lists of rows`, (value) =>
    isListOf(value, count, isRows),
  );
  const texts = readField<string[]>(saved, 'values', `${count} texts`, (value) =>
    isListOf(value, count, (text) => typeof text === 'string'),
  );
  const cosine = model.type === 'cosine';
  const filed = Int32Array.from(lists.flat()).sort();
  if (
    filed.length < (cosine ? 1 : Math.max(rows, 1)) ||
    filed.some((row, i) => row === filed[i - 1])
  ) {
    throw damaged('members must list each row once');
  }
  let largest = 0;
  const cells = lists.map((list, cell) => {
    const values = decodeValues(texts[cell], list.length * cols, wide);
    for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
    return { members: Int32Array.from(list), values };
  });
  if (!Number.isFinite(4 * largest * largest * cols))
    throw damaged('its rows are not finite, or too large');
  // Float32 rows are scaled to unit length as they are used.
  return cellIndex(model, { centres, cells, cosine, rows, largest: cosine && !wide ? 1 : largest });
}

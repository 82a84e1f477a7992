// Checking pairs of objects, and their labels.

import { type DenseMatrix, valuesOf } from '../../core/data/dense.js';
import {
  type DenseData,
  type DenseSource,
  type Numbers,
  describeDense,
  invalidData,
  invalidValue,
  isList,
} from '../../core/data/input.js';
import { type Partition, encodeLabels } from '../../kmeans/labels.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';

export const SIDES = ['left', 'right'] as const;

export interface PairData {
  /** A row for each object of the one kind: its features, or its values of a precomputed kernel. */
  left: DenseData;
  /** The same for the other kind. */
  right: DenseData;
  /** Two columns: a row of `left`, and a row of `right`. */
  pairs: DenseData;
}

export interface LabelledPairs {
  pairs: DenseData;
  /** A number for each pair. */
  labels: Numbers;
}

/** One member of every pair, renumbered to the objects that occur. */
export interface Members extends Partition {
  /** The row that each code stands for. */
  objects: Int32Array;
}

export function requireFields(data: unknown, name: string, fields: readonly string[]): void {
  const isObject = typeof data === 'object' && data !== null && !isList(data);
  const missing = fields.find((field) => Object(data)[field] === undefined);
  if (!missing) return;
  const fault = isObject ? `it has no ${missing}` : `got ${describe(data)}`;
  throw invalidData(`${name} must be { ${fields.join(', ')} }; ${fault}.`);
}

/** A list of numbers; with `count`, one for each `item`. */
export function describeValues(
  values: unknown,
  name: string,
  count?: number,
  item = 'pair',
): DenseSource {
  if (!isList(values) || isList(values[0])) {
    const found = isList(values) ? 'rows' : describe(values);
    throw invalidData(`${name} must be an array of numbers; got ${found}.`);
  }
  if (count === undefined || values.length === count) return describeDense(values, name);
  throw invalidData(
    `${name} has ${values.length} values; expected ${count}, one for each ${item}.`,
  );
}

export function describeLabelled({ pairs, labels }: LabelledPairs, prefix = '') {
  const source = describeDense(pairs, `${prefix}pairs`, 2);
  if (source.rows === 0) throw invalidData(`${source.name} has no rows.`);
  return { pairs: source, labels: describeValues(labels, `${prefix}labels`, source.rows) };
}

/** For one float64 column, of any magnitude. */
export function requireFinite(scope: Scope, matrix: DenseMatrix, name: string): Work {
  return inSlices(matrix.fields.rows, 40, (begin, end) => {
    const values = valuesOf(scope, matrix);
    for (let i = begin; i < end; i++) {
      if (!Number.isFinite(values[i])) throw invalidValue(name, i, 0, values[i]);
    }
  });
}

export function membersOf(rows: Int32Array): Members {
  const { codes, sizes } = encodeLabels(rows, 'pairs');
  const objects = new Int32Array(sizes.length);
  for (let i = 0; i < rows.length; i++) objects[codes[i]] = rows[i];
  return { codes, sizes, objects };
}

/** Checks float64 pairs against the objects of each side. */
export function* readPairs(
  scope: Scope,
  matrix: DenseMatrix,
  name: string,
  objects: DenseSource[],
): Work<Members[]> {
  const members = [];
  for (const [side, { name: kind, rows: limit }] of objects.entries()) {
    const rows = new Int32Array(matrix.fields.rows);
    yield* inSlices(rows.length, 40, (begin, end) => {
      const values = valuesOf(scope, matrix);
      for (let i = begin; i < end; i++) {
        const value = values[2 * i + side];
        rows[i] = value;
        if (rows[i] === value && value >= 0 && value < limit) continue;
        throw new CentroidalError(
          'INVALID_VALUE',
          `${name} has ${value} at row ${i}, column ${side}; expected a row of ${kind}, a whole number below ${limit}.`,
        );
      }
    });
    members.push(membersOf(rows));
  }
  return members;
}

// Rows in the form that their hash takes, with their classes.

import { type DenseMatrix, copyDense } from '../../core/data/dense.js';
import { type Source, copyAsSparse, isSparseSource } from '../../core/data/either-form.js';
import { type SparseMatrix, canonicalize } from '../../core/data/sparse.js';
import { summarize } from '../../core/data/summary.js';
import { type Label, sortLabels } from '../../kmeans/labels.js';
import type { Block } from '../../core/runtime/block.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Hash } from './hash.js';

export type ClassLabel = number | string;

export type HashableRows =
  { kind: 'planes'; matrix: DenseMatrix } | { kind: 'simhash'; matrix: SparseMatrix };

export type LabelledRows = HashableRows & {
  /** In sorted order, and the rows of each. */
  classes: ClassLabel[];
  sizes: number[];
  /** Each row's place in `classes`. */
  labels: Block<Int32Array>;
};

/** It copies the rows before its first yield. */
export function* loadRows(scope: Scope, source: Source, kind: Hash['kind']): Work<HashableRows> {
  if (kind === 'simhash') {
    const matrix = copyAsSparse(scope, source);
    yield* canonicalize(scope, matrix, source.name);
    return { kind, matrix };
  }
  if (isSparseSource(source)) {
    const message = `${source.name} is sparse (CSR), but planes need dense rows. Fit with hash: 'simhash'.`;
    throw new CentroidalError('UNSUPPORTED_INPUT', message);
  }
  const matrix = copyDense(scope, source);
  yield* summarize(scope, matrix, source.name);
  return { kind, matrix };
}

/** A label that JSON keeps as it is, which -0 and 64-bit integers are not. */
function plainLabel(label: Label): ClassLabel {
  if (typeof label === 'string') return label;
  if (typeof label === 'number' || Number.isSafeInteger(Number(label))) return Number(label) + 0;
  const message = `labels has ${label}, which is too large for a number. Pass it as a string.`;
  throw new CentroidalError('INVALID_VALUE', message);
}

/** Loads one shard. It copies the rows and labels before its first yield. */
export function* loadLabelledRows(
  scope: Scope,
  source: Source,
  given: unknown,
  kind: Hash['kind'],
): Work<LabelledRows> {
  const { codes, groups, sizes } = sortLabels(given, source.rows);
  const classes = groups.map(plainLabel);
  if (new Set(classes).size < classes.length) {
    throw new CentroidalError('INVALID_VALUE', 'labels has a class as both a number and a bigint.');
  }
  const labels = scope.arrayOf(Int32Array, codes);
  return { ...(yield* loadRows(scope, source, kind)), classes, sizes, labels };
}

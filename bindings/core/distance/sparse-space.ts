// Sparse rows and centres, readied for exact products and distances (assembly/core/distance/sparse/space.ts).

import { type SparseMatrix, meanLength } from '../data/sparse.js';
import { directoryBytes, surveyRows } from '../../generated/sparse.js';
import { SparseSet, SparseSpace } from '../../generated/structs.js';
import { type Job, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** Directories take two bits for each centre and column. Past this, columns are searched for. */
const MOST_DIRECTORY_BYTES = 2 ** 27;

/** `often`: whether its rows will be looked into often enough to pay for directories. */
export function makeSet(scope: Scope, matrix: SparseMatrix, often = false): Struct<SparseSet> {
  const { rows, cols } = matrix.fields;
  const bytes = rows * scope.call(directoryBytes, cols);
  const fits = bytes <= Math.min(MOST_DIRECTORY_BYTES, scope.room / 8);
  const directories = often && fits ? scope.allocate(bytes) : 0;
  return scope.struct(SparseSet, {
    matrix,
    squares: scope.array(Float64Array, 2 * rows),
    directories,
  });
}

/** A set must be surveyed whenever its rows have been written. */
export function surveying(scope: Scope, set: Struct<SparseSet>): Job {
  const { matrix, directories } = set.fields;
  const cost = 40 * meanLength(scope, matrix) + (directories ? matrix.fields.cols / 2 : 0) + 50;
  return job(surveyRows, set, matrix.fields.rows, cost);
}

/** `largest` is the largest magnitude that any row or centre will have. */
export function makeSpace(
  scope: Scope,
  rows: Struct<SparseSet>,
  centres: Struct<SparseSet>,
  { cosine, largest }: { cosine: boolean; largest: number },
): Struct<SparseSpace> {
  const scale = cosine ? 1 : 2 ** Math.min(-Math.ceil(Math.log2(largest)), 500);
  return scope.struct(SparseSpace, { rows, centres, cosine, scale });
}

/** The cost, for `job`, of one exact product or distance. */
export function pairCost(scope: Scope, space: Struct<SparseSpace>): number {
  const { rows, centres } = space.fields;
  return (centres.fields.directories ? 50 : 100) * meanLength(scope, rows.fields.matrix) + 200;
}

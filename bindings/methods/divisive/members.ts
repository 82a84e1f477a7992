// Products with some of the rows of a matrix.

import { type DenseMatrix, matrixAt } from '../../core/data/dense.js';
import { type SparseMatrix, meanLength } from '../../core/data/sparse.js';
import {
  divideValues,
  dotVectors,
  extremeValue,
  finishMemberSum,
  listRange,
  projectMembers,
} from '../../generated/divisive.js';
import { MemberSumTask, ProjectionTask, RowSet } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { ParallelKernel } from '../../core/runtime/kernel.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** The copies of a sum that threads add to. */
const MOST_PARTS = 16;

export interface Members {
  rows: RowSet;
  /** The mean number of values that a row stores. */
  rowLength: number;
  /** `count` row numbers. */
  members: Block<Int32Array>;
  count: number;
}

export function isSparseMatrix(matrix: DenseMatrix | SparseMatrix): matrix is SparseMatrix {
  return 'indptr' in matrix.fields;
}

export function allRows(scope: Scope, matrix: DenseMatrix | SparseMatrix): Members {
  const { rows: count, data, cols, wide } = matrix.fields;
  const members = scope.array(Int32Array, count);
  scope.call(listRange, members, count);
  const rowLength = isSparseMatrix(matrix) ? meanLength(scope, matrix) : cols;
  const { indices, indptr } = isSparseMatrix(matrix) ? matrix.fields : { indices: 0, indptr: 0 };
  return { rows: { data, indices, indptr, cols, wide }, rowLength, members, count };
}

export function rowSetOf(scope: Scope, { rows }: Members): Struct<RowSet> {
  return scope.struct(RowSet, { ...rows });
}

/** The cost of one pass over a row. */
export function rowCost({ rows, rowLength }: Members): number {
  return (rows.indptr ? 16 : 6) * rowLength + 50;
}

export function asColumn(scope: Scope, data: Block<Float64Array>): DenseMatrix {
  return matrixAt(scope, data, data.length, 1);
}

/** Writes a multiple of `vector` that has length 1, and whose largest value is positive. */
export function normalize(
  scope: Scope,
  vector: Block<Float64Array>,
  width: number,
  out: Block<Float64Array>,
): void {
  scope.call(divideValues, vector, width, scope.call(extremeValue, vector, width), out);
  scope.call(divideValues, out, width, Math.sqrt(scope.call(dotVectors, out, out, width)), out);
}

/** out[i] = x_i . direction - shift */
export function* project(
  scope: Scope,
  set: Members,
  direction: Block<Float64Array>,
  shift: number,
  out: Block<Float64Array>,
): Work {
  const release = scope.mark();
  const fields = { rows: rowSetOf(scope, set), members: set.members, direction, shift, out };
  yield job(projectMembers, scope.struct(ProjectionTask, fields), set.count, rowCost(set));
  release();
}

/** What a kernel of `MemberSumTask` is given, and what `finishMemberSum` does with its parts. */
export interface SumTerms {
  pivot?: Block<Float64Array> | undefined;
  rest?: Block<Float64Array> | undefined;
  input?: Block<Float64Array>;
  shift?: number;
  divisor?: number;
}

/** Writes the kernel's sum over the members to `out`, and returns its total. */
export function* sumMembers(
  scope: Scope,
  kernel: ParallelKernel<MemberSumTask>,
  set: Members,
  { pivot, rest, input, shift = 0, divisor = 1 }: SumTerms,
  out: Block<Float64Array>,
): Work<number> {
  const {
    members,
    count,
    rows: { cols },
  } = set;
  const cost = rowCost(set);
  // A run must take many more additions than it has columns, to pay for its part.
  const runRows = Math.max(chunkSize(cost / 2, 4), Math.ceil((8 * cols) / (set.rowLength + 4)));
  const runs = Math.ceil(count / runRows);
  const slices = Math.min(runs, MOST_PARTS);
  const release = scope.mark();
  const parts = scope.zeroed(Float64Array, (cols + 1) * Math.max(slices, 1));
  const rows = rowSetOf(scope, set);
  const task = scope.struct(MemberSumTask, {
    rows,
    members,
    count,
    first: 0,
    runRows,
    pivot,
    input,
    shift,
    parts,
  });
  for (let run = 0; run < runs; run += slices) {
    task.set('first', run * runRows);
    yield job(kernel, task, Math.min(slices, runs - run), cost * Math.min(runRows, count), 1);
  }
  const total = scope.call(finishMemberSum, task, slices, rest, divisor, out);
  release();
  return total;
}

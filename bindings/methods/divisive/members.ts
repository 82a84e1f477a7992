// Products with some of the rows of a matrix. Vectors are addresses of float64 values.

import type { DenseMatrix } from '../../core/data/dense.js';
import { type SparseMatrix, meanLength } from '../../core/data/sparse.js';
import {
  divideValues,
  dotVectors,
  extremeValue,
  finishMemberSum,
  listRange,
  projectMembers,
} from '../../generated/divisive.js';
import { Matrix, MemberSumTask, ProjectionTask, RowSet } from '../../generated/structs.js';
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
  /** The address of `count` int32 row numbers. */
  members: number;
  count: number;
}

export function isSparseMatrix(matrix: DenseMatrix | SparseMatrix): matrix is SparseMatrix {
  return 'indptr' in matrix.fields;
}

export function allRows(scope: Scope, matrix: DenseMatrix | SparseMatrix): Members {
  const { rows: count, ...fields } = matrix.fields;
  const members = scope.allocate(4 * count);
  scope.call(listRange, members, count);
  const rowLength = isSparseMatrix(matrix) ? meanLength(scope, matrix) : fields.cols;
  return { rows: { indices: 0, indptr: 0, ...fields }, rowLength, members, count };
}

export function rowSetOf(scope: Scope, { rows }: Members): Struct<RowSet> {
  return scope.struct(RowSet, { ...rows });
}

/** The cost of one pass over a row. */
export function rowCost({ rows, rowLength }: Members): number {
  return (rows.indptr ? 16 : 6) * rowLength + 50;
}

export function asColumn(scope: Scope, data: number, rows: number): DenseMatrix {
  return scope.struct(Matrix, { data, rows, cols: 1, wide: true });
}

/** Writes a multiple of `vector` that has length 1, and whose largest value is positive. */
export function normalize(scope: Scope, vector: number, width: number, out: number): void {
  scope.call(divideValues, vector, width, scope.call(extremeValue, vector, width), out);
  scope.call(divideValues, out, width, Math.sqrt(scope.call(dotVectors, out, out, width)), out);
}

/** out[i] = x_i . direction - shift */
export function* project(
  scope: Scope,
  set: Members,
  direction: number,
  shift: number,
  out: number,
): Work {
  const release = scope.mark();
  const fields = { rows: rowSetOf(scope, set), members: set.members, direction, shift, out };
  yield job(projectMembers, scope.struct(ProjectionTask, fields), set.count, rowCost(set));
  release();
}

/** What a kernel of `MemberSumTask` is given, and what `finishMemberSum` does with its parts. */
export interface SumTerms {
  pivot?: number;
  rest?: number;
  input?: number;
  shift?: number;
  divisor?: number;
}

/** Writes the kernel's sum over the members to `out`, and returns its total. */
export function* sumMembers(
  scope: Scope,
  kernel: ParallelKernel<MemberSumTask>,
  set: Members,
  { pivot = 0, rest = 0, input = 0, shift = 0, divisor = 1 }: SumTerms,
  out: number,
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
  const parts = scope.zeros(8 * (cols + 1) * Math.max(slices, 1));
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

// Leaves of dense or sparse rows. They are centred inside each product, and never in memory.

import type { DenseMatrix } from '../../core/data/dense.js';
import { type SparseMatrix, countEntries } from '../../core/data/sparse.js';
import {
  addRow,
  combineMembers,
  dotVectors,
  keepColumns,
  measureMembers,
  renumberMembers,
  scatterDenseMembers,
  scatterMembers,
  tallyColumns,
} from '../../generated/divisive.js';
import { LeafColumns } from '../../generated/structs.js';
import { combine } from '../../core/linalg/vectors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Leaf, Space, Vector } from './leaf.js';
import {
  type Members,
  allRows,
  asColumn,
  isSparseMatrix,
  project,
  rowCost,
  rowSetOf,
  sumMembers,
} from './members.js';

/** A scatter between these keeps float32 products far from underflow and overflow. */
const LEAST_NARROW_SCATTER = 1e-15;
const MOST_NARROW_SCATTER = 1e30;

interface Moments {
  mean: Vector;
  scatter: number;
  /** For sparse rows: the mean in the columns that they all have, if there are any. */
  pivot?: Float64Array;
}

/**
 * The mean is `pivot` + `rest`, either of which may be the address 0. The pivot is taken from each
 * stored value, which is exact for columns far from 0; the rest is made up for afterwards.
 */
export class RowSpace implements Space {
  readonly width: number;
  readonly columns: Int32Array | undefined;
  readonly cost: number;
  readonly mean: number;
  readonly pivot: number;
  readonly rest: number;
  private readonly hasLanes: boolean;

  constructor(
    private readonly scope: Scope,
    readonly set: Members,
    { mean, scatter, pivot }: Moments,
  ) {
    const { indptr, wide, cols } = set.rows;
    this.width = cols;
    this.columns = mean.columns;
    this.cost = set.count * rowCost(set);
    this.mean = scope.store(Float64Array, mean.values);
    if (pivot) {
      this.pivot = scope.store(Float64Array, pivot);
      this.rest = scope.store(
        Float64Array,
        pivot.map((value, j) => mean.values[j] - value),
      );
    } else [this.pivot, this.rest] = indptr ? [0, this.mean] : [this.mean, 0];
    this.hasLanes =
      !indptr && (wide || (scatter > LEAST_NARROW_SCATTER && scatter < MOST_NARROW_SCATTER));
  }

  project(direction: number, shift: number, out: number): Work {
    return project(this.scope, this.set, direction, shift, out);
  }

  /** `set` may be fewer of the leaf's rows. */
  *combine(input: number, divisor: number, out: number, set = this.set): Work {
    const { scope, pivot, rest } = this;
    yield* sumMembers(scope, combineMembers, set, { pivot, rest, input, divisor }, out);
  }

  *applyScatter(input: number, divisor: number, out: number): Work {
    const { scope, pivot, rest } = this;
    const shift = rest && scope.call(dotVectors, rest, input, this.width);
    const kernel = this.hasLanes ? scatterDenseMembers : scatterMembers;
    yield* sumMembers(scope, kernel, this.set, { pivot, rest, input, shift, divisor }, out);
  }
}

/** Differences from the first row keep the sums small, and exactly 0 if all rows are the same. */
function* measureDense(scope: Scope, set: Members): Work<Moments> {
  const {
    count,
    rows: { cols },
  } = set;
  const [pivot, offset] = [scope.zeros(8 * cols), scope.allocate(8 * cols)];
  scope.call(addRow, rowSetOf(scope, set), scope.view(Int32Array, set.members, 1)[0], 0, 1, pivot);
  const squares = yield* sumMembers(scope, measureMembers, set, { pivot, divisor: count }, offset);
  const scatter = Math.max(squares - count * scope.call(dotVectors, offset, offset, cols), 0);
  yield* combine(scope, asColumn(scope, pivot, cols), 1, [1, asColumn(scope, offset, cols)]);
  return { mean: { values: scope.load(Float64Array, pivot, cols) }, scatter };
}

/** Also renumbers the members' columns. `known` has the original number of each present one. */
function* measureSparse(scope: Scope, set: Members, known?: Int32Array): Work<Moments> {
  const {
    members,
    count,
    rows: { cols },
  } = set;
  const task = scope.struct(LeafColumns, {
    rows: rowSetOf(scope, set),
    members,
    count,
    tallies: scope.zeros(24 * cols),
    numbers: scope.allocate(4 * cols),
    scatter: 0,
    kept: scope.allocate(4 * cols),
    mean: scope.allocate(8 * cols),
    pivot: scope.allocate(8 * cols),
    fullColumns: 0,
  });
  const cost = 2 * rowCost(set);
  yield* inSlices(count, cost, (begin, end) => scope.call(tallyColumns, task, begin, end));
  const width = scope.call(keepColumns, task);
  yield* inSlices(count, cost, (begin, end) => scope.call(renumberMembers, task, begin, end));
  const columns = scope.load(Int32Array, task.fields.kept, width);
  if (known) for (let j = 0; j < width; j++) columns[j] = known[columns[j]];
  return {
    mean: { values: scope.load(Float64Array, task.fields.mean, width), columns },
    scatter: task.read('scatter'),
    pivot: task.read('fullColumns')
      ? scope.load(Float64Array, task.fields.pivot, width)
      : undefined,
  };
}

export function* rowLeaf(scope: Scope, given: Members, known?: Int32Array): Work<Leaf<RowSpace>> {
  const release = scope.mark();
  const moments = yield* given.rows.indptr
    ? measureSparse(scope, given, known)
    : measureDense(scope, given);
  release();
  const { mean, scatter } = moments;
  const set = { ...given, rows: { ...given.rows, cols: mean.values.length } };
  return {
    members: set.members,
    count: set.count,
    scatter,
    *centre() {
      yield;
      return mean;
    },
    *open() {
      yield;
      return new RowSpace(scope, set, moments);
    },
    child: (members, count) => rowLeaf(scope, { ...set, members, count }, mean.columns),
  };
}

/** The leaf of all rows. Sparse ones get a copy of their column indices to renumber. */
export function rootLeaf(scope: Scope, matrix: DenseMatrix | SparseMatrix): Work<Leaf<RowSpace>> {
  const set = allRows(scope, matrix);
  if (isSparseMatrix(matrix)) {
    const entries = countEntries(scope, matrix);
    set.rows.indices = scope.allocate(4 * entries);
    scope
      .view(Int32Array, set.rows.indices, entries)
      .set(scope.view(Int32Array, matrix.fields.indices, entries));
  }
  return rowLeaf(scope, set);
}

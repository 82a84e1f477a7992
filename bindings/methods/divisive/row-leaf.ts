// Leaves of dense or sparse rows. They are centred inside each product, and never in memory.

import type { DenseMatrix } from '../../core/data/dense.js';
import { type SparseMatrix, countEntries, viewSparse } from '../../core/data/sparse.js';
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
import type { Block } from '../../core/runtime/block.js';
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
 * The mean is `pivot` + `rest`, either of which may be absent. The pivot is taken from each
 * stored value, which is exact for columns far from 0; the rest is made up for afterwards.
 */
export class RowSpace implements Space {
  readonly width: number;
  readonly columns: Int32Array | undefined;
  readonly cost: number;
  readonly mean: Block<Float64Array>;
  readonly pivot: Block<Float64Array> | undefined;
  readonly rest: Block<Float64Array> | undefined;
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
    this.mean = scope.arrayOf(Float64Array, mean.values);
    if (pivot) {
      this.pivot = scope.arrayOf(Float64Array, pivot);
      this.rest = scope.arrayOf(
        Float64Array,
        pivot.map((value, j) => mean.values[j] - value),
      );
    } else [this.pivot, this.rest] = indptr ? [undefined, this.mean] : [this.mean, undefined];
    this.hasLanes =
      !indptr && (wide || (scatter > LEAST_NARROW_SCATTER && scatter < MOST_NARROW_SCATTER));
  }

  project(direction: Block<Float64Array>, shift: number, out: Block<Float64Array>): Work {
    return project(this.scope, this.set, direction, shift, out);
  }

  /** `set` may be fewer of the leaf's rows. */
  *combine(
    input: Block<Float64Array>,
    divisor: number,
    out: Block<Float64Array>,
    set = this.set,
  ): Work {
    const { scope, pivot, rest } = this;
    yield* sumMembers(scope, combineMembers, set, { pivot, rest, input, divisor }, out);
  }

  *applyScatter(input: Block<Float64Array>, divisor: number, out: Block<Float64Array>): Work {
    const { scope, pivot, rest } = this;
    const shift = rest ? scope.call(dotVectors, rest, input, this.width) : 0;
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
  const [pivot, offset] = [scope.zeroed(Float64Array, cols), scope.array(Float64Array, cols)];
  scope.call(addRow, rowSetOf(scope, set), set.members.view()[0], 0, 1, pivot);
  const squares = yield* sumMembers(scope, measureMembers, set, { pivot, divisor: count }, offset);
  const scatter = Math.max(squares - count * scope.call(dotVectors, offset, offset, cols), 0);
  yield* combine(scope, asColumn(scope, pivot), 1, [1, asColumn(scope, offset)]);
  return { mean: { values: pivot.load() }, scatter };
}

/** Also renumbers the members' columns. `known` has the original number of each present one. */
function* measureSparse(scope: Scope, set: Members, known?: Int32Array): Work<Moments> {
  const {
    members,
    count,
    rows: { cols },
  } = set;
  const kept = scope.array(Int32Array, cols);
  const mean = scope.array(Float64Array, cols);
  const pivot = scope.array(Float64Array, cols);
  const task = scope.struct(LeafColumns, {
    rows: rowSetOf(scope, set),
    members,
    count,
    tallies: scope.zeroed(Float64Array, 3 * cols),
    numbers: scope.array(Int32Array, cols),
    scatter: 0,
    kept,
    mean,
    pivot,
    fullColumns: 0,
  });
  const cost = 2 * rowCost(set);
  yield* inSlices(count, cost, (begin, end) => scope.call(tallyColumns, task, begin, end));
  const width = scope.call(keepColumns, task);
  yield* inSlices(count, cost, (begin, end) => scope.call(renumberMembers, task, begin, end));
  const columns = kept.part(0, width).load();
  if (known) for (let j = 0; j < width; j++) columns[j] = known[columns[j]];
  return {
    mean: { values: mean.part(0, width).load(), columns },
    scatter: task.read('scatter'),
    pivot: task.read('fullColumns') ? pivot.part(0, width).load() : undefined,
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
    child: (members) => rowLeaf(scope, { ...set, members, count: members.length }, mean.columns),
  };
}

/** The leaf of all rows. Sparse ones get a copy of their column indices to renumber. */
export function rootLeaf(scope: Scope, matrix: DenseMatrix | SparseMatrix): Work<Leaf<RowSpace>> {
  const set = allRows(scope, matrix);
  if (isSparseMatrix(matrix)) {
    const copy = scope.array(Int32Array, countEntries(scope, matrix));
    copy.view().set(viewSparse(scope, matrix).indices);
    set.rows.indices = copy.address;
  }
  return rowLeaf(scope, set);
}

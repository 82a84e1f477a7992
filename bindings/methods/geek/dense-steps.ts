// What a shard of dense rows does: project them, sum groups of them, and assign them.

import {
  type DenseMatrix,
  allocateMatrix,
  blockOf,
  storeMatrix,
  valuesOf,
} from '../../core/data/dense.js';
import { copyOut } from '../../core/data/long-copies.js';
import { labelRows } from '../../core/distance/nearest.js';
import { measureCosts } from '../../generated/core.js';
import { shiftGroupRows, sumGroupRows } from '../../generated/geek.js';
import { CostTask, GroupSumTask, ShiftTask } from '../../generated/structs.js';
import { multiply } from '../../core/linalg/product.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import { flag, realNumber } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Step, arrayOf, requireInMessage } from '../../core/runtime/shards.js';
import { sumLength } from '../../kmeans/means.js';
import { type Assigned, reportAssigned } from './assigned.js';
import { type Lists, type StoredLists, countIds, listRules, storeGroups } from './lists.js';
import { MOST_TABLES } from './options.js';
import type { DenseRows, GeekRows } from './rows.js';

/** Rows are projected in blocks of about this many values. */
const BLOCK_VALUES = 2 ** 17;

export interface Projection {
  /** A row for each table. */
  directions: Float32Array;
  origin: Float64Array;
  scale: number;
}

function matrixOf(held: GeekRows): DenseMatrix {
  requireInMessage(held.kind === 'dense', 'its rows are not dense');
  return (held as DenseRows).matrix;
}

function countRows({ length }: ArrayLike<number>, cols: number): number {
  requireInMessage(length > 0 && length % cols === 0, 'its rows have another width');
  return length / cols;
}

/** Every block has one shape, so a row's projections do not depend on the size of its shard. */
function* project(scope: Scope, held: GeekRows, { directions, origin, scale }: Projection) {
  const matrix = matrixOf(held);
  const { rows, cols } = matrix.fields;
  const tables = countRows(directions, cols);
  requireInMessage(origin.length === cols && tables <= MOST_TABLES, 'it has too many values');
  const size = 8 * Math.ceil(Math.min(BLOCK_VALUES / cols, 4096) / 8);
  const [block, left, out] = [
    [size, cols],
    [tables, cols],
    [tables, size],
  ].map(([height, width]) => allocateMatrix(scope, height, width, false));
  blockOf(scope, block).clear();
  valuesOf(scope, left).set(directions);
  const task = scope.struct(ShiftTask, {
    rows: matrix,
    firstRow: 0,
    origin: scope.arrayOf(Float64Array, origin),
    scale,
    block,
  });
  const keys = new Float32Array(tables * rows);
  for (let first = 0; first < rows; first += size) {
    const count = Math.min(size, rows - first);
    task.set('firstRow', first);
    yield job(shiftGroupRows, task, count, 6 * cols + 20);
    yield* multiply(scope, left, block, out, { transposeRight: true });
    const values = valuesOf(scope, out);
    for (let table = 0; table < tables; table++) {
      keys.set(values.subarray(table * size, table * size + count), table * rows + first);
    }
  }
  return keys;
}

function* sumGroups(scope: Scope, rows: DenseMatrix, groups: StoredLists): Work<Float64Array> {
  const [{ cols }, { count }] = [rows.fields, groups.fields];
  const sums = scope.zeroed(Float64Array, count * sumLength(scope, cols));
  const task = scope.struct(GroupSumTask, { rows, groups, sums });
  yield job(sumGroupRows, task, count, ((12 * cols + 100) * countIds(scope, groups)) / count || 1);
  return yield* copyOut(new Float64Array(sums.length), sums);
}

export function projectStep(): Step<GeekRows, Projection, Float32Array> {
  return {
    name: 'geek.project',
    rules: {
      directions: arrayOf(Float32Array),
      origin: arrayOf(Float64Array),
      scale: realNumber(0),
    },
    run: project,
  };
}

/** Gives a compensated sum, with its count, for each group. */
export function sumStep(): Step<GeekRows, Lists, Float64Array> {
  return {
    name: 'geek.sum',
    rules: listRules(),
    *run(scope, held, groups) {
      return yield* sumGroups(scope, matrixOf(held), yield* storeGroups(scope, groups, held.rows));
    },
  };
}

export function nearestStep(): Step<
  GeekRows,
  { centres: Float64Array; update: boolean },
  Assigned<Float64Array>
> {
  return {
    name: 'geek.nearest',
    rules: { centres: arrayOf(Float64Array), update: flag() },
    *run(scope, held, message) {
      const matrix = matrixOf(held);
      const { rows, cols } = matrix.fields;
      const k = countRows(message.centres, cols);
      const centres = storeMatrix(scope, message.centres, cols);
      const labels = yield* labelRows(scope, matrix, centres);
      const cost = 6 * cols + 80;
      const chunkRows = chunkSize(cost);
      const [squares, chunkCosts] = [rows, Math.ceil(rows / chunkRows)].map((count) =>
        scope.array(Float64Array, count),
      );
      const fields = { rows: matrix, centres, labels, weights: 0, chunkRows, chunkCosts, squares };
      yield job(measureCosts, scope.struct(CostTask, fields), rows, cost, chunkRows);
      const summarise = (clusters: StoredLists) => sumGroups(scope, matrix, clusters);
      return yield* reportAssigned(
        scope,
        { rows, labels, costs: squares },
        k,
        message.update ? summarise : undefined,
      );
    },
  };
}

// Leaving out the columns that no row uses, so that memory follows the entries and not the width.

import { fillInt32 } from '../../generated/core.js';
import { collectColumns, renumberColumns } from '../../generated/csr.js';
import { ColumnTable } from '../../generated/structs.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSteps } from '../runtime/slices.js';
import type { Struct } from '../runtime/struct.js';
import { SLICE_ENTRIES, type SparseMatrix, countEntries } from './sparse.js';

/** 2^32 over the golden ratio. */
const SCATTER = 0x9e3779b1;

/** A table with room for `room` of `cols` columns, which starts with `known`, numbered in order. */
function* makeTable(
  scope: Scope,
  known: Int32Array,
  room: number,
  cols: number,
): Work<Struct<ColumnTable>> {
  const shift = Math.clz32(2 * room - 1);
  const size = 2 ** (32 - shift);
  const table = scope.struct(ColumnTable, {
    slots: scope.array(Int32Array, 2 * size),
    shift,
    // Where every column can have a slot of its own, it is its own hash.
    multiplier: cols <= size ? 2 ** shift : SCATTER,
    columns: scope.array(Int32Array, room),
    count: 0,
    indices: 0,
  });
  const given = scope.arrayOf(Int32Array, known);
  scope.call(fillInt32, table.fields.slots, 2 * size, -1);
  yield* inSteps(known.length, SLICE_ENTRIES, (begin, end) =>
    scope.call(collectColumns, table, given.part(begin), end - begin),
  );
  return table;
}

/**
 * Renumbers, in order, the columns that any of these canonical matrices of one width uses, and
 * narrows the matrices to them. Returns the old number of each; there is at least one.
 */
export function* compactColumns(scope: Scope, matrices: readonly SparseMatrix[]): Work<Int32Array> {
  const { cols } = matrices[0].fields;
  const total = matrices.reduce((sum, matrix) => sum + countEntries(scope, matrix), 0);
  const most = Math.max(Math.min(cols, total), 1);
  const release = scope.mark();
  let room = Math.min(most, 2 * SLICE_ENTRIES);
  let table = yield* makeTable(scope, new Int32Array(total ? 0 : 1), room, cols);
  const takeColumns = () => {
    const columns = scope.blockAt(Int32Array, table.fields.columns, table.read('count')).load();
    release();
    return columns;
  };
  for (const matrix of matrices) {
    const entries = countEntries(scope, matrix);
    const indices = scope.blockAt(Int32Array, matrix.fields.indices, entries);
    for (let first = 0; first < entries; first += SLICE_ENTRIES) {
      const count = Math.min(SLICE_ENTRIES, entries - first);
      if (room < Math.min(most, table.read('count') + count)) {
        room = Math.min(most, 2 * room);
        table = yield* makeTable(scope, takeColumns(), room, cols);
      }
      scope.call(collectColumns, table, indices.part(first), count);
      yield;
    }
  }
  const columns = takeColumns();
  if (columns.length === cols) return columns.map((_, column) => column);
  table = yield* makeTable(scope, columns.sort(), columns.length, cols);
  for (const matrix of matrices) {
    table.set('indices', matrix.fields.indices);
    yield job(renumberColumns, table, countEntries(scope, matrix), 40);
    matrix.set('cols', columns.length);
  }
  release();
  return columns;
}

// The inverted index of sparse centres (assembly/core/distance/sparse/inverted.ts).

import { countEntries, meanLength } from '../data/sparse.js';
import {
  REGISTER_SLOTS,
  arrangeSlots,
  countPostings,
  fillPostings,
  placeLists,
  scanSparseRows,
} from '../../generated/sparse.js';
import { InvertedIndex, type SparseScan, type SparseSpace } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { GrowingBlock } from '../runtime/growing.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** A list with this share of the centres is quicker to add as a dense row. */
const DENSE_SHARE = 1 / 8;

/** Dense rows may bring the lists to this size, or to twice that of plain lists. */
const LIST_BYTES = 2 ** 26;

/** A chunk of the build covers about this many entries, and at least this many of each centre. */
const CHUNK_ENTRIES = 2 ** 15;
const CHUNK_ENTRIES_EACH = 16;

export class Postings {
  readonly index: Struct<InvertedIndex>;
  private readonly lists: GrowingBlock<Uint8Array>;

  /** With `allDense`, every list is a dense row, if they are small enough. */
  constructor(
    private readonly scope: Scope,
    space: Struct<SparseSpace>,
    private readonly allDense = false,
  ) {
    const { rows: k, cols } = space.fields.centres.fields.matrix.fields;
    this.lists = new GrowingBlock(scope, Uint8Array);
    this.index = scope.struct(InvertedIndex, {
      space,
      members: scope.array(Int32Array, k),
      leading: k,
      leastDense: 1,
      terms: scope.array(Int32Array, 4 * cols),
      lists: 0,
      baseScores: scope.zeroed(Float32Array, k + REGISTER_SLOTS),
    });
  }

  /**
   * Indexes the centres as they are now. Those whose `shifts` are not 0 get the leading
   * slots; without `shifts`, each centre has the slot of its own number.
   */
  *build(shifts?: Block<Float64Array>): Work {
    const { scope, index } = this;
    const centres = index.fields.space.fields.centres.fields.matrix;
    const { rows: k, cols } = centres.fields;
    const entries = countEntries(scope, centres);
    const chunks = Math.ceil((entries + cols) / Math.max(CHUNK_ENTRIES, CHUNK_ENTRIES_EACH * k));
    const [cost, chunkColumns] = [(40 * entries) / cols + 20, Math.ceil(cols / chunks)];
    scope.call(arrangeSlots, index, shifts);
    yield job(countPostings, index, cols, cost, chunkColumns);
    const budget = Math.min(Math.max(LIST_BYTES, 16 * entries), scope.room / 2);
    const isTable = this.allDense && 4 * (k + 3) * cols <= Math.min(LIST_BYTES, budget);
    index.set('leastDense', isTable ? 0 : Math.ceil(DENSE_SHARE * k));
    let bytes = scope.call(placeLists, index);
    while (bytes > budget && index.fields.leastDense <= k / 2) {
      yield;
      index.set('leastDense', 2 * index.fields.leastDense);
      bytes = scope.call(placeLists, index);
    }
    index.set('lists', this.lists.reserve(bytes));
    yield job(fillPostings, index, cols, 2 * cost, chunkColumns);
  }
}

/** The cost, for `job`, of scoring one row against `slots` centres. */
export function scoreCost(scope: Scope, space: Struct<SparseSpace>, slots: number): number {
  return meanLength(scope, space.fields.rows.fields.matrix) * (slots + 100) + 8 * slots + 300;
}

/** Labels every row. The index must be built. */
export function scanning(scope: Scope, task: Struct<SparseScan>): Job {
  const { space } = task.fields.index.fields;
  const { rows, centres } = space.fields;
  const cost = scoreCost(scope, space, centres.fields.matrix.fields.rows);
  return job(scanSparseRows, task, rows.fields.matrix.fields.rows, cost);
}

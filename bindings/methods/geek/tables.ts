// Sorts hash tables, several at a time so that each thread has one.

import { copyIn } from '../../core/data/long-copies.js';
import { appendEqualParts, appendRuns, placeTables, startTables } from '../../generated/geek.js';
import { RANK_DIGIT_BITS } from '../../generated/rank.js';
import { RankPass, TableSort } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { StoredLists } from './lists.js';

/** The keys that are sorted together, at 24 bytes each, and those that one step moves in a table. */
const SORTED_KEYS = 2 ** 22;
const STRETCH_KEYS = 2 ** 18;

export const SORT_BYTES_PER_KEY = 24;

/** Projections, or 64-bit signatures as two words each. Tables follow one another. */
export type Keys = Float32Array | Uint32Array;

export function tablesAtOnce(tables: number, count: number): number {
  return Math.min(tables, Math.max(2, Math.floor(SORTED_KEYS / count)));
}

export class TableSorter {
  readonly task: Struct<TableSort>;
  /** Where the 64-bit keys go before a sort, table after table. */
  readonly keys: Block<BigUint64Array>;
  private readonly passes: Struct<RankPass>[];

  constructor(
    private readonly scope: Scope,
    tables: number,
    private readonly count: number,
    fromFloats = false,
  ) {
    this.keys = scope.array(BigUint64Array, tables * count);
    this.passes = Array.from({ length: tables }, (_, table) =>
      scope.struct(RankPass, {
        keys: this.keys.part(table * count),
        order: scope.array(Int32Array, count),
        nextKeys: scope.array(BigUint64Array, count),
        nextOrder: scope.array(Int32Array, count),
        buckets: scope.array(Int32Array, 1 << RANK_DIGIT_BITS),
        shift: 0,
      }),
    );
    const passes = scope.arrayOf(
      Uint32Array,
      this.passes.map(({ address }) => address),
    );
    this.task = scope.struct(TableSort, { passes, count, fromFloats, from: 0, to: 0 });
  }

  /** Puts some of a table's keys in place, from row `first` on. */
  *load(table: number, first: number, keys: Keys): Work {
    const { scope, count } = this;
    const { fields } = this.passes[table];
    if (keys instanceof Float32Array) {
      yield* copyIn(scope.blockAt(Float32Array, fields.nextKeys, count).part(first), keys);
    } else yield* copyIn(scope.blockAt(Uint32Array, fields.keys, 2 * count).part(2 * first), keys);
  }

  /** Sorts the first `tables` tables by key, and then by place. */
  *sort(tables: number): Work {
    const { task, count } = this;
    // The kernels have swapped the buffers of the last sort.
    for (const pass of this.passes) {
      for (const name of ['keys', 'order', 'nextKeys', 'nextOrder'] as const)
        pass.set(name, pass.fields[name]);
    }
    yield job(startTables, task, tables, 16 * count);
    for (let bits = task.fields.fromFloats ? 32 : 64; bits > 0; bits -= RANK_DIGIT_BITS) {
      for (let from = 0; from < count;) {
        const size = this.stretch(from);
        yield job(placeTables, task, tables, 60 * size + 20_000);
        from += size;
      }
    }
  }

  /** Appends a sorted table as `parts` buckets of equal size. */
  *cutEqually(table: number, parts: number, buckets: StoredLists): Work {
    this.scope.call(appendEqualParts, this.task, table, parts, buckets);
    yield;
  }

  /** Appends a bucket for each key that at least `least` rows of a sorted table have. */
  *cutByKey(table: number, least: number, buckets: StoredLists): Work {
    for (let from = 0; from < this.count;) {
      this.stretch(from);
      from = this.scope.call(appendRuns, this.task, table, least, buckets);
      yield;
    }
  }

  private stretch(from: number): number {
    const size = Math.min(STRETCH_KEYS, this.count - from);
    this.task.set('from', from);
    this.task.set('to', from + size);
    return size;
  }
}

// Passes an svmlight file through the kernel, a piece at a time.

import { LEAST_POWER, MOST_POWER } from '../../generated/csv.js';
import { SvmlightTask } from '../../generated/structs.js';
import { countColons, scanSvmlight } from '../../generated/svmlight.js';
import type { Block } from '../../core/runtime/block.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { leadingBits } from './csv-kernel.js';

/** A piece, and what is read from it, stay in the cache. */
const PIECE_BYTES = 65536;

let powers: BigUint64Array | undefined;

/** The rows read so far, under the ids that the file gives them. */
export interface Rows {
  ids: Int32Array;
  values: Float64Array;
  entries: number;
  largestId: number;
  starts: number[];
  labels: number[];
  queryIds: number[];
  /** Whether the current line's label and query id have been passed. */
  isInRow: boolean;
}

export class SvmlightKernel {
  private readonly task: Struct<SvmlightTask>;
  private readonly text: Block<Uint8Array>;
  /** What the kernel writes for each entry, and for each row. */
  private readonly lists: Record<'ids' | 'starts', Block<Int32Array>> &
    Record<'values' | 'labels' | 'queryIds', Block<Float64Array>>;
  private piece = { start: 0, end: 0 };

  constructor(
    private readonly scope: Scope,
    private readonly bytes: Uint8Array,
    leastId: number,
    mostId: number,
  ) {
    const length = MOST_POWER - LEAST_POWER + 1;
    powers ??= BigUint64Array.from({ length }, (_, i) => leadingBits(LEAST_POWER + i));
    // A row or an entry takes at least two bytes, and one more of each may be begun.
    const size = Math.min(bytes.length, PIECE_BYTES);
    const most = Math.ceil(size / 2) + 2;
    const table = scope.array(BigUint64Array, length);
    table.view().set(powers);
    this.text = scope.array(Uint8Array, size + 1);
    this.lists = {
      ids: scope.array(Int32Array, most),
      values: scope.array(Float64Array, most),
      starts: scope.array(Int32Array, most),
      labels: scope.array(Float64Array, most),
      queryIds: scope.array(Float64Array, most),
    };
    this.task = scope.struct(SvmlightTask, {
      ...this.lists,
      text: this.text,
      powers: table,
      leastId,
      mostId,
      isInRow: false,
      entries: 0,
      largestId: -1,
      rows: 0,
    });
  }

  /** The file has no more entries than this. */
  countColons(): number {
    let count = 0;
    for (let start = 0; start < this.bytes.length; start += PIECE_BYTES) {
      count += this.scope.call(countColons, this.text, this.load(start));
    }
    return count;
  }

  /** Adds the plain fields from `place` on to `rows`, perhaps none. Returns where it stopped. */
  scan(place: number, rows: Rows): number {
    const { scope, task, lists } = this;
    if (place < this.piece.start || place >= this.piece.end) this.load(place);
    task.set('isInRow', rows.isInRow);
    const stop = this.piece.start + scope.call(scanSvmlight, task, place - this.piece.start);
    const [count, entries] = [task.read('rows'), task.read('entries')];
    if (count > 0) {
      const starts = lists.starts.view();
      const labels = lists.labels.view();
      const queryIds = lists.queryIds.view();
      for (let i = 0; i < count; i++) {
        rows.starts.push(rows.entries + starts[i]);
        rows.labels.push(labels[i]);
        rows.queryIds.push(queryIds[i]);
      }
    }
    if (entries > 0) {
      rows.ids.set(lists.ids.part(0, entries).view(), rows.entries);
      rows.values.set(lists.values.part(0, entries).view(), rows.entries);
      rows.entries += entries;
      rows.largestId = Math.max(rows.largestId, task.read('largestId'));
    }
    rows.isInRow = Boolean(task.read('isInRow'));
    return stop;
  }

  private load(start: number): number {
    const part = this.bytes.subarray(start, start + PIECE_BYTES);
    const text = this.text.view();
    text.set(part);
    text[part.length] = 0;
    this.piece = { start, end: start + part.length };
    return part.length;
  }
}

// Gives regular lines of CSV to a collector by way of the kernel.

import { LEAST_POWER, MOST_POWER, scanCsv } from '../../generated/csv.js';
import { CsvTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { GrowingBlock } from '../../core/runtime/growing.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Collector } from './collector.js';
import type { Decimal } from './table.js';

/** A call of the kernel fills this many cells, which stay in the cache. */
const BATCH_CELLS = 32768;

export function leadingBits(power: number): bigint {
  const size = 10n ** BigInt(Math.abs(power));
  const scaled = power < 0 ? (1n << 1100n) / size : size << 64n;
  return scaled >> BigInt(scaled.toString(2).length - 64);
}

function unquote(cell: string): string {
  return cell[0] === '"' ? cell.slice(1, -1).replaceAll('""', '"') : cell.trim();
}

export class CsvKernel {
  readonly task: Struct<CsvTask>;
  private readonly memory: GrowingBlock<Uint8Array>;
  private readonly values: Block<Float64Array>;
  private readonly others: Block<Int32Array>;
  private block: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly scope: Scope,
    private readonly width: number,
    delimiter: string,
    decimal: Decimal,
  ) {
    const count = MOST_POWER - LEAST_POWER + 1;
    const powers = scope.array(BigUint64Array, count);
    const table = powers.view();
    for (let i = 0; i < count; i++) table[i] = leadingBits(LEAST_POWER + i);
    const mostRows = Math.ceil(BATCH_CELLS / width);
    this.memory = new GrowingBlock(scope, Uint8Array);
    this.values = scope.array(Float64Array, mostRows * width);
    this.others = scope.array(Int32Array, 4 * mostRows * width);
    this.task = scope.struct(CsvTask, {
      text: 0,
      length: 0,
      delimiter: delimiter.charCodeAt(0),
      decimal: decimal.charCodeAt(0),
      width,
      powers,
      mostRows,
      values: this.values,
      others: this.others,
      otherCount: 0,
      rows: 0,
      lines: 0,
    });
  }

  load(block: Uint8Array): void {
    const text = this.memory.reserve(block.length);
    text.view().set((this.block = block));
    this.task.set('text', text);
    this.task.set('length', block.length);
  }

  /** Reads some lines from `from` on, perhaps none. Returns where it stopped, and at which line. */
  scan(from: number, line: number, collector: Collector, decode: (bytes: Uint8Array) => string) {
    const { scope, task, width } = this;
    const place = scope.call(scanCsv, task, from);
    const rows = task.read('rows');
    const values = this.values.part(0, rows * width).load();
    const others = this.others.part(0, 4 * task.read('otherCount')).view();
    for (let i = 0; i < others.length; i += 4) {
      const [index, start, end] = [others[i], others[i + 2], others[i + 3]];
      const cell = start < end ? unquote(decode(this.block.subarray(start, end))) : '';
      const row = Math.floor(index / width);
      values[index] = collector.read(cell, row, index % width, line + others[i + 1]);
    }
    if (rows > 0) collector.addBlock(values, rows);
    return { place, line: line + task.read('lines') };
  }
}

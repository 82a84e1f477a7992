// The shards that are in memory, and which to drop when they outgrow the budget.

import type { Scope } from '../../core/runtime/scope.js';

/** Until a loaded shard shows better, one is taken to need this many times its file's size. */
const FIRST_EXPANSION = 2;

export interface Held {
  scope: Scope;
  rows: unknown;
  bytesOutside?: number;
  stamp: string;
  fileBytes: number;
  droppedRows: number[];
  /** The fit that used it last. */
  fit: string;
}

function bytesOf({ scope, bytesOutside = 0 }: Held): number {
  return scope.bytes + bytesOutside;
}

export class Shelf {
  /** In order of loading. */
  private readonly shards = new Map<string, Held>();

  constructor(private readonly budget: number) {}

  /** Drops a shard whose file has changed. */
  find(key: string, stamp: string): Held | undefined {
    if (this.shards.get(key)?.stamp !== stamp) this.drop(key);
    return this.shards.get(key);
  }

  add(key: string, held: Held): void {
    this.shards.set(key, held);
  }

  drop(key: string): void {
    this.shards.get(key)?.scope.close();
    this.shards.delete(key);
  }

  clear(): void {
    for (const key of this.shards.keys()) this.drop(key);
  }

  /** A file is being read in another way, so its earlier forms become the first to go. */
  demote(stamp: string): void {
    for (const held of this.shards.values()) if (held.stamp === stamp) held.fit = '';
  }

  /** Makes room for a file of this size, if it grows in memory as the fit's other shards did. */
  makeRoom(fit: string, fileBytes: number): void {
    let [inMemory, inFiles] = [0, 0];
    for (const held of this.shards.values()) {
      if (held.fit !== fit) continue;
      inMemory += bytesOf(held);
      inFiles += held.fileBytes;
    }
    this.trim(fit, fileBytes * (inFiles ? inMemory / inFiles : FIRST_EXPANSION));
  }

  /**
   * Other fits' shards go first, then the newest. A fit visits its shards in a cycle, where dropping
   * the oldest would always drop the one that is needed next. Shard `spared` stays in any case.
   */
  trim(fit: string, wanted: number, spared?: string): void {
    const all = [...this.shards];
    let excess = all.reduce((total, [, held]) => total + bytesOf(held), wanted - this.budget);
    const others = all.filter(([, held]) => held.fit !== fit);
    const own = all.filter(([key, held]) => held.fit === fit && key !== spared);
    for (const [key, held] of [...others, ...own.reverse()]) {
      if (excess <= 0) return;
      excess -= bytesOf(held);
      this.drop(key);
    }
  }
}

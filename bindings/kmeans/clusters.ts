// Which rows belong to which cluster, whatever the rows look like.

import { countEmpty, countLabels, fillEmpty, fillInt32, listMoves } from '../generated/core.js';
import { Membership } from '../generated/structs.js';
import type { Scope } from '../core/runtime/scope.js';
import type { Struct } from '../core/runtime/struct.js';

export class Clusters {
  readonly membership: Struct<Membership>;
  /** Int32 per row, then four zeros, so that kernels can take rows four at a time. */
  readonly labels: number;

  /** `passRows` is the most rows that one call of `listMoves` will cover. */
  constructor(
    private readonly scope: Scope,
    readonly rows: number,
    readonly k: number,
    weights: number,
    passRows = rows,
  ) {
    this.labels = scope.allocate(4 * (rows + 4));
    scope.call(fillInt32, this.labels, rows + 4, 0);
    this.membership = scope.struct(Membership, {
      k,
      weights,
      labels: this.labels,
      summed: scope.allocate(4 * rows),
      members: scope.allocate(4 * k),
      moved: scope.allocate(4 * passRows),
      starts: scope.allocate(4 * (k + 2)),
      moves: scope.allocate(8 * passRows),
    });
  }

  /** Takes every row out of its cluster. The labels stay. */
  empty(): void {
    const { summed, members } = this.membership.fields;
    this.scope.call(fillInt32, summed, this.rows, -1);
    this.scope.call(fillInt32, members, this.k, 0);
  }

  /** Lists the rows in a range whose label has changed, and counts them as moved. */
  listMoves(begin: number, end: number): number {
    return this.scope.call(listMoves, this.membership, begin, end);
  }

  hasEmpty(): boolean {
    return this.scope.call(countEmpty, this.membership) > 0;
  }

  /**
   * Relabels far rows into the empty clusters, given each row's float64 distance from its centre.
   * Returns a function that puts the labels back, since a strategy's bounds belong to the old ones.
   */
  lendFarRows(distances: number): () => void {
    const { scope, rows, labels } = this;
    const kept = scope.load(Int32Array, labels, rows);
    const release = scope.mark();
    const heap = scope.allocate(4 * rows);
    scope.call(fillEmpty, this.membership, rows, distances, heap, scope.allocate(4 * this.k));
    release();
    return () => scope.view(Int32Array, labels, rows).set(kept);
  }

  readLabels(): Int32Array {
    return this.scope.load(Int32Array, this.labels, this.rows);
  }

  /** The rows with each label, whatever they weigh. */
  readSizes(): number[] {
    const release = this.scope.mark();
    const sizes = this.scope.zeros(4 * this.k);
    this.scope.call(countLabels, this.labels, this.rows, sizes);
    const result = Array.from(this.scope.view(Int32Array, sizes, this.k));
    release();
    return result;
  }
}

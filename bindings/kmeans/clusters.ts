// Which rows belong to which cluster, whatever the rows look like.

import { countEmpty, countLabels, fillEmpty, fillInt32, listMoves } from '../generated/core.js';
import { Membership } from '../generated/structs.js';
import type { Block } from '../core/runtime/block.js';
import type { Scope } from '../core/runtime/scope.js';
import type { Struct } from '../core/runtime/struct.js';

export class Clusters {
  readonly membership: Struct<Membership>;
  /** One for each row. Four zeros follow, so that kernels can take rows four at a time. */
  readonly labels: Block<Int32Array>;

  /** `passRows` is the most rows that one call of `listMoves` will cover. */
  constructor(
    private readonly scope: Scope,
    readonly rows: number,
    readonly k: number,
    weights?: Block<Float64Array>,
    passRows = rows,
  ) {
    this.labels = scope.array(Int32Array, rows + 4).part(0, rows);
    scope.call(fillInt32, this.labels, rows + 4, 0);
    this.membership = scope.struct(Membership, {
      k,
      weights,
      labels: this.labels,
      summed: scope.array(Int32Array, rows),
      members: scope.array(Int32Array, k),
      moved: scope.array(Int32Array, passRows),
      starts: scope.array(Int32Array, k + 2),
      moves: scope.array(Int32Array, 2 * passRows),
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
   * Relabels far rows into the empty clusters, given each row's distance from its centre.
   * Returns a function that puts the labels back, since a strategy's bounds belong to the old ones.
   */
  lendFarRows(distances: Block<Float64Array>): () => void {
    const { scope, rows, labels } = this;
    const kept = labels.load();
    const release = scope.mark();
    const heap = scope.array(Int32Array, rows);
    scope.call(fillEmpty, this.membership, rows, distances, heap, scope.array(Int32Array, this.k));
    release();
    return () => labels.view().set(kept);
  }

  readLabels(): Int32Array {
    return this.labels.load();
  }

  /** The rows with each label, whatever they weigh. */
  readSizes(): number[] {
    const release = this.scope.mark();
    const sizes = this.scope.zeroed(Int32Array, this.k);
    this.scope.call(countLabels, this.labels, this.rows, sizes);
    const result = Array.from(sizes.view());
    release();
    return result;
  }
}

// The coordinator's part in Lloyd's loop: it adds the shards' sums and moves the centres.

import { concatenate } from '../../../core/data/concatenate.js';
import { loadMatrix, storeMatrix } from '../../../core/data/dense.js';
import { applyMoves, moveCentres, sumValues } from '../../../generated/core.js';
import { addShardSums } from '../../../generated/distributed.js';
import { Means } from '../../../generated/structs.js';
import { Clusters } from '../../../kmeans/clusters.js';
import type { LloydSteps } from '../../../kmeans/lloyd.js';
import type { Block } from '../../../core/runtime/block.js';
import { sumLength } from '../../../kmeans/means.js';
import { CentroidalError } from '../../../core/runtime/errors.js';
import { type Work, job } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import type { Shards } from '../../../core/runtime/shards.js';
import {
  type Centres,
  type FarRows,
  assignStep,
  farthestStep,
  inertiaStep,
} from './lloyd-steps.js';
import type { KmeansShard } from './shard.js';

/** Kernels count members in int32, and only ask whether a cluster has few. */
const MANY_MEMBERS = 2 ** 30;

export class MergedMeans implements LloydSteps {
  /** What the shards ran, and the distances that they counted. */
  readonly algorithms = new Set<string>();
  distances = 0;
  private residue = 0;
  private readonly k: number;
  private readonly sums: Block<Float64Array>;
  private readonly members: Int32Array;

  constructor(
    private readonly scope: Scope,
    private readonly shards: Shards<KmeansShard>,
    private readonly cols: number,
    /** Holds the present centres. */
    public message: Centres,
  ) {
    this.k = message.centres.length / cols;
    this.sums = scope.array(Float64Array, this.k * sumLength(scope, cols));
    this.members = new Int32Array(this.k);
  }

  *assign(fresh: boolean): Work {
    const { scope, k, cols } = this;
    const message = { ...this.message, fresh };
    const parts = yield* this.shards.each(assignStep, () => message);
    this.sums.clear();
    for (const { sums, algorithm, distances } of parts) {
      if (sums.byteLength !== this.sums.view().byteLength) {
        throw new CentroidalError('WORKER_FAILED', 'A worker sent sums of the wrong size.');
      }
      const release = scope.mark();
      scope.call(addShardSums, this.sums, scope.arrayOf(Float64Array, sums), k, cols);
      release();
      this.algorithms.add(algorithm);
      this.distances += distances;
      yield;
    }
    const residues = parts.map(({ residue }) => residue).filter((residue) => residue > 0);
    this.residue = residues.reduce((a, b) => Math.min(a, b), residues[0] ?? 0);
    this.countMembers(parts);
  }

  *measureInertia(): Work<number> {
    const parts = yield* this.shards.each(inertiaStep, () => this.message);
    return parts.reduce((a, b) => a + b);
  }

  hasEmpty(): boolean {
    return this.members.includes(0);
  }

  /**
   * To refill empty clusters, the far rows of all shards stand in for the data. Equally far ones are
   * in the order of all the rows, so the same are chosen as in one process.
   */
  *update(): Work<number> {
    const { scope, k, cols, message } = this;
    let far: FarRows[] = [];
    if (this.hasEmpty()) {
      far = yield* this.shards.each(farthestStep, () => message);
      this.countMembers(far);
    }
    const gather = (field: keyof FarRows) =>
      concatenate(
        Float64Array,
        far.map((part) => part[field]),
      );
    const release = scope.mark();
    const labels = gather('clusters');
    const count = labels.length;
    const clusters = new Clusters(scope, count, k, scope.arrayOf(Float64Array, gather('weights')));
    const { membership } = clusters;
    scope.blockAt(Int32Array, membership.fields.members, k).view().set(this.members);
    const means = scope.struct(Means, {
      rows: storeMatrix(scope, gather('values'), cols),
      centres: storeMatrix(scope, message.centres, cols),
      membership,
      sums: this.sums,
      exactSums: false,
      residue: this.residue,
      unit: false,
      stale: scope.arrayOf(Uint8Array, new Uint8Array(k).fill(1)),
      shifts: scope.array(Float64Array, k),
    });
    if (count > 0) {
      clusters.labels.view().set(labels);
      scope.blockAt(Int32Array, membership.fields.summed, count).view().set(labels);
      clusters.lendFarRows(scope.arrayOf(Float64Array, gather('squares')));
      clusters.listMoves(0, count);
      yield job(applyMoves, means, k, 16 * cols + 100);
    }
    yield job(moveCentres, means, k, 60 * cols + 100);
    const centres = loadMatrix(scope, means.fields.centres);
    this.message = { ...message, centres };
    const shift = scope.call(sumValues, means.fields.shifts, k);
    release();
    return shift;
  }

  private countMembers(parts: { members: Int32Array }[]): void {
    const total = this.members.fill(0);
    for (const { members } of parts) {
      for (let c = 0; c < this.k; c++) total[c] = Math.min(total[c] + members[c], MANY_MEMBERS);
    }
  }
}

// The centres of dense rows, and the sums that they come from.

import type { Dataset } from '../core/data/dataset.js';
import { type DenseMatrix, allocateMatrix, valuesOf } from '../core/data/dense.js';
import {
  applyMoves,
  emptyOddClusters,
  fillInt32,
  jumpCentres,
  measureCosts,
  moveCentres,
  sumBytes,
  sumValues,
} from '../generated/core.js';
import { CostTask, Means } from '../generated/structs.js';
import type { Block } from '../core/runtime/block.js';
import { type Work, chunkSize, job } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import type { GivenFields, Struct } from '../core/runtime/struct.js';
import { Clusters } from './clusters.js';
import { findOddRows } from './odd-rows.js';

/** Moves are applied in passes over this many values, since one cluster's share is a single chunk. */
const PASS_VALUES = 2 ** 23;
const MOST_PASS_ROWS = 2 ** 17;

/** Past this ratio between terms, one that passed through a sum could leave a trace in it. */
const MOST_RUNNING_SPREAD = 2 ** 50;

/** Fewer rows are summed afresh sooner than the odd ones among them are found. */
const LEAST_ROWS_TO_SORT_OUT = 256;

/** Float32 values are multiples of 2^-24 of the smallest, and float64 counts exactly to 2^53. */
const EXACT_SPREAD = 2 ** 29;

/** The float64 values in one compensated sum of rows. */
export function sumLength(scope: Scope, cols: number): number {
  return scope.call(sumBytes, cols) / Float64Array.BYTES_PER_ELEMENT;
}

/**
 * Products with weights fill all 106 bits, so a row that leaves a sum can leave its last bits behind.
 * This is far above those, and far below both any one term and the rounding of float64.
 */
function residueOf({ weights, summary }: Dataset): number {
  if (!weights.values) return 0;
  const lightest = weights.values.view()[weights.heaviestRow] / weights.spread;
  return Math.min(
    2 ** -86 * summary.largest * weights.total,
    2 ** -30 * summary.smallest * lightest,
  );
}

export class DenseMeans {
  readonly clusters: Clusters;
  /** Float64. */
  readonly centres: DenseMatrix;
  /** Each centre's squared movement in the last update. */
  readonly shifts: Block<Float64Array>;
  /** A compensated sum for each cluster. */
  readonly sums: Block<Float64Array>;
  readonly state: Struct<Means>;
  private readonly passRows: number;
  /** Whether the terms of a sum are alike enough in size for their order not to show. */
  readonly keepsSums: boolean;
  private oddRows: number[] | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly data: Dataset,
    readonly k: number,
  ) {
    const { rows, cols, weights, summary } = data;
    const { wide, divisors } = data.matrix.fields;
    this.passRows = Math.min(rows, MOST_PASS_ROWS, Math.ceil(PASS_VALUES / cols));
    const spread = summary.largest / summary.smallest;
    this.keepsSums = spread * weights.spread < MOST_RUNNING_SPREAD;
    this.clusters = new Clusters(scope, rows, k, weights.values, this.passRows);
    this.centres = allocateMatrix(scope, k, cols);
    this.sums = scope.array(Float64Array, k * sumLength(scope, cols));
    this.shifts = scope.zeroed(Float64Array, k);
    this.state = scope.struct(Means, {
      rows: data.matrix,
      centres: this.centres,
      membership: this.clusters.membership,
      sums: this.sums,
      exactSums: !wide && !divisors && !weights.values && spread * rows < EXACT_SPREAD,
      residue: residueOf(data),
      unit: false,
      stale: scope.zeroed(Uint8Array, k),
      shifts: this.shifts,
    });
  }

  /** Leaves every cluster without members, for a strategy that fills the sums itself. */
  clearSums(): void {
    const { scope, k } = this;
    scope.call(fillInt32, this.clusters.membership.fields.members, k, 0);
    scope.call(fillInt32, this.sums, 2 * this.sums.length, 0);
  }

  /** Brings the sums in line with the labels: from nothing if `fresh`, else by the rows that moved. */
  *follow(fresh: boolean): Work {
    if (fresh || !(this.keepsSums || (yield* this.emptyOddClusters()))) {
      this.clusters.empty();
      this.clearSums();
    }
    yield* this.applyMoves(this.data.rows);
  }

  /** For rows that are not all in memory: adds those of a window, from row `first` on, to their sums. */
  *addWindow(window: DenseMatrix, first: number): Work {
    const { membership, labels } = this.clusters;
    membership.set('labels', labels.part(first));
    membership.set('weights', this.data.weights.values?.part(first));
    this.state.set('rows', window);
    this.scope.call(fillInt32, membership.fields.summed, window.fields.rows, -1);
    yield* this.applyMoves(window.fields.rows);
  }

  private *applyMoves(rows: number): Work {
    const { clusters, k } = this;
    const { cols } = this.data;
    for (let begin = 0; begin < rows; begin += this.passRows) {
      const moves = clusters.listMoves(begin, Math.min(begin + this.passRows, rows));
      yield moves > 0 ? job(applyMoves, this.state, k, (moves / k) * (16 * cols + 100)) : undefined;
    }
  }

  /** Readies the few clusters whose sums cannot run on to be summed afresh. False if they are many. */
  private *emptyOddClusters(): Work<boolean> {
    const { scope, data, k } = this;
    if (data.weights.values || data.rows < LEAST_ROWS_TO_SORT_OUT) return false;
    const odd = (this.oddRows ??= yield* findOddRows(scope, data.matrix));
    if (odd.length > k) return false;
    const release = scope.mark();
    const rows = scope.arrayOf(Int32Array, odd);
    scope.call(emptyOddClusters, this.state, rows, odd.length, scope.zeroed(Uint8Array, k));
    release();
    return true;
  }

  /** Gives each empty cluster the row farthest from its centre. The sums must follow the labels. */
  *refillEmpty(): Work {
    const release = this.scope.mark();
    const squares = this.scope.array(Float64Array, this.data.rows);
    yield* this.measureCost(squares);
    const restoreLabels = this.clusters.lendFarRows(squares);
    release();
    yield* this.follow(false);
    restoreLabels();
  }

  /** Moves the centres to their means, and returns their summed squared movement. */
  *move(): Work<number> {
    yield job(moveCentres, this.state, this.k, 60 * this.data.cols + 100);
    return this.scope.call(sumValues, this.shifts, this.k);
  }

  /** Takes these labels, and their means. A cluster without rows has the mean of all. */
  *moveToLabels(labels: Int32Array): Work {
    const { cols, summary } = this.data;
    this.clusters.labels.view().set(labels);
    for (let c = 0; c < this.k; c++) valuesOf(this.scope, this.centres).set(summary.mean, c * cols);
    yield* this.follow(true);
    yield* this.move();
  }

  /** Puts the centres anywhere, as if an update had moved them there. */
  jumpTo(centres: Float64Array): void {
    const release = this.scope.mark();
    this.scope.call(jumpCentres, this.state, this.scope.arrayOf(Float64Array, centres));
    release();
  }

  /** The inertia, from differences. Each row's own square goes to `squares`, if that is given. */
  measureCost(squares?: Block<Float64Array>): Work<number> {
    const { matrix: rows, weights } = this.data;
    const { centres, clusters } = this;
    return measureCost(this.scope, {
      rows,
      centres,
      labels: clusters.labels,
      weights: weights.values,
      squares,
    });
  }
}

/** The weighted sum of the rows' squared distances from their centres. */
export function* measureCost(
  scope: Scope,
  fields: Omit<GivenFields<CostTask>, 'chunkRows' | 'chunkCosts'>,
): Work<number> {
  const { rows, cols } = fields.rows.fields;
  const release = scope.mark();
  const cost = 6 * cols + 80;
  const chunkRows = chunkSize(cost);
  const chunkCosts = scope.array(Float64Array, Math.ceil(rows / chunkRows));
  const task = scope.struct(CostTask, { ...fields, chunkRows, chunkCosts });
  yield job(measureCosts, task, rows, cost, chunkRows);
  const total = scope.call(sumValues, chunkCosts, chunkCosts.length);
  release();
  return total;
}
